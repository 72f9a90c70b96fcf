"""The built-in learners. Each keeps a score for every bid in every situation that it has met.

Exploration decays with the visits to a situation, so no schedule depends on the length of the run.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks.situations import Situation
from autarkic_gambit.model.amounts import ONE, positive
from autarkic_gambit.model.market import PublicMarket


@dataclass(slots=True)
class _Row:
    scores: list[float]
    tries: list[int]
    visits: int = 0

    @property
    def best(self) -> int:
        """The lowest of the bids with the highest score."""
        return self.scores.index(max(self.scores))


class _Tabular:
    def __init__(self, exploration: Fraction) -> None:
        self._exploration = float(positive(exploration, "'exploration'"))
        self._rows: dict[Situation, _Row] = {}
        self._tried = 0

    def _visited(self, situation: Situation) -> _Row:
        if (row := self._rows.get(situation)) is None:
            count = len(situation.bids)
            row = self._rows[situation] = _Row([0.0] * count, [0] * count)
        row.visits += 1
        return row

    def strategy(self, situation: Situation) -> Fraction:
        """The bid with the best score, which is the cost in a situation never met."""
        row = self._rows.get(situation)
        return situation.bids[row.best if row else 0]


class QLearning(_Tabular):
    """Bid what has paid best lately, and try another ever more rarely.

    On visit n with K bids, it bids at random with probability `exploration * sqrt(K / n)`. An
    episode is one move, so a bid's Q-value is a running mean of its payoffs, whose step falls no
    lower than `rate`.
    """

    def __init__(
        self, market: PublicMarket, rate: Fraction = Fraction(1, 10), exploration: Fraction = ONE
    ) -> None:
        super().__init__(exploration)
        if positive(rate, "'rate'") > 1:
            raise AutarkicError("'rate' is at most 1")
        self._rate = float(rate)

    def bid(self, situation: Situation, random: Random) -> Fraction:
        row, count = self._visited(situation), len(situation.bids)
        explores = random.random() < self._exploration * math.sqrt(count / row.visits)
        self._tried = int(random.random() * count) if explores else row.best
        return situation.bids[self._tried]

    def learn(self, situation: Situation, bid: Fraction, payoff: float) -> None:
        row, tried = self._rows[situation], self._tried
        row.tries[tried] += 1
        row.scores[tried] += max(self._rate, 1 / row.tries[tried]) * (payoff - row.scores[tried])


class Exp3(_Tabular):
    """Draw bids with exponential weights on their payoffs: a bandit learner with no regret.

    This is Exp3 of Auer, Cesa-Bianchi, Freund and Schapire, with a falling rate. On visit n with K
    bids, a share g = `exploration * sqrt(K ln K / n)` of the probability is spread evenly, and the
    rest by exp(g / K * score). A score sums the bid's payoffs, each as a share of the highest
    possible, over the probability that the bid had.
    """

    def __init__(self, market: PublicMarket, exploration: Fraction = ONE) -> None:
        super().__init__(exploration)
        self._chance = 1.0
        self._highest: dict[Situation, float] = {}

    def bid(self, situation: Situation, random: Random) -> Fraction:
        row, count = self._visited(situation), len(situation.bids)
        even = min(1, self._exploration * math.sqrt(count * math.log(count) / row.visits)) / count
        top = max(row.scores)
        weights = [math.exp(even * (score - top)) for score in row.scores]
        rest = (1 - even * count) / math.fsum(weights)
        chances = [even + rest * weight for weight in weights]
        (self._tried,) = random.choices(range(count), chances)
        self._chance = chances[self._tried]
        return situation.bids[self._tried]

    def learn(self, situation: Situation, bid: Fraction, payoff: float) -> None:
        if situation not in self._highest:
            self._highest[situation] = float(situation.bids[-1] - situation.cost) or 1
        share = min(payoff / self._highest[situation], 1)
        self._rows[situation].scores[self._tried] += share / self._chance
