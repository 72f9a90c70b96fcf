"""Documents as JSON."""

import json
from collections.abc import Callable, Mapping
from fractions import Fraction

from autarkic_gambit.model.amounts import fraction_text

FORMAT = 1


def json_text(document: Mapping[str, object], *, exact: bool) -> str:
    """Amounts become strings if `exact`, else the nearest JSON number.

    Settings must give the same result again, so there an amount that no JSON number holds stays
    a string either way.
    """
    body = {
        key: _converted(item, fraction_text if exact else _lossless if key == "settings" else _near)
        for key, item in document.items()
    }
    return json.dumps({"format": FORMAT, **body}, indent=2, allow_nan=False)


def _near(amount: Fraction) -> int | float:
    return amount.numerator if amount.denominator == 1 else float(amount)


def _lossless(amount: Fraction) -> int | float | str:
    number = _near(amount)
    return number if Fraction(repr(number)) == amount else fraction_text(amount)


def _converted(item: object, write: Callable[[Fraction], object]) -> object:
    if isinstance(item, Fraction):
        return write(item)
    if isinstance(item, Mapping):
        return {key: _converted(inner, write) for key, inner in item.items()}
    if isinstance(item, list | tuple):
        return [_converted(inner, write) for inner in item]
    return item
