"""A fixed budget is money, and never one of those hired."""

import pytest

from autarkic_gambit import TargetedBafo, all_benchmarks, bayesian, explain, run, with_valuation
from tests.markets import market_of

APPLICANTS = market_of(budget=(250, 0, 0, False), **dict.fromkeys("abcde", (0, 50, 10)))


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("market", [APPLICANTS, with_valuation(APPLICANTS, "capped", cap=50)])
def test_five_applicants_who_fit_the_budget_are_five(market):
    found = all_benchmarks(market, effort="integral", only=["first-best", "uniform-price"])
    assert (found.uniform_price.value, found.uniform_price.price) == (50, 50)
    assert "Hiring 5 agents at cost, with the fixed budget, raises 250" in words(found)
    assert "hires a, b, c, d and e, for" in words(found)
    assert "hires 5 agents" in words(run(market, TargetedBafo(50), dict.fromkeys("abcde", 50)))


def test_a_budget_alone_hires_nobody():
    held = run(APPLICANTS, TargetedBafo(0), dict.fromkeys("abcde", 300), effort="integral")
    assert words(held).startswith("Nothing is traded")
    assert (held.traded, held.effort["budget"], held.shortfall.most_value) == (False, 1, 0)


def test_a_budget_alone_adds_nothing_to_the_chance_of_trade():
    market, costs = market_of(purse=(2, 0, 0, False), a=(0, 1, 1)), {"a": [1, 3]}
    found = bayesian(market, TargetedBafo(0), costs=costs, effort="integral", tick=1, cap=3)
    assert found.trade_chance == 0.5


def test_a_seller_whose_cost_is_public_is_counted():
    market = market_of(budget=(2, 0, 0, False), a=(0, 1, 1), b=(0, 1, 1, False), c=(0, 0, 1, False))
    assert "hires 3 agents" in words(run(market, TargetedBafo(3), {"a": 1}))


def test_an_explanation_lists_only_sellers_as_hired():
    market = market_of(purse=(2, 0, 0, False), a=(0, 1, 1))
    why = explain(market, TargetedBafo(0), agent="a", tick=1, cap=3, effort="integral")
    assert "at 3 nobody would be hired" in words(why)
    assert "purse" not in words(why)
