import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import TargetedBafo, solve
from autarkic_gambit.model.grid import BidGrid, default_tick
from tests.definitions import Rules
from tests.markets import market_of

AMOUNTS = st.fractions(0, 9, max_denominator=6)


@given(AMOUNTS, AMOUNTS.filter(bool), AMOUNTS, st.booleans())
def test_bids_are_the_cost_and_the_multiples(cost, tick, cap, below):
    grid = BidGrid(tick, cap, below)
    expected = Rules(market_of(a=(0, cost, 0))).bids(0, tick, cap, below)
    assert list(grid.bids(cost)) == expected
    assert (grid.count(cost), grid.top(cost)) == (len(expected), expected[-1])
    tried = {cost, *(tick * k / 2 for k in range(-1, 120))}
    assert {bid for bid in tried if grid.allows(cost, bid)} == tried & set(expected)


def test_only_the_cost_may_lie_above_the_cap():
    assert BidGrid(Fraction(1), Fraction(2), below_cost=True).bids(Fraction(5)) == (0, 1, 2, 5)


@pytest.mark.parametrize("engine", ["gambit", "array"])
def test_no_bid_between_the_cap_and_a_cost_is_played(engine):
    # A bid of 3 from `a` would hold `b` down to 0.
    market = market_of(a=(3, 5, 2), b=(1, 0, 2))
    game = {"effort": "integral", "select": "max-surplus", "require": "hire-at-most:count=1"}
    found = solve(market, TargetedBafo(1), tick=1, cap=2, below_cost=True, engine=engine, **game)
    assert {outcome.payments["b"] for outcome in found.outcomes} == {1}
    assert {outcome.bids["a"] for outcome in found.outcomes} <= {0, 1, 2, 5}


@given(st.lists(AMOUNTS, min_size=1, max_size=9), st.integers(1, 12), st.booleans())
def test_the_default_tick_is_the_finest_round_one_that_fits(costs, cap, below):
    ticks = [m * Fraction(10) ** p for p in range(-9, 2) for m in (1, 2, 5)]
    counts = {t: [BidGrid(t, cap, below).count(c) for c in costs] for t in ticks if t <= cap}

    def finest(most):
        return min((t for t in counts if math.prod(counts[t]) <= most), default=None)

    expected = finest(10**4)
    if min(costs) >= cap:
        expected = 1
    elif expected is None or max(counts[expected]) < 5:
        expected = finest(10**7)
    assert default_tick([costs], Fraction(cap), below) == expected
