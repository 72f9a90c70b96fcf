"""The paper's mechanisms, as the built-in plugin offers them."""

from fractions import Fraction
from typing import Literal

from autarkic_gambit.mechanisms.guess import GuessAndBafo
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.targeted import PredictedBafo, TargetedBafo
from autarkic_gambit.model.market import PublicMarket


def targeted(market: PublicMarket, target: Fraction | str | None = None) -> Mechanism:
    """Hold one round, which trades only if it reaches the `target`."""
    return TargetedBafo(target)


def predicted(market: PublicMarket, prediction: Fraction, prediction_error: Fraction) -> Mechanism:
    """Take as the target a predicted first-best, divided by its error."""
    return PredictedBafo(prediction, prediction_error)


def guess(
    market: PublicMarket,
    lower: Fraction = Fraction(1),
    upper: Fraction | None = None,
    base: Fraction = Fraction(2),
    weights: Literal["uniform", "optimal"] = "uniform",
) -> Mechanism:
    """Draw the target from a geometric scale."""
    return GuessAndBafo(lower=lower, upper=upper, base=base, weights=weights)


def ladder(
    market: PublicMarket,
    start: Fraction | None = None,
    upper: Fraction | None = None,
    epsilon: Fraction = Fraction(1, 10),
    delta: Fraction = Fraction(1, 10),
    group: list[str] | None = None,
) -> Mechanism:
    """Let two groups take turns to meet a rising target."""
    return BafoLadder(start=start, upper=upper, epsilon=epsilon, delta=delta, group=group)
