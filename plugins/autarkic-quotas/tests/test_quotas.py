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

import autarkic_quotas as plugin

GROUPS = ["arts", "arts", "news", ""]
# Each quota, and the same wish as a plain function of the efforts.
QUOTAS = {
    "quota:least=1": lambda a, b, c, d: a + b >= 1 and c >= 1,
    "quota:group=arts,most=1": lambda a, b, c, d: a + b <= 1,
    "quota-share:most=0.5": lambda a, b, c, d: 2 * max(a + b, c) <= a + b + c,
    "quota-share:group=news,least=1/3": lambda a, b, c, d: 3 * c >= a + b + c,
}
columns = st.lists(st.integers(0, 4), min_size=4, max_size=4)


def market_of(revenues=(9, 0, 0, 0), costs=(1, 1, 1, 1), values=(1, 5, 2, 1)):
    attributes = {"category": GROUPS}
    return Market.from_columns(revenues=revenues, costs=costs, values=values, attributes=attributes)


def solved(market, wish, target, effort="integral"):
    mechanism = TargetedBafo(target)
    return solve(market, mechanism, effort=effort, require=[wish], plugins=[plugin], tick=2, cap=4)


def trades(result):
    return {(*outcome.effort.values(), *outcome.payments.values()) for outcome in result.outcomes}


@pytest.mark.parametrize("text", QUOTAS)
@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(columns, columns, columns)
def test_the_wish_comes_true_as_a_plain_function_would_have_it(text, revenues, costs, values):
    market = market_of(revenues, [Fraction(cost, 2) for cost in costs], values)
    target = max(
        (
            market.valuation(effort)
            for effort in itertools.product((0, 1), repeat=4)
            if QUOTAS[text](*effort)
            and sum(x * (a.revenue - a.cost) for x, a in zip(effort, market.agents, strict=True))
            >= 0
        ),
        default=0,
    )
    result = solved(market, text, target)
    assert result.worst_value >= target
    assert trades(result) == trades(solved(market, lambda x, bids: QUOTAS[text](*x), target))
    assert solved(market, text, target, "continuous").worst_value >= target


@pytest.mark.parametrize("text", QUOTAS)
@pytest.mark.parametrize("effort", ["integral", "continuous"])
def test_the_audit_passes(text, effort):
    assert_price_monotonic(market_of(), text, effort=effort, plugins=[plugin])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("quota", "give 'least', 'most' or both"),
        ("quota:least=2,most=1", "may not be above"),
        ("quota:group=sport,least=1", "no agent has 'sport'"),
        ("quota:column=catgory,least=1", "did you mean 'category'"),
        ("quota-share:most=40", "at most 1"),
    ],
)
def test_bad_parameters(text, message):
    with pytest.raises(AutarkicError, match=message):
        solved(market_of(), text, 1)


def test_bidders_read_the_bounds():
    asked = ["quota-share:least=0.25,most=0.6", "quota:group=arts,most=1"]
    with LiveAuction(market_of(), TargetedBafo(1), require=asked, plugins=[plugin]) as auction:
        share, count = auction.request().conditions[2:]
    assert share == "Each category gets at least 25% and at most 60% of the work."
    assert count.startswith("Each category named here (arts) gets at most 1 of the jobs")
