"""Reading `NAME:key=value,...`, and converting a factory's parameters by their annotations."""

import inspect
import re
from collections.abc import Iterable, Mapping
from enum import Enum
from fractions import Fraction
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from autarkic_gambit.errors import AutarkicError, quoted, unknown
from autarkic_gambit.hooks.annotations import UnreadableAnnotation, evaluated
from autarkic_gambit.hooks.specs import Factory
from autarkic_gambit.model.amounts import exact
from autarkic_gambit.model.text import split_list

_TRUTHS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_QUOTED = r'"((?:[^"]|"")*)"'
_QUOTED_ITEM_OR_VALUE = re.compile(rf'{_QUOTED}|([^,="]+=)\s*{_QUOTED}')


def parse_request(text: str) -> tuple[str, dict[str, object]]:
    """The name and the parameters. A key that repeats makes a list."""
    name, _, rest = text.partition(":")
    # CSV quotes a whole item, "key=a,b", but people also write key="a,b".
    rest = _QUOTED_ITEM_OR_VALUE.sub(lambda m: f'"{m[2]}{m[3]}"' if m[2] else m[0], rest)
    found: dict[str, list[str]] = {}
    for item in filter(None, split_list(rest)):
        key, equals, value = item.partition("=")
        if not equals:
            raise AutarkicError(
                f"in {quoted(text)}, {quoted(item)} is not key=value. For a list, repeat the "
                "key, as in agent=a,agent=b"
            )
        found.setdefault(key.strip().replace("-", "_"), []).append(value.strip())
    return name.strip(), {key: many if many[1:] else many[0] for key, many in found.items()}


def parameters_of(factory: Factory) -> list[inspect.Parameter]:
    """The parameters after the market, with annotations that were text evaluated."""
    try:
        signature = inspect.signature(factory)
        signature.bind_partial("the market")
    except (TypeError, ValueError):
        raise AutarkicError("a factory must take the market as its first argument") from None
    return [
        parameter.replace(annotation=evaluated(parameter.annotation, factory))
        for parameter in list(signature.parameters.values())[1:]
        if parameter.kind is not parameter.VAR_POSITIONAL
    ]


def returned_type(factory: Factory) -> object:
    return evaluated(inspect.signature(factory).return_annotation, factory)


def keywords_for(factory: Factory, given: Mapping[str, object]) -> dict[str, object]:
    """What to pass to `factory` after the market."""
    parameters = parameters_of(factory)
    named = {p.name: p for p in parameters if p.kind is not p.VAR_KEYWORD}
    any_other = next((p for p in parameters if p.kind is p.VAR_KEYWORD), None)
    keywords: dict[str, object] = {
        p.name: exact(p.default, f"the default of {quoted(p.name)}")
        for p in named.values()
        if isinstance(p.default, float) and abs(p.default) < float("inf")
    }
    for key, item in given.items():
        if (parameter := named.get(key, any_other)) is None:
            raise unknown("parameter", key, named)
        keywords[key] = converted(item, type_of(parameter), quoted(key))
    for key, parameter in named.items():
        if key not in keywords and parameter.default is parameter.empty:
            raise AutarkicError(f"the parameter {quoted(key)} is missing; add {key}=...")
    return keywords


def type_of(parameter: inspect.Parameter) -> Any:
    """The annotation, or failing that what the default suggests."""
    if parameter.annotation is not parameter.empty:
        return parameter.annotation
    return type(parameter.default) if isinstance(parameter.default, bool | str) else Any


def converted(item: object, wanted: Any, what: str) -> Any:
    """`item`, which is text from a flag or data from a file, as the type `wanted`."""
    if isinstance(wanted, UnreadableAnnotation):
        raise AutarkicError(
            f"cannot read the annotation {quoted(wanted.text)} of {what}: {wanted.cause}"
        )
    origin, inner = get_origin(wanted) or wanted, get_args(wanted)
    if origin is Annotated:
        return converted(item, inner[0], what)
    if origin in (Union, UnionType):
        return _first_that_fits(item, inner, what)
    if origin in (Any, object):
        return _guessed(item, what)
    if isinstance(origin, type) and issubclass(origin, Mapping):
        if not isinstance(item, Mapping):
            raise AutarkicError(f"{what} must be a table of keys and values, not {quoted(item)}")
        keys, values = inner or (str, Any)
        return {
            converted(key, keys, f"a key of {what}"): converted(v, values, f"{what}, {quoted(key)}")
            for key, v in item.items()
        }
    if isinstance(origin, type) and issubclass(origin, Iterable) and not issubclass(origin, str):
        return _collection(item, origin, inner, what)
    if is_list(item) or isinstance(item, Mapping):
        raise AutarkicError(f"{what} takes one value, but was given several")
    return _single(item, wanted, what)


def is_list(item: object) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping)


def _first_that_fits(item: object, choices: tuple[Any, ...], what: str) -> Any:
    if item is None and NoneType in choices:
        return None
    *others, last = (choice for choice in choices if choice is not NoneType)
    for choice in others:
        try:
            return converted(item, choice, what)
        except AutarkicError:
            continue
    return converted(item, last, what)


def _guessed(item: Any, what: str) -> Any:
    if isinstance(item, Mapping):
        return converted(item, dict, what)
    if is_list(item):
        return converted(item, list, what)
    try:
        return item if isinstance(item, bool) else exact(item)
    except AutarkicError:
        return item


def _collection(item: Any, origin: type, inner: tuple[Any, ...], what: str) -> Any:
    if isinstance(item, Mapping):
        raise AutarkicError(f"{what} must be a list, not a table")
    items = list(item) if is_list(item) else [item]
    types = list(inner[:1] or [Any]) * len(items)
    if origin is tuple and inner and inner[-1] is not ...:
        if len(items) != len(inner):
            raise AutarkicError(f"{what} must have {len(inner)} entries, not {len(items)}")
        types = list(inner)
    entries = [
        converted(entry, wanted, f"{what}, entry {place}" if is_list(item) else what)
        for place, (entry, wanted) in enumerate(zip(items, types, strict=True), start=1)
    ]
    return origin(entries) if origin in (tuple, set, frozenset) else entries


def _single(item: object, wanted: Any, what: str) -> Any:
    if wanted is bool:
        if str(item).lower() not in _TRUTHS:
            raise AutarkicError(f"{what} must be yes or no, not {quoted(item)}")
        return _TRUTHS[str(item).lower()]
    # A float would let rounding decide whether 3/10 is at most 0.3.
    if wanted in (Fraction, float, int):
        if isinstance(item, bool):
            raise AutarkicError(f"{what} must be a number, not {item}")
        amount = exact(item, what)
        if wanted is int and amount.denominator != 1:
            raise AutarkicError(f"{what} must be a whole number, not {quoted(item)}")
        return int(amount) if wanted is int else amount
    if wanted in (str, Path):
        return wanted(str(item))
    if choices := choices_of(wanted):
        if str(item) not in choices:
            raise AutarkicError(f"{what}: {unknown('choice', str(item), choices)}")
        return choices[str(item)]
    raise AutarkicError(
        f"cannot convert {what} to {quoted(inspect.formatannotation(wanted))}; annotate it as "
        "Fraction, int, bool, str, a Literal, or a list of those"
    )


def choices_of(wanted: Any) -> dict[str, object]:
    if isinstance(wanted, type) and issubclass(wanted, Enum):
        return {str(member.value): member for member in wanted}
    return {str(c): c for c in get_args(wanted)} if get_origin(wanted) is Literal else {}
