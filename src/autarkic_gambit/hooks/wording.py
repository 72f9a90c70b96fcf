"""A predicate or a rule in a sentence for bidders, with its values filled in."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TypeVar

from autarkic_gambit.hooks.blame import summary_of
from autarkic_gambit.hooks.parameters import is_list, keywords_for, parameters_of
from autarkic_gambit.hooks.specs import Factory
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.model.text import listed

Described = TypeVar("Described", bound=Factory)


def described(describe: Callable[..., str]) -> Callable[[Described], Described]:
    """Give a factory its `describe`, which takes the same arguments."""

    def attach(factory: Described) -> Described:
        vars(factory)["describe"] = describe
        return factory

    return attach


def description_of(factory: Factory, market: PublicMarket, given: Mapping[str, object]) -> str:
    """What its `describe` says, or else its summary with each parameter's value in brackets."""
    defaults = {p.name: p.default for p in parameters_of(factory) if p.default is not p.empty}
    keywords = defaults | keywords_for(factory, given)
    if callable(describe := getattr(factory, "describe", None)):
        return str(describe(market, **keywords))
    summary = summary_of(factory)
    values = {key: _text(item) for key, item in keywords.items()}
    text = re.sub(
        "`([^`]*)`", lambda it: f"{it[1]} ({values[it[1]]})" if it[1] in values else it[1], summary
    )
    rest = [f"{key}: {values[key]}" for key in given if f"`{key}`" not in summary]
    return f"{text.removesuffix('.')} ({'; '.join(rest)})." if text and rest else text


def _text(item: object) -> str:
    if is_list(item):
        entries = list(map(_text, item))  # type: ignore[call-overload]
        return listed(entries, len(entries))
    if item is None or isinstance(item, bool):
        return {None: "not set", True: "yes", False: "no"}[item]
    return exact_text(item) if isinstance(item, Fraction) else str(item)
