"""The equilibria of one round once some of its bids are made: by any exact engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import BiddingStage, Round
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, count_text, weakest
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.solving.engines.search.engine import WORK_PER_AGENT_PAID, search_of
from autarkic_gambit.solving.engines.search.paths import Paths
from autarkic_gambit.solving.engines.search.space import State
from autarkic_gambit.solving.engines.threshold.conditions import (
    ranks_by_slack,
    sure_profit,
    why_slack_may_be_left,
)
from autarkic_gambit.solving.engines.work import SECOND, Allowance, OutOfWorkError
from autarkic_gambit.solving.equilibria.explanation import BidInterval, Consequence
from autarkic_gambit.solving.games.continuations import Continuation, Continuations, Ending, plays
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.solving.myopic.rivals import Rivals, rivals_at
from autarkic_gambit.solving.myopic.thresholds import threshold_bids
from autarkic_gambit.support import progress

MAX_BIDS = 20_000
# For the bids that the search has already shown to be worse than the floor.
WORK_ON_WORSE_BIDS = 3 * SECOND

# The bids that are made, by agent.
Made: TypeAlias = Mapping[int, Fraction]
# Everyone's bids in one equilibrium, the deal that they win, and what follows.
Play: TypeAlias = tuple[Amounts, Deal | None, Continuation]


@dataclass(frozen=True, eq=False)
class Narrowed(FiniteGame):
    """The game in which some agents have only the bid that they have `made`."""

    made: Made

    def _bids(self, agent: int) -> Amounts:
        return (self.made[agent],) if agent in self.made else super()._bids(agent)

    def profile_count(self, stage: BiddingStage) -> int:
        return self.grid.profiles([self.costs[a] for a in self.movers(stage) if a not in self.made])


class Subgames(ABC):
    """`standing` is the deal that was last won before this round."""

    proof: Proof = "exact"

    def __init__(self, game: FiniteGame, standing: Deal | None) -> None:
        self._game, self._standing = game, standing
        self._hired_later = cache(_hired_in)

    @abstractmethod
    def play(self, made: Made) -> Play:
        """One equilibrium from there."""

    @abstractmethod
    def spans(self, made: Made, agent: int) -> list[BidInterval]:
        """What each bid of the next mover leads to, from the lowest up."""

    def _consequence(self, agent: int, won: Deal | None, later: Continuation) -> Consequence:
        deal = (won or self._standing) if later.fallback else None
        return Consequence(
            self._game.preference(agent, Ending(deal, later)),
            later.value + (later.fallback * deal.value if deal else ZERO),
            self._hired_later(later).union(deal.hired if deal else ()),
        )


def _hired_in(later: Continuation) -> frozenset[int]:
    return frozenset(
        a for play, _, paid in plays(later) if play.deal and paid for a in play.deal.hired
    )


class SolvedAfresh(Subgames):
    """Each subgame is handed to `solve` as a game of its own."""

    def __init__(
        self,
        game: FiniteGame,
        standing: Deal | None,
        solve: Callable[[FiniteGame], tuple[list[Play], Proof]],
    ) -> None:
        super().__init__(game, standing)
        self._solve = solve

    def _plays(self, made: Made) -> list[Play]:
        game = self._game
        found, proof = self._solve(
            Narrowed(
                game.auction,
                game.costs,
                game.grid,
                game.attainable,
                made,
                coalitions=game.coalitions,
            )
        )
        self.proof = weakest([self.proof, proof])
        if not found:
            raise AutarkicError("there is no pure equilibrium to take the others' bids from")
        return found

    def play(self, made: Made) -> Play:
        return min(self._plays(made), key=lambda play: play[0])

    def spans(self, made: Made, agent: int) -> list[BidInterval]:
        cost, spans = self._game.costs[agent], []
        if (count := self._game.grid.count(cost)) > MAX_BIDS:
            raise LimitError(
                f"the agent has {count_text(count)} bids, and without the search the limit is "
                f"{MAX_BIDS:,}; try a coarser --tick or a lower --cap"
            )
        with progress.task("trying each bid", count) as advance:
            for bid in self._game.grid.bids(cost):
                found = self._plays({**made, agent: bid})
                spans.append(
                    BidInterval(bid, bid, [self._consequence(agent, *p[1:]) for p in found])
                )
                advance(1)
        return spans


class Thresholds(Subgames):
    """Where threshold play holds, the team after any bids is the one with the most slack.

    A win has one continuation, and so has a loss.
    """

    def __init__(
        self, game: FiniteGame, standing: Deal | None, stage: Round, following: Continuations
    ) -> None:
        super().__init__(game, standing)
        self._opening, self._following = Position.opening(game, stage), following

    def _rivals(self, made: Made) -> Rivals:
        opening = self._opening
        prices = tuple(made.get(agent, price) for agent, price in enumerate(opening.prices))
        position = replace(opening, prices=prices, movers=opening.movers[len(made) :])
        if not ranks_by_slack(position.terms) and (reason := why_slack_may_be_left(position)):
            raise LimitError(f"threshold play does not hold after these bids: {reason}")
        rivals = rivals_at(position)
        self.proof = weakest([self.proof, *rivals.proofs])
        return rivals

    def _ending(self, team: Amounts | None, bids: Amounts) -> tuple[Deal | None, Continuation]:
        deal = deal_at(self._game.auction.market, team, bids) if team else None
        (ending,) = self._following.endings(deal)
        return ending.deal, ending.later

    def play(self, made: Made) -> Play:
        rivals = self._rivals(made)
        bids = list(rivals.position.prices)
        for agent, bid in zip(rivals.position.movers, threshold_bids(rivals), strict=True):
            bids[agent] = bid
        self.proof = weakest([self.proof, *rivals.proofs])
        return tuple(bids), *self._ending(rivals.team, tuple(bids))

    def spans(self, made: Made, agent: int) -> list[BidInterval]:
        rivals, grid, cost = self._rivals(made), self._game.grid, self._game.costs[agent]
        position, team, top = rivals.position, rivals.team, grid.top(cost)

        def span(lowest: Fraction, highest: Fraction, hired: Amounts | None) -> BidInterval:
            ends = (self._ending(hired, position.after(bid).prices) for bid in (lowest, highest))
            return BidInterval(lowest, highest, [self._consequence(agent, *end) for end in ends])

        if not team or not team[agent]:
            return [span(cost, top, team)]
        best = next(threshold_bids(rivals))
        # A funder who asks less than it is sure of may leave slack, and so change the team.
        sure = cost
        if not ranks_by_slack(position.terms):
            sure = min(cost + sure_profit(position, agent), best)
        spans = []
        if cost < sure:
            spans.append(BidInterval(cost, grid.highest(cost, sure, inclusive=False), ()))
        if sure < best:
            spans.append(span(sure, grid.highest(cost, best, inclusive=False), team))
        spans.append(span(best, best, team))
        if (above := (best // grid.tick + 1) * grid.tick) <= top:
            spans.append(span(above, top, self._rivals({**made, agent: above}).team))
        self.proof = weakest([self.proof, *rivals.proofs])
        return spans


class Searched(Subgames):
    """One search serves every subgame. Make and use it inside `allowing`.

    A win has one continuation, and so has a loss.
    """

    def __init__(
        self, game: FiniteGame, standing: Deal | None, stage: Round, following: Continuations
    ) -> None:
        super().__init__(game, standing)
        self._search, self._following = search_of(game, stage), following
        self._space = self._search.space
        self._turns = self._space.turns

    def _reached(self, made: Made) -> tuple[list[int], State]:
        """The bids of the bidders that have bid, and the state after them."""
        turns, state = self._turns, self._space.root
        movers = turns.agents[turns.first_mover :][: len(made)]
        bids = [*turns.costs[: turns.first_mover], *(int(made[a] * turns.scale) for a in movers)]
        for turn, bid in enumerate(bids):
            if state is not None:
                state = self._space.options(turn, state)[1](bid)
        return bids, state

    def play(self, made: Made) -> Play:
        bids, state = self._reached(made)
        if state is None:
            profile = self._turns.profile([*bids, *self._turns.costs[len(bids) :]])
            return profile, None, self._following.lost[0]
        allocation, rest = next(Paths(self._search, len(bids), state).outcomes())
        profile = self._turns.profile([*bids, *rest])
        deal = deal_at(self._game.auction.market, self._space.effort(allocation), profile)
        return profile, deal, self._following.won[0]

    def spans(self, made: Made, agent: int) -> list[BidInterval]:
        turns, space = self._turns, self._space
        earlier, state = self._reached(made)
        turn = len(earlier)
        cost, top = turns.costs[turn], turns.tops[turn]
        if state is None:
            return [self._span(turn, cost, top, None)]
        limit, after = space.options(turn, state)
        above = turns.bid_above(turn, limit)

        def span(bid: int) -> BidInterval:
            return self._span(turn, bid, top if bid == above else bid, after(bid))

        # These settle the floor, and every other bid is worth less than it.
        solved = {bid: span(bid) for bid, *_ in self._search.tried(turn, state)}
        space.allowance = Allowance(WORK_ON_WORSE_BIDS // 2)
        spans = []
        if above is not None:
            try:
                spans.append(solved.get(above) or span(above))
            except OutOfWorkError:
                spans.append(BidInterval(turns.amount(above), turns.amount(top), ()))
        space.allowance = Allowance(WORK_ON_WORSE_BIDS // 2)
        for bid in turns.bids_up_to(turn, limit):
            try:
                spans.append(solved.get(bid) or span(bid))
            except OutOfWorkError:
                spans.append(BidInterval(turns.amount(cost), turns.amount(bid), ()))
                break
        self.proof = space.proof
        return spans[::-1]

    def _span(self, turn: int, lowest: int, highest: int, state: State) -> BidInterval:
        agent, amount = self._turns.agents[turn], self._turns.amount
        if state is None:
            consequences = [self._consequence(agent, None, self._following.lost[0])]
        else:
            deals = self._deals(turn, amount(lowest), state)
            consequences = [self._consequence(agent, d, self._following.won[0]) for d in deals]
        return BidInterval(amount(lowest), amount(highest), consequences)

    def _deals(self, turn: int, bid: Fraction, state: State) -> Iterable[Deal]:
        """Only this bidder's payment is filled in."""
        market, space, agent = self._game.auction.market, self._space, self._turns.agents[turn]
        bids = tuple(bid if other == agent else ZERO for other in range(len(market)))
        for allocation in Paths(self._search, turn + 1, state).allocations:
            space.allowance.spend(WORK_PER_AGENT_PAID * len(market))
            yield deal_at(market, space.effort(allocation), bids)
