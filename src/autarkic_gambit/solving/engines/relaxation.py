"""A budget and a linear valuation with continuous effort: what funds are left at each value.

An agent's *gain* is what its full effort adds to the funds. Agents who gain work in full, and the
others are bought by falling value per unit of deficit. That makes the funds left a concave,
piecewise linear function of the value. Every allocation of any effort setting lies under it.

>>> relaxed = Relaxation(gains=[6, -2, -6], values=[1, 4, 6])
>>> [str(relaxed.funds(value)) for value in (0, 1, 5, 8, 11, 12)]
['6', '6', '4', '1', '-2', 'None']

To reach 8, the second agent must work at least half, as the third alone brings too little:

>>> [str(effort) for effort in relaxed.efforts(1, Fraction(8))]
['1/2', '1']
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from operator import neg

from autarkic_gambit.model.amounts import ONE, ZERO
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio


class Relaxation:
    """`funds` is what there is before anyone works. Amounts are whole numbers."""

    def __init__(self, gains: Sequence[int], values: Sequence[int], funds: int = 0) -> None:
        self._gains, self._value_of = gains, values
        buyable = [worth * (gain < 0) for gain, worth in zip(gains, values, strict=True)]
        self.bought = by_ratio(buyable, [-gain for gain in gains])
        self.free_value = sum(values) - sum(buyable)
        funds += sum(gain for gain in gains if gain > 0)
        self._reached = [*accumulate((values[a] for a in self.bought), initial=self.free_value)]
        self._funds = [*accumulate((gains[a] for a in self.bought), initial=funds)]
        self._last: tuple[Fraction, tuple[Fraction, int, int]] | None = None

    @property
    def full_value(self) -> int:
        return self._reached[-1]

    def count_within(self, value: Fraction) -> int:
        """How many of those `bought` fit whole within `value`. It is -1 if the free ones do not."""
        return bisect_right(self._reached, math.floor(value)) - 1

    def funds(self, value: Fraction | int) -> Fraction | None:
        """The most that is left on reaching `value`, or None if full effort does not."""
        return None if value > self._reached[-1] else self._tangent(value)[0]

    def price(self, value: Fraction | int) -> Fraction:
        """What the last unit of `value` takes from the funds."""
        return Fraction(*self._tangent(value)[1:])

    def value(self, funds: Fraction | int) -> Fraction:
        """The most value that leaves `funds`, which must be no more than there can be."""
        whole = bisect_right(self._funds, -funds, key=neg) - 1
        if whole == len(self.bought):
            return Fraction(self._reached[-1])
        agent = self.bought[whole]
        share = Fraction(self._funds[whole] - funds) / -self._gains[agent]
        return self._reached[whole] + share * self._value_of[agent]

    def efforts(self, agent: int, goal: Fraction) -> tuple[Fraction, Fraction]:
        """The agent's least and most effort among the allocations that fund `goal`. One must."""
        spared = self._furthest(agent, goal, 1)
        return ZERO if spared == 1 else 1 - spared, self._furthest(agent, goal, -1)

    def funds_with(self, agent: int, effort: Fraction, goal: Fraction) -> Fraction:
        """The most that is left on reaching `goal`, with the agent at one of those `efforts`."""
        spared = self._at_goal(goal)[0] if effort == 1 else self._left(agent, goal, 1, 1 - effort)
        return min(spared, self._left(agent, goal, -1, effort))

    def funds_if_dispensable(self, agent: int, goal: Fraction) -> Fraction | None:
        """`funds_with` its full effort, if the agent's `efforts` run from none to that.

        In a large market that is so for nearly everyone, and this finds it in whole numbers.
        """
        top, bottom = goal.as_integer_ratio()
        gain, worth = self._gains[agent], self._value_of[agent] * bottom
        if top + worth > self._reached[-1] * bottom:
            return None
        without, per = self._whole_tangent(top + worth, bottom)[:2]
        if without < gain * per:
            return None
        left, per = self._whole_tangent(top - worth, bottom)[:2]
        left, most = left + gain * per, self._at_goal(goal)[0]
        if left < 0:
            return None
        return Fraction(left, per) if left * most.denominator < most.numerator * per else most

    def _at_goal(self, goal: Fraction) -> tuple[Fraction, int, int]:
        """Every agent asks about the same goal, and hashing it for a cache would be slower."""
        if self._last is None or self._last[0] is not goal:
            self._last = goal, self._tangent(goal)
        return self._last[1]

    def _tangent(self, value: Fraction | int) -> tuple[Fraction, int, int]:
        """The funds at a value that can be reached, and the deficit and worth of the slope."""
        left, per, deficit, worth = self._whole_tangent(*value.as_integer_ratio())
        return Fraction(left, per), deficit, worth

    def _whole_tangent(self, top: int, bottom: int) -> tuple[int, int, int, int]:
        place = bisect_left(self._reached, -(-top // bottom))
        if not place:
            return self._funds[0], 1, 0, 1
        agent = self.bought[place - 1]
        deficit, worth = -self._gains[agent], self._value_of[agent]
        saved = (self._reached[place] * bottom - top) * deficit
        return self._funds[place] * worth * bottom + saved, worth * bottom, deficit, worth

    def _left(self, agent: int, goal: Fraction, sign: int, share: Fraction) -> Fraction:
        """The funds left if the agent gives up (`sign` 1) or takes on (-1) a `share` of effort.

        The others make up the difference in value, so this moves along the same function.
        """
        moved = sign if share == 1 else sign * share
        return self._tangent(goal + moved * self._value_of[agent])[0] - moved * self._gains[agent]

    def _furthest(self, agent: int, goal: Fraction, sign: int) -> Fraction:
        """The largest share for which `_left` is not negative, by Newton's method from above."""
        gain, worth = self._gains[agent], self._value_of[agent]
        left, deficit, per = self._at_goal(goal)
        loss = sign * (worth * deficit + gain * per)
        if loss < 0:
            return ONE
        share = left * per / loss if left.numerator * per < loss * left.denominator else ONE
        if sign > 0 and math.ceil(goal) + worth > self._reached[-1] and worth:
            share = min(share, (self._reached[-1] - goal) / worth)
        while share and (left := self._left(agent, goal, sign, share)) < 0:
            share += left / (sign * (worth * self.price(goal + sign * share * worth) + gain))
        return share
