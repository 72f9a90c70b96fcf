"""States as lists of the live allocations, for finite effort and any fixed linear forms.

Each carries its slack in every constraint that reads a bid, and the pieces of its score, at the
conditional prices. A bid above cost takes from these, and an allocation dies when a slack is gone.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.candidates import candidates
from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.forms import Linear, at_bids
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.solving.engines.search.branching import Listed, can_branch, live_by_branching
from autarkic_gambit.solving.engines.search.space import Result, Space
from autarkic_gambit.solving.engines.search.turns import TurnOrder
from autarkic_gambit.solving.engines.work import Allowance, OutOfWorkError
from autarkic_gambit.solving.games.finite import FiniteGame

# Its efforts, its value, and its amounts: the surplus, the other slacks, then the score's pieces.
Allocation: TypeAlias = tuple[int, int, tuple[int, ...]]
Live: TypeAlias = tuple[Allocation, ...]

WORK_PER_BID, WORK_PER_AMOUNT, WORK_PER_LISTED_STEP, WORK_PER_QUESTION = 4_000, 350, 5, 30_000


# The list at true costs is the same on every tick, so one that was too long is not tried again.
_too_long: WeakKeyDictionary[Round, tuple[Terms, Amounts, int]] = WeakKeyDictionary()


def _branched(stage: Round, wish: Wish, bids: Amounts, allowance: Allowance) -> Listed:
    trial = wish.terms, bids, allowance.left
    if _too_long.get(stage) == trial:
        raise OutOfWorkError
    try:
        return live_by_branching(wish, bids, allowance)
    except OutOfWorkError:
        _too_long[stage] = trial
        raise


class ListedSpace(Space):
    def __init__(self, game: FiniteGame, stage: Round, allowance: Allowance) -> None:
        super().__init__(TurnOrder(game, stage, ()), allowance)
        terms, wish = game.auction.terms, game.auction.wish(stage)
        bids = tuple(game.bids_at_cost(stage))
        priced = (p.slacks(bids) for p in terms.required if not p.ignores_bids)
        slacks = [terms.surplus, *(slack for each in priced for slack in each)]
        forms = [*slacks, *terms.rule.least(bids).pieces]
        fields = (self.turns.field << shift for shift in self.turns.shifts)
        self._earlier = list(accumulate(fields, initial=0))
        self._slack_count = len(slacks)
        if can_branch(terms):
            listed = _branched(stage, wish, bids, allowance)
        else:
            every = candidates(wish)
            listed = Listed(every.steps, every.whole_values, every.value_scale)
        allowance.spend(WORK_PER_LISTED_STEP * listed.steps.size * len(forms))
        # One scale for all, since the least of the score's pieces is taken.
        weights = [self._weights(form, wish.group, bids, listed) for form in forms]
        rates = [
            [form.payment.get(agent, ZERO) / self.turns.scale for form in forms]
            for agent in self.turns.agents
        ]
        scale = common_denominator(amount for row in (*weights, *rates) for amount in row)
        self._rates = [scaled(row, scale) for row in rates]
        amounts = np.array([_amounts(scaled(row, scale), listed) for row in weights], dtype=object)
        alive = np.flatnonzero((amounts[: len(slacks)] >= 0).all(axis=0))
        self.root = tuple(self._allocations(game, stage, listed, alive, amounts)) or None

    def _weights(
        self, form: Linear, group: tuple[int, ...], bids: Amounts, listed: Listed
    ) -> list[Fraction]:
        """Of each member's steps, of the worth, and of 1, in the form times the steps."""
        efforts, steps = at_bids(form, bids).effort, self.turns.steps
        of_worth = form.value * steps / listed.value_scale
        return [*(efforts.get(agent, ZERO) for agent in group), of_worth, form.constant * steps]

    def _allocations(
        self, game: FiniteGame, stage: Round, listed: Listed, alive: Array, amounts: Array
    ) -> Iterator[Allocation]:
        bids = tuple(game.bids_at_cost(stage))
        # These claim to ignore bids, so each allocation is put to them once.
        asked = [p for p in game.auction.terms.required if not isinstance(p.form, tuple)]
        shifts = sorted(self.turns.shifts, reverse=True)
        self.allowance.spend(len(alive) * (WORK_PER_BID + WORK_PER_QUESTION * len(asked)))
        for place in alive.tolist():
            levels = zip(listed.steps[place].tolist(), shifts, strict=True)
            efforts, worth = sum(n << shift for n, shift in levels), int(listed.whole_values[place])
            value = Fraction(worth, listed.value_scale)
            if all(predicate.holds(self.effort(efforts), bids, value) for predicate in asked):
                yield efforts, worth, tuple(amounts[:, place].tolist())

    def settled(self, turn: int, state: Live) -> Result | None:
        if turn == len(self.turns):
            count = self._slack_count
            return max((min(a[count:]), value, a[0], efforts) for efforts, value, a in state)[-1]
        earlier = self._earlier[turn]
        team = state[0][0] & earlier
        return team if all(efforts & earlier == team for efforts, _, _ in state) else None

    def options(self, turn: int, state: Live) -> tuple[int, Callable[[int], Live | None]]:
        rates, cost, top = self._rates[turn], self.turns.costs[turn], self.turns.tops[turn]
        work = WORK_PER_BID + WORK_PER_AMOUNT * len(rates) * len(state)
        self.allowance.spend(work)
        falling = [(row, -rate) for row, rate in enumerate(rates[: self._slack_count]) if rate]
        without, hiring = [], []
        for allocation in state:
            if level := int(self.level(allocation[0], turn)):
                room = min(allocation[2][row] // (rate * level) for row, rate in falling)
                hiring.append((min(cost + room, top), level, allocation))
            else:
                without.append(allocation)

        def after(bid: int) -> Live | None:
            self.allowance.spend(work)
            changes = [rate * (bid - cost) for rate in rates]
            paid = [
                (efforts, value, tuple(a + level * c for a, c in zip(held, changes, strict=True)))
                for highest, level, (efforts, value, held) in hiring
                if bid <= highest
            ]
            return (*without, *paid) or None

        return max((highest for highest, _, _ in hiring), default=-1), after


def _amounts(weights: list[int], listed: Listed) -> Array:
    *of_steps, of_worth, constant = weights
    steps, worth = int(listed.steps.max(initial=1)), int(listed.whole_values.max(initial=1))
    largest = sum(map(abs, of_steps)) * (steps + 1) + (abs(of_worth) + 1) * (worth + 1)
    kind = integer_type(largest + abs(constant))
    by_effort = listed.steps.astype(kind) @ np.array(of_steps, dtype=kind)
    amounts: Array = by_effort + listed.whole_values.astype(kind) * of_worth + constant
    return amounts
