"""Solving the finite game."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar

from autarkic_gambit.api.benchmarks import MaximinShare
from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import (
    Coalitions,
    GameOptions,
    Plugins,
    Predicates,
    SolvingOptions,
)
from autarkic_gambit.errors import warn
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import solve as report
from autarkic_gambit.solving.equilibria import solution as plain
from autarkic_gambit.solving.equilibria.cliff import CLIFF_WARNING, is_on_cliff
from autarkic_gambit.solving.equilibria.solving import solve_market
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class Solution(Views, plain.Solution):
    maximin_share: MaximinShare | None

    _report: ClassVar[Report] = report


@explains_keywords
def solve(
    market: Market,
    mechanism: MechanismLike | None = None,
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    below_cost: bool = GameOptions.below_cost,
    coalition: Coalitions = GameOptions.coalition,
    engine: str = SolvingOptions.engine,
    samples: int | None = SolvingOptions.samples,
    seed: int = SolvingOptions.seed,
) -> Solution:
    """Find what happens in every pure subgame perfect equilibrium, beside the first-best.

    Args:
        market: The agents, with their true costs.
        mechanism: A `Mechanism`, text such as `"my-retry:first=10,second=5"`, or a function from
            the public market to a plan. None means `TargetedBafo()`.
        effort: `"continuous"` for any effort from 0 to 1, `"integral"` for all or nothing, or a
            whole number N for multiples of 1/N.
        require: Predicates that an outcome must meet, besides the budget and the target. Each is
            text such as `"hire-at-most:count=2"`, a function of efforts and bids, or constraints.
        select: The selection rule, as such text, a function that scores efforts and bids, or a
            linear score.
        plugins: Files or modules that offer more predicates, rules and mechanisms.
        protocol: How bids are collected: `"sequential"`, `"descending"` or `"sealed"`.
        order: The strategic agents' names, in the order that they bid, or `"reversed"` or
            `"random"`. None is the market's order.
        tick: The step between bids. `"finest"` is the market's last decimal place, and None
            chooses a tick to suit the market.
        cap: The highest bid. None is the total revenue.
        below_cost: Whether an agent may also bid under its cost.
        coalition: Agents who are one player, as `"a,b"` or `["a", "b"]`, or a list of such
            coalitions. It makes each member's bid in its turn, for the sum of their preferences.
        engine: The name of the engine that solves each round, or `"auto"`.
        samples: How many branches of an opening draw to solve, if it has more. None is all of
            them up to 256, and otherwise 64.
        seed: Fixes a random order, and which branches are sampled.

    Returns:
        The equilibria, with the benchmarks and the mechanism's guarantee.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the game is past the limits of
            the engine.

    Examples:
        >>> market = Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)])
        >>> solution = solve(market, TargetedBafo(5), tick=0.25)
        >>> solution.worst_value, solution.first_best, solution.guarantee.holds
        (Fraction(5, 1), Fraction(10, 1), True)
        >>> solution.outcomes[0].payments
        {'funder': Fraction(3, 2), 'creator': Fraction(1, 2)}
    """
    options = GameOptions.among(locals())
    # Of one step, so that it gives way to the tasks within it.
    with progress.task("solving", 1):
        found = solve_market(market, mechanism, options, engine=engine, samples=samples, seed=seed)
        is_risky = is_on_cliff(found)
    if is_risky:
        warn(CLIFF_WARNING)
        found = replace(found, warnings=(*found.warnings, CLIFF_WARNING))
    share = found.maximin_share and MaximinShare._of(found.maximin_share)
    return Solution._of(found, maximin_share=share)
