"""The threshold engine: the team of every equilibrium of a round, found with no game tree.

Under its `conditions`, a winner who raises its bid and still wins leaves the team as it was. So by
induction every equilibrium hires the team with the most slack at true costs. In one of them, each
winner in turn bids the highest price at which that team is still selected, and each loser bids its
cost.
"""

from collections.abc import Mapping

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ONE, ZERO, weakest
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.engines.theorem import false_claim
from autarkic_gambit.solving.engines.threshold import conditions
from autarkic_gambit.solving.engines.threshold.profits import WinningBid, winning_bids
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import AgentRange, Range, Totals
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.solving.myopic.rivals import RivalTables, rivals_at
from autarkic_gambit.support import progress

# Narrowing the limits takes two more rivals for each winner, which is worth this much work.
MOST_WORK_TO_NARROW = 30 * SECOND


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    position = Position.opening(game, stage)
    rivals = rivals_at(position)
    if (team := rivals.team) is None:
        (ending,) = continuations.endings(None)
        return RoundEquilibria({ending: position.prices}, weakest(rivals.proofs), complete=False)
    narrowed = isinstance(rivals, RivalTables) or rivals.work <= MOST_WORK_TO_NARROW
    limits = {agent: WinningBid(*[position.prices[agent]] * 3) for agent in stage.bidders}
    with progress.task("pricing winners", len(position.movers)) as advance:
        for agent, bid in zip(
            position.movers, winning_bids(rivals, narrowed=narrowed), strict=True
        ):
            limits[agent] = bid
            advance(1)
    bids = game.profile(stage, (limits[agent].played for agent in position.movers))
    # Functions were taken at their word, so they are asked again at these bids.
    by_function = any(not isinstance(each.form, tuple) for each in position.budget.others)
    if by_function and position.most_slack(bids).effort != team:
        raise false_claim()
    deal = deal_at(game.auction.market, team, bids)
    (ending,) = continuations.endings(deal)
    ranges, totals = _pay(position, deal, {agent: limits[agent] for agent in deal.hired})
    return RoundEquilibria({ending: bids}, weakest(rivals.proofs), False, ranges, totals=totals)


def _pay(
    position: Position, deal: Deal, winners: Mapping[int, WinningBid]
) -> tuple[dict[int, AgentRange], Totals]:
    """Each winner's limits, narrowed by those on what all are paid together."""
    game = position.game
    cost = sum((game.costs[agent] for agent in winners), ZERO)
    revenue = sum((game.auction.market.revenues[agent] for agent in winners), ZERO)
    all_least = sum((bid.least for bid in winners.values()), ZERO)
    all_most = sum((bid.most for bid in winners.values()), ZERO)
    most = min(cost + position.slack(deal.effort, position.prices), all_most)
    least = most if conditions.funders_take_the_slack(position) else all_least
    ranges = {
        agent: AgentRange(
            ONE,
            ONE,
            max(bid.least, bid.most + least - all_most),
            min(bid.most, bid.least + most - all_least),
        )
        for agent, bid in winners.items()
    }
    return ranges, Totals(
        revenue=Range(revenue, revenue),
        payments=Range(least, most),
        surplus=Range(revenue - most, revenue - least),
        profit=Range(least - cost, most - cost),
    )


def round_work(game: FiniteGame, stage: Round) -> int:
    return rivals_at(Position.opening(game, stage)).work


THRESHOLD = Engine(
    "threshold",
    "threshold play",
    solve_round,
    conditions.objection,
    round_work,
    finds="one",
    proves=True,
    round_objection=conditions.round_objection,
)
