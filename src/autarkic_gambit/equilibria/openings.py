"""The mechanism's opening draw: all of its branches where that is affordable, else samples."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.mechanisms.stages import Lottery, Round, Stage
from autarkic_gambit.model.amounts import ONE

MOST_LISTED_ROUNDS = 1_000
MOST_LISTED_PLANS = 256
DEFAULT_SAMPLES = 64
MAX_SAMPLES = 100_000


@dataclass(frozen=True)
class Opening:
    label: str
    weight: Fraction
    stage: Round


def openings(plan: Stage, samples: int | None, seed: int) -> tuple[list[Opening], bool]:
    """The first rounds with their weights, and whether they are only samples."""
    if not isinstance(plan, Lottery):
        if samples is not None:
            raise AutarkicError("--samples applies only to a mechanism that opens with a draw")
        return [Opening("", ONE, _first_round(plan))], False
    if samples is not None and not 2 <= samples <= MAX_SAMPLES:
        raise AutarkicError(f"samples must be from 2 to {MAX_SAMPLES:,}, not {samples!r}")
    one_round_each = _first_round(plan.branch(plan.widest).stage).out_of == 1
    if plan.size <= (samples or (MOST_LISTED_ROUNDS if one_round_each else MOST_LISTED_PLANS)):
        return [
            Opening(b.label, b.probability, _first_round(b.stage)) for b in plan.branches()
        ], False
    dice, count = seeded_dice(seed), samples or DEFAULT_SAMPLES
    drawn = (plan.branch(plan.draw(dice)) for _ in range(count))
    return [Opening(b.label, Fraction(1, count), _first_round(b.stage)) for b in drawn], True


def _first_round(stage: Stage) -> Round:
    if not isinstance(stage, Round):
        raise TypeError("a plan must open with a round, or with one draw and then a round")
    return stage


def confidence_interval(
    worst: Sequence[Fraction], best: Sequence[Fraction], most: Fraction
) -> tuple[float, float]:
    """From the lower 95% limit of the worst values' mean to the upper limit of the best's.

    The normal approximation alone is sure of itself when all samples agree. So each limit also
    allows for draws too rare to have been seen, worth 0 or `most`.
    """
    reach = statistics.NormalDist().inv_cdf(0.975) / len(worst) ** 0.5
    unseen = 1 - 0.025 ** (1 / len(worst))
    lows, highs = list(map(float, worst)), list(map(float, best))
    low = max(statistics.fmean(lows) - reach * statistics.stdev(lows), 0.0)
    high = min(statistics.fmean(highs) + reach * statistics.stdev(highs), float(most))
    return low * (1 - unseen), high + unseen * (float(most) - high)
