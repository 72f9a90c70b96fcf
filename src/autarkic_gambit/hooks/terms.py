"""From what the user asks for, by name or as Python objects, to the terms of an auction."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, TypeVar

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.audits.findings import Kind
from autarkic_gambit.hooks.blame import FAILURES, Author, file_of, summary_of
from autarkic_gambit.hooks.discovery import (
    Offer,
    Plugin,
    PluginLike,
    builtin_plugin,
    find,
    load_plugins,
)
from autarkic_gambit.hooks.parameters import keywords_for, parse_request
from autarkic_gambit.hooks.returns import as_amount, as_score, as_slacks, as_truth
from autarkic_gambit.hooks.specs import claims_to_ignore_bids
from autarkic_gambit.hooks.wording import description_of
from autarkic_gambit.mechanisms.wishes.conditions import Predicate, Rule
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import Amounts, exact_text
from autarkic_gambit.model.descriptions import amounts_text, effort_text
from autarkic_gambit.model.forms import Constraint, FromBids, Least, Linear
from autarkic_gambit.model.market import PublicMarket

__all__ = ["PluginLike", "PredicateLike", "RuleLike", "make_terms"]

PlainFunction: TypeAlias = Callable[[Amounts, Amounts], object]
PredicateLike: TypeAlias = str | PlainFunction | Constraint | Sequence[Constraint] | FromBids
RuleLike: TypeAlias = str | PlainFunction | Linear | Least | FromBids

Fixed = TypeVar("Fixed")
Returned = TypeVar("Returned")


def make_terms(
    market: PublicMarket,
    require: Iterable[PredicateLike] | PredicateLike = (),
    select: RuleLike = "max-value",
    plugins: Iterable[PluginLike] | PluginLike = (),
) -> Terms:
    loaded = load_plugins(plugins)
    several = isinstance(require, Iterable) and not isinstance(require, str)
    required: Iterable[Any] = require if several else [require]  # type: ignore[assignment]
    return Terms(
        market,
        budget=make_predicate(market, "budget", [builtin_plugin()]),
        reaches=partial(_reaches, market),
        required=tuple(make_predicate(market, asked, loaded) for asked in required),
        rule=make_rule(market, select, loaded),
    )


def _reaches(market: PublicMarket, target: Fraction) -> Predicate:
    # Not by way of text, since a long ladder's targets are longer than an amount may be written.
    offer = Offer("predicate", "target", builtin_plugin())
    slacks = as_slacks(offer.factory(market, value=target), market)
    return Predicate(f"target:value={exact_text(target)}", summary_of(offer.factory), slacks)


def make_predicate(market: PublicMarket, asked: PredicateLike, plugins: list[Plugin]) -> Predicate:
    name, source, made, author, description = _resolve(market, "predicate", asked, plugins)
    return Predicate(
        name,
        summary_of(source),
        _guarded(made, author, market, as_slacks, as_truth),
        claims_to_ignore_bids(source) or claims_to_ignore_bids(made),
        description,
    )


def make_rule(market: PublicMarket, asked: RuleLike, plugins: list[Plugin]) -> Rule:
    name, source, made, author, description = _resolve(market, "rule", asked, plugins)
    form = _guarded(made, author, market, as_score, as_amount)
    return Rule(name, summary_of(source), form, description)


def call_factory(offer: Offer, market: PublicMarket, parameters: Mapping[str, object]) -> object:
    try:
        return offer.factory(market, **keywords_for(offer.factory, parameters))
    except FAILURES as error:
        raise offer.author.blamed(error) from error


def _resolve(
    market: PublicMarket, kind: Kind, asked: object, plugins: list[Plugin]
) -> tuple[str, object, object, Author, str]:
    """Its name, the function that documents it, its unchecked form, its author, and its words."""
    if isinstance(asked, str):
        name, parameters = parse_request(asked)
        offer = find(plugins, kind, name)
        made = call_factory(offer, market, parameters)
        try:
            description = description_of(offer.factory, market, parameters)
        except FAILURES as error:
            raise offer.author.blamed(error) from error
        return asked.strip(), offer.factory, made, offer.author, description
    function = asked.function if isinstance(asked, FromBids) else asked
    if not callable(function):
        return "<linear form>", None, asked, Author(f"the {kind} given in Python"), ""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    author = Author(f"the {kind} {quoted(name)}", file_of(function))
    return name, function, asked, author, summary_of(function).replace("`", "")


def _takes_effort_and_bids(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind("effort", "bids")
    except TypeError:
        return False
    except ValueError:  # Compiled functions may have no signature to read.
        pass
    return True


def _guarded(
    made: object,
    author: Author,
    market: PublicMarket,
    as_form: Callable[[object, PublicMarket], Fixed],
    as_answer: Callable[[object], Returned],
) -> Fixed | FromBids | Callable[[Amounts, Amounts], Returned]:
    """`made` in its checked form. A function's answers are checked as they come."""
    if isinstance(made, FromBids):

        def write(bids: Amounts) -> Fixed:
            try:
                return as_form(made.function(bids), market)
            except FAILURES as error:
                raise author.blamed(error, f"  bids: {amounts_text(market, bids)}") from error

        return FromBids(write)
    if callable(made):
        if not _takes_effort_and_bids(made):
            raise AutarkicError(f"{author.title} must be a function of effort and bids")

        def ask(effort: Amounts, bids: Amounts) -> Returned:
            try:
                return as_answer(made(effort, bids))
            except FAILURES as error:
                given = (
                    f"  effort: {effort_text(market, effort)}\n  bids: {amounts_text(market, bids)}"
                )
                raise author.blamed(error, given) from error

        return ask
    try:
        return as_form(made, market)
    except FAILURES as error:
        raise author.blamed(error) from error
