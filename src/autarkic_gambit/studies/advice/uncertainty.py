"""What the platform believes about costs: a range for each agent, or a discrete prior.

Either way an agent's cost is a rising function of its *place*, which is uniform from 0 to 1. Under
*independent* errors each agent draws its own place. Under *common* errors all share one.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from random import Random
from typing import Literal, TypeAlias

from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.prior import CostPrior

Errors: TypeAlias = Literal["independent", "common"]
ERRORS: tuple[Errors, ...] = ("independent", "common")
# Everyone's costs as whole numbers, which are quick to optimise over: each is times `scale`.
CostProfile: TypeAlias = Sequence[int]

# A range is sampled at the midpoints of this many equal parts.
PARTS = 10_000


class Uncertainty(ABC):
    """`middle` is the one profile that stands for the platform's estimates."""

    lowest: Amounts
    highest: Amounts
    middle: Amounts
    scale: int

    @abstractmethod
    def at(self, places: Iterable[float]) -> CostProfile: ...

    @abstractmethod
    def as_prior(self) -> CostPrior:
        """Independent errors, with a few costs for each agent."""

    def listed(self, errors: Errors, most: int) -> list[tuple[CostProfile, Fraction]] | None:
        """Every profile with its probability, or None if there are more than `most`."""
        if self.lowest == self.highest:
            return [(scaled(self.lowest, self.scale), Fraction(1))]
        return None

    def draw(self, errors: Errors, random: Random) -> CostProfile:
        # Of a generator's methods, only `random` is promised to be the same in every Python.
        size, place = len(self.lowest), random.random
        return self.at([place()] * size if errors == "common" else [place() for _ in range(size)])


class Ranges(Uncertainty):
    """Each cost is uniform between two bounds."""

    def __init__(self, lowest: Amounts, highest: Amounts, middle: Amounts) -> None:
        self.lowest, self.highest, self.middle = lowest, highest, middle
        unit = common_denominator([*lowest, *highest])
        self.scale = unit * 2 * PARTS
        ends = zip(scaled(lowest, unit), scaled(highest, unit), strict=True)
        self._lines = [(low * 2 * PARTS + high - low, 2 * (high - low)) for low, high in ends]

    def at(self, places: Iterable[float]) -> CostProfile:
        lines = zip(self._lines, places, strict=True)
        return [first + step * int(place * PARTS) for (first, step), place in lines]

    def as_prior(self) -> CostPrior:
        """A range is stood in for by the middles of its thirds."""
        costs = tuple(
            tuple(sorted({low + (high - low) * Fraction(sixths, 6) for sixths in (1, 3, 5)}))
            for low, high in zip(self.lowest, self.highest, strict=True)
        )
        return CostPrior(costs, tuple((Fraction(1, len(each)),) * len(each) for each in costs))


class Discrete(Uncertainty):
    """Each cost is one of a few. Its middle is its median."""

    def __init__(self, prior: CostPrior) -> None:
        self._prior = prior
        self.scale = common_denominator(cost for costs in prior.costs for cost in costs)
        self._costs = [scaled(costs, self.scale) for costs in prior.costs]
        # The places at which each agent's cost steps up.
        self._steps = [list(accumulate(chances))[:-1] for chances in prior.probabilities]
        self._rough_steps = [list(map(float, steps)) for steps in self._steps]
        self.lowest = tuple(costs[0] for costs in prior.costs)
        self.highest = tuple(costs[-1] for costs in prior.costs)
        self.middle = tuple(Fraction(cost, self.scale) for cost in self._all_at(Fraction(1, 2)))

    def at(self, places: Iterable[float]) -> CostProfile:
        agents = zip(self._costs, self._rough_steps, places, strict=True)
        return [costs[bisect_right(steps, place)] for costs, steps, place in agents]

    def as_prior(self) -> CostPrior:
        return self._prior

    def listed(self, errors: Errors, most: int) -> list[tuple[CostProfile, Fraction]] | None:
        if errors == "independent":
            if math.prod(sorted(map(len, self._costs), reverse=True)[:64]) > most:
                return None
            return [(scaled(costs, self.scale), chance) for costs, chance in self._prior.profiles()]
        edges = sorted({ZERO, Fraction(1), *(step for steps in self._steps for step in steps)})
        if len(edges) - 1 > most:
            return None
        return [(self._all_at(start), end - start) for start, end in pairwise(edges)]

    def _all_at(self, place: Fraction) -> CostProfile:
        agents = zip(self._costs, self._steps, strict=True)
        return [costs[bisect_right(steps, place)] for costs, steps in agents]
