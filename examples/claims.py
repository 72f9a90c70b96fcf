"""Claims and scores about small markets. Run this file to search for where each fails."""

import sys
from dataclasses import replace
from fractions import Fraction
from functools import partial

from autarkic_gambit import (
    BafoLadder,
    GuessAndBafo,
    Market,
    TargetedBafo,
    falsify,
    first_best,
    maximin_share,
    show_progress,
    solve,
    worst_case,
)


def profits(market, names, target, tick=1, **options):
    """What these agents gain together, in each equilibrium outcome."""
    costs = {agent.name: agent.cost for agent in market.agents}
    outcomes = solve(market, TargetedBafo(target), tick=tick, engine="array", **options).outcomes
    return [sum(o.payments[n] - costs[n] * o.effort[n] for n in names) for o in outcomes]


def first_is_no_worse(market, tick=1):
    """Bidding last never surely beats bidding first, at half the first-best."""
    target, (bidder, *others) = first_best(market).value / 2, market.names
    first = profits(market, [bidder], target, tick)
    last = profits(market, [bidder], target, tick, order=[*others, bidder])
    return min(last) <= max(first)


def split(market):
    """The first agent bids as two halves, `a1` and `a2`, one after the other."""
    agent, *others = market.agents
    half = replace(agent, revenue=agent.revenue / 2, cost=agent.cost / 2, value=agent.value / 2)
    return Market([replace(half, name="a1"), replace(half, name="a2"), *others])


def false_names_do_not_pay(market, tick=Fraction(1)):
    """Bidding as two halves never surely beats bidding whole, at half the first-best."""
    target = first_best(market).value / 2
    # A half's bid is worth twice as much for each unit, so the whole gets twice the cap.
    cap = 2 * sum(agent.revenue for agent in market.agents)
    # Two bids can mix into a price between ticks, so the whole gets a fine grid too.
    honest = [p for t in (tick / 2, tick / 30) for p in profits(market, ["a"], target, t, cap=cap)]
    halves = profits(split(market), ["a1", "a2"], target, tick / 2, coalition="a1,a2")
    return min(halves) <= max(honest)


def round_survives_bids_under_cost(market):
    target = first_best(market).value
    solution = solve(
        market, TargetedBafo(target), coalition="a,b", below_cost=True, tick=1, engine="array"
    )
    return solution.guarantee.holds


def guess_share(market):
    """The worst expected value over the first-best, if that lies in the range of the guess."""
    if not 1 <= (best := first_best(market).value) <= 16:
        return None
    return solve(market, GuessAndBafo(upper=16), tick=0.125, engine="array").worst_value / best


def ladder_share(market):
    """The worst expected value over the maximin share, if the ladder starts below that."""
    if (share := maximin_share(market).value) < 1:
        return None
    ladder = BafoLadder(start=0.25, epsilon=0.5)
    return solve(market, ladder, tick=0.5, engine="search").worst_value / share


SMALL = {"revenues": (0, 2), "costs": (0, 2)}
FIXED_BUDGET = {"revenues": 0, "budgets": (1, 8)}
SEARCHES = {
    "order": partial(falsify, first_is_no_worse, agents=3),
    "order-budget": partial(falsify, first_is_no_worse, agents=2, **FIXED_BUDGET),
    "names": partial(falsify, false_names_do_not_pay, agents=2, revenues=0, budgets=(1, 4)),
    "below-cost": partial(falsify, round_survives_bids_under_cost, agents=3, **SMALL),
    "guess": partial(worst_case, guess_share, agents=2, costs=(0, 16), values=(0, 16)),
    "ladder": partial(worst_case, ladder_share, agents=4, values=(0, 4), tries=100, **SMALL),
}

if __name__ == "__main__":
    with show_progress():
        for name in sys.argv[1:] or SEARCHES:
            print(f"{name}: {SEARCHES[name]()}\n", flush=True)
