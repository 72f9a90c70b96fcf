"""Targeted-BAFO: one round with a target, given outright or derived from a prediction."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.mechanisms.mechanism import Attainable, Finding, Mechanism, settled
from autarkic_gambit.mechanisms.stages import Round, Stage
from autarkic_gambit.model.amounts import ZERO, AmountLike, non_negative, shown
from autarkic_gambit.model.market import PublicMarket


@dataclass(frozen=True, init=False)
class TargetedBafo(Mechanism):
    """One round, which trades only if the value reaches a target.

    Args:
        target: The value to reach (T in the paper). None is the most value that the wish allows
            at true costs, which `solve` knows and `run` does not.

    Raises:
        AutarkicError: The target is negative or not a number.

    Examples:
        >>> solve(generate("subsidy"), TargetedBafo(5), tick=0.5).worst_value
        Fraction(5, 1)
    """

    name: ClassVar = "targeted"
    flags: ClassVar = {"target": "the value to reach; default the most possible at true costs"}

    target: Fraction | None

    def __init__(self, target: AmountLike | None = None) -> None:
        vars(self).update(target=None if target is None else non_negative(target, "target"))

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        if self.target is not None:
            return self
        if attainable is None:
            raise AutarkicError("a live auction knows no costs to set a target by; give --target")
        most = attainable(tuple(range(len(market))))
        if most is None:
            warn("the wish never holds at true costs, so the target is 0")
        return type(self)(most or ZERO)

    def plan(self, market: PublicMarket) -> Stage:
        return Round(tuple(range(len(market))), settled(self.target))

    def describe(self) -> str:
        return (
            "Targeted-BAFO: the platform trades only if it can buy a value of at least "
            f"{shown(settled(self.target))} out of the revenue raised."
        )


@dataclass(frozen=True, init=False)
class PredictedBafo(Mechanism):
    """The learning-augmented auction: its target is `prediction / prediction_error`.

    If the first-best is within that factor of the prediction, the value is at least the
    first-best divided by the error squared.

    Args:
        prediction: The predicted first-best.
        prediction_error: The factor by which the prediction may be off.

    Raises:
        AutarkicError: The prediction is negative, or the error is less than 1.

    Examples:
        >>> solve(generate("subsidy"), PredictedBafo(8, 2), tick=0.5).guarantee.value
        Fraction(4, 1)
    """

    name: ClassVar = "predicted"
    flags: ClassVar = {
        "prediction": "the predicted first-best",
        "prediction_error": "the factor, at least 1, by which the prediction may be off",
    }

    prediction: Fraction
    prediction_error: Fraction

    def __init__(self, prediction: AmountLike, prediction_error: AmountLike) -> None:
        error = non_negative(prediction_error, "the prediction error")
        if error < 1:
            raise AutarkicError(
                f"the prediction error is a factor, so it must be at least 1, not {shown(error)}"
            )
        vars(self).update(prediction=non_negative(prediction, "prediction"), prediction_error=error)

    def _as_targeted(self) -> TargetedBafo:
        return TargetedBafo(self.prediction / self.prediction_error)

    def plan(self, market: PublicMarket) -> Stage:
        return self._as_targeted().plan(market)

    def describe(self) -> str:
        return (
            f"{self._as_targeted().describe()} That is the prediction, {shown(self.prediction)}, "
            f"divided by its error, {shown(self.prediction_error)}."
        )

    def findings(self, first_best: Fraction) -> tuple[Finding, ...]:
        error = self.prediction_error
        within = first_best / error <= self.prediction <= first_best * error
        sentence = (
            "The prediction was within its stated error of the first-best, so the target is at "
            f"least the first-best over the error squared, {shown(first_best / error**2)}."
            if within
            else f"The prediction was not within its stated error: the first-best, "
            f"{shown(first_best)}, lies outside {shown(self.prediction / error)} to "
            f"{shown(self.prediction * error)}."
        )
        return (Finding("prediction_within_error", within, sentence),)
