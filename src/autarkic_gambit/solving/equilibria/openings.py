"""The mechanism's opening draw: all of its branches where that is affordable, else samples."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks.mechanisms import blaming
from autarkic_gambit.mechanisms.shape import MOST_LISTED_BRANCHES, check_every_branch
from autarkic_gambit.mechanisms.stages import Lottery, Stage
from autarkic_gambit.model.amounts import ONE

MOST_LISTED_PLANS = 256
DEFAULT_SAMPLES = 64
MAX_SAMPLES = 100_000


@dataclass(frozen=True)
class Opening:
    label: str
    weight: Fraction
    stage: Stage


def openings(auction: Auction, samples: int | None, seed: int) -> tuple[list[Opening], bool]:
    """The stages that follow it, with their weights, and whether they are only samples."""
    plan = auction.plan
    if not isinstance(plan, Lottery):
        if samples is not None:
            raise AutarkicError("--samples applies only to a mechanism that opens with a draw")
        return [Opening("", ONE, plan)], False
    if samples is not None and not 2 <= samples <= MAX_SAMPLES:
        raise AutarkicError(f"samples must be from 2 to {MAX_SAMPLES:,}, not {samples!r}")
    most = MOST_LISTED_PLANS if auction.has_many_rounds else MOST_LISTED_BRANCHES
    if plan.size <= (samples or most):
        every = [auction.branch(plan, number) for number in range(plan.size)]
        with blaming(auction.author):
            check_every_branch(plan, every)
        return [Opening(b.label, b.probability, b.stage) for b in every if b.probability], False
    dice, count = seeded_dice(seed), samples or DEFAULT_SAMPLES
    drawn = (auction.draw(plan, dice)[1] for _ in range(count))
    return [Opening(b.label, Fraction(1, count), b.stage) for b in drawn], True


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
