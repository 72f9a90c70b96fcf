from fractions import Fraction

import pytest
from autarkic_gambit import Agent, AutarkicError, Market, audit, generate, solve, with_valuation
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_baselines as plugin

NAMES = ["proportional-share", "posted-price"]


def budgeted(budget, sellers):
    agents = (Agent(f"s{k}", 0, cost, value) for k, (cost, value) in enumerate(sellers))
    return Market([*agents, Agent("budget", budget, 0, 0, strategic=False)])


def outcome(market, name):
    solution = solve(market, name, plugins=[plugin])
    assert solution.scope == "truthful"
    assert solution.budget_balanced and solution.individually_rational
    return solution.outcomes[0]


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    st.integers(0, 12),
    st.lists(st.tuples(st.integers(0, 5), st.integers(1, 4)), min_size=1, max_size=5),
)
def test_proportional_share_is_its_definition(budget, sellers):
    ratios = [Fraction(cost, value) for cost, value in sellers]
    order = sorted(range(len(sellers)), key=ratios.__getitem__)
    totals = [sum(sellers[s][1] for s in order[:k]) for k in range(len(order) + 1)]
    fitting = (k for k in range(1, len(order) + 1) if ratios[order[k - 1]] * totals[k] <= budget)
    k = max(fitting, default=0)
    rate = min([Fraction(budget, totals[k] or 1), *(ratios[s] for s in order[k : k + 1])])
    found = outcome(budgeted(budget, sellers), "proportional-share")
    assert found.value == totals[k]
    for seller, (_, value) in enumerate(sellers):
        assert found.payments[f"s{seller}"] == value * rate * (seller in order[:k])


@pytest.mark.parametrize("name", NAMES)
def test_a_fixed_budget_is_paid_no_sellers_price(name):
    found = outcome(budgeted(250, [(50, 10)] * 5), name)
    assert found.payments == {"budget": 0, **{f"s{k}": 50 for k in range(5)}}


def test_posted_prices_are_funded_by_those_who_accept_first():
    market = Market([Agent("creator", 0, 2, 4), Agent("dear", 0, 3, 2), Agent("funder", 6, 2, 0)])
    assert outcome(market, "posted-price").payments == {"creator": 2, "dear": 0, "funder": 3}
    assert outcome(market, "posted-price:price=1").value == 0
    assert outcome(market, "posted-price:price=1,share=1/3").value == 4


@pytest.mark.parametrize("name", NAMES)
def test_the_audit_passes_it_on_every_case(name):
    market = budgeted(5, [(1, 3), (2, 2), (1, 1)])
    found = audit(market, mechanism=name, plugins=[plugin], tick=0.5, cap=4)
    assert found.passed, str(found)
    assert ("truthfulness", "every-case") in [(c.claim, c.method) for c in found.checks]


def test_the_search_finds_no_counterexample():
    found = audit(plugins=[plugin])
    assert found.passed and not found.skipped, str(found)


@pytest.mark.parametrize("name", NAMES)
def test_a_thousand_agents_are_no_trouble(name):
    assert outcome(generate("procurement", size=1000), name).traded


def test_settings_outside_the_definitions_are_refused():
    market = budgeted(5, [(1, 3)])
    with pytest.raises(AutarkicError, match="linear valuation"):
        outcome(with_valuation(market, "capped", cap=1), "proportional-share")
    with pytest.raises(AutarkicError, match="from 0 to 1"):
        outcome(market, "posted-price:share=2")
