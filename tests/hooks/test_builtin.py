import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_gambit as ag
from autarkic_gambit import AutarkicError
from autarkic_gambit.hooks.audits.on_a_market import audit
from autarkic_gambit.hooks.discovery import builtin_plugin
from autarkic_gambit.model.forms import VALUE, surplus_form
from tests.hooks.markets import MARKET, halves, markets, terms_of


def dot(first, second):
    return sum(a * b for a, b in zip(first, second, strict=True))


def hired(x):
    return sum(level > 0 for level in x)


# Each written from its definition, as a function of revenues, values, effort and bids.
PREDICATES = {
    "budget": lambda r, v, x, b: dot(b, x) <= dot(r, x),
    "target:value=2": lambda r, v, x, b: dot(v, x) >= 2,
    "price-cap:most=1.5": lambda r, v, x, b: all(b[i] <= 1.5 for i in range(3) if x[i]),
    "margin:share=1/4,amount=0.5": lambda r, v, x, b: 4 * dot(b, x) + 2 <= 3 * dot(r, x),
    "must-hire:agent=a,agent=c": lambda r, v, x, b: x[0] == x[2] == 1,
    "must-hire:agent=b,effort=1/2": lambda r, v, x, b: 2 * x[1] >= 1,
    "hire-at-least:count=2": lambda r, v, x, b: hired(x) >= 2,
    "hire-at-most:count=2": lambda r, v, x, b: hired(x) <= 2,
    "exclusive:agent=a,agent=c": lambda r, v, x, b: not (x[0] and x[2]),
}
RULES = {
    "max-value": lambda r, v, x, b: dot(v, x),
    "max-surplus": lambda r, v, x, b: dot(r, x) - dot(b, x),
    "min-payment": lambda r, v, x, b: -dot(b, x),
    "fewest-hired": lambda r, v, x, b: -hired(x),
}
COUNTING = ("hire-at", "exclusive", "fewest")
profiles = st.tuples(halves, halves, halves)


def efforts(steps):
    return itertools.product([Fraction(k, steps) for k in range(steps + 1)], repeat=3)


def columns(market):
    return [a.revenue for a in market.agents], [a.value for a in market.agents]


def test_every_built_in_is_covered_here():
    offered = builtin_plugin().factories
    assert {text.partition(":")[0] for text in PREDICATES} == set(offered["predicate"])
    assert set(RULES) == set(offered["rule"])


@pytest.mark.parametrize("text", PREDICATES)
@settings(max_examples=20)
@given(markets(), profiles, st.integers(1, 2))
def test_a_predicate_agrees_with_a_plain_function(text, market, bids, steps):
    (predicate,) = terms_of(text, market=market, effort=steps).required
    assert predicate.is_plain == (steps > 1 and text.startswith(COUNTING))
    assert predicate.ignores_bids != text.startswith(("budget", "price-cap", "margin"))
    for x in efforts(steps):
        expected = PREDICATES[text](*columns(market), x, bids)
        assert predicate.holds(x, bids, market.valuation(x)) == expected


@pytest.mark.parametrize("text", RULES)
@settings(max_examples=20)
@given(markets(), profiles, st.integers(1, 2))
def test_a_rule_agrees_with_a_plain_function(text, market, bids, steps):
    rule = terms_of(market=market, effort=steps, select=text).rule
    for x in efforts(steps):
        assert rule.score(x, bids, market.valuation(x)) == RULES[text](*columns(market), x, bids)


@pytest.mark.slow
@pytest.mark.parametrize("text", PREDICATES)
@settings(max_examples=12)
@given(markets(), st.sampled_from(list(RULES)), st.sampled_from([1, 2, "continuous"]))
def test_a_wish_that_can_hold_at_costs_comes_true(text, market, rule, effort):
    if effort == "continuous" and (text.startswith(COUNTING) or rule.startswith(COUNTING)):
        effort = 1
    revenues, values = columns(market)
    costs = [agent.cost for agent in market.agents]
    possible = [
        dot(values, x)
        for x in efforts(2 if effort == "continuous" else effort)
        if dot(costs, x) <= dot(revenues, x) and PREDICATES[text](revenues, values, x, costs)
    ]
    target = max(possible, default=1)
    result = ag.solve(
        market, ag.TargetedBafo(target), effort=effort, require=[text], select=rule, tick=1, cap=4
    )
    assert result.guarantee.holds
    if possible:
        assert result.worst_value >= target
    elif effort != "continuous":
        assert result.best_value == 0
    for outcome in result.outcomes:
        x, bids = tuple(outcome.effort.values()), tuple(outcome.bids.values())
        assert not any(x) or PREDICATES[text](revenues, values, x, bids)


@pytest.mark.parametrize("effort", [1, 2])
@pytest.mark.parametrize("rule", RULES)
def test_the_audit_passes_on_all_of_them(effort, rule):
    result = audit(MARKET, effort=effort, require=PREDICATES, select=rule, tick=3)
    assert [check.passed for check in result.checks] == [True] * (len(PREDICATES) + 2)


def test_fast_paths_recognise_the_papers_wish():
    terms = terms_of()
    assert terms.budget.form == (surplus_form([6, 3, 0]),)
    long = Fraction(21, 20) ** 600
    assert terms.reaches(long).form == (VALUE - long,)
    assert terms.maximises_value
    assert terms_of(select="max-surplus").maximises_surplus


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("price-cap:most=-1", "'most' must not be negative"),
        ("margin", "give a share, an amount or both"),
        ("margin:share=10", "write 10% as 0.1"),
        ("must-hire:agent=z", "unknown agent 'z'"),
        ("must-hire:agent=a,effort=2", "at most 1"),
        ("exclusive:agent=a", "at least two agents"),
        ("exclusive:agent=a,agent=a", "names 'a' twice"),
        ("hire-at-most:count=1.5", "whole number"),
    ],
)
def test_bad_parameters(text, message):
    with pytest.raises(AutarkicError, match=message):
        terms_of(text)


def test_counting_needs_finite_effort():
    with pytest.raises(AutarkicError, match=r"'hire-at-most'.*counts hired.*--effort integral"):
        terms_of("hire-at-most:count=1", effort="continuous")
