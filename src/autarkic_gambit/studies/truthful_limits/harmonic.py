"""Sampled instances of the harmonic family: how often the maximin share is 1, and what the ladder
guarantees then. It is never more, because each group needs one of the two creators."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from statistics import NormalDist

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.stages import Lottery, Round
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.market import public_side
from autarkic_gambit.optimise.benchmarks.maximin import maximin_share
from autarkic_gambit.studies.truthful_limits.families import harmonic_market, harmonic_number
from autarkic_gambit.support import progress

SAMPLES = 2_000


@dataclass(frozen=True)
class Chance:
    """A probability estimated from `samples` draws, with its 95% confidence `interval`."""

    value: float
    interval: tuple[float, float]
    samples: int


def sample_harmonic(size: int, seed: int) -> tuple[Chance, BafoLadder, Fraction]:
    """The chance of a maximin share of 1, and the ladder with its mean guarantee in that case."""
    # Amounts are counted in a unit that makes them all whole.
    scale = 2 * math.lcm(*range(1, size + 1))
    price = int(harmonic_number(size) / 2 * scale)
    surplus_of = {j: scale // j for j in range(1, size + 1)}
    public = public_side(harmonic_market(size, [1] * (2 * size)), "continuous")
    ladder = BafoLadder().completed(public, None)
    splits, dice = ladder.plan(public), seeded_dice(seed)
    # Only `random()` is promised to repeat on every version of Python.
    uniform = random.Random(dice(2**64)).random

    @cache
    def searched(draws: tuple[int, ...]) -> bool:
        return maximin_share(harmonic_market(size, draws)).value >= 1

    guarantees = []
    with progress.task("sampling instances", SAMPLES) as advance:
        for _ in range(SAMPLES):
            draws = sorted(1 + int(uniform() * size) for _ in range(2 * size))
            surpluses = [surplus_of[j] for j in draws]
            if sum(surpluses) >= 2 * price and (
                _weaker_half(surpluses) >= price or searched(tuple(draws))
            ):
                assert isinstance(splits, Lottery)
                opening = splits.branch(splits.draw(dice)).stage
                assert isinstance(opening, Round)
                reach = partial(group_value, surpluses, price)
                guarantees.append(ladder.promise(public, opening, reach).expected_value)
            advance(1)
    mean = Fraction(math.fsum(guarantees) / len(guarantees)) if guarantees else ZERO
    return _wilson(len(guarantees), SAMPLES), ladder, mean


def group_value(surpluses: Sequence[int], price: int, group: Sequence[int]) -> Fraction:
    """What a group can fund. The creators are numbered after the funders."""
    funds = [surpluses[agent] for agent in group if agent < len(surpluses)]
    return min(Fraction(sum(funds), price), Fraction(len(group) - len(funds)))


def _weaker_half(falling: Sequence[int]) -> int:
    """Give each amount in turn to the poorer of two groups."""
    poorer = richer = 0
    for amount in falling:
        poorer += amount
        if poorer > richer:
            poorer, richer = richer, poorer
    return poorer


def _wilson(hits: int, samples: int) -> Chance:
    z = NormalDist().inv_cdf(0.975)
    middle = (hits + z**2 / 2) / (samples + z**2)
    radius = z * math.sqrt(hits * (samples - hits) / samples + z**2 / 4) / (samples + z**2)
    return Chance(hits / samples, (max(middle - radius, 0.0), min(middle + radius, 1.0)), samples)
