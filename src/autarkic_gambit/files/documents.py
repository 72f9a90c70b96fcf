"""TOML and JSON as plain data with exact numbers: reading, checking and writing."""

import json
import numbers
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown
from autarkic_gambit.files.tables.cells import Number
from autarkic_gambit.model.amounts import MAX_CHARACTERS, exact, exact_text

Syntax: TypeAlias = Literal["toml", "json"]

MAX_NESTING = 32

# tomllib takes quadratic time on a key of many parts.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+[\w"'-]++[ \t]*+){200}""")
_ESCAPED = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def parse(label: str, text: str, syntax: Syntax) -> Any:
    """The document, with each decimal as a `Number`, since no float would hold it."""
    too_deep = LimitError(f"{label} is nested deeper than the limit of {MAX_NESTING} levels")
    try:
        if syntax == "json":
            hooks: dict[str, Any] = {f"parse_{k}": Number for k in ("int", "float", "constant")}
            document = json.loads(text, object_pairs_hook=_without_repeats, **hooks)
        elif _LONG_KEY.search(text):
            raise too_deep
        else:
            document = tomllib.loads(text, parse_float=lambda n: Number(n.replace("_", "")))
    except RecursionError:
        raise too_deep from None
    except LimitError:
        raise
    except (AutarkicError, json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        raise AutarkicError(f"{label} is not valid {syntax.upper()}: {error}") from None
    except ValueError:
        raise LimitError(f"{label} has a number of over {MAX_CHARACTERS} digits") from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        nested = [item for item in level if isinstance(item, dict | list)]
        level = [x for item in nested for x in (item.values() if isinstance(item, dict) else item)]
        if any(type(item) is int and item.bit_length() > 3 * MAX_CHARACTERS for item in level):
            raise LimitError(f"{label} has a number far past the limit of 1e100")
    if nested:
        raise too_deep
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, item in pairs:
        if key in table:
            name = f" of {quoted(table['name'])}" if "name" in table else ""
            raise AutarkicError(f"the key {quoted(key)}{name} is given twice")
        table[key] = item
    return table


def with_amounts(item: Any, place: str) -> Any:
    """`item` with each `Number` as a whole number or a fraction."""
    if isinstance(item, dict):
        return {key: with_amounts(inner, f"{place}.{key}") for key, inner in item.items()}
    if isinstance(item, list):
        return [with_amounts(inner, place) for inner in item]
    if isinstance(item, Number):
        amount = exact(item, quoted(place))
        return int(amount) if item.lstrip("-").isdigit() else amount
    return item


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put `place` before the message of an error."""
    try:
        yield
    except AutarkicError as error:
        raise type(error)(f"{place}: {error}") from error.__cause__


def checked_table(table: object, known: Iterable[str]) -> Mapping[str, Any]:
    if not isinstance(table, dict):
        raise AutarkicError(f"expected a table of keys and values, not {quoted(table)}")
    keys = list(known)
    for key in table:
        if key not in keys:
            raise unknown("key", key, keys)
    return table


def check_format(document: Mapping[str, Any], known: int) -> None:
    if str(version := document.get("format", known)).removesuffix(".0") != str(known):
        raise AutarkicError(f"format is {quoted(version)}, but this release reads only {known}")


def document_text(document: Mapping[str, Any], syntax: Syntax) -> str:
    """A market's document, with a line for each agent and for each parameter."""
    if syntax == "json":
        return _value(document, syntax, unfolded=2) + "\n"
    lines = []
    for key, item in document.items():
        is_table = isinstance(item, Mapping)
        if is_table:
            lines += ["", f"[{key}]"]
        for name, inner in item.items() if is_table else [(key, item)]:
            unfolded = isinstance(inner, list) and any(isinstance(x, Mapping) for x in inner)
            lines.append(_entry(name, _value(inner, syntax, unfolded), syntax))
    return "\n".join(lines) + "\n"


def _entry(key: str, value: str, syntax: Syntax) -> str:
    if syntax == "json":
        return f"{_value(key, syntax)}: {value}"
    return f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _value(key, syntax)} = {value}"


def _value(item: Any, syntax: Syntax, unfolded: int = 0) -> str:
    """`unfolded` is how many levels get a line for each item."""
    if isinstance(item, str | bool) or (item is None and syntax == "json"):
        text = json.dumps(item, ensure_ascii=False)
        return _ESCAPED.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
    if isinstance(item, numbers.Real):
        text = exact_text(exact(item))
        # TOML's whole numbers have 64 bits.
        return f'"{text}"' if "/" in text else text + ".0" * (text.isdigit() and len(text) > 18)
    if isinstance(item, Mapping):
        parts = [_entry(k, _value(x, syntax, unfolded - 1), syntax) for k, x in item.items()]
        opening, closing = "{ ", " }"
    elif isinstance(item, list | tuple):
        parts = [_value(inner, syntax, unfolded - 1) for inner in item]
        opening, closing = "[]"
    else:
        raise AutarkicError(f"{syntax.upper()} cannot hold the parameter {quoted(item)}")
    if unfolded <= 0:
        return opening + ", ".join(parts) + closing
    lines = ",\n".join(parts).replace("\n", "\n    ")
    return f"{opening.strip()}\n    {lines}\n{closing.strip()}"
