"""One run: learners bid, the exact auction selects, and each is told its own payoff as a float."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from random import Random

import numpy as np

from autarkic_gambit.errors import quoted
from autarkic_gambit.hooks.blame import FAILURES
from autarkic_gambit.hooks.learners import LearnerKind
from autarkic_gambit.hooks.situations import Situation
from autarkic_gambit.mechanisms.stages import weighted_draw
from autarkic_gambit.model.amounts import exact, exact_text
from autarkic_gambit.model.integers import Array
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.support import progress

CURVE_POINTS = 100
# At zero utility an agent prefers to work, so its payoff there is this many ticks for full effort.
TIE_BREAK = Fraction(1, 1000)
_MOST_REMEMBERED_EFFORTS = 2_000_000


@dataclass(frozen=True)
class CurvePoint:
    """Means over the episodes since the point before, exploration included.

    Attributes:
        episode: How many episodes have been played.
        value: The mean value.
        trade_chance: The share of those episodes in which anyone was hired.
    """

    episode: int
    value: float
    trade_chance: float


class _Seat:
    """One mover's learner, and the translation between its bids and our actions."""

    def __init__(self, game: PrivateGame, turn: int, kind: LearnerKind, seed: int) -> None:
        self._game, self._seat, self._kind = game, turn, kind
        self._learner, self._random = kind.new(), Random(f"{seed}:agent {game.movers[turn]}")
        self._bids, costs, menus = game.bids[turn], game.costs[turn], game.menus[turn]
        self._open_bids = [tuple(self._bids[action] for action in menu) for menu in menus]
        # Fractions hash slowly, and a learner mostly hands back the very object that it was shown.
        self._by_identity = [{id(self._bids[action]): action for action in menu} for menu in menus]
        self._margins = [
            {a: float(self._bids[a] - cost or TIE_BREAK * game.grid.tick) for a in menu}
            for cost, menu in zip(costs, menus, strict=True)
        ]
        self._situations: list[dict[int, Situation]] = [{} for _ in costs]

    def bid(self, history: int, own: int) -> int:
        situation = self._situations[own].get(history) or self._new_situation(history, own)
        self._situations[own][history] = situation
        try:
            answer = self._learner.bid(situation, self._random)
        except FAILURES as error:
            raise self._kind.author.blamed(error, self._given(situation)) from error
        if (action := self._by_identity[own].get(id(answer))) is None:
            action = self._action(answer, own, situation, self._learner.bid)
        self._last = situation, self._bids[action], self._margins[own][action]
        return action

    def learn(self, effort: float) -> None:
        situation, bid, margin = self._last
        try:
            self._learner.learn(situation, bid, margin * effort)
        except FAILURES as error:
            raise self._kind.author.blamed(error, self._given(situation)) from error

    def table(self, advance: progress.Advance) -> Array:
        """The learner's strategy, in situations that it has met and those that it has not."""
        table = np.zeros((histories(self._game, self._seat), len(self._situations)), np.int32)
        for history, own in np.ndindex(table.shape):
            situation = self._situations[own].get(history) or self._new_situation(history, own)
            try:
                answer = self._learner.strategy(situation)
            except FAILURES as error:
                raise self._kind.author.blamed(error, self._given(situation)) from error
            if (action := self._by_identity[own].get(id(answer))) is None:
                action = self._action(answer, own, situation, self._learner.strategy)
            table[history, own] = action
            advance(1)
        return table

    def _new_situation(self, history: int, own: int) -> Situation:
        game, earlier = self._game, []
        for bids in [] if game.auction.protocol == "sealed" else game.bids[: self._seat][::-1]:
            history, action = divmod(history, len(bids))
            earlier.append(bids[action])
        agent, cost = game.movers[self._seat], game.costs[self._seat][own]
        return Situation(agent, cost, tuple(reversed(earlier)), self._open_bids[own])

    def _action(
        self, answer: object, own: int, situation: Situation, method: Callable[..., object]
    ) -> int:
        try:
            return self._game.menus[self._seat][own][situation.bids.index(exact(answer))]
        except ValueError:
            said = exact_text(answer) if isinstance(answer, Fraction) else answer
            message = f"it bid {quoted(said)}, which is off the grid; return one of situation.bids"
            raise self._kind.at_fault(method, f"{message}\n{self._given(situation)}") from None

    def _given(self, situation: Situation) -> str:
        name = self._game.auction.market.names[situation.agent]
        earlier = ", ".join(map(exact_text, situation.earlier)) or "none"
        return (
            f"  agent: {quoted(name)}; cost: {exact_text(situation.cost)}; earlier bids: {earlier}"
        )


def histories(game: PrivateGame, turn: int) -> int:
    return 1 if game.auction.protocol == "sealed" else math.prod(game.counts[:turn])


def type_drawer(game: PrivateGame, random: Random) -> Callable[[], list[int]]:
    """Draws every mover's type, with exactly its probability."""
    draws = [weighted_draw(chances) if len(chances) > 1 else None for chances in game.chances]
    return lambda: [draw(random.randrange) if draw else 0 for draw in draws]


class Arena:
    """Holds runs of one game. They share what has been selected so far."""

    def __init__(self, game: PrivateGame, kind: LearnerKind) -> None:
        self._game, self._kind = game, kind
        self._result = lru_cache(_MOST_REMEMBERED_EFFORTS // len(game.movers))(self._in_floats)

    def _in_floats(self, actions: tuple[int, ...]) -> tuple[Sequence[float], float, bool]:
        """The movers' efforts, the value, and whether anyone is hired."""
        if (deal := self._game.deal(actions)) is None:
            return [0.0] * len(actions), 0.0, False
        efforts = [float(deal.effort[agent]) for agent in self._game.movers]
        return efforts, float(deal.value), deal.is_trade(self._game.auction.market)

    def run(
        self, episodes: int, seed: int, advance: progress.Advance
    ) -> tuple[Strategies, tuple[CurvePoint, ...]]:
        game, curve, played = self._game, [], 0
        turns = [_Seat(game, turn, self._kind, seed) for turn in range(len(game.movers))]
        draw, seen = type_drawer(game, Random(f"{seed}:costs")), game.auction.protocol != "sealed"
        ends = {math.ceil(episodes * Fraction(k + 1, CURVE_POINTS)) for k in range(CURVE_POINTS)}
        for end in sorted(ends):
            total, trades = 0.0, 0
            for episode in range(played + 1, end + 1):
                history, actions = 0, []
                for turn, own, count in zip(turns, draw(), game.counts, strict=True):
                    actions.append(action := turn.bid(history, own))
                    if seen:
                        history = history * count + action
                efforts, value, traded = self._result(tuple(actions))
                for turn, effort in zip(turns, efforts, strict=True):
                    turn.learn(effort)
                total, trades = total + value, trades + traded
                if episode % 64 == 0:
                    advance(64)
            curve.append(CurvePoint(end, total / (end - played), trades / (end - played)))
            played = end
        advance(episodes % 64)
        size = sum(histories(game, turn) * len(costs) for turn, costs in enumerate(game.costs))
        with progress.task("reading the strategies", size) as read:
            return Strategies(game, [turn.table(read) for turn in turns]), tuple(curve)
