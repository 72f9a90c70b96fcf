"""What final strategies are worth, and the equilibria to set them against."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from random import Random
from typing import TypeAlias

from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.choice import solve_within
from autarkic_gambit.studies.learning.episodes import type_drawer
from autarkic_gambit.studies.private import equilibrium
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.studies.private.induction import equilibrium_strategies
from autarkic_gambit.studies.private.path import PathOfPlay
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.support import progress

# Combinations of the movers' types, each with its probability or its share of a sample.
Weighted: TypeAlias = Sequence[tuple[Sequence[int], Fraction]]

MOST_EXACT_WORK = 30 * SECOND
MOST_EQUILIBRIUM_WORK = 3 * SECOND
SAMPLES = 1_000
FEWEST_REGRET_SAMPLES = 20
_SAMPLED_REGRET_WORK = 10 * SECOND


@dataclass(frozen=True)
class Score:
    """`values` are those of the samples, and empty if the score is exact."""

    value: Fraction
    trade_chance: Fraction
    regret: Fraction
    values: Amounts


def regret_samples(game: PrivateGame) -> int | None:
    """None if every combination of costs can be gone through."""
    deviations = sum(game.counts)
    each = deviations * (5_000 + 500 * len(game.movers))
    deals = min(game.prior.size * deviations, game.profile_count)
    if game.prior.size * each + deals * game.deal_work <= MOST_EXACT_WORK:
        return None
    affordable = _SAMPLED_REGRET_WORK // (each + deviations * game.deal_work)
    samples = min(max(affordable, FEWEST_REGRET_SAMPLES), SAMPLES)
    return samples if samples < game.prior.size else None


def score(strategies: Strategies, seed: int) -> Score:
    game = strategies.game
    if few := regret_samples(game):
        draw = type_drawer(game, Random(f"{seed}:scoring"))
        weighted: Weighted = [(draw(), Fraction(1, SAMPLES)) for _ in range(SAMPLES)]
        for_regret: Weighted = [(types, Fraction(1, few)) for types, _ in weighted[:few]]
    else:
        weighted = for_regret = list(game.type_profiles())
    values, value, trade_chance = [], ZERO, ZERO
    with progress.task("scoring the strategies", len(weighted)) as advance:
        for types, weight in weighted:
            deal = game.deal(strategies.play(types))
            values.append(deal.value if deal else ZERO)
            value += weight * values[-1]
            trade_chance += weight * bool(deal and deal.is_trade(game.auction.market))
            advance(1)
    return Score(value, trade_chance, _regret(strategies, for_regret), tuple(values if few else ()))


def _regret(strategies: Strategies, weighted: Weighted) -> Fraction:
    """The most expected utility that one agent gains by changing its whole strategy.

    It moves once, so its best reply is the best bid in each situation that the others lead it to.
    """
    game, regret = strategies.game, ZERO
    plays = [strategies.play(types) for types, _ in weighted]
    with progress.task("finding best replies", len(game.movers) * len(weighted)) as advance:
        for turn, agent in enumerate(game.movers):

            @cache
            def effort_after(actions: tuple[int, ...], agent: int = agent) -> Fraction:
                deal = game.deal(actions)
                return deal.effort[agent] if deal else ZERO

            # By situation and by action, the utility times the situation's probability.
            utilities: dict[object, dict[int, Fraction]] = defaultdict(
                lambda: defaultdict(Fraction)
            )
            taken: dict[object, int] = {}
            for (types, weight), played in zip(weighted, plays, strict=True):
                own, earlier = types[turn], played[:turn]
                situation = own, () if game.auction.protocol == "sealed" else earlier
                taken[situation] = played[turn]
                for action in game.menus[turn][own][1:]:
                    if effort := effort_after(strategies.play(types, (*earlier, action))):
                        margin = game.bids[turn][action] - game.costs[turn][own]
                        utilities[situation][action] += weight * margin * effort
                advance(1)
            gains = (max(by.values()) - by.get(taken[it], ZERO) for it, by in utilities.items())
            regret = max(regret, sum(gains, ZERO))
    return regret


def equilibrium_deals(game: PrivateGame) -> list[Deal | None] | None:
    """With known costs, how every pure SPE ends. None if that cannot be found within seconds."""
    if game.prior.size > 1:
        return None
    solved = solve_within(game.at_lowest_costs, [game.stage], MOST_EQUILIBRIUM_WORK, finds=["all"])
    if not solved or not (found := solved.plan.only_rounds[0]).complete:
        return None
    return [ending.deal for ending in found.bids]


def bayesian_value(game: PrivateGame) -> Fraction | None:
    """With private costs, the value that `bayesian` gives, if it can within seconds."""
    if game.auction.protocol == "sealed" or equilibrium.excess(game):
        return None
    if equilibrium.work(game) > MOST_EQUILIBRIUM_WORK:
        return None
    return PathOfPlay(equilibrium_strategies(game)).expected()[0]
