"""The allocations that a group could be given under a finite effort setting."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.programs.enumeration import Efforts, list_allocations
from autarkic_gambit.optimise.programs.program import Program

_MOST_KEPT_AS_FRACTIONS = 2**16


@dataclass(frozen=True)
class Candidates:
    """Allocations by falling value, then by falling effort in the market's order.

    `steps` has a row for each, and a column for each member of the group: its effort in steps.
    `whole_values` are their values times `value_scale`, and `value_ranks` count up from the
    highest.
    """

    steps: Array
    whole_values: Array
    value_ranks: Array
    numbers: Array
    value_scale: int
    _in_fractions: Callable[[int], tuple[Amounts, Fraction]]

    def __len__(self) -> int:
        return len(self.numbers)

    def at(self, place: int) -> tuple[Amounts, Fraction]:
        """An allocation's effort and value."""
        return self._in_fractions(int(self.numbers[place]))

    def only(self, places: Array | slice | list[int]) -> "Candidates":
        return replace(
            self,
            steps=self.steps[places],
            whole_values=self.whole_values[places],
            value_ranks=self.value_ranks[places],
            numbers=self.numbers[places],
        )


def candidates(wish: Wish) -> Candidates:
    """The allocations that reach the target, and pass each fixed form that reads no bid."""
    every = _at_any_target(wish.terms, wish.group)
    reaching = every.whole_values >= math.ceil(wish.target * every.value_scale)
    return every.only(slice(np.count_nonzero(reaching)))


@lru_cache(maxsize=2)  # A ladder's two groups take turns.
def _at_any_target(terms: Terms, group: tuple[int, ...]) -> Candidates:
    unpriced = (p.form for p in terms.required if isinstance(p.form, tuple) and p.ignores_bids)
    program = Program(terms.market, group, tuple(s for slacks in unpriced for s in slacks), ())
    listing, efforts = list_allocations(program), Efforts(program)

    @lru_cache(maxsize=_MOST_KEPT_AS_FRACTIONS)
    def in_fractions(number: int) -> tuple[Amounts, Fraction]:
        return efforts.at(number), Fraction(int(listing.values[number]), listing.value_scale)

    numbers = np.flatnonzero(listing.allowed)
    whole_values = listing.values[numbers]
    ranks = np.unique(-whole_values, return_inverse=True)[1]
    levels = (terms.market.steps or 1) + 1
    steps = numbers[:, None] // levels ** np.arange(len(group))[::-1] % levels
    unsorted = Candidates(steps, whole_values, ranks, numbers, listing.value_scale, in_fractions)
    return unsorted.only(np.lexsort((-numbers, ranks)))
