"""Auditing what is named, or all that a plugin offers: on one market, or on small seeded ones.

When all that a plugin offers is audited, what refuses continuous effort is tried with integral
effort, and what needs a parameter, or fails, is listed as not tried. On the seeded markets, which
by default have tick 1 and cap 4, a predicate or rule that is named is also tried in `targeted`, for
a broken promise.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.errors import AutarkicError, AutarkicWarning, quoted
from autarkic_gambit.hooks.audits.findings import Check, Kind
from autarkic_gambit.hooks.audits.on_a_market import Audit, audit
from autarkic_gambit.hooks.discovery import Offer, given_plugins, load_plugins, offers
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.parameters import keywords_for
from autarkic_gambit.hooks.valuations import with_valuation
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.text import counted
from autarkic_gambit.studies.audits.claims import mechanism_checks
from autarkic_gambit.studies.audits.small_markets import (
    Draft,
    MarketSpace,
    Sizes,
    below,
    checked_sizes,
    checked_tries,
)
from autarkic_gambit.support import progress

AGENTS = (2, 3)
TRIES = 40
SMALL_CAP = 4
# The revenues, costs and values of small markets, and their budgets.
_AMOUNTS, _BUDGETS = (range(5), range(4), range(11)), range(7)
_NONE = range(1)
_SELLER = range(2), *_AMOUNTS[1:]
_FUNDER, _CREATOR = (range(2, 5), range(2), _NONE), (_NONE, range(1, 4), range(1, 11))
_KINDS_OF_MARKET = (([_SELLER], _BUDGETS[1:]), ([_AMOUNTS], _NONE), ([_FUNDER, _CREATOR], _NONE))

_KINDS: tuple[Kind, ...] = ("predicate", "rule", "valuation", "mechanism")
_FLAGS = {"predicate": "--require", "rule": "--select", "mechanism": "--mechanism"}


@dataclass(frozen=True)
class Subject:
    """One thing to audit. `checks` gives what it finds on a market, and what it could not try."""

    title: str
    checks: Callable[[Market], tuple[Sequence[Check], dict[str, str]]]


def audit_all(
    market: Market | None,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
    agents: Sizes | None,
    tries: int | None,
) -> Audit:
    if market is not None and (agents, tries) != (None, None):
        raise AutarkicError("agents and tries are for a search of small markets, so give no market")
    sizes = checked_sizes(AGENTS if agents is None else agents)
    tries = checked_tries(TRIES if tries is None else tries)
    if market is None:
        tick, cap = options.tick, options.cap
        options = replace(
            options, tick=1 if tick is None else tick, cap=SMALL_CAP if cap is None else cap
        )
    named = mechanism is not None or options.require != [] or options.select != "max-value"
    skipped: dict[str, str] = {}
    if not named and options.plugins:
        subjects = list(_offered(options, seed, skipped))
    elif market is not None:
        return _as_named(market, mechanism, options, seed)
    elif named:
        checks = partial(
            _checks_as_named, mechanism=mechanism or "targeted", options=options, seed=seed
        )
        subjects = [Subject("the audit", checks)]
    else:
        raise AutarkicError(
            "give a market, or name what to audit: --plugin FILE or --mechanism NAME"
        )
    if market is None:
        found = _searched(subjects, options, sizes, tries, seed, skipped)
    else:
        found = _as_named(market, None, options, seed)
        found = replace(found, checks=(*_tried(subjects, market, skipped), *found.checks))
    if not found.checks:
        raise AutarkicError("\n".join(["nothing could be tried", *map(": ".join, skipped.items())]))
    asked = {"mechanism": mechanism, "require": options.require, "select": options.select}
    settings = {**found.settings, **{key: item for key, item in asked.items() if _is_text(item)}}
    return replace(found, skipped=FrozenMap(skipped), settings=FrozenMap(settings))


def _is_text(item: object) -> bool:
    return all(isinstance(part, str) for part in (item if isinstance(item, list) else [item]))


def _as_named(
    market: Market, mechanism: MechanismLike | None, options: GameOptions, seed: int
) -> Audit:
    found = audit(
        market,
        effort=options.effort,
        require=options.require,
        select=options.select,
        plugins=options.plugins,
        tick=options.tick,
        cap=options.cap,
        below_cost=options.below_cost,
        seed=seed,
    )
    if mechanism is None:
        return found
    name, checks, skipped = mechanism_checks(market, mechanism, options, found.grid, seed)
    settings = FrozenMap({**found.settings, "mechanism": name})
    return replace(
        found, checks=(*found.checks, *checks), settings=settings, skipped=FrozenMap(skipped)
    )


def _checks_as_named(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
    kinds: Sequence[Kind] = ("predicate", "rule", "mechanism"),
) -> tuple[Sequence[Check], dict[str, str]]:
    found = _as_named(market, mechanism, options, seed)
    return [check for check in found.checks if check.kind in kinds], dict(found.skipped)


def _offered(options: GameOptions, seed: int, skipped: dict[str, str]) -> Iterator[Subject]:
    plugins, every = given_plugins(options.plugins), load_plugins(options.plugins)
    for offer in (offer for kind in _KINDS for offer in offers(plugins, kind)):
        title = f"the {offer.kind} {quoted(offer.name)}"
        try:
            keywords_for(offer.factory, {})
        except AutarkicError as error:
            flag = _FLAGS.get(offer.kind)
            way = f"{flag} {offer.name}:key=value" if flag else "a market file"
            skipped[title] = f"{str(error).partition(';')[0]}; give it in {way}"
        else:
            shared = sum(other.name == offer.name for other in offers(every, offer.kind)) > 1
            name = offer.full_name if shared else offer.name
            yield Subject(title, partial(_checks_of_offer, offer, name, options, seed))


def _checks_of_offer(
    offer: Offer, name: str, options: GameOptions, seed: int, market: Market
) -> tuple[Sequence[Check], dict[str, str]]:
    if offer.kind == "valuation":
        market = with_valuation(market, name, plugins=options.plugins)
    elif offer.kind == "predicate":
        options = replace(options, require=name)
    elif offer.kind == "rule":
        options = replace(options, select=name)
    mechanism = name if offer.kind == "mechanism" else None
    try:
        return _checks_as_named(market, mechanism, options, seed, [offer.kind])
    except AutarkicError:
        if options.effort != "continuous" or mechanism:
            raise
    # A plain function needs finite effort, and should not go untried for want of a flag.
    integral = replace(options, effort="integral")
    checks, skipped = _checks_as_named(market, None, integral, seed, [offer.kind])
    return [replace(check, name=f"{check.name}, with integral effort") for check in checks], skipped


def _tried(subjects: Sequence[Subject], market: Market, skipped: dict[str, str]) -> list[Check]:
    checks: list[Check] = []
    for subject in subjects:
        try:
            found, left = subject.checks(market)
        except AutarkicError as error:
            found, left = [], {subject.title: "; ".join(map(str.strip, str(error).splitlines()))}
        checks += found
        skipped |= left
    return checks


def _searched(
    subjects: Sequence[Subject],
    options: GameOptions,
    sizes: range,
    tries: int,
    seed: int,
    skipped: dict[str, str],
) -> Audit:
    """The market that it keeps shows a mechanism's first fault, or else the first of any kind."""
    random, tried = Random(seed), 0
    totals: dict[object, Check] = {}
    refusals: dict[str, list[str]] = {}
    fault: tuple[Subject, Check, Draft] | None = None
    with progress.task("trying markets", tries) as advance, warnings.catch_warnings():
        warnings.simplefilter("ignore", AutarkicWarning)
        while tried < tries and subjects:
            draft, tried = _small_market(sizes, random), tried + 1
            market = draft.market()
            for subject in subjects:
                left: dict[str, str] = {}
                for check in _tried([subject], market, left):
                    earlier = totals.get(_key(check), replace(check, cases=0))
                    kept = check if earlier.passed else earlier
                    totals[_key(check)] = replace(kept, cases=earlier.cases + check.cases)
                    if not check.passed and (not fault or _is_graver(check, fault[1])):
                        fault = subject, check, draft
                    if not check.passed and check.kind == "mechanism":
                        subjects = [other for other in subjects if other is not subject]
                for title, reason in left.items():
                    refusals.setdefault(title, []).append(reason)
            advance(1)
        if fault:
            subject, check, draft = fault
            space = MarketSpace(range(1, sizes.stop), _AMOUNTS, _BUDGETS)
            draft = space.shrunk(
                draft, lambda less: bool(_same_fault(subject, check, less.market()))
            )
            market = draft.market()
            # A plugin that changes its answers may not fail again.
            totals[_key(check)] = next(iter(_same_fault(subject, check, market)), check)
        found = _as_named(market, None, replace(options, require=(), select="max-value"), seed)
    for title, reasons in refusals.items():
        skipped[title] = f"{reasons[0]} (on {len(reasons)} of {counted(tried, 'market')})"
    # The fault of the market that is kept comes first.
    checks = tuple(sorted(totals.values(), key=lambda c: not fault or _key(c) != _key(fault[1])))
    settings = FrozenMap({**found.settings, "agents": (sizes[0], sizes[-1]), "tries": tries})
    return replace(
        found,
        checks=checks,
        settings=settings,
        markets_tried=tried,
        market=market if fault else None,
    )


def _small_market(sizes: range, random: Random) -> Draft:
    """Its money comes from a fixed budget, from any bidder, or from funders who have no value."""
    size = sizes[below(len(sizes), random)]
    kinds, budgets = _KINDS_OF_MARKET[below(len(_KINDS_OF_MARKET), random)]

    def drawn(choices: range) -> int:
        return choices[below(len(choices), random)]

    rows = (tuple(map(drawn, kinds[place % len(kinds)])) for place in range(size))
    return Draft(tuple(rows), drawn(budgets))


def _key(check: Check) -> object:
    return check.kind, check.name, check.claim


def _is_graver(check: Check, other: Check) -> bool:
    return check.kind == "mechanism" and other.kind != "mechanism"


def _same_fault(subject: Subject, check: Check, market: Market) -> list[Check]:
    found = _tried([subject], market, {})
    return [other for other in found if _key(other) == _key(check) and not other.passed]
