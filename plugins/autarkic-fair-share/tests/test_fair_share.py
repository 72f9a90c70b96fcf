import itertools
from fractions import Fraction

import pytest
from autarkic_gambit import (
    AutarkicError,
    LiveAuction,
    Market,
    TargetedBafo,
    assert_price_monotonic,
    solve,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_fair_share as plugin

MARKET = Market.from_columns(revenues=[6, 2, 0], costs=[1, 1, 2], values=[0, 1, 5])
columns = st.lists(st.integers(0, 6), min_size=3, max_size=3)


def solved(market, wish, target, effort="integral"):
    mechanism = TargetedBafo(target)
    return solve(market, mechanism, effort=effort, require=[wish], plugins=[plugin], tick=1, cap=4)


def trades(result):
    return {(*outcome.effort.values(), *outcome.payments.values()) for outcome in result.outcomes}


def dot(first, second):
    return sum(a * b for a, b in zip(first, second, strict=True))


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(columns, columns, columns, st.sampled_from([Fraction(1, 4), Fraction(2, 5), Fraction(1)]))
def test_the_wish_comes_true_as_a_plain_function_would_have_it(revenues, halves, values, most):
    def plain(effort, bids):
        return all(x * b <= most * dot(revenues, effort) for x, b in zip(effort, bids, strict=True))

    costs = [Fraction(count, 2) for count in halves]
    market = Market.from_columns(revenues=revenues, costs=costs, values=values)
    target = max(
        dot(values, effort)
        for effort in itertools.product((0, 1), repeat=3)
        if plain(effort, costs) and dot(costs, effort) <= dot(revenues, effort)
    )
    result = solved(market, f"fair-share:most={most}", target)
    assert result.worst_value >= target
    assert trades(result) == trades(solved(market, plain, target))
    divisible = solved(market, f"fair-share:most={most}", target, "continuous")
    assert divisible.worst_value >= target
    for outcome in divisible.outcomes:
        assert max(outcome.payments.values()) <= most * dot(revenues, outcome.effort.values())


@pytest.mark.parametrize("effort", ["integral", "continuous"])
def test_the_audit_passes(effort):
    assert_price_monotonic(MARKET, "fair-share:most=0.4", effort=effort, plugins=[plugin])


def test_a_share_of_the_payments_would_not_pass():
    def of_payments(effort, bids):
        return all(2 * x * b <= dot(bids, effort) for x, b in zip(effort, bids, strict=True))

    with pytest.raises(AssertionError, match="not price monotonic"):
        assert_price_monotonic(MARKET, of_payments, tick=1)


def test_a_percentage_is_refused():
    with pytest.raises(AutarkicError, match="from 0 to 1"):
        solved(MARKET, "fair-share:most=40", 1)


def test_bidders_read_the_share():
    options = {"require": "fair-share:most=0.4", "plugins": [plugin]}
    with LiveAuction(MARKET, TargetedBafo(1), **options) as auction:
        assert "more than 40% of the money" in auction.request().conditions[2]
