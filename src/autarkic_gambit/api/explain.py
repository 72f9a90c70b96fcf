"""Explaining one agent's bid."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import (
    Coalitions,
    GameOptions,
    Plugins,
    Predicates,
    SolvingOptions,
)
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import explain as report
from autarkic_gambit.solving.equilibria import explanation as plain
from autarkic_gambit.solving.equilibria.explaining import explain_bid


@dataclass(frozen=True)
class Explanation(Views, plain.Explanation):
    _report: ClassVar[Report] = report


@explains_keywords
def explain(
    market: Market,
    mechanism: MechanismLike | None = None,
    *,
    agent: str,
    after: Mapping[str, AmountLike] | None = None,
    round: int | None = None,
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
    seed: int = SolvingOptions.seed,
) -> Explanation:
    """Show what each of an agent's bids leads to, and so why it bids as it does.

    Args:
        market: The agents, with their true costs.
        mechanism: As in `solve`.
        agent: The name of the agent whose move is explained.
        after: Earlier bids in the same round, by name. Those left out follow an equilibrium.
        round: The round's number. None is the first in which the agent bids.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: As in `solve`.
        cap: As in `solve`.
        below_cost: As in `solve`.
        coalition: As in `solve`.
        engine: `"gambit"`, `"array"`, `"search"` or `"auto"`.
        seed: Makes the opening draw, if the mechanism has one.

    Returns:
        Its bids in runs, each with who is hired, its utility and the value.

    Raises:
        AutarkicError: `after` has a later agent or a bid off the grid, a setting is invalid, or
            no exact engine can solve the game.

    Examples:
        >>> why = explain(generate("subsidy"), TargetedBafo(5), agent="funder", tick=0.25)
        >>> why.best_bid, why.floor
        (Fraction(3, 2), Fraction(1, 2))
    """
    options = GameOptions.among(locals())
    return Explanation._of(
        explain_bid(
            market,
            mechanism,
            options,
            agent=agent,
            after={} if after is None else after,
            round=round,
            engine=engine,
            seed=seed,
        )
    )
