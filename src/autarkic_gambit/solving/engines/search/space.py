"""What the search needs to know of a wish: the states that bids lead to."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, TypeAlias

from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.solving.engines.search.turns import TurnOrder
from autarkic_gambit.solving.engines.work import Allowance

# All that the later bidders care about in the earlier bids. None if no allocation is alive.
State: TypeAlias = Any
# A number that tells each earlier bidder its effort. After the last bidder it is a whole
# allocation.
Result: TypeAlias = int
Level: TypeAlias = int | Fraction


class Space(ABC):
    """The defaults are for finite effort, where a result holds the bidders' fields of bits."""

    root: State
    proof: Proof = "exact"

    def __init__(self, turns: TurnOrder, allowance: Allowance) -> None:
        self.turns, self.allowance = turns, allowance

    @abstractmethod
    def options(self, turn: int, state: Any) -> tuple[int, Callable[[int], Hashable | None]]:
        """A limit, and the state after each of the bidder's bids.

        No bid up to the limit is lost. The bids above it are all lost, or all leave the bidder out
        and so are alike, or else are all shown to be worse for it than a bid within the limit.
        """

    @abstractmethod
    def settled(self, turn: int, state: Any) -> Result | None:
        """The one result, if no search is needed to find it. After the last bidder none is."""

    def level(self, result: Result, turn: int) -> Level:
        """The bidder's effort, in steps."""
        return result >> self.turns.shifts[turn] & self.turns.field

    def before(self, result: Result, turn: int) -> Result:
        """The result as the bidders before this one see it."""
        return result & ~(self.turns.field << self.turns.shifts[turn])

    def effort(self, result: Result) -> Amounts:
        turns = self.turns
        levels = [self.level(result, turn) for turn in range(len(turns))]
        efforts = {level: Fraction(level, turns.steps) for level in set(levels)}
        return turns.in_market_order(map(efforts.__getitem__, levels))
