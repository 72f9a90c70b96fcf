"""Limits on each winner's profit, over all the equilibria of a round that has threshold play.

Equilibria differ only through the losers' bids. A winner's profit is the lesser of the slack and
its team's lead over its rival. That lead falls as earlier winners ask more, and rises as earlier
losers do. So the least comes with earlier winners at their upper limits and earlier losers at
cost, and the most with earlier winners at their lower limits and earlier losers out. For the most,
an earlier funder also has its sure profit: if it had less, it left under a tick of slack.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.solving.engines.threshold.conditions import sure_profit, why_funders_may_lose
from autarkic_gambit.solving.myopic.rivals import History, Rivals
from autarkic_gambit.solving.myopic.thresholds import threshold_bids


@dataclass(frozen=True)
class WinningBid:
    """A mover's bid in threshold play, and limits on its bid in any equilibrium that hires it."""

    played: Fraction
    least: Fraction
    most: Fraction


def winning_bids(rivals: Rivals, *, narrowed: bool) -> Iterator[WinningBid]:
    """For each mover in turn. Unless `narrowed`, no further rivals are sought for the limits."""
    position, team = rivals.position, rivals.team
    game = position.game
    assert team is not None
    funders_win = not why_funders_may_lose(game)
    least_slack = most_slack = position.slack(team, position.prices)
    dearest, cheapest = (rivals.history(breaks_ties=False) for _ in range(2))
    # Whether the history for the least, or for the most, is still that of threshold play.
    least_is_played = most_is_played = True
    may_have_run_out = False

    def bid_at(history: History, agent: int, slack: Fraction, *, inclusive: bool) -> Fraction:
        cost = game.costs[agent]
        if position.highest_bid(agent, cost + slack) == cost:
            return cost
        if (rival := history.rival(agent)) is None:
            return position.highest_bid(agent, cost + slack)
        return position.highest_bid(agent, cost + slack - rival.slack, inclusive=inclusive)

    for agent, played in zip(position.movers, threshold_bids(rivals), strict=True):
        cost = game.costs[agent]
        if not team[agent]:
            dearest.add(agent, cost)
            cheapest.add(agent, None)
            most_is_played = False
            yield WinningBid(cost, cost, cost)
            continue
        sure = sure_profit(position, agent) if funders_win else ZERO
        least = position.highest_bid(agent, cost + min(sure, least_slack))
        # A loser who may bid under its cost can lower a winner's threshold at will.
        if game.grid.below_cost:
            least = played if most_is_played else least
        elif least_is_played:
            least = played
        elif narrowed and least < played:
            least = max(least, bid_at(dearest, agent, least_slack, inclusive=False))
        if most_is_played:
            most = played
        elif narrowed:
            most = bid_at(cheapest, agent, most_slack, inclusive=True)
        else:
            most = position.highest_bid(agent, cost + most_slack)
        if may_have_run_out and not most_is_played:
            most = max(most, position.highest_bid(agent, cost + game.grid.tick, inclusive=False))
        while_it_lasts = max(least, position.highest_bid(agent, cost + min(sure, most_slack)))
        may_have_run_out |= while_it_lasts > least
        least_is_played &= most == played
        most_is_played &= least == played
        least_slack = max(least_slack - (most - cost), ZERO)
        most_slack = max(most_slack - (while_it_lasts - cost), ZERO)
        dearest.add(agent, most)
        cheapest.add(agent, while_it_lasts)
        yield WinningBid(played, least, most)
