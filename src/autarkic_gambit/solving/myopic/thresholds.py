"""Myopic play with integral effort: each winner asks the most that keeps its team selected."""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.errors import quoted
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.forms import Least
from autarkic_gambit.solving.games.budget import budget_of
from autarkic_gambit.solving.myopic.rivals import Rivals


def why_no_thresholds(terms: Terms) -> str | None:
    """Why a winner who raises its bid and still wins may change the team of most slack."""
    if terms.market.steps != 1:
        return "it needs --effort integral, since otherwise a bid can change a winner's effort"
    if reading := [each.name for each in budget_of(terms).others if not each.ignores_bids]:
        return (
            "it needs predicates that ignore bids, beside one margin and price caps, and "
            f"{quoted(reading[0])} does not say so"
        )
    form = terms.rule.form
    if not isinstance(form, Least) or any(p.payment != form.pieces[0].payment for p in form.pieces):
        return (
            "it needs a rule that is a fixed form, whose pieces all weigh payments alike, and "
            f"{quoted(terms.rule.name)} is not"
        )
    return None


def threshold_bids(rivals: Rivals) -> Iterator[Fraction]:
    """Each mover's bid in turn. A loser bids its cost."""
    position, team = rivals.position, rivals.team
    costs = position.game.costs
    if team is None:
        yield from (costs[agent] for agent in position.movers)
        return
    slack, history = position.slack(team, position.prices), rivals.history(breaks_ties=True)
    for agent in position.movers:
        cost = bid = costs[agent]
        if team[agent] and (bid := position.highest_bid(agent, cost + slack)) > cost:
            if rival := history.rival(agent):
                limit = cost + slack - rival.slack
                bid = position.highest_bid(agent, limit, inclusive=not rival.wins_tie(limit))
            slack -= bid - cost
        history.add(agent, bid)
        yield bid
