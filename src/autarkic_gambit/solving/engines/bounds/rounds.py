"""The narrowest limits that are proved for one round, whose target can be met at true costs."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof
from autarkic_gambit.solving.engines.bounds.band import Band, has_band
from autarkic_gambit.solving.engines.bounds.ceilings import Ceiling, ceiling_of
from autarkic_gambit.solving.engines.bounds.group import AgentLimits, RelaxedGroup, group_of
from autarkic_gambit.solving.engines.threshold import conditions
from autarkic_gambit.solving.games.budget import is_budget_only
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import Range
from autarkic_gambit.solving.myopic.position import Position


class RoundLimits(Protocol):
    proof: Proof

    @property
    def value(self) -> Range: ...

    @property
    def profit(self) -> Range:
        """Of all the agents together."""

    @property
    def funds_left(self) -> Range:
        """What the platform has left at the end, beyond its margin."""

    def limits(self) -> Iterable[AgentLimits]:
        """For each of the round's bidders."""


@lru_cache(maxsize=1)  # The engine asks for the value, and the solution for the rest.
def round_limits(game: FiniteGame, stage: Round) -> RoundLimits:
    """For a round that is played for its own sake."""
    if has_band(game):
        return Band(group_of(game, stage.bidders), stage.target)
    if is_budget_only(game.auction.terms) and not (
        conditions.objection(game) or conditions.round_objection(game, stage)
    ):
        position = Position.opening(game, stage)
        # If too many teams tie for the optimiser to rank them, the wider limits still hold.
        with suppress(AutarkicError):
            if (found := position.most_slack(position.prices)).effort:
                return _OneTeam(position, found.effort, found.proof)
    among_everyone = len(stage.bidders) == len(game.costs)
    return InAnyOrder(game, stage, ceiling_of(game) if among_everyone else None)


class InAnyOrder:
    """Without a `ceiling`, these hold whatever follows the round."""

    def __init__(self, game: FiniteGame, stage: Round, ceiling: Ceiling | None = None) -> None:
        self._game, self._stage, self._ceiling = game, stage, ceiling
        self.proof: Proof = ceiling.proof if ceiling else "exact"

    @property
    def value(self) -> Range:
        target, most = self._stage.target, self._game.attainable(self._stage.bidders) or ZERO
        return Range(target, min(most, self._ceiling.at(target)) if self._ceiling else most)

    @property
    def profit(self) -> Range:
        return Range(ZERO, (self._group.relaxed.funds(self._goal) or ZERO) / self._group.money)

    @property
    def funds_left(self) -> Range:
        return self.profit

    def limits(self) -> Iterable[AgentLimits]:
        group, goal = self._group, self._goal
        return (group.in_any_order(member, goal) for member in range(len(group.agents)))

    @property
    def _group(self) -> RelaxedGroup:
        return group_of(self._game, self._stage.bidders)

    @property
    def _goal(self) -> Fraction:
        goal = self._stage.target * self._group.value_scale
        # A ladder's targets have hundreds of digits, and a lower one gives wider limits.
        return Fraction(math.floor(goal)) if self._game.auction.has_many_rounds else goal


class _OneTeam:
    """Every equilibrium hires the team of threshold play, though its prices are not sought."""

    def __init__(self, position: Position, team: Amounts, proof: Proof) -> None:
        self._position, self._team, self.proof = position, team, proof
        value, self._slack = (
            position.terms.market.valuation(team),
            position.slack(team, position.prices),
        )
        self.value = Range(value, value)
        self._is_taken = is_taken = conditions.funders_take_the_slack(position)
        self.profit = Range(self._slack if is_taken else ZERO, self._slack)
        self.funds_left = Range(ZERO, ZERO if is_taken else self._slack)

    def limits(self) -> Iterable[AgentLimits]:
        position, team, left = self._position, self._team, self._slack
        highest = list(position.prices)
        for agent in (agent for agent in position.movers if team[agent]):
            cost = position.prices[agent]
            highest[agent] = position.highest_bid(agent, cost + left)
            left -= min(conditions.sure_profit(position, agent), left) * self._is_taken
        for agent in position.stage.bidders:
            effort = team[agent]
            yield effort, effort, effort * position.prices[agent], effort * highest[agent]
