"""Myopic play under any wish, by making the selection for each bid that may be the best."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts, count_text
from autarkic_gambit.solving.games.budget import budget_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.preferences import Preference, preference
from autarkic_gambit.solving.myopic.position import Position

MOST_BIDS_TRIED = 2_000
# Bisection takes about this many selections for each mover.
_SELECTIONS = 12


def bids_by_trial(position: Position) -> Iterator[Fraction]:
    at_cost = None
    while position.movers:
        at_cost = at_cost or position.most_slack(position.prices)
        cost = position.game.costs[position.movers[0]]
        bid = _best_bid(position, at_cost.effort)
        position, at_cost = position.after(bid), at_cost if bid == cost else None
        yield bid


def work_by_trial(position: Position) -> int:
    game = position.game
    trials = _SELECTIONS * len(position.movers)
    if not _effort_falls(position.terms):
        trials = sum(game.grid.count(game.costs[agent]) for agent in position.movers)
    return trials * position.selection_work


def every_bid(game: FiniteGame, agent: int) -> Amounts:
    if (count := game.grid.count(game.costs[agent])) > MOST_BIDS_TRIED:
        raise LimitError(
            f"here a myopic bidder must try every bid, and "
            f"{quoted(game.auction.market.names[agent])} has {count_text(count)}; the limit is "
            f"{MOST_BIDS_TRIED:,}. Give a coarser --tick or a lower --cap"
        )
    return game.grid.bids(game.costs[agent])


def _effort_falls(terms: Terms) -> bool:
    """Whether the forms show that a higher bid never brings more effort."""
    if not (terms.reads_only_payments and terms.is_monotonic_by_form):
        return False
    return terms.market.steps == 1 or all(each.ignores_bids for each in budget_of(terms).others)


def _best_bid(position: Position, at_cost: Amounts | None) -> Fraction:
    agent, grid = position.movers[0], position.game.grid
    cost = position.game.costs[agent]

    @cache
    def effort(bid: Fraction) -> Fraction:
        found = at_cost if bid == cost else position.most_slack(position.after(bid).prices).effort
        return found[agent] if found else ZERO

    def liking(bid: Fraction) -> tuple[Preference, Fraction, Fraction]:
        return preference(cost, effort(bid), bid * effort(bid)), effort(bid), -bid

    if not _effort_falls(position.terms):
        return max(every_bid(position.game, agent), key=liking)
    best, lowest = cost, (cost // grid.tick + 1) * grid.tick
    if at_cost is None or not at_cost[agent] or lowest > grid.top(cost):
        return cost
    slack = position.slack(at_cost, position.prices)
    # No profit is more than the slack, and finite effort is at least one step.
    steps = position.terms.market.steps
    highest = position.highest_bid(agent, cost + slack * steps if steps else grid.top(cost))
    waiting = [(lowest, highest)] if lowest <= highest else []
    while waiting:
        low, high = waiting.pop()
        best = max(best, low, key=liking)
        ceiling = min((high - cost) * effort(low), slack)
        if low == high or not ceiling or ceiling < liking(best)[0][0]:
            continue
        if effort(high) == effort(low):
            best = max(best, high, key=liking)
            continue
        middle = low + (high - low) / grid.tick // 2 * grid.tick
        waiting += [(middle + grid.tick, high), (low, middle)]
    return best
