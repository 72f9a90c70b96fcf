"""Listing and auditing what plugins offer."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, cast

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import GameOptions, Plugins, Predicates, SolvingOptions
from autarkic_gambit.hooks import listing
from autarkic_gambit.hooks.audits import on_a_market as auditing
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import audit as audit_report
from autarkic_gambit.reports import plugins as listing_report
from autarkic_gambit.studies.audits.auditing import audit_all
from autarkic_gambit.studies.audits.small_markets import Sizes


@dataclass(frozen=True)
class Audit(Views, auditing.Audit):
    _report: ClassVar[Report] = audit_report


@dataclass(frozen=True)
class PluginList(Views, listing.PluginList):
    _report: ClassVar[Report] = listing_report


@explains_keywords
def audit(
    market: Market | None = None,
    *,
    mechanism: MechanismLike | None = None,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    below_cost: bool = GameOptions.below_cost,
    seed: int = SolvingOptions.seed,
    agents: Sizes | None = None,
    tries: int | None = None,
) -> Audit:
    """Look for a counterexample to what the guarantees assume, on a grid of bids.

    If `plugins` are given and nothing is named, all that they offer is audited.

    Args:
        market: The agents. One whose cost is unknown may bid from 0. None tries small seeded
            markets, and shrinks the first that shows a fault.
        mechanism: A mechanism to audit, written as in `solve`: its promise, its budget, individual
            rationality and, if it claims that, truthfulness.
        effort: As in `solve`.
        require: The predicates to audit, written as in `solve`.
        select: The selection rule to audit, written as in `solve`.
        plugins: As in `solve`.
        tick: The step between bids. None chooses one to suit the market.
        cap: As in `solve`.
        below_cost: As in `solve`.
        seed: Fixes the sample, where there are too many cases to try them all.
        agents: The number of bidders in the small markets, or the least and the most. None is
            `(2, 3)`.
        tries: How many small markets to try. None is 40.

    Returns:
        A check of each predicate, of the rule, of the valuation and of the mechanism.

    Raises:
        AutarkicError: A setting is invalid, a plugin fails, or the grid has too many bids.

    Examples:
        >>> def price_floor(effort, bids):
        ...     return all(bid >= 2 for level, bid in zip(effort, bids) if level)
        >>> audit(generate("subsidy"), effort="integral", require=price_floor, tick=1).passed
        False
    """
    several = isinstance(require, Iterable) and not isinstance(require, str)
    require = list(cast(Iterable[PredicateLike], require)) if several else require
    return Audit._of(audit_all(market, mechanism, GameOptions.among(locals()), seed, agents, tries))


def list_plugins(plugins: Plugins = GameOptions.plugins) -> PluginList:
    """List every predicate, rule, valuation and mechanism that is built in or installed.

    Args:
        plugins: Files or modules whose offers are listed too.

    Returns:
        An entry for each, with its parameters.

    Raises:
        AutarkicError: One of `plugins` cannot be loaded.
    """
    return PluginList._of(listing.list_plugins(plugins))
