"""What the plugins offer, described without a market."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import CodeType, NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from autarkic_gambit.errors import warn
from autarkic_gambit.hooks.audits.findings import Kind
from autarkic_gambit.hooks.blame import FAILURES, summary_of
from autarkic_gambit.hooks.discovery import (
    HOOKS,
    Offer,
    PluginLike,
    listed_plugins,
    load_plugins,
    offers,
    plugin_text,
)
from autarkic_gambit.hooks.parameters import choices_of, parameters_of, returned_type, type_of
from autarkic_gambit.hooks.specs import Factory, claims_to_be_truthful
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.forms import Best, Constraint, FromBids, Least, Linear
from autarkic_gambit.model.frozen import FrozenMap

_TYPE_WORDS = {Fraction: "number", float: "number", int: "whole", bool: "yes|no", str: "text"}


@dataclass(frozen=True)
class Parameter:
    """One parameter of a factory.

    Attributes:
        name: Its name, or `*` if any other name is taken too.
        type: What it takes, in a word for a reader.
        required: Whether it must be given.
        default: Its default as text, if it has one.
    """

    name: str
    type: str
    required: bool
    default: str | None


@dataclass(frozen=True)
class Entry:
    """One predicate, rule, valuation, mechanism, learner or bidder that a plugin offers.

    Attributes:
        kind: Which of those it is.
        name: The name that asks for it.
        plugin: The name of the plugin that offers it.
        source: Where that plugin comes from.
        parameters: What it takes.
        forms: Any of `linear`, `from-bids` and `plain`; for a mechanism, `plan` or `truthful`;
            or `learner` or `bidder`. No factory is called, so they are read from its return
            annotation, or guessed from its code. Empty if they are unknown.
        summary: The opening of its docstring.
    """

    kind: Kind
    name: str
    plugin: str
    source: str
    parameters: tuple[Parameter, ...]
    forms: tuple[str, ...]
    summary: str


@dataclass(frozen=True)
class PluginList:
    """What the plugins offer.

    Attributes:
        entries: Each predicate, rule, valuation, mechanism, learner and bidder.
        settings: The plugins that were named.
    """

    entries: tuple[Entry, ...]
    settings: Mapping[str, object]


def list_plugins(plugins: Iterable[PluginLike] | PluginLike = ()) -> PluginList:
    """Everything that is built in, installed, or in `plugins`."""
    plugins = listed_plugins(plugins)
    loaded, entries = load_plugins(plugins), []
    for offer in (offer for kind in HOOKS for offer in offers(loaded, kind)):
        try:
            entries.append(_entry(offer))
        except FAILURES as error:
            warn(f"left out of the list: {offer.author.blamed(error)}")
    return PluginList(tuple(entries), FrozenMap({"plugins": tuple(map(plugin_text, plugins))}))


def _entry(offer: Offer) -> Entry:
    return Entry(
        offer.kind,
        offer.name,
        offer.plugin.name,
        offer.plugin.source,
        tuple(map(_parameter, parameters_of(offer.factory))),
        _forms_of(offer),
        summary_of(offer.factory),
    )


def _forms_of(offer: Offer) -> tuple[str, ...]:
    factory = offer.factory
    if offer.kind in ("learner", "bidder"):
        return (offer.kind,)
    if offer.kind == "mechanism":
        return ("truthful" if claims_to_be_truthful(factory) else "plan",)
    return tuple(dict.fromkeys(_forms(returned_type(factory)))) or _forms_in_code(factory)


def _parameter(parameter: inspect.Parameter) -> Parameter:
    default, any_other = parameter.default, parameter.kind is parameter.VAR_KEYWORD
    if default is None or default is parameter.empty:
        text = None
    elif isinstance(default, bool):
        text = "yes" if default else "no"
    else:
        text = exact_text(default) if isinstance(default, Fraction) else str(default)
    required = default is parameter.empty and not any_other
    name = "*" if any_other else parameter.name
    return Parameter(name, _type_text(type_of(parameter)), required, text)


def _type_text(wanted: Any) -> str:
    origin, inner = get_origin(wanted) or wanted, get_args(wanted)
    if origin in (Union, UnionType):
        return "|".join(dict.fromkeys(_type_text(c) for c in inner if c is not NoneType))
    if wanted in _TYPE_WORDS or choices_of(wanted):
        return "|".join(choices_of(wanted)) or _TYPE_WORDS[wanted]
    if isinstance(origin, type) and issubclass(origin, Iterable):
        return "table" if issubclass(origin, Mapping) else "list"
    return "any"


def _forms(returned: Any) -> Iterator[str]:
    """The forms that a return annotation allows."""
    if (get_origin(returned) or returned) is Callable:
        yield "plain"
    elif returned is FromBids:
        yield "from-bids"
    elif returned in (Constraint, Linear, Least, Best):
        yield "linear"
    for inner in () if get_origin(returned) is Callable else get_args(returned):
        yield from _forms(inner)


def _forms_in_code(factory: Factory) -> tuple[str, ...]:
    """Without an annotation, the types that the factory's code names are a good sign."""
    code = getattr(inspect.unwrap(getattr(factory, "func", factory)), "__code__", None)
    if code is None:
        return ()
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    names = {name for part in (code, *inner) for name in part.co_names}
    if "FromBids" in names:
        return ("from-bids",)
    if names & {"Linear", "Least", "Best"}:
        return ("linear",)
    comprehensions = ("<genexpr>", "<listcomp>", "<dictcomp>", "<setcomp>")
    return ("plain",) if any(part.co_name not in comprehensions for part in inner) else ()
