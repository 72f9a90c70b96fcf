"""Advice on the target, when the costs are uncertain."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import ClassVar

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import GameOptions, Plugins, Predicates, SolvingOptions
from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.files.sources import is_frame
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.prior import PossibleCosts
from autarkic_gambit.reports import advise as report
from autarkic_gambit.studies.advice import result as plain
from autarkic_gambit.studies.advice.advising import advise_on
from autarkic_gambit.studies.advice.uncertainty import Errors


@dataclass(frozen=True)
class Advice(Views, plain.Advice):
    _report: ClassVar[Report] = report


@explains_keywords
def advise(
    market: Market,
    *,
    cost_error: AmountLike | None = None,
    costs: PossibleCosts | str | PathLike[str] | None = None,
    risk: AmountLike | None = None,
    errors: Errors | None = None,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    samples: int | None = SolvingOptions.samples,
    seed: int = SolvingOptions.seed,
    on_safe_target: Callable[[Fraction | None], object] | None = None,
) -> Advice:
    """Recommend a target when the platform is unsure of the costs, and the agents know them.

    The uncertainty comes from `cost_error`, `costs`, or the agents' attributes
    `cost_low` and `cost_high`. A range is taken as a uniform prior.

    Args:
        market: The agents.
        cost_error: The share, as `0.2` or `"20%"`, by which each private cost may differ from the
            market's, or from those in `costs`.
        costs: Possible costs by name: a mapping from each cost to its probability, or a list of
            equally likely ones. Or the path or frame of a table with `name`, `cost` and perhaps
            `probability`. An agent that is not named has the market's cost.
        risk: The chance of no trade that is acceptable, as `0.05` or `"5%"`. With None the safe
            target is recommended, and the best targets are shown whatever their risk.
        errors: With `risk`, whether to take the estimates' errors as `"independent"` or as
            `"common"`. With None the recommendation keeps within the risk under both.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: `"sequential"` or `"descending"`.
        order: As in `solve`. It changes no figure, and is passed on to the recommended command.
        tick: As in `solve`, for the profits by bidding order.
        cap: The same.
        samples: The size of each sample of costs. None is 1,000 for a linear valuation with no
            further predicate and continuous or integral effort. Otherwise it is 200, or 60 where
            each optimum takes branch and bound. A large market gets fewer.
        seed: Fixes the samples.
        on_safe_target: Is given the safe target as soon as it is known, before any sampling.

    Returns:
        The recommendation, and the auctions that it was compared with.

    Raises:
        AutarkicError: The uncertainty is missing, given twice or invalid; a setting is invalid; or
            a predicate proves not to be price monotonic.

    Examples:
        >>> market = Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)])
        >>> advice = advise(market, costs={"funder": {0.5: 0.9, 1.5: 0.1}})
        >>> advice.safe_target, advice.independent.target, advice.independent.value
        (Fraction(5, 1), Fraction(10, 1), Fraction(9, 1))
    """
    options = GameOptions.among(locals())
    if isinstance(costs, str | PathLike) or is_frame(costs):
        costs = read_cost_probabilities(costs, checked_market(market).names, market.currency)
    found = advise_on(
        market,
        options,
        cost_error=cost_error,
        costs=costs,
        risk=risk,
        errors=errors,
        samples=samples,
        seed=seed,
        on_safe_target=on_safe_target,
    )
    return Advice._of(found)
