"""The jobs of a sweep whose `command` is `bayesian` or `learn`."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks.learners import DEFAULT_LEARNER
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.model.amounts import ZERO, non_negative
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.prior import CostPrior, PossibleCosts, cost_prior
from autarkic_gambit.studies.learning.runs import DEFAULT_EPISODES, learn_market
from autarkic_gambit.studies.learning.scores import MOST_EXACT_WORK
from autarkic_gambit.studies.private.equilibrium import at_true_costs, bayesian_equilibrium
from autarkic_gambit.studies.sweeps.results_file import ResultRow, amount_cells


def checked_spread(given: object) -> Fraction:
    if (spread := non_negative(given, "cost_spread")) > 1:
        raise AutarkicError("cost_spread is at most 1; write 20% as 0.2")
    return spread


def prior_of(market: Market, listed: PossibleCosts, spread: object = ZERO) -> CostPrior:
    """A strategic agent that is not `listed` is as likely to be `spread` over its cost as under."""
    share = checked_spread(spread)
    around = {
        agent.name: {agent.cost * (1 - share), agent.cost * (1 + share)}
        for agent in market.agents
        if agent.strategic and agent.cost is not None
    }
    return cost_prior(market, {**around, **listed})


def private_cells(
    market: Market,
    listed: PossibleCosts,
    mechanism: MechanismLike,
    options: GameOptions,
    own: Mapping[str, Any],
    seed: int,
) -> tuple[ResultRow, Mapping[str, object]]:
    """The job's figures, and its settings with defaults filled in. `own` are the variant's."""
    prior = prior_of(market, listed, own.get("cost_spread", ZERO))
    if own["command"] == "bayesian":
        found = bayesian_equilibrium(market, prior, mechanism, options, seed)
        row = {"scope": found.scope, "proof": found.proof}
        cells = _cells(found.value, found.trade_chance, found.first_best)
        cells |= amount_cells("informed_value", found.informed_value)
        return row | cells, {**found.settings, "target": found.target}

    learner, episodes = own.get("learner", DEFAULT_LEARNER), own.get("episodes", DEFAULT_EPISODES)
    learnt = learn_market(market, prior, mechanism, options, seed, learner, episodes, runs=1)
    game = learnt._strategies[0].game
    is_quick = prior.size == 1 or prior.size * game.deal_work <= MOST_EXACT_WORK
    cells = _cells(learnt.value, learnt.trade_chance, at_true_costs(game)[1] if is_quick else None)
    cells |= {"scope": "learned", "proof": learnt.proof, "spe_outcome": learnt.spe_outcome}
    if estimate := learnt.estimate:
        low, high = estimate.interval
        cells |= {"estimate_samples": estimate.samples, "estimate_low": low, "estimate_high": high}
    return cells | amount_cells("regret", learnt.regret), learnt.settings


def _cells(value: Fraction, trade_chance: Fraction, first_best: Fraction | None) -> ResultRow:
    return {
        "status": "ok",
        **amount_cells("worst_value", value),
        **amount_cells("best_value", value),
        **amount_cells("trade_chance", trade_chance),
        **amount_cells("first_best", first_best),
    }
