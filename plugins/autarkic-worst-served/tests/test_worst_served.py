from fractions import Fraction

import pytest
from autarkic_gambit import AutarkicError, LiveAuction, Market, TargetedBafo, solve
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_worst_served as plugin

amounts = st.lists(st.integers(1, 5), min_size=3, max_size=3)


def solved(market, rule, target=0, effort="integral"):
    mechanism = TargetedBafo(target)
    return solve(market, mechanism, effort=effort, select=rule, plugins=[plugin], tick=2, cap=4)


def trades(result):
    return {(*outcome.effort.values(), *outcome.payments.values()) for outcome in result.outcomes}


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(amounts, amounts, amounts, st.booleans())
def test_it_agrees_with_a_plain_function_and_keeps_the_guarantee(revenues, costs, values, relative):
    def plain(effort, bids):
        arts, news = effort[0] * values[0] + effort[1] * values[1], effort[2] * values[2]
        return min(arts / sum(values[:2]), news / values[2]) if relative else min(arts, news)

    market = Market.from_columns(
        revenues=revenues, costs=costs, values=values, attributes={"category": "aan"}
    )
    result = solved(market, f"worst-served:relative={relative}", 2)
    assert result.guarantee.holds
    assert trades(result) == trades(solved(market, plain, 2))


def test_a_budget_is_split_so_that_categories_get_equal_value():
    market = Market.from_columns(
        revenues=[4, 0, 0],
        costs=[0, 4, 4],
        values=[0, 9, 3],
        strategic=[False, True, True],
        attributes={"topic": ["fund", "arts", "news"]},
    )
    (outcome,) = solved(market, "worst-served:column=topic", effort="continuous").outcomes
    assert list(outcome.effort.values()) == [1, Fraction(1, 4), Fraction(3, 4)]


def test_a_blank_column_is_refused():
    market = Market.from_columns(revenues=[1], costs=[1], values=[1], attributes={"category": [""]})
    with pytest.raises(AutarkicError, match="no agent has both"):
        solved(market, "worst-served")


def test_bidders_read_the_column():
    market = Market.from_columns(revenues=[1], values=[1], attributes={"genre": "a"})
    options = {"select": "worst-served:column=genre", "plugins": [plugin]}
    with LiveAuction(market, TargetedBafo(1), **options) as auction:
        assert auction.request().choice.endswith("whichever genre gets the least value.")
