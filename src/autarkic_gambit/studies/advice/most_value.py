"""The most value that the wish allows, at each of many cost profiles.

`wishes.selection.most_value` defines it, but setting up its program takes long. With a linear
valuation, the budget and a margin make a knapsack, which is solved here in whole numbers. That is
the answer if it happens to meet the other predicates too, since they can only take choices away.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from autarkic_gambit.mechanisms.wishes.selection import is_listed, most_valuable
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    Amounts,
    Proof,
    common_denominator,
    scaled,
    weakest,
)
from autarkic_gambit.optimise.programs.deadline import NEVER
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio
from autarkic_gambit.optimise.programs.knapsack import pack
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.studies.advice.uncertainty import CostProfile

# The work for each agent in one optimum, in the engines' units, by what the optimum takes.
_SORTING, _PACKING, _CHECKING, _SIMPLEX, _BRANCHING = 1_000, 2_000, 4_000, 30_000, 1_250_000


class _Hiring(NamedTuple):
    value: Fraction
    in_full: list[int]
    in_part: dict[int, Fraction]


class MostValue:
    """For profiles whose costs are times `scale`. None means that the wish cannot hold."""

    def __init__(self, terms: Terms, scale: int) -> None:
        market, linear = terms.market, terms.market.valuation.linear
        self._terms, self._scale, self._budget = terms, scale, budget_of(terms)
        self._proofs: set[Proof] = set()
        self._needed_a_program = False
        self.everyone = tuple(range(len(market)))
        self.is_monotonic = terms.is_monotonic_by_form
        self._is_knapsack = linear is not None and market.steps in (None, 1)
        self.is_quick = self._is_knapsack and not terms.required
        money = (self._budget.start, *self._budget.net_revenues)
        self._money_scale = common_denominator(money)
        self._start, *self._revenues = scaled(money, self._money_scale)
        values = linear_values(terms)
        self._value_scale = common_denominator(values)
        self._whole_values = scaled(values, self._value_scale)

    @property
    def branches(self) -> bool:
        """Whether a program takes branch and bound, which is by far the slowest method."""
        terms = self._terms
        is_knapsack = terms.market.valuation.linear is not None and not terms.required
        return not (terms.market.steps is None or is_knapsack or is_listed(terms, self.everyone))

    @property
    def work(self) -> int:
        """A repeatable estimate for one optimum, from the methods that have been needed so far."""
        if self._needed_a_program:
            each = _BRANCHING if self.branches else _SIMPLEX
        else:
            each = _PACKING if self._terms.market.steps else _SORTING
            each += _CHECKING * bool(self._budget.others)
        return each * len(self.everyone)

    @property
    def proof(self) -> Proof:
        return weakest(self._proofs)

    def __call__(self, profile: CostProfile, group: Sequence[int] | None = None) -> Fraction | None:
        hiring = self._hiring(profile, self._scale, self.everyone if group is None else group)
        return None if hiring is None else hiring.value

    def at_costs(self, costs: Amounts, group: Sequence[int] | None = None) -> Fraction | None:
        effort = self.effort_at(costs, group)
        return None if effort is None else self._terms.market.valuation(effort)

    def effort_at(self, costs: Amounts, group: Sequence[int] | None = None) -> Amounts | None:
        scale = common_denominator(costs)
        hiring = self._hiring(
            scaled(costs, scale), scale, self.everyone if group is None else group
        )
        return None if hiring is None else self._effort(hiring)

    def _effort(self, hiring: _Hiring) -> Amounts:
        levels = dict.fromkeys(hiring.in_full, ONE) | hiring.in_part
        return tuple(levels.get(agent, ZERO) for agent in self.everyone)

    def _hiring(self, profile: CostProfile, scale: int, group: Sequence[int]) -> _Hiring | None:
        if self._is_knapsack:
            packed, is_proved = self._knapsack(profile, scale, group)
            if is_proved and (
                packed is None or self._meets_the_rest(packed, profile, scale, group)
            ):
                return packed
        self._needed_a_program = True
        found = most_valuable(self._terms, group, tuple(Fraction(cost, scale) for cost in profile))
        self._proofs.add(found.proof)
        if found.effort is None:
            return None
        value = self._terms.market.valuation(found.effort)
        return _Hiring(value, [], dict(enumerate(found.effort)))

    def _meets_the_rest(
        self, hiring: _Hiring, profile: CostProfile, scale: int, group: Sequence[int]
    ) -> bool:
        if not (others := self._budget.others):
            return True
        bids, effort = [ZERO] * len(profile), self._effort(hiring)
        for agent in group:
            bids[agent] = Fraction(profile[agent], scale)
        return all(predicate.holds(effort, tuple(bids), hiring.value) for predicate in others)

    def _knapsack(
        self, profile: CostProfile, scale: int, group: Sequence[int]
    ) -> tuple[_Hiring | None, bool]:
        """Funders work in full, and their surplus buys the others. With whether that is proved."""
        unit = math.lcm(scale, self._money_scale)
        per_cost, per_revenue = unit // scale, unit // self._money_scale
        if caps := self._budget.caps:
            group = [a for a in group if a not in caps or profile[a] <= caps[a] * scale]
        funds, hired, sellers, deficits = self._start * per_revenue, [], [], []
        for agent in group:
            deficit = profile[agent] * per_cost - self._revenues[agent] * per_revenue
            if deficit <= 0:
                funds -= deficit
                hired.append(agent)
            elif self._whole_values[agent]:
                sellers.append(agent)
                deficits.append(deficit)
        if funds < 0:
            return None, True
        values, in_part, is_proved = [self._whole_values[agent] for agent in sellers], {}, True
        if self._terms.market.steps:
            packing = pack(values, deficits, funds, NEVER)
            hired += (sellers[item] for item in packing.items)
            is_proved = packing.profit == packing.bound
        else:
            for item in by_ratio(values, deficits):
                if deficits[item] > funds:
                    in_part[sellers[item]] = Fraction(funds, deficits[item])
                    break
                funds -= deficits[item]
                hired.append(sellers[item])
        whole = sum(map(self._whole_values.__getitem__, hired))
        rest = sum((self._whole_values[agent] * level for agent, level in in_part.items()), ZERO)
        return _Hiring((whole + rest) / self._value_scale, hired, in_part), is_proved
