"""What the search needs to know of a wish: the states that bids lead to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, TypeAlias

from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.solving.engines.search.seats import Seats
from autarkic_gambit.solving.engines.work import Allowance

# All that the later seats care about in the earlier bids. None if no allocation is alive.
State: TypeAlias = Any
# A number that tells each earlier seat its effort. After the last seat it is a whole allocation.
Result: TypeAlias = int
Level: TypeAlias = int | Fraction


class Space(ABC):
    """The defaults are for finite effort, where a result holds the seats' fields of bits."""

    root: State
    proof: Proof = "exact"

    def __init__(self, seats: Seats, allowance: Allowance) -> None:
        self.seats, self.allowance = seats, allowance

    @abstractmethod
    def options(self, seat: int, state: Any) -> tuple[int, Callable[[int], Hashable | None]]:
        """A limit, and the state after each of the seat's bids.

        No bid up to the limit is lost. The bids above it are all lost, or all leave the seat out
        and so are alike, or else are all shown to be worse for it than a bid within the limit.
        """

    @abstractmethod
    def settled(self, seat: int, state: Any) -> Result | None:
        """The one result, if no search is needed to find it. After the last seat none is."""

    def level(self, result: Result, seat: int) -> Level:
        """The seat's effort, in steps."""
        return result >> self.seats.shifts[seat] & self.seats.field

    def before(self, result: Result, seat: int) -> Result:
        """The result as the seats before this one see it."""
        return result & ~(self.seats.field << self.seats.shifts[seat])

    def effort(self, result: Result) -> Amounts:
        seats = self.seats
        levels = [self.level(result, seat) for seat in range(len(seats))]
        efforts = {level: Fraction(level, seats.steps) for level in set(levels)}
        return seats.in_market_order(map(efforts.__getitem__, levels))
