"""The most value that the wish allows, at each of many cost profiles.

`wishes.selection.most_value` defines it. A linear valuation with no further predicate needs only a
knapsack, which is solved here in whole numbers, since setting up a program would take far longer.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from autarkic_gambit.mechanisms.wishes.selection import is_listed, most_value
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, common_denominator, scaled, weakest
from autarkic_gambit.optimise.programs.deadline import NEVER
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio
from autarkic_gambit.optimise.programs.knapsack import pack
from autarkic_gambit.studies.advice.uncertainty import CostProfile


class MostValue:
    """For profiles whose costs are times `scale`. None means that the wish cannot hold."""

    def __init__(self, terms: Terms, scale: int) -> None:
        market, linear = terms.market, terms.market.valuation.linear
        self._terms, self._scale = terms, scale
        self._proofs: set[Proof] = set()
        self.everyone = tuple(range(len(market)))
        self.is_monotonic = terms.is_monotonic_by_form
        self.is_quick = linear is not None and not terms.required and market.steps in (None, 1)
        unit = math.lcm(scale, common_denominator(market.revenues))
        self._revenues, self._per_cost = scaled(market.revenues, unit), unit // scale
        values = [linear.effort.get(agent, ZERO) for agent in self.everyone] if linear else []
        self._value_scale = common_denominator(values)
        self._whole_values = scaled(values, self._value_scale)

    @property
    def branches(self) -> bool:
        """Whether each optimum takes branch and bound, which is by far the slowest method."""
        terms = self._terms
        is_knapsack = terms.market.valuation.linear is not None and not terms.required
        return not (terms.market.steps is None or is_knapsack or is_listed(terms, self.everyone))

    @property
    def proof(self) -> Proof:
        return weakest(self._proofs)

    def __call__(self, profile: CostProfile, group: Sequence[int] | None = None) -> Fraction | None:
        group = self.everyone if group is None else group
        if self.is_quick and (worth := self._knapsack(profile, group)) is not None:
            return Fraction(worth, self._value_scale)
        return self.at_costs(tuple(Fraction(cost, self._scale) for cost in profile), group)

    def at_costs(self, costs: Amounts, group: Sequence[int] | None = None) -> Fraction | None:
        value, proof = most_value(self._terms, self.everyone if group is None else group, costs)
        self._proofs.add(proof)
        return value

    def _knapsack(self, profile: CostProfile, group: Sequence[int]) -> Fraction | int | None:
        """Funders work in full, and their surplus buys the others. None if it is not proved."""
        funds = reached = 0
        whole_values, deficits = [], []
        for agent in group:
            deficit = profile[agent] * self._per_cost - self._revenues[agent]
            if deficit <= 0:
                funds, reached = funds - deficit, reached + self._whole_values[agent]
            elif self._whole_values[agent]:
                whole_values.append(self._whole_values[agent])
                deficits.append(deficit)
        if self._terms.market.steps:
            packing = pack(whole_values, deficits, funds, NEVER)
            return reached + packing.profit if packing.profit == packing.bound else None
        for item in by_ratio(whole_values, deficits):
            if deficits[item] > funds:
                return reached + Fraction(whole_values[item] * funds, deficits[item])
            funds, reached = funds - deficits[item], reached + whole_values[item]
        return reached
