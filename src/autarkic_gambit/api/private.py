"""The equilibrium under private costs."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.costs import CostsLike, prior_from
from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import GameOptions, Plugins, Predicates, SolvingOptions
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import bayesian as report
from autarkic_gambit.studies.private import equilibrium as plain


@dataclass(frozen=True)
class BayesianEquilibrium(Views, plain.BayesianEquilibrium):
    _report: ClassVar[Report] = report


@explains_keywords
def bayesian(
    market: Market,
    mechanism: MechanismLike | None = None,
    *,
    costs: CostsLike,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    seed: int = SolvingOptions.seed,
) -> BayesianEquilibrium:
    """Find a perfect Bayesian equilibrium of one round, in which each agent knows only its cost.

    Args:
        market: The agents.
        mechanism: A mechanism of one round. None, or `TargetedBafo()`, looks for the best target.
        costs: By name, each possible cost with its probability, or a list of equally likely costs.
            Or the path or frame of a table of them. Costs are independent, and an agent that is
            not named has the market's.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: `"sequential"`, or `"descending"`, which has the same results.
        order: As in `solve`.
        tick: As in `solve`, but None is the finest round tick that is quick.
        cap: As in `solve`.
        seed: Draws a random order.

    Returns:
        The equilibrium, beside what informed agents would guarantee.

    Raises:
        AutarkicError: A setting is invalid or not covered, or the game is past a limit.

    Examples:
        >>> market = Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)])
        >>> result = bayesian(market, TargetedBafo(10), costs={"creator": [0.25, 0.75]}, tick=0.25)
        >>> result.value, result.informed_value, result.bid("funder", 1)
        (Fraction(5, 1), Fraction(10, 1), Fraction(7, 4))
    """
    options = GameOptions.among(locals())
    prior = prior_from(market, costs)
    found = plain.bayesian_equilibrium(market, prior, mechanism, options, seed)
    return BayesianEquilibrium._of(found)
