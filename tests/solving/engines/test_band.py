"""The band of prices, against brute force and the array engine."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    BafoLadder,
    GuessAndBafo,
    Market,
    TargetedBafo,
    first_best,
    generate,
    solve,
)
from tests.definitions import Rules, ladder_by_rounds, leaves_of
from tests.markets import market_of
from tests.solving.engines.funded import case
from tests.solving.engines.test_funders import assert_limits_hold

SEEDS = st.integers(0, 10**6)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([None, "budget", "cap", "tick"]))
def test_no_equilibrium_of_the_definition_passes_the_band(seed, breaking):
    found = case(seed, effort="continuous", size=3 - (breaking == "budget"), breaking=breaking)
    limits = solve(found.market, found.mechanism, engine="bounds", **found.options)
    assert_limits_hold(limits, found.equilibria(), found.rules)


def crowded(seed):
    """Enough agents of like size for the high price to be finite."""
    rng = random.Random(seed)
    budget = rng.choice([0, 0, rng.randint(1, 16)])
    margin = rng.choice([[], [], [], ["margin:share=0.25"], ["margin:amount=0.5"]])
    agents = [
        Agent(
            f"a{n}",
            rng.choice([0, 0, 0, 1] if budget else [0, 0, 1, 2, 3]),
            rng.choice([0, 1, 1, 1, 2, 2, 3, Fraction(3, 2)]),
            rng.choice([0, 1, 2, 2, 3, 3, 4, 5]),
            rng.random() < 0.85,
        )
        for n in range(rng.randint(4, 5 if margin else 8))
    ]
    market = Market([Agent("budget", budget, 0, 0, False), *agents])
    options = {
        "select": rng.choice(["max-value", "max-value", "max-surplus"]),
        "require": margin,
        "tick": rng.choice([1, 1, Fraction(1, 2)]) if len(agents) < 6 else 1,
        "cap": rng.choice([3, 4]),
    }
    target = first_best(market).value * Fraction(rng.randint(0, 10), 10)
    return market, TargetedBafo(target), options


def assert_inside_the_band(seed):
    market, mechanism, options = crowded(seed)
    limits = solve(market, mechanism, engine="bounds", **options)
    exact = solve(market, mechanism, engine="array", **options)
    assert_limits_hold(limits, leaves_of(exact), Rules(market, None))
    return limits.price_of_value


@settings(max_examples=40)
@given(SEEDS)
def test_no_equilibrium_of_the_arrays_passes_the_band(seed):
    assert_inside_the_band(seed)


@pytest.mark.slow
def test_many_of_those_markets_have_a_finite_high_price():
    prices = list(map(assert_inside_the_band, range(200)))
    assert sum(bool(price and price.most) for price in prices) > 20


def test_the_manuals_example_by_hand():
    sellers = {name: (0, cost, 2) for cost, name in enumerate("cdefg", start=1)}
    market = market_of(a=(5, 1, 2), b=(5, 1, 2), **sellers)
    found = solve(market, TargetedBafo(9), tick=0.01, engine="bounds")
    assert vars(found.price_of_value) == {"least": Fraction(3, 2), "most": 2, "bidders": 1}
    assert found.totals.profit.least == found.totals.profit.most == Fraction(7, 2)
    assert [found.agents[name].most_payment for name in "abcd"] == [Fraction(9, 2), 1, 1, 2]


@pytest.mark.parametrize(("size", "width"), [(12, "0.51"), (40, "0.21"), (300, "0.08")])
def test_the_payments_limits_are_narrow(size, width):
    market = generate("creators", size=size, seed=1)
    target = first_best(market).value * Fraction(4, 5)
    limits = solve(market, TargetedBafo(target), tick=0.01, engine="bounds").agents.values()
    least, most = (
        sum(getattr(a, end) for a in limits) for end in ("least_payment", "most_payment")
    )
    assert 1 - least / most <= Fraction(width)


def test_a_fixed_budget_that_the_target_never_binds_is_shared_at_one_price():
    sellers = {f"s{n}": (0, 1 + Fraction(n, 10), 1) for n in range(20)}
    market = market_of(budget=(20, 0, 0, False), **sellers)
    found = solve(market, TargetedBafo(2), tick=0.01, engine="bounds")
    # Ten sellers cost under 2, and the budget pays each of them that.
    assert (found.price_of_value.least, found.worst_value) == (2, 9)
    assert found.agents["s0"].least_payment >= Fraction("0.99")


def test_the_floor_on_the_value_narrows_a_guess():
    found = solve(generate("creators", size=200), GuessAndBafo(), engine="bounds")
    assert found.best_value < found.worst_value * Fraction(102, 100)


@settings(max_examples=6)
@given(SEEDS)
def test_a_ladders_narrow_limits_hold_round_by_round(seed):
    rng = random.Random(seed)
    market = market_of(
        **{n: (rng.randint(0, 3), rng.randint(0, 2), rng.randint(0, 3)) for n in "abcd"}
    )
    half, rules = Fraction(1, 2), Rules(market, None)
    ladder = BafoLadder(start=1, upper=Fraction(5, 4), epsilon=half, delta=half, group="a,b")
    limits = solve(market, ladder, tick=1, cap=2, engine="bounds").round_by_round
    for play in ladder_by_rounds(rules, [[0, 1], [2, 3]], 1, Fraction(5, 4), half, half, (1, 2)):
        value = sum(chance * rules.value(leaf.effort) for leaf, chance in play)
        assert limits.least_value <= value <= limits.most_value
        for agent, own in enumerate(limits.agents.values()):
            paid = sum(chance * leaf.payments[agent] for leaf, chance in play)
            assert own.least_payment <= paid <= own.most_payment
