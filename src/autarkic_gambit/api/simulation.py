"""Holding an auction with simulated bidders."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import GameOptions, Plugins, Predicates, SolvingOptions
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.hooks.turns import BiddingRule
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import simulate as report
from autarkic_gambit.studies import simulation as plain


@dataclass(frozen=True)
class Simulation(Views, plain.Simulation):
    _report: ClassVar[Report] = report


@explains_keywords
def simulate(
    market: Market,
    mechanism: MechanismLike | None = None,
    bidders: str | BiddingRule = "myopic",
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    seed: int = SolvingOptions.seed,
) -> Simulation:
    """Hold the auction with bidders who know their costs and follow a rule. It is no equilibrium.

    Args:
        market: The agents, with their true costs.
        mechanism: As in `solve`.
        bidders: `"myopic"`, `"cost"`, text such as `"markup:share=0.1"`, a plugin's rule, or a
            function from a `Turn` to a bid or `"decline"`.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: The step between myopic bids, and between descending prices. None is the finest.
        cap: The highest of those. None is the total revenue.
        seed: Fixes the mechanism's draws, and a random order.

    Returns:
        What `run` returns, with each agent's profit.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the rule fails.

    Examples:
        >>> market = Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)])
        >>> simulate(market, TargetedBafo(5), tick=0.25).profit
        {'funder': Fraction(1, 2), 'creator': Fraction(0, 1)}
    """
    options = GameOptions.among(locals())
    return Simulation._of(plain.simulate_market(market, mechanism, options, bidders, seed))
