"""Who is paid what, over all the equilibria: each agent's range, and the market's totals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import starmap

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.frozen import FrozenMap, by_name
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines.bounds.agents import Paid, pay_limits
from autarkic_gambit.solving.engines.bounds.band import Band, PriceOfValue, has_band
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.bounds.rounds import InAnyOrder, RoundLimits, round_limits
from autarkic_gambit.solving.engines.engine import RoundEquilibria
from autarkic_gambit.solving.equilibria.choice import Solved
from autarkic_gambit.solving.equilibria.summaries import PlayedRounds, expectations
from autarkic_gambit.solving.games.continuations import Continuation, plays
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import (
    UNHIRED,
    AgentRange,
    Range,
    Totals,
    expected_totals,
    spanning,
    totals_of,
)

# Limits for a ladder's rounds one by one are worth this many bidders in all.
MOST_BIDDERS_BY_ROUND = 400_000


@dataclass(frozen=True)
class LadderLimits:
    """Proved limits on some of a ladder's equilibria, in expectation.

    Attributes:
        least_value: None of them has less value.
        most_value: None has more.
        agents: Limits on each agent's effort and payment.
        totals: Limits on the money of the whole market.
    """

    least_value: Fraction
    most_value: Fraction
    agents: Mapping[str, AgentRange]
    totals: Totals


@dataclass(frozen=True, eq=False)
class Payouts:
    """`worst` is the path of one equilibrium of least value. Figures are found on demand."""

    solved: Solved
    weights: Sequence[Fraction]
    worst: PlayedRounds

    def __getstate__(self) -> dict[str, object]:
        """The equilibria are too deep to pickle, so the figures that need them are found now."""
        found = {name: getattr(self, name) for name in ("paid", "agents", "totals")}
        plan = replace(self.solved.plan, results=[], only_rounds=())
        return {"solved": replace(self.solved, plan=plan), "weights": (), "worst": (), **found}

    @cached_property
    def paid(self) -> Paid:
        """By the theorem, the chance that a round is paid is the same in every equilibrium."""
        rounds = ((play.stage, chance) for play, _, chance in self.worst if chance)
        return [(stage, chance) for stage, chance in rounds if isinstance(stage, Round)]

    @cached_property
    def agents(self) -> FrozenMap[str, AgentRange] | None:
        """None where an engine that lists outcomes solved a ladder."""
        solved, game = self.solved, self.solved.game
        results, rounds = solved.plan.results, solved.plan.only_rounds
        parts: list[tuple[Fraction, Mapping[int, AgentRange]]]
        if solved.engine.finds == "limits":
            return by_name(game.auction.market.names, self._bounded[0])
        if not all(results):
            return None
        if game.irregular:
            parts = list(
                zip(self.weights, (_of_results(game, own) for own in results), strict=True)
            )
        elif rounds:
            parts = list(zip(self.weights, map(_of_round, rounds), strict=True))
        elif solved.engine.finds == "one":
            parts = [(p, play.ranges or _of_deals([play.deal])) for play, _, p in self.worst if p]
        else:
            return None
        return by_name(game.auction.market.names, _expected(parts, len(game.costs)))

    @cached_property
    def totals(self) -> Totals | None:
        solved, game = self.solved, self.solved.game
        if solved.engine.finds == "limits":
            return self._bounded[1]
        keeps_only_extremes = solved.plan.scope == "round-by-round"
        if not all(solved.plan.results) or (
            keeps_only_extremes and not game.auction.terms.is_monotonic_by_form
        ):
            return None
        of_deal = cache(lambda deal: totals_of(deal, game.auction.market, game.costs))

        def of_result(result: Continuation) -> Totals:
            paid = ((chance, play) for play, _, chance in plays(result) if chance)
            return expected_totals([(p, play.totals or of_deal(play.deal)) for p, play in paid])

        by_root = (spanning(map(of_result, own)) for own in solved.plan.results)
        return expected_totals(list(zip(self.weights, by_root, strict=True)))

    @cached_property
    def price_of_value(self) -> PriceOfValue | None:
        return self._band.price_of_value if self._band else None

    @property
    def profits(self) -> list[Range] | None:
        """Limits for each bidder in turn, under the band or threshold play of a sure round."""
        game, agents = self.solved.game, self.solved.game.auction.order
        if self._band:
            limits = dict(zip(self.paid[0][0].bidders, self._band.profits(), strict=True))
            return [limits.get(agent, Range(ZERO, ZERO)) for agent in agents]
        if self.solved.engine.finds != "one" or [chance for _, chance in self.paid] != [1]:
            return None
        ranges = list((self.agents or {}).values())
        costs = [(ranges[a], game.costs[a] * ranges[a].most_effort) for a in agents]
        return [Range(own.least_payment - cost, own.most_payment - cost) for own, cost in costs]

    @cached_property
    def _band(self) -> Band | None:
        game = self.solved.game
        if self.solved.engine.finds != "limits" or [chance for _, chance in self.paid] != [1]:
            return None
        found = round_limits(game, self.paid[0][0]) if game.auction.is_one_round else None
        return found if isinstance(found, Band) else None

    @cached_property
    def round_by_round(self) -> LadderLimits | None:
        game = self.solved.game
        if self.solved.engine.finds != "limits" or not game.auction.has_many_rounds:
            return None
        if not has_band(game) or sum(len(s.bidders) for s, _ in self.paid) > MOST_BIDDERS_BY_ROUND:
            return None
        return self._limits(partial(round_limits, game), alone=True)

    @cached_property
    def all_equilibria(self) -> LadderLimits | None:
        game = self.solved.game
        if self.solved.plan.scope != "round-by-round" or BOUNDS.objection(game):
            return None
        return self._limits(partial(InAnyOrder, game), alone=False)

    def _limits(self, of_round: Callable[[Round], RoundLimits], *, alone: bool) -> LadderLimits:
        game = self.solved.game
        in_groups = sorted(self.paid, key=lambda pair: pair[0].bidders)
        values = [(chance, of_round(stage).value) for stage, chance in in_groups]
        agents, totals = pay_limits(game, self.paid, alone=alone)
        return LadderLimits(
            sum((chance * value.least for chance, value in values), ZERO),
            sum((chance * value.most for chance, value in values), ZERO),
            by_name(game.auction.market.names, agents),
            totals,
        )

    @cached_property
    def _bounded(self) -> tuple[list[AgentRange], Totals]:
        game = self.solved.game
        return pay_limits(game, self.paid, alone=game.auction.is_one_round)


def _of_round(found: RoundEquilibria) -> Mapping[int, AgentRange]:
    return (
        _of_deals([ending.deal for ending in found.bids]) if found.ranges is None else found.ranges
    )


def _of_deals(deals: Sequence[Deal | None]) -> dict[int, AgentRange]:
    ranges = {}
    for agent in {agent for deal in deals if deal for agent in deal.parties}:
        efforts = [deal.effort[agent] if deal else ZERO for deal in deals]
        payments = [deal.payments[agent] if deal else ZERO for deal in deals]
        ranges[agent] = AgentRange(min(efforts), max(efforts), min(payments), max(payments))
    return ranges


def _of_results(game: FiniteGame, results: Sequence[Continuation]) -> dict[int, AgentRange]:
    means = (expectations(game.auction.market, list(plays(result))) for result in results)
    return _of_deals([Deal((*e.values(),), (*p.values(),), ZERO) for e, p in means])


def _expected(
    parts: Sequence[tuple[Fraction, Mapping[int, AgentRange]]], size: int
) -> list[AgentRange]:
    """The parts are played independently, so their extremes add up."""
    if [chance for chance, _ in parts] == [1]:
        return [parts[0][1].get(agent, UNHIRED) for agent in range(size)]
    sums = [[ZERO] * 4 for _ in range(size)]
    for chance, ranges in parts:
        for agent, own in ranges.items():
            sums[agent] = [
                a + chance * b for a, b in zip(sums[agent], vars(own).values(), strict=True)
            ]
    return list(starmap(AgentRange, sums))
