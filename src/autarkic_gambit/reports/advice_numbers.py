"""The figures of the advice as text, each rounded to the side that is safe to rely on."""

import math
from fractions import Fraction

from autarkic_gambit.model.amounts import (
    exact_text,
    is_reporting_exactly,
    rounded_text,
    shown,
)
from autarkic_gambit.studies.advice.result import (
    Forecast,
    Interval,
)
from autarkic_gambit.studies.advice.targets import rounded_down

IF = {"independent": "errors are independent", "common": "errors move together"}


def given_share(share: object) -> str:
    assert isinstance(share, Fraction)
    return f"{shown(100 * share)}%"


def target_text(target: Fraction | None) -> str:
    """Rounded down, so that it is safe to copy."""
    if target is None:
        return "varies"
    near = target if is_reporting_exactly() else rounded_down(target)
    return "~" * (near < target) + exact_text(near)


def is_sure(forecast: Forecast) -> bool:
    """Whether its chance and value are exact."""
    return not forecast.estimate or forecast.estimate.chance_interval[0] == 1


def chance_words(forecast: Forecast) -> str:
    """Never 100% unless trade is certain: near that, a sample gives its lower limit."""
    percent = 100 * forecast.chance
    if is_sure(forecast):
        if is_reporting_exactly() or (10 * percent).denominator == 1:
            return f"{exact_text(percent)}%"
        return f"~{exact_text(Fraction(math.floor(10 * percent), 10))}%"
    if percent > 99 and forecast.estimate:
        return f"over {math.floor(100 * forecast.estimate.chance_interval[0])}%"
    return f"~{round(percent)}%"


def value_text(forecast: Forecast) -> str:
    if is_sure(forecast):
        return target_text(forecast.value)
    return estimate_text(forecast.value)


def estimate_text(value: Fraction) -> str:
    digits = max(4, len(str(int(value))))
    return f"~{rounded_text(value, digits).lstrip('~')}"


def share_text(forecast: Forecast) -> str:
    if not forecast.first_best:
        return ""
    percent = 100 * forecast.value / forecast.first_best
    return f"{'~' * (percent.denominator > 1 or bool(forecast.estimate))}{round(percent)}%"


def between(interval: Interval, digits: int, unit: str = "") -> str:
    """Both ends to the same decimal place, and rounded outwards."""
    low, high = interval
    places = max(digits - 1 - math.floor(math.log10(high)), 0) if high > 0 else 0
    low, high = math.floor(round(low * 10**places, 6)), math.ceil(round(high * 10**places, 6))
    return f"{low / 10**places:,.{places}f}{unit} to {high / 10**places:,.{places}f}{unit}"
