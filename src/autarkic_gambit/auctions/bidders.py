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

    `wish` lists in words what must hold for a trade, and `rule` how the allocation is chosen.
    Under the descending protocol the agent's price stands at `price`, and it may answer True to
    accept the drop to `next_price`, False to freeze, or the lowest price that it would accept.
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
