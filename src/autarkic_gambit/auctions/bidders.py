"""What a bidder in a live auction is told, and what it may answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.frozen import FrozenMap


@dataclass(frozen=True)
class BidRequest:
    """A call for one agent's bid: its price for a unit of effort.

    Under the descending protocol it may answer True to accept the drop, False to freeze, or the
    lowest price that it would accept.

    Attributes:
        agent: The name of the agent who is asked.
        round: The number of this round, from 1.
        rounds: The most rounds that there can be.
        target: The value that this round must reach.
        group: The names of this round's agents.
        protocol: How bids are collected.
        wish: In words, each condition that must hold for a trade.
        rule: In words, how the allocation is chosen.
        price: Under the descending protocol, where the agent's price stands.
        next_price: Under the descending protocol, the price that it is asked to drop to.
    """

    agent: str
    round: int
    rounds: int
    target: Fraction
    group: tuple[str, ...]
    protocol: str
    wish: tuple[str, ...]
    rule: str
    price: Fraction | None = None
    next_price: Fraction | None = None
    # The round's bids are shared and cut short, because a copy for each bidder is quadratic.
    _bids: Sequence[tuple[str, Fraction]] = field(default=(), repr=False)
    _seen: int = field(default=0, repr=False)

    @property
    def earlier_bids(self) -> Mapping[str, Fraction]:
        """This round's public bids so far, in order. Sealed bids are never among them."""
        return FrozenMap(self._bids[: self._seen])


Bidder: TypeAlias = Callable[[BidRequest], AmountLike | bool]
