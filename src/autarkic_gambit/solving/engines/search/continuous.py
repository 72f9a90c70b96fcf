"""States as the bids above cost so far, for continuous effort and a wish that is a knapsack.

No two histories share a state, so only the first three cuts apply. They settle a target with
nothing to spare at once. With any funds to spare, a sliver of an agent is alive at every price.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import is_sortable, selector
from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled, weakest
from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.engines.search.space import Result, Space
from autarkic_gambit.solving.engines.search.turns import TurnOrder
from autarkic_gambit.solving.engines.work import Allowance, OutOfWorkError
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame

# Pairs of a bidder and its bid.
Raised: TypeAlias = tuple[tuple[int, int], ...]

WORK_PER_STATE, WORK_PER_SEAT_SORTED = 60_000, 2_000
WORK_PER_SEAT_SELECTED = {True: 12_000, False: 400_000}


class ContinuousSpace(Space):
    """A result is the number of a whole allocation."""

    def __init__(self, game: FiniteGame, stage: Round, allowance: Allowance) -> None:
        budget, every_value = budget_of(game.auction.terms), linear_values(game.auction.terms)
        turns = TurnOrder(game, stage, [budget.start, *budget.net_revenues])
        super().__init__(turns, allowance)
        values = [every_value[agent] for agent in turns.agents]
        value_scale = common_denominator(values)
        self._whole_values, self._goal = scaled(values, value_scale), stage.target * value_scale
        self._net_revenues = scaled([budget.net_revenues[a] for a in turns.agents], turns.scale)
        self._start = int(budget.start * turns.scale)
        self._caps = [
            math.floor(budget.caps[agent] * turns.scale) if agent in budget.caps else top
            for agent, top in zip(turns.agents, turns.tops, strict=True)
        ]
        self._select = selector(game.auction.wish(stage))
        self._work_to_select = WORK_PER_SEAT_SELECTED[is_sortable(game.auction.terms)] * len(turns)
        self._allocations: list[Amounts] = []
        self._numbers: dict[object, Result] = {}
        self._alive = lru_cache(maxsize=64)(self._relaxed_if_alive)
        self.root = None if self._alive(()) is None else ()
        if self.root is not None:
            self._check_not_hopeless(game)

    def _check_not_hopeless(self, game: FiniteGame) -> None:
        """With value to spare, nearly every profile of the unneeded bidders is a leaf."""
        relaxed = self._alive(())
        assert relaxed
        if relaxed.value(0) > self._goal:
            work = WORK_PER_STATE // 100
            for turn in range(self.turns.first_mover, len(self.turns)):
                if self._whole_values[turn] and not relaxed.efforts(turn, self._goal)[0]:
                    work *= game.grid.count(game.costs[self.turns.agents[turn]])
                    if work > self.allowance.left:
                        raise OutOfWorkError

    def _bids(self, raised: Raised) -> list[int]:
        bids = list(self.turns.costs)
        for turn, bid in raised:
            bids[turn] = bid
        return bids

    def _relaxed_if_alive(self, raised: Raised) -> Relaxation | None:
        self.allowance.spend(WORK_PER_STATE + WORK_PER_SEAT_SORTED * len(self.turns))
        gains, whole_values = [], []
        for turn, bid in enumerate(self._bids(raised)):
            hirable = bid <= self._caps[turn]
            gains.append((self._net_revenues[turn] - bid) * hirable)
            whole_values.append(self._whole_values[turn] * hirable)
        relaxed = Relaxation(gains, whole_values, self._start)
        funds = relaxed.funds(self._goal)
        return None if funds is None or funds < 0 else relaxed

    def options(self, turn: int, state: Raised) -> tuple[int, Callable[[int], Raised | None]]:
        self.allowance.spend(WORK_PER_STATE)
        cost, relaxed = self.turns.costs[turn], self._alive(state)
        assert relaxed
        spare = relaxed.funds(self._goal) or ZERO
        least, most = relaxed.efforts(turn, self._goal)
        limit = self._caps[turn]
        if not self._whole_values[turn]:
            # It would only take from the surplus, so it is never selected.
            limit = min(limit, self.turns.revenues[turn])
        if not most:
            limit = -1
        elif least or not spare:
            limit = min(limit, cost + math.floor(spare / (least or 1)))

        def raised(bid: int) -> Raised:
            return (*state, (turn, bid)) if bid > cost else state

        if 0 < least < 1 and limit > cost:
            # Being alive is monotone in a bid, unlike being hired.
            alive, dead = cost, limit + 1
            while dead - alive > 1:
                middle = (alive + dead) // 2
                alive, dead = (middle, dead) if self._alive(raised(middle)) else (alive, middle)
            limit = alive
        return limit, lambda bid: None if least and bid > limit else raised(bid)

    def settled(self, turn: int, state: Raised) -> Result | None:
        if turn < len(self.turns):
            return None
        self.allowance.spend(self._work_to_select)
        selected = self._select(self.turns.profile(self._bids(state)))
        assert selected.effort is not None
        self.proof = weakest([self.proof, selected.proof])
        # Pairs of integers hash far faster than fractions do.
        key = tuple(level.as_integer_ratio() for level in selected.effort)
        if self._numbers.setdefault(key, len(self._allocations)) == len(self._allocations):
            self._allocations.append(selected.effort)
        return self._numbers[key]

    def level(self, result: Result, turn: int) -> Fraction:
        return self._allocations[result][self.turns.agents[turn]]

    def before(self, result: Result, turn: int) -> Result:
        return result

    def effort(self, result: Result) -> Amounts:
        return self._allocations[result]
