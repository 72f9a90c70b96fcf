"""Reading the values of a sweep's spec. A list, or a range, holds alternatives."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.auctions.options import FORMS
from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.documents import checked_table, within
from autarkic_gambit.model.amounts import exact, positive
from autarkic_gambit.model.text import split_list

# With its header, a results file of this many rows still fits a spreadsheet.
MAX_JOBS = 1_000_000
MAX_VARIANTS = 10_000

ORDERS = ("market", "reversed", "random", "all")
_FORMS = FORMS | {
    **dict.fromkeys(("file", "family", "plugins", "command", "learner", "bidders"), Form.TEXT),
    **dict.fromkeys(("size", "episodes", "max_agents"), Form.WHOLE),
}
_EXPECTED: dict[Form, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys((Form.TEXT, Form.TEXTS, Form.NAMES), ((str,), "text in quotes")),
    **dict.fromkeys((Form.AMOUNT, Form.NUMBER_OR_TEXT), ((str, int, Fraction), "a number or text")),
    Form.WHOLE: ((int,), "a whole number"),
    Form.TRUTH: ((bool,), "true or false"),
}
_BYTES = {"mb": 10**6, "gb": 10**9, "mib": 2**20, "gib": 2**30}


def check_count(count: int, what: str, most: int) -> None:
    if count > most:
        raise LimitError(f"there are more {what} than the limit of {most:,}; split the sweep")


def byte_count(given: object) -> int:
    match = re.fullmatch(rf"\s*([\d.]+)\s*({'|'.join(_BYTES)})\s*", str(given).lower())
    if not match:
        raise AutarkicError(f'expected a size such as "500 MB" or "2 GB", not {quoted(given)}')
    return math.ceil(positive(match[1], "the size") * _BYTES[match[2]])


def alternatives(key: str, given: object) -> Sequence[Any]:
    """The values that `key` takes in turn."""
    form = _form(key)
    with within(key):
        if isinstance(given, dict):
            steps = _range(given)
            _value(key, steps[-1])
            return steps
        items = given if isinstance(given, list) else [given]
        if not items and form is Form.TEXTS:
            return [()]
        if not items:
            raise AutarkicError("an empty list leaves nothing to run")
        if form.is_list and len(items) > 1 and all(_could_be_a_part(form, x) for x in items):
            raise AutarkicError(
                'write [["a", "b"]] for one list of both, or [["a"], ["b"]] to try each in turn'
            )
        return [_value(key, item) for item in items]


def _form(key: str) -> Form:
    return _FORMS.get(key, Form.NUMBER_OR_TEXT)


def _could_be_a_part(form: Form, item: object) -> bool:
    """Whether `item` reads as well as a part of one list as it does as a whole alternative."""
    return isinstance(item, str) and (form is Form.TEXTS or not ("," in item or item in ORDERS))


def _range(table: object) -> Sequence[Any]:
    ends = checked_table(table, ("from", "to", "step"))
    if not {"from", "to"} <= ends.keys():
        raise AutarkicError("a range needs both of its ends, as in { from = 1, to = 20 }")
    first, last = (exact(_value(end, ends[end]), end) for end in ("from", "to"))
    step = positive(_value("step", ends.get("step", 1)), "step")
    if last < first:
        raise AutarkicError("the range ends before it starts")
    count = (last - first) // step + 1
    if first.denominator == step.denominator == 1:
        check_count(count, "values", MAX_JOBS)
        return range(int(first), int(first + count * step), int(step))
    check_count(count, "values", MAX_VARIANTS)
    return [first + index * step for index in range(count)]


def _value(key: str, item: Any) -> object:
    form = _form(key)
    if form.is_list and isinstance(item, list) and all(isinstance(x, str) for x in item):
        return tuple(item)
    kinds, expected = _EXPECTED[form]
    if type(item) not in kinds:
        raise AutarkicError(f"expected {expected}, not {quoted(item)}")
    if form is Form.TEXTS:
        return (item,)
    is_list = form is Form.NAMES and not (key == "order" and item in ORDERS)
    return split_list(item) if is_list else item
