"""Choosing a target from the distribution of W, the most value that the wish allows.

Every equilibrium trades if and only if W reaches the target T, so T guarantees T * Pr[W >= T].
That is highest at a value that W can take. If W is 5 with chance 0.1 and 10 with chance 0.9:

>>> known = Distribution([(Fraction(5), Fraction(1, 10)), (Fraction(10), Fraction(9, 10))])
>>> best_target([known], Fraction(5), risk=None), best_target([known], Fraction(5), Fraction(1, 20))
(Fraction(10, 1), Fraction(5, 1))
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import itemgetter

from scipy.special import betaincinv

from autarkic_gambit.model.amounts import ZERO, power_of_ten_below
from autarkic_gambit.studies.advice.result import Interval


class Distribution:
    """Values of W with their weights. None stands for costs at which the wish cannot hold.

    `samples` is None if the weights are true probabilities.
    """

    def __init__(
        self, weighted: Iterable[tuple[Fraction | None, Fraction]], samples: int | None = None
    ) -> None:
        held = sorted(((w, p) for w, p in weighted if w is not None), key=itemgetter(0))
        self.samples = samples
        self.values = [value for value, _ in held]
        self._weights = [weight for _, weight in held]
        self._at_least = list(accumulate(reversed(self._weights), initial=ZERO))[::-1]

    @property
    def mean(self) -> Fraction:
        return sum((w * p for w, p in zip(self.values, self._weights, strict=True)), ZERO)

    def chance(self, target: Fraction) -> Fraction:
        return self._at_least[bisect_left(self.values, target)]

    def sure_chance(self, target: Fraction) -> Fraction:
        """The chance or, from a sample, a lower limit on it with 95% confidence.

        The highest target whose limit reaches a given level is a fixed order statistic. So a risk
        is kept with that confidence, although the same sample picks the target.
        """
        if self.samples is None:
            return self.chance(target)
        return Fraction(_lower_limit(int(self.chance(target) * self.samples), self.samples, 0.05))


def best_target(
    distributions: Sequence[Distribution], safe: Fraction | None, risk: Fraction | None
) -> Fraction | None:
    """The target with the best guarantee in the worst of the distributions; the lowest of equals.

    It keeps within `risk` in all of them. A sample counts only for what it shows with confidence,
    so that noise does not lift a target above the `safe` one, which is certain to trade.
    """
    seen = {
        value if each.samples is None else rounded_down(value)
        for each in distributions
        for value in each.values
    }
    guarantees = {} if safe is None else {safe: safe}
    for target in sorted(seen):
        chance = min(each.sure_chance(target) for each in distributions)
        if (safe is None or target > safe) and (risk is None or 1 - chance <= risk):
            guarantees[target] = target * chance
    return max(guarantees, key=guarantees.__getitem__, default=None)


def chance_interval(chance: Fraction, samples: int) -> Interval:
    """Clopper and Pearson's 95% interval, which is sound near 0 and 1 too."""
    hits = int(chance * samples)
    return _lower_limit(hits, samples, 0.025), 1 - _lower_limit(samples - hits, samples, 0.025)


def _lower_limit(hits: int, samples: int, doubt: float) -> float:
    return float(betaincinv(hits, samples - hits + 1, doubt)) if hits else 0.0


def rounded_down(target: Fraction) -> Fraction:
    """A target that can be typed, and that trades whenever `target` does."""
    return target and target // _last_place(target) * _last_place(target)


def rounded_up(target: Fraction) -> Fraction:
    return target and math.ceil(target / _last_place(target)) * _last_place(target)


def _last_place(target: Fraction) -> Fraction:
    """That of four significant digits, or of two decimals if those are more."""
    return min(power_of_ten_below(target) / 1000, Fraction(1, 100))
