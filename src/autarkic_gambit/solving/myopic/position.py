"""A round from some move on, and the allocation that leaves the most slack there."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import takewhile

import numpy as np

from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.mechanisms.stages import BiddingStage, Round
from autarkic_gambit.mechanisms.wishes.candidates import Candidates, candidates
from autarkic_gambit.mechanisms.wishes.selection import is_listed, program_at
from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import Amounts, common_denominator, scaled
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.forms import Least, Linear, at_bids, evaluate
from autarkic_gambit.model.integers import integer_type
from autarkic_gambit.optimise.programs.optimise import best_effort, optimise
from autarkic_gambit.optimise.programs.program import Optimum
from autarkic_gambit.solving.games.budget import Budget, budget_of, is_budget_only
from autarkic_gambit.solving.games.finite import FiniteGame


def conditional_prices(
    game: FiniteGame, stage: BiddingStage, request: BidRequest
) -> list[Fraction]:
    prices = game.bids_at_cost(stage)
    for name, bid in request.earlier_bids.items():
        prices[game.auction.market.index(name)] = bid
    return prices


@dataclass(frozen=True, eq=False)
class Position:
    """`prices` are the conditional prices: the bids so far, and the costs of everyone else.

    The `movers` are still to bid, in turn.
    """

    game: FiniteGame
    stage: Round
    prices: Amounts
    movers: Sequence[int]

    @classmethod
    def opening(cls, game: FiniteGame, stage: Round) -> "Position":
        return cls(game, stage, tuple(game.bids_at_cost(stage)), game.movers(stage))

    @classmethod
    def asked_in(cls, game: FiniteGame, stage: Round, request: BidRequest) -> "Position":
        """What a live bidder can see. If bids are sealed, it is the only mover."""
        market, movers = game.auction.market, game.movers(stage)
        agent, absent = market.index(request.agent), set(map(market.index, request.declined))
        movers = (agent,) if request.protocol == "sealed" else movers[movers.index(agent) :]
        present = Round([a for a in stage.bidders if a not in absent], stage.target)
        return cls(game, present, tuple(conditional_prices(game, present, request)), movers)

    def after(self, bid: Fraction) -> "Position":
        agent, prices = self.movers[0], self.prices
        return replace(
            self, prices=(*prices[:agent], bid, *prices[agent + 1 :]), movers=self.movers[1:]
        )

    @property
    def terms(self) -> Terms:
        return self.game.auction.terms

    @cached_property
    def budget(self) -> Budget:
        return budget_of(self.terms)

    def highest_bid(self, agent: int, limit: Fraction, *, inclusive: bool = True) -> Fraction:
        """The agent's highest bid up to `limit` that its price cap allows, or else its cost."""
        if (cap := self.budget.caps.get(agent)) is not None and cap < limit:
            limit, inclusive = cap, True
        return self.game.grid.highest(self.game.costs[agent], limit, inclusive=inclusive)

    def slack(self, effort: Amounts, prices: Sequence[Fraction]) -> Fraction:
        return evaluate(self.budget.funds, effort, prices)

    def tie_break(self, effort: Amounts, prices: Amounts) -> tuple[Fraction, ...]:
        """How the selection rule ranks allocations of equal slack."""
        terms = self.terms
        value, surplus = terms.market.valuation(effort), evaluate(terms.surplus, effort, prices)
        return terms.rule.score(effort, prices, value), value, surplus, *effort

    def most_slack(
        self, prices: Amounts, without: Collection[int] = (), *, break_ties: bool = True
    ) -> Optimum:
        """Of the allocations for which the wish holds, the one that leaves the most funds."""
        if self._listed is not None:
            return Optimum(self._by_listing(self._listed, prices, without))
        program = program_at(self._wish, prices)
        funds = Least(at_bids(self.budget.funds, prices))
        program = replace(
            program,
            group=tuple(agent for agent in program.group if agent not in without),
            constraints=self._constraints(prices),
            objectives=(funds, *(goal for goal in program.objectives if goal != funds)),
        )
        return optimise(program) if break_ties else best_effort(program)

    @property
    def selection_work(self) -> int:
        """A rough, repeatable estimate for one call of `most_slack`."""
        terms, group = self.terms, self.stage.bidders
        if is_listed(terms, group):
            return 500_000 + 100 * allocation_count(group, terms.market.steps or 1)
        if is_budget_only(terms):
            return 2_000_000 + 150_000 * len(group)
        return (500_000 if terms.market.steps is None else 5_000_000) * len(group)

    def _constraints(self, prices: Amounts) -> tuple[Linear, ...]:
        """The margin stands in for the budget, so that without `others` this is a knapsack."""
        budget = self.budget
        priced_out = (Linear({a: -1}) for a, cap in budget.caps.items() if prices[a] > cap)
        predicates = (self.terms.reaches(self.stage.target), *budget.others)
        slacks = (budget.funds, *(slack for each in predicates for slack in each.slacks(prices)))
        return (*(at_bids(slack, prices) for slack in slacks), *priced_out)

    @cached_property
    def _wish(self) -> Wish:
        return self.game.auction.wish(self.stage)

    @cached_property
    def _listed(self) -> Candidates | None:
        return candidates(self._wish) if is_listed(self.terms, self._wish.group) else None

    def _by_listing(
        self, listed: Candidates, prices: Amounts, without: Collection[int]
    ) -> Amounts | None:
        group, steps = self._wish.group, self.terms.market.steps or 1
        gains = [self.budget.net_revenues[agent] - prices[agent] for agent in group]
        amounts = [self.budget.start * steps, *gains]
        start, *whole = scaled(amounts, common_denominator(amounts))
        kind = integer_type((sum(map(abs, whole)) + abs(start)) * steps)
        funds = listed.steps @ np.array(whole, dtype=kind) + start
        barred = listed.steps[:, [agent in without for agent in group]].any(axis=1)
        order = np.flatnonzero((funds >= 0) & ~barred)
        required = [predicate.fixed_at(prices) for predicate in self.terms.required]

        def valid(places: Iterable[int]) -> Iterator[int]:
            for place in places:
                effort, value = listed.at(place)
                if all(predicate.holds(effort, prices, value) for predicate in required):
                    yield place

        falling = iter(order[np.argsort(-funds[order], kind="stable")].tolist())
        if (first := next(valid(falling), None)) is None:
            return None
        tied = [first, *valid(takewhile(lambda place: funds[place] == funds[first], falling))]
        efforts = (listed.at(place)[0] for place in tied)
        return max(efforts, key=lambda effort: self.tie_break(effort, prices))
