"""Agents who learn to bid."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.costs import CostsLike, prior_from
from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions.options import GameOptions, Plugins, Predicates, SolvingOptions
from autarkic_gambit.hooks.learners import DEFAULT_LEARNER, LearnerLike
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import learn as report
from autarkic_gambit.studies.learning import runs as plain


@dataclass(frozen=True)
class Learning(Views, plain.Learning):
    _report: ClassVar[Report] = report


@explains_keywords
def learn(
    market: Market,
    mechanism: MechanismLike | None = None,
    *,
    learner: LearnerLike = DEFAULT_LEARNER,
    episodes: int = plain.DEFAULT_EPISODES,
    runs: int = 1,
    seed: int = SolvingOptions.seed,
    costs: CostsLike | None = None,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
) -> Learning:
    """Play one round again and again, with agents who see only their own cost and payoff.

    Args:
        market: The agents.
        mechanism: A mechanism of one round. None means `TargetedBafo()`, which needs fixed costs.
        learner: A name such as `"q-learning"` or `"exp3:exploration=2"`, or a class that is called
            with the public market, once for each agent in each run.
        episodes: How many times the round is played in a run.
        runs: How many runs to make, each with new learners.
        seed: That of the first run. Each later one adds 1. It also draws a random order.
        costs: As in `bayesian`, drawn afresh for each episode. None keeps the market's costs.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: Files or modules that offer more learners, predicates and rules.
        protocol: `"sequential"` if agents see the earlier bids, and `"sealed"` if not.
        order: As in `solve`.
        tick: As in `solve`, but None is the finest round tick that gives nobody over 15 bids.
        cap: As in `solve`.

    Returns:
        The scores of the final strategies, and the learning curves.

    Raises:
        AutarkicError: A setting is invalid or not covered, the learners' tables would be past the
            limit, or a learner fails.

    Examples:
        >>> market = Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)])
        >>> result = learn(market, TargetedBafo(5), tick=0.25, episodes=2000)
        >>> result.value, result.regret, result.spe_outcome
        (Fraction(5, 1), Fraction(0, 1), True)
    """
    options = GameOptions.among(locals())
    prior = prior_from(market, {} if costs is None else costs)
    found = plain.learn_market(market, prior, mechanism, options, seed, learner, episodes, runs)
    return Learning._of(found)
