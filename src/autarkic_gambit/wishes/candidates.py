"""Every allocation that a group could be given under a finite effort setting."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from autarkic_gambit import progress
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.effort import allocation_count, allocations
from autarkic_gambit.model.integers import Array
from autarkic_gambit.wishes.wish import Terms, Wish


@dataclass(frozen=True)
class Candidates:
    """Allocations by falling value, then by falling effort in the market's order.

    `steps` has a row for each, and a column for each member of the group: its effort in steps.
    `value_ranks` count up from 0, the highest value.
    """

    efforts: list[Amounts]
    values: list[Fraction]
    steps: Array
    value_ranks: Array

    def only(self, places: list[int]) -> "Candidates":
        return Candidates(
            [self.efforts[place] for place in places],
            [self.values[place] for place in places],
            self.steps[places],
            self.value_ranks[places],
        )


def candidates(wish: Wish) -> Candidates:
    """The allocations that pass each of the wish's linear forms that reads no bid."""
    every = _every_allocation(wish.terms, wish.group)
    unpriced = [p for p in wish.predicates if isinstance(p.form, tuple) and p.ignores_bids]
    return every.only(
        [
            place
            for place, (effort, value) in enumerate(zip(every.efforts, every.values, strict=True))
            if all(predicate.holds(effort, (), value) for predicate in unpriced)
        ]
    )


@lru_cache(maxsize=2)  # A ladder's two groups take turns.
def _every_allocation(terms: Terms, group: tuple[int, ...]) -> Candidates:
    market, steps = terms.market, terms.market.steps or 1
    efforts = list(allocations(len(market), group, steps))
    values = []
    with progress.task("valuing allocations", allocation_count(group, steps)) as advance:
        for effort in efforts:
            values.append(market.valuation(effort))
            advance(1)
    rank = {value: place for place, value in enumerate(sorted(set(values), reverse=True))}
    ranks = np.array([rank[value] for value in values])
    numbers = np.arange(len(efforts))
    digits = numbers[:, None] // (steps + 1) ** np.arange(len(group))[::-1] % (steps + 1)
    return Candidates(efforts, values, digits, ranks).only(np.lexsort((-numbers, ranks)).tolist())
