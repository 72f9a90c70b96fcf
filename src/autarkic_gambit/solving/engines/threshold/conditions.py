"""When every equilibrium hires the team with the most slack at true costs.

That is so if the rule itself ranks teams by their slack. It is also so if the *funders*, whose
costs are at most their net revenues, are sure to take all the slack: every live team then ends
with none, and the rule only breaks the tie. The manual has the proof.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from autarkic_gambit.errors import quoted
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, exact_text, shown
from autarkic_gambit.model.forms import Least
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.games.budget import budget_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.solving.myopic.thresholds import why_no_thresholds


def ranks_by_slack(terms: Terms) -> bool:
    return terms.maximises_surplus and not budget_of(terms).keeps_a_share


def objection(game: FiniteGame) -> str | None:
    """The conditions that are the same in every round."""
    auction = game.auction
    if game.coalitions:
        return theorem.COALITION
    if reason := theorem.needs_whole_tree(game) or why_no_thresholds(auction.terms):
        return reason
    if not ranks_by_slack(auction.terms):
        return _against_funders(game)
    if auction.protocol == "sealed":
        return theorem.SEALED
    if game.grid.below_cost and auction.has_many_rounds:
        return "it solves each round alone, but with --below-cost later rounds change the bids"
    return None


def round_objection(game: FiniteGame, stage: Round) -> str | None:
    if ranks_by_slack(game.auction.terms):
        return None
    return why_slack_may_be_left(Position.opening(game, stage))


def funders_take_the_slack(position: Position) -> bool:
    return not _against_funders(position.game) and not why_slack_may_be_left(position)


@lru_cache(maxsize=1)  # Each round asks.
def _against_funders(game: FiniteGame) -> str | None:
    return theorem.uncovered(game) or why_funders_may_lose(game) or _why_off_the_tick(game)


def why_slack_may_be_left(position: Position) -> str | None:
    budget, prices = position.budget, position.prices
    room = sum((sure_profit(position, agent) for agent in position.movers), ZERO)
    gains = (budget.net_revenues[agent] - prices[agent] for agent in position.stage.bidders)
    if sum((gain for gain in gains if gain > 0), budget.start) <= room:
        return None
    best = position.most_slack(prices, break_ties=False)
    if best.proof != "exact":
        return "it needs the exact slack, and only the floating-point solver could find it"
    if best.effort is None or (slack := position.slack(best.effort, prices)) <= room:
        return None
    return (
        f"the slack is {shown(slack)}, and bidders who pay for themselves are sure to take only "
        f"{shown(room)} of it, as with a fixed budget or a low --cap. Bids can then change the "
        "team, unless the rule is max-surplus"
    )


def sure_profit(position: Position, agent: int) -> Fraction:
    """What a funder can add to its cost and still pay for itself. It is 0 for anyone else."""
    net, cost = position.budget.net_revenues[agent], position.game.costs[agent]
    return position.highest_bid(agent, net) - cost if net > cost else ZERO


@lru_cache(maxsize=1)
def why_funders_may_lose(game: FiniteGame) -> str | None:
    """Why hiring a funder who bids at most its net revenue may break the wish or the ranking."""
    terms, names = game.auction.terms, game.auction.market.names
    budget, rule = budget_of(terms), terms.rule.form
    funders = {a for a in game.auction.order if game.costs[a] <= budget.net_revenues[a]}
    for predicate in budget.others:
        if not isinstance(predicate.form, tuple):
            return (
                "unless the rule is max-surplus, it needs predicates that are linear forms, and "
                f"{quoted(predicate.name)} is a function"
            )
        against = (a for form in predicate.form for a, w in form.effort.items() if w < 0)
        if (agent := min(funders.intersection(against), default=None)) is not None:
            return (
                f"hiring {quoted(names[agent])}, who pays for itself, can break "
                f"{quoted(predicate.name)}. Bids can then change the team, unless the rule is "
                "max-surplus"
            )
    assert isinstance(rule, Least)
    for piece in rule.pieces:
        for agent in sorted(funders.intersection([*piece.effort, *piece.payment])):
            weight, paid = piece.effort.get(agent, ZERO), piece.payment.get(agent, ZERO)
            if (
                min(weight + paid * bid for bid in (game.costs[agent], budget.net_revenues[agent]))
                < 0
            ):
                return (
                    f"hiring {quoted(names[agent])}, who pays for itself, can lower the score of "
                    f"the rule {quoted(terms.rule.name)}. Bids can then change the team"
                )
    return None


def amounts_of_slack(game: FiniteGame) -> Iterator[Fraction]:
    """If the tick divides all of these, a bidder can always ask for exactly the slack."""
    budget, strategic = budget_of(game.auction.terms), game.auction.market.strategic
    yield budget.start
    for net, cost, bids in zip(budget.net_revenues, game.costs, strategic, strict=True):
        yield from (net, cost) if bids else (net - cost,)


def _why_off_the_tick(game: FiniteGame) -> str | None:
    tick = game.grid.tick
    if (off := next((a for a in amounts_of_slack(game) if a % tick), None)) is None:
        return None
    return (
        "unless the rule is max-surplus, it needs a tick that divides every cost, net revenue and "
        f"margin, and {exact_text(tick)} does not divide {exact_text(abs(off))}"
    )
