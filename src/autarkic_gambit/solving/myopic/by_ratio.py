"""Myopic play in a knapsack with continuous effort, on one sorted list.

The most slack is left by hiring all who bid at most their net revenue, and then the others in
order of their loss for each unit of value, until the target is met. So a mover's effort depends
only on its place in that order, and it need try only its highest bid for each place.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import ZERO, common_denominator, scaled
from autarkic_gambit.solving.games.budget import linear_values
from autarkic_gambit.solving.myopic.position import Position

# An agent's loss for a unit of value, as a whole number; then what breaks ties; and the agent.
_Place: TypeAlias = tuple[int, Fraction, int]


class RatioOrder:
    """Amounts are whole numbers. The first `_taken` of the `_queue` are hired in full.

    With them and those who pay for themselves, the value is `_reached` and `_funds` are left.
    """

    def __init__(self, position: Position) -> None:
        self._position, budget, grid = position, position.budget, position.game.grid
        prices, values = position.prices, linear_values(position.terms)
        amounts = [budget.start, grid.tick, grid.top(ZERO)]
        self._money = common_denominator([*amounts, *prices, *budget.net_revenues])
        self._funds, self._tick, self._top = scaled(amounts, self._money)
        self._prices, self._net = (
            scaled(prices, self._money),
            scaled(budget.net_revenues, self._money),
        )
        scale = common_denominator(values)
        self._whole_values = scaled(values, scale)
        # Distinct ratios differ by at least 1 / spread, so whole numbers order them exactly.
        self._spread = max(self._whole_values, default=0) ** 2
        self._goal, parts = (position.stage.target * scale).as_integer_ratio()
        self._values = [value * parts for value in self._whole_values]
        self._reached = self._taken = 0
        able = [a for a in position.stage.bidders if not self._is_over_its_cap(a)]
        self._queue = sorted(self._place(a) for a in able if self._loss(a) > 0 and values[a])
        for agent in (agent for agent in able if self._loss(agent) <= 0):
            self._hire(agent, 1)

    def bids(self) -> Iterator[Fraction]:
        funds, position = self._funds_at(self._goal), self._position
        is_alive = funds is not None and funds >= 0
        for agent in position.movers:
            cost = self._prices[agent]
            if is_alive and not self._is_over_its_cap(agent) and self._take_out(agent):
                self._prices[agent] = self._best_bid(agent)
                self._put_back(agent)
            raised = self._prices[agent] > cost
            yield Fraction(self._prices[agent], self._money) if raised else position.prices[agent]

    def _is_over_its_cap(self, agent: int) -> bool:
        caps = self._position.budget.caps
        return agent in caps and self._position.prices[agent] > caps[agent]

    def _loss(self, agent: int) -> int:
        return self._prices[agent] - self._net[agent]

    def _place(self, agent: int) -> _Place:
        ratio = self._loss(agent) * self._spread // self._whole_values[agent]
        return ratio, self._tie_break(agent), agent

    def _tie_break(self, agent: int) -> Fraction:
        """At equal slack and value, the rule takes the agent of whom the margin keeps the most."""
        budget, market = self._position.budget, self._position.terms.market
        if not budget.keeps_a_share:
            return ZERO
        return (budget.net_revenues[agent] - market.revenues[agent]) / self._whole_values[agent]

    def _hire(self, agent: int, effort: int) -> None:
        self._reached += effort * self._values[agent]
        self._funds -= effort * self._loss(agent)

    def _funds_at(self, value: int) -> int | None:
        """Hire all who fit whole within `value`. Give the funds at it, rounded down, if any."""
        queue, values = self._queue, self._values
        while self._taken and self._reached > value:
            self._taken -= 1
            self._hire(queue[self._taken][2], -1)
        while self._taken < len(queue) and self._reached + values[queue[self._taken][2]] <= value:
            self._hire(queue[self._taken][2], 1)
            self._taken += 1
        if self._reached >= value:
            return self._funds
        if self._taken == len(queue):
            return None
        last = queue[self._taken][2]
        return self._funds + self._loss(last) * (self._reached - value) // values[last]

    def _take_out(self, agent: int) -> bool:
        """Unless even its cost is too high to get it hired."""
        if self._loss(agent) > 0:
            if not self._values[agent]:
                return False
            if (place := bisect_left(self._queue, self._place(agent))) > self._taken:
                return False
            del self._queue[place]
            if place == self._taken:
                return True
            self._taken -= 1
        self._hire(agent, -1)
        return True

    def _put_back(self, agent: int) -> None:
        if self._loss(agent) <= 0:
            self._hire(agent, 1)
        else:
            place = bisect_left(self._queue, own := self._place(agent))
            self._queue.insert(place, own)
            if place < self._taken:
                self._taken += 1
                self._hire(agent, 1)
        self._funds_at(self._goal)

    def _best_bid(self, agent: int) -> int:
        cost, caps = self._prices[agent], self._position.budget.caps
        top = min(self._top, math.floor(caps[agent] * self._money)) if agent in caps else self._top
        best = 0, 0, -cost
        for supplied, limit in self._options(agent):
            bid = min(self._net[agent] + limit, top) // self._tick * self._tick
            if bid > cost:
                best = max(best, ((bid - cost) * supplied, supplied, -bid))
        return -best[2]

    def _options(self, agent: int) -> Iterator[tuple[int, int]]:
        """For each place: the value that the agent supplies there, and its greatest loss."""
        value = self._values[agent]
        room = self._funds_at(self._goal - value)
        assert room is not None
        yield value or 1, min(room, 0)
        reached, funds, place = self._reached, self._funds, self._taken
        while value and reached < self._goal:
            supplied = min(self._goal - reached, value)
            limit = room if supplied == value else funds * value // supplied
            if place == len(self._queue):
                yield supplied, limit
                return
            _, *tie_break, other = self._queue[place]
            loses_tie = (self._tie_break(agent), agent) > (*tie_break, other)
            ahead = (self._loss(other) * value - loses_tie) // self._values[other]
            yield supplied, min(limit, ahead)
            reached, funds, place = (
                reached + self._values[other],
                funds - self._loss(other),
                place + 1,
            )
