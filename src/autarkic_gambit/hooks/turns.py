"""What a simulated bidder is told."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import AmountLike


@dataclass(frozen=True)
class Turn:
    """What a simulated bidder knows when it is asked for its price for a unit of effort.

    Attributes:
        agent: Its name.
        cost: Its cost for a unit of effort.
        costs: Every agent's cost, by name.
        round: The number of this round, from 1.
        target: The value that this round must reach, or 0 in an `Ask`.
    """

    agent: str
    cost: Fraction
    costs: Mapping[str, Fraction] = field(repr=False)
    round: int
    target: Fraction
    _earlier_bids: Callable[[], Mapping[str, Fraction]] = field(repr=False)
    _myopic_bid: Callable[[], Fraction] = field(repr=False)

    @property
    def earlier_bids(self) -> Mapping[str, Fraction]:
        """This round's public bids so far, in order."""
        return self._earlier_bids()

    @property
    def myopic_bid(self) -> Fraction:
        """Its best bid on the grid, if all who follow bid their costs and the most slack wins."""
        return self._myopic_bid()


BiddingRule: TypeAlias = Callable[[Turn], AmountLike]
