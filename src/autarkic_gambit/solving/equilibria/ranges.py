"""Each agent's least and most effort and payment, over all the equilibria."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.solving.engines.bounds.agents import agent_limits
from autarkic_gambit.solving.engines.engine import AgentRange, RoundEquilibria
from autarkic_gambit.solving.equilibria.attempts import Answer
from autarkic_gambit.solving.equilibria.summaries import Path, expectations
from autarkic_gambit.solving.games.continuations import Continuation, plays
from autarkic_gambit.solving.games.finite import FiniteGame

_NOTHING = AgentRange(ZERO, ZERO, ZERO, ZERO)


def agent_ranges(
    answer: Answer, weights: Sequence[Fraction], worst: Path
) -> FrozenMap[str, AgentRange] | None:
    """Of the expectation, if there is a draw. None where an exact engine solved a ladder."""
    game, rounds = answer.game, answer.solved.only_rounds
    if answer.engine.finds == "limits":
        ranges = agent_limits(game, _paid_rounds(worst))
    elif game.auction.shape.irregular and all(answer.solved.results):
        by_root = [_of_results(game, results) for results in answer.solved.results]
        ranges = by_root[0] if len(by_root) == 1 else _expected(weights, by_root)
    elif not rounds or not all(found.bids for found in rounds):
        return None
    else:
        by_round = [_of_round(found, len(game.costs)) for found in rounds]
        ranges = by_round[0] if len(rounds) == 1 else _expected(weights, by_round)
    if answer.engine.finds == "one":
        # Every equilibrium hires the same agents, but may pay them otherwise.
        limits = agent_limits(game, _paid_rounds(worst))
        ranges = [
            replace(one, least_payment=cost * one.least_effort, most_payment=limit.most_payment)
            if one.most_effort
            else one
            for one, limit, cost in zip(ranges, limits, game.costs, strict=True)
        ]
    return FrozenMap(zip(game.auction.market.names, ranges, strict=True))


def _paid_rounds(path: Path) -> list[tuple[Round, Fraction]]:
    return [(play.stage, paid) for play, _, paid in path if paid and isinstance(play.stage, Round)]


def _of_round(found: RoundEquilibria, size: int) -> list[AgentRange]:
    if found.ranges is not None:
        return [found.ranges.get(agent, _NOTHING) for agent in range(size)]
    nothing = (ZERO,) * size
    deals = [ending.deal for ending in found.bids]
    efforts = zip(*(deal.effort if deal else nothing for deal in deals), strict=True)
    payments = zip(*(deal.payments if deal else nothing for deal in deals), strict=True)
    return [
        AgentRange(min(e), max(e), min(p), max(p)) for e, p in zip(efforts, payments, strict=True)
    ]


def _of_results(game: FiniteGame, results: Sequence[Continuation]) -> list[AgentRange]:
    means = [expectations(game.auction.market, list(plays(result))) for result in results]
    efforts, payments = (zip(*(pair[k].values() for pair in means), strict=True) for k in (0, 1))
    return [
        AgentRange(min(e), max(e), min(p), max(p)) for e, p in zip(efforts, payments, strict=True)
    ]


def _expected(weights: Sequence[Fraction], by_round: list[list[AgentRange]]) -> list[AgentRange]:
    """The branches of an opening draw are played independently, so their extremes add up."""

    def mean(amounts: Sequence[Fraction]) -> Fraction:
        return sum((w * a for w, a in zip(weights, amounts, strict=True) if a), ZERO)

    return [
        AgentRange(*map(mean, zip(*(vars(each).values() for each in own), strict=True)))
        for own in zip(*by_round, strict=True)
    ]
