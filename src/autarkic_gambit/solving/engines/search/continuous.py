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
from autarkic_gambit.solving.engines.search.seats import Seats
from autarkic_gambit.solving.engines.search.space import Result, Space
from autarkic_gambit.solving.engines.work import Allowance, OutOfWorkError
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame

# Pairs of a seat and its bid.
Raised: TypeAlias = tuple[tuple[int, int], ...]

WORK_PER_STATE, WORK_PER_SEAT_SORTED = 60_000, 2_000
WORK_PER_SEAT_SELECTED = {True: 12_000, False: 400_000}


class ContinuousSpace(Space):
    """A result is the number of a whole allocation."""

    def __init__(self, game: FiniteGame, stage: Round, allowance: Allowance) -> None:
        budget, every_value = budget_of(game.auction.terms), linear_values(game.auction.terms)
        seats = Seats(game, stage, [budget.start, *budget.net_revenues])
        super().__init__(seats, allowance)
        values = [every_value[agent] for agent in seats.agents]
        value_scale = common_denominator(values)
        self._worths, self._goal = scaled(values, value_scale), stage.target * value_scale
        self._net_revenues = scaled([budget.net_revenues[a] for a in seats.agents], seats.scale)
        self._start = int(budget.start * seats.scale)
        self._caps = [
            math.floor(budget.caps[agent] * seats.scale) if agent in budget.caps else top
            for agent, top in zip(seats.agents, seats.tops, strict=True)
        ]
        self._select = selector(game.auction.wish(stage))
        self._work_to_select = WORK_PER_SEAT_SELECTED[is_sortable(game.auction.terms)] * len(seats)
        self._allocations: list[Amounts] = []
        self._numbers: dict[object, Result] = {}
        self._alive = lru_cache(maxsize=64)(self._relaxed_if_alive)
        self.root = None if self._alive(()) is None else ()
        if self.root is not None:
            self._check_not_hopeless(game)

    def _check_not_hopeless(self, game: FiniteGame) -> None:
        """With value to spare, nearly every profile of the seats that are not needed is a leaf."""
        relaxed = self._alive(())
        assert relaxed
        if relaxed.value(0) > self._goal:
            work = WORK_PER_STATE // 100
            for seat in range(self.seats.first_mover, len(self.seats)):
                if self._worths[seat] and not relaxed.efforts(seat, self._goal)[0]:
                    work *= game.grid.count(game.costs[self.seats.agents[seat]])
                    if work > self.allowance.left:
                        raise OutOfWorkError

    def _bids(self, raised: Raised) -> list[int]:
        bids = list(self.seats.costs)
        for seat, bid in raised:
            bids[seat] = bid
        return bids

    def _relaxed_if_alive(self, raised: Raised) -> Relaxation | None:
        self.allowance.spend(WORK_PER_STATE + WORK_PER_SEAT_SORTED * len(self.seats))
        gains, worths = [], []
        for seat, bid in enumerate(self._bids(raised)):
            hirable = bid <= self._caps[seat]
            gains.append((self._net_revenues[seat] - bid) * hirable)
            worths.append(self._worths[seat] * hirable)
        relaxed = Relaxation(gains, worths, self._start)
        funds = relaxed.funds(self._goal)
        return None if funds is None or funds < 0 else relaxed

    def options(self, seat: int, state: Raised) -> tuple[int, Callable[[int], Raised | None]]:
        self.allowance.spend(WORK_PER_STATE)
        cost, relaxed = self.seats.costs[seat], self._alive(state)
        assert relaxed
        spare = relaxed.funds(self._goal) or ZERO
        least, most = relaxed.efforts(seat, self._goal)
        limit = self._caps[seat]
        if not self._worths[seat]:
            # It would only take from the surplus, so it is never selected.
            limit = min(limit, self.seats.revenues[seat])
        if not most:
            limit = -1
        elif least or not spare:
            limit = min(limit, cost + math.floor(spare / (least or 1)))

        def raised(bid: int) -> Raised:
            return (*state, (seat, bid)) if bid > cost else state

        if 0 < least < 1 and limit > cost:
            # Being alive is monotone in a bid, unlike being hired.
            alive, dead = cost, limit + 1
            while dead - alive > 1:
                middle = (alive + dead) // 2
                alive, dead = (middle, dead) if self._alive(raised(middle)) else (alive, middle)
            limit = alive
        return limit, lambda bid: None if least and bid > limit else raised(bid)

    def settled(self, seat: int, state: Raised) -> Result | None:
        if seat < len(self.seats):
            return None
        self.allowance.spend(self._work_to_select)
        selected = self._select(self.seats.profile(self._bids(state)))
        assert selected.effort is not None
        self.proof = weakest([self.proof, selected.proof])
        # Pairs of integers hash far faster than fractions do.
        key = tuple(level.as_integer_ratio() for level in selected.effort)
        if self._numbers.setdefault(key, len(self._allocations)) == len(self._allocations):
            self._allocations.append(selected.effort)
        return self._numbers[key]

    def level(self, result: Result, seat: int) -> Fraction:
        return self._allocations[result][self.seats.agents[seat]]

    def before(self, result: Result, seat: int) -> Result:
        return result

    def effort(self, result: Result) -> Amounts:
        return self._allocations[result]
