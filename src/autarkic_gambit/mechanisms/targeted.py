"""Targeted-BAFO: one round with a target, given outright or derived from a prediction."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self, TypeGuard

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.mechanisms.mechanism import Attainable, Finding, Mechanism, settled
from autarkic_gambit.mechanisms.stages import Round, Stage
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, exact_text, non_negative, shown
from autarkic_gambit.model.market import PublicMarket


def is_share(target: object) -> TypeGuard[str]:
    return isinstance(target, str) and "%" in target


def _share(text: str) -> Fraction:
    try:
        share = non_negative(text.strip().removesuffix("%"), "it") / 100
    except AutarkicError:
        raise AutarkicError(
            f"the target {quoted(text)} is no share from 0% to 100%; write one as 80% or 62.5%"
        ) from None
    if share > 1:
        raise AutarkicError(
            f"the target {quoted(text)} is over 100% of the most value that the market allows, so "
            "nothing would be traded. To see that, give the target as an amount"
        )
    return share


@dataclass(frozen=True, init=False)
class TargetedBafo(Mechanism):
    """One round, which trades only if the value reaches a target.

    Args:
        target: The value to reach (T in the paper). Text such as `"80%"` is that share of the most
            value that the wish allows at true costs, and None is all of it. `solve` knows those
            costs, and `run` does not.

    Raises:
        AutarkicError: The target is negative, not a number, or over 100%.

    Examples:
        >>> solve(generate("subsidy"), TargetedBafo(5), tick=0.5).worst_value
        Fraction(5, 1)
        >>> solve(generate("subsidy"), TargetedBafo("80%"), tick=0.5).settings["target"]
        Fraction(8, 1)
    """

    name: ClassVar = "targeted"
    flags: ClassVar = {
        "target": "the value to reach, or a share such as 80% of the default, which is the most "
        "possible at true costs"
    }

    target: Fraction | str | None

    def __init__(self, target: AmountLike | None = None) -> None:
        if is_share(target):
            target = f"{exact_text(100 * _share(target))}%"
        elif target is not None:
            target = non_negative(target, "target")
        vars(self).update(target=target)

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        if isinstance(self.target, Fraction):
            return self
        if attainable is None and self.target:
            raise AutarkicError(
                f"a target of {self.target} is a share of the most value at true costs, which a "
                "live auction or one with uncertain costs does not know; give --target an amount"
            )
        if attainable is None:
            raise AutarkicError("a live auction knows no costs to set a target by; give --target")
        most = attainable(tuple(range(len(market))))
        if most is None:
            warn("the wish never holds at true costs, so the target is 0")
        return type(self)((most or ZERO) * (_share(self.target) if self.target else ONE))

    @property
    def _amount(self) -> Fraction:
        return settled(None if isinstance(self.target, str) else self.target)

    def plan(self, market: PublicMarket) -> Stage:
        return Round(tuple(range(len(market))), self._amount)

    def describe(self) -> str:
        return (
            "Targeted-BAFO: the platform trades only if it can buy a value of at least "
            f"{shown(self._amount)} out of the revenue raised."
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
