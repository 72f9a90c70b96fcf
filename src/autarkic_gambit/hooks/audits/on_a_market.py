"""Auditing a market's predicates, rule and valuation on a grid of bids."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.errors import LimitError
from autarkic_gambit.hooks.audits.assumptions import checks
from autarkic_gambit.hooks.audits.findings import Check
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins, plugin_text
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike, make_terms
from autarkic_gambit.model.amounts import ZERO, AmountLike, exact_text, non_negative, positive
from autarkic_gambit.model.arguments import checked_market, truth_value, whole_number
from autarkic_gambit.model.effort import EffortSetting, effort_setting
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid, default_tick, finest_tick
from autarkic_gambit.model.market import Market, public_side

MOST_BIDS = 1_000_000
# Where no game is small enough to have a default tick, each agent gets up to so many bids.
_BIDS_IN_LARGE_MARKETS = 100


@dataclass(frozen=True)
class Audit:
    """The search for a counterexample to what the guarantees assume.

    Attributes:
        checks: One for each required predicate, then one for the rule and one for the valuation,
            and those of the mechanism.
        grid: The bids that were tried.
        settings: All that is needed to get the result again.
        skipped: What could not be tried, with the reason.
        markets_tried: How many small markets were tried, if none was given.
        market: The smallest of those on which the search's fault remains, if it found one.
        passed: Whether no check found a counterexample.
    """

    checks: tuple[Check, ...]
    grid: BidGrid
    settings: Mapping[str, object]
    skipped: Mapping[str, str] = field(default_factory=lambda: FrozenMap({}))
    markets_tried: int | None = None
    market: Market | None = None

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


def audit(
    market: Market,
    *,
    effort: EffortSetting = "continuous",
    require: Iterable[PredicateLike] | PredicateLike = (),
    select: RuleLike = "max-value",
    plugins: Iterable[PluginLike] | PluginLike = (),
    tick: AmountLike | None = None,
    cap: AmountLike | None = None,
    below_cost: bool = False,
    seed: int = 0,
) -> Audit:
    """Look for a counterexample to what the guarantees assume, at the bids that `solve` allows.

    An agent whose cost is unknown may bid from 0.
    """
    below_cost = truth_value(below_cost, "below_cost")
    plugins, seed = listed_plugins(plugins), whole_number(seed, "the seed")
    terms = make_terms(public_side(checked_market(market), effort), require, select, plugins)
    movers = [agent.cost or ZERO for agent in market.agents if agent.strategic]
    top = sum(terms.market.revenues, ZERO) if cap is None else non_negative(cap, "the cap")
    grid = _grid(movers, None if tick is None else positive(tick, "the tick"), top, below_cost)
    offers = {cost: grid.bids(cost) for cost in set(movers)}
    bids = [offers[a.cost or ZERO] if a.strategic else (a.cost or ZERO,) for a in market.agents]
    settings = {
        "effort": effort_setting(terms.market.steps),
        "require": tuple(predicate.name for predicate in terms.required),
        "select": terms.rule.name,
        "plugins": tuple(map(plugin_text, plugins)),
        "tick": grid.tick,
        "cap": grid.cap,
        "below_cost": grid.below_cost,
        "seed": seed,
    }
    return Audit(tuple(checks(terms, bids, seed)), grid, FrozenMap(settings))


def _grid(
    movers: list[Fraction], tick: Fraction | None, cap: Fraction, below_cost: bool
) -> BidGrid:
    costs = set(movers)
    each = min(_BIDS_IN_LARGE_MARKETS, MOST_BIDS // (len(costs) or 1) - 1)
    modest = finest_tick(cap, lambda tick: cap <= tick * each) or cap
    grid = BidGrid(tick or default_tick([movers], cap, below_cost) or modest, cap, below_cost)
    if (count := sum(map(grid.count, costs))) > MOST_BIDS:
        raise LimitError(
            f"the grid has {count:,} bids, and the audit's limit is {MOST_BIDS:,}; use a larger "
            f"tick, such as {exact_text(modest)}"
        )
    return grid
