"""The cases that an audit tries: all of them, or seeded samples."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import TypeAlias, TypeVar

from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.effort import allocations
from autarkic_gambit.model.market import PublicMarket

# An effort vector and a profile of bids.
Case: TypeAlias = tuple[Amounts, Amounts]
Example = TypeVar("Example")

_CONTINUOUS_STEPS = (1, 2, 4, 10, 100)


@dataclass(frozen=True)
class CaseSpace:
    """The market's efforts, and each agent's possible `bids` in rising order."""

    market: PublicMarket
    bids: Sequence[Amounts]

    def size_within(self, most: int) -> int | None:
        """The number of cases, if it is at most `most`."""
        if self.market.steps is None:
            return None
        size = 1
        for own in self.bids:
            size *= len(own) * (self.market.steps + 1)
            if size > most:
                return None
        return size

    def efforts(self) -> list[Amounts]:
        """All of them, those that hire fewest first."""
        size = len(self.market)
        every = allocations(size, range(size), self.market.steps or 1)
        return sorted(every, key=lambda effort: sum(map(bool, effort)))

    def profiles(self) -> Iterator[Amounts]:
        return itertools.product(*self.bids)

    def draw_effort(self, random: Random) -> Amounts:
        steps = self.market.steps or random.choice(_CONTINUOUS_STEPS)
        share = draw_share(len(self.market), random)
        return tuple(
            ZERO if random.random() >= share else _draw_level(steps, random) for _ in self.bids
        )

    def draw_bids(self, random: Random) -> Amounts:
        # Most wishes hold only at low bids, so each profile has a ceiling of its own.
        ceiling = random.choice((1, random.random(), random.random() ** 4))
        return tuple(own[int(random.random() * ceiling * len(own))] for own in self.bids)


def _draw_level(steps: int, random: Random) -> Fraction:
    return ONE if steps == 1 else Fraction(random.randint(1, steps), steps)


def draw_share(size: int, random: Random) -> float:
    """A chance of picking each of `size` agents: as often a handful of them as a crowd."""
    return random.random() if random.random() < 0.5 else math.pow(size + 1, -random.random())


def affordable(most: int, market: PublicMarket) -> int:
    """How many samples to draw. Each costs time in proportion to the agents."""
    return max(20, min(most, 25 * most // len(market)))


def simplified(
    example: Example,
    agents: Sequence[int],
    simplify: Callable[[Example, Sequence[int]], Example],
    stands: Callable[[Example], bool],
) -> Example:
    """Simplify as many `agents` as leaves the example standing, all at once or else by halves."""
    if not agents or stands(simpler := simplify(example, agents)):
        return simpler if agents else example
    if len(agents) > 1:
        for half in (agents[: len(agents) // 2], agents[len(agents) // 2 :]):
            example = simplified(example, half, simplify, stands)
    return example
