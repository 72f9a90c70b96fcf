"""Every equilibrium lies inside the bounds, and they are as tight as their formulas."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from autarkic_gambit import (
    BafoLadder,
    GuessAndBafo,
    Linear,
    TargetedBafo,
    first_best,
    generate,
    solve,
)
from autarkic_gambit.solving.engines.bounds import agents
from autarkic_gambit.solving.engines.bounds.rounds import InAnyOrder
from autarkic_gambit.solving.engines.relaxation import Relaxation
from tests.definitions import Rules
from tests.markets import CREATORS, HISTORY, STEPS, market_of, markets
from tests.solving.engines.contested import SEVERAL_OUTCOMES, contest, intricate

SEEDS = st.integers(0, 10**6)
KINDS = ["teams", "listed", "continuous"]


def assert_inside(market, mechanism, options, engine="bounds"):
    limits = solve(market, mechanism, engine=engine, **options)
    exact = solve(market, mechanism, engine="array", **options)
    assert limits.worst_value <= exact.worst_value <= exact.best_value <= limits.best_value
    for name, true in (exact.agents or {}).items():
        limit = limits.agents[name]
        assert limit.least_effort <= true.least_effort <= true.most_effort <= limit.most_effort
        assert limit.most_effort <= 1
        assert limit.least_payment <= true.least_payment <= true.most_payment <= limit.most_payment
    return limits, exact


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=30)
@given(seed=SEEDS, plain=st.booleans())
def test_every_equilibrium_is_inside_the_bounds(kind, seed, plain):
    market, mechanism, options = contest(seed, kind)
    limits, _ = assert_inside(market, mechanism, options | {"require": []} if plain else options)
    assert (limits.scope, limits.outcomes, limits.guarantee.holds) == ("bounds", (), None)
    assert not limits.confirmed


@settings(max_examples=30)
@given(SEEDS)
def test_every_equilibrium_is_inside_the_bounds_under_intricate_wishes(seed):
    assert_inside(*intricate(seed))


def bounded(seed):
    """The bounds of a market with no predicate, and what the manual's formulas need."""
    market, mechanism, options = intricate(seed)
    select = "max-surplus" if options["select"] == "max-surplus" else "max-value"
    options |= {"require": [], "select": select}
    found = solve(market, mechanism, engine="bounds", **options)
    rules = Rules(market, STEPS.get(options["effort"], options["effort"]))
    bids = [rules.bids(agent, 1, options["cap"]) for agent in range(len(market.agents))]
    return found, rules, bids, found.settings["target"], select


def attainable(rules, prices):
    return rules.value(rules.selected(range(len(prices)), 0, prices))


def most(objective, rows, bounds=(0, 1)):
    """The maximum over efforts for which each row's weighted sum is at least its amount."""
    sums, amounts = [[-w for w in weights] for weights, _ in rows], [1e-9 - a for _, a in rows]
    return -linprog([-w for w in objective], A_ub=sums, b_ub=amounts, bounds=bounds).fun


def ceiling_by_formula(rules, bids, target, select):
    losses = [max(c - r, 0) for c, r in zip(rules.costs, rules.revenues, strict=True)]
    pairs, savings = list(zip(losses, rules.values, strict=True)), [-loss for loss in losses]
    if select == "max-surplus":
        return math.inf if rules.steps else max(target, sum(v for loss, v in pairs if not loss))
    safe = [
        max((bid for bid in own if bid <= revenue), default=own[0])
        for own, revenue in zip(bids, rules.revenues, strict=True)
    ]
    if safe == rules.costs:
        held_back = 0
    elif steps := rules.steps:
        others = max((value for loss, value in pairs if loss / steps >= 1), default=0)
        held_back = max(sum(v for loss, v in pairs if loss / steps < 1), target + others / steps)
    else:
        held_back = most(rules.values, [(savings, most(savings, [(rules.values, target)]) - 1)])
    return max(attainable(rules, safe), held_back)


@pytest.mark.parametrize("seed", range(0, 120, 20))
def test_the_ceilings_are_no_higher_than_their_formulas(seed):
    for found, rules, bids, target, select in map(bounded, range(seed, seed + 20)):
        ceiling = attainable(rules, rules.costs)
        lower = ceiling_by_formula(rules, bids, target, select) if ceiling >= target else 0
        assert found.best_value <= min(ceiling, lower) + 1e-6
        # The band and the team of threshold play may be lower still.
        if rules.steps not in (None, 1):
            assert found.best_value == pytest.approx(min(ceiling, lower), abs=1e-6)


@settings(max_examples=30)
@given(SEEDS)
def test_the_limits_for_any_order_are_those_of_linear_programs_and_none_is_wider(seed):
    narrowest = bounded(seed)[0].agents.values()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(agents, "round_limits", InAnyOrder)
        found, rules, bids, target, _ = bounded(seed)
    for narrow, wide in zip(narrowest, found.agents.values(), strict=True):
        assert wide.least_effort <= narrow.least_effort <= narrow.most_effort <= wide.most_effort
        assert (
            wide.least_payment <= narrow.least_payment <= narrow.most_payment <= wide.most_payment
        )
    if attainable(rules, rules.costs) < target:
        assert not any(limit.most_effort for limit in found.agents.values())
        return
    gains = [r - c for r, c in zip(rules.revenues, rules.costs, strict=True)]
    alive, steps = [(gains, 0), (rules.values, target)], rules.steps
    for agent, limit in enumerate(found.agents.values()):
        own, cost = [int(other == agent) for other in range(len(gains))], rules.costs[agent]
        low, high = -most([-weight for weight in own], alive), most(own, alive)
        if steps:
            low = math.ceil(low * steps - 1e-6) / steps
            high = math.floor(high * steps + 1e-6) / steps
        assert (limit.least_effort, limit.most_effort) == pytest.approx((low, high), abs=1e-6)
        assert limit.least_payment == cost * limit.least_effort
        spare = most(gains, alive, [(limit.most_effort,) * 2 if w else (0, 1) for w in own])
        paid = min(cost * high + spare, bids[agent][-1] * high)
        assert limit.most_payment == pytest.approx(paid, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_several_equilibria_are_all_inside(kind):
    for seed in SEVERAL_OUTCOMES[kind]:
        assert len(assert_inside(*contest(seed, kind))[1].outcomes) > 1


@settings(max_examples=20)
@given(SEEDS)
def test_threshold_play_gives_limits_on_every_equilibrium(seed):
    market, mechanism, options = contest(seed)
    options |= {"effort": "integral", "select": "max-surplus", "require": []}
    limits, exact = assert_inside(market, mechanism, options, "threshold")
    assert [r.most_effort for r in limits.agents.values()] == [*exact.outcomes[0].effort.values()]


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([1, 10**6]))
def test_a_guess_is_inside_the_bounds(seed, most_limits):
    market, _, options = contest(seed, sellers=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(agents, "MOST_LIMITS", most_limits)
        assert_inside(market, GuessAndBafo(upper=16), options)


@settings(max_examples=15)
@given(markets(3, 4), st.sampled_from(["integral", "continuous"]))
def test_a_ladder_is_inside_the_bounds(market, effort):
    ladder = BafoLadder(start=1, upper=2, epsilon=0.9, delta=0.5, group="agent0,agent1")
    limits, exact = assert_inside(market, ladder, {"effort": effort, "tick": 1, "cap": 2})
    assert [rung.paid for rung in limits.climb] == [rung.paid for rung in exact.climb]
    for name, limit in limits.agents.items():
        assert limit.least_effort <= exact.expected_effort[name] <= limit.most_effort
        assert limit.least_payment <= exact.expected_payments[name] <= limit.most_payment


def test_a_ladder_does_not_take_the_ceiling_of_one_round():
    ladder = BafoLadder(start=1, epsilon=0.9, delta=0.5, group="a,b,c")
    _, exact = assert_inside(HISTORY, ladder, {"effort": "integral", "tick": 1, "cap": 3})
    assert (exact.scope, exact.best_value) == ("all", Fraction(15193, 2916))


def test_a_ladders_ceiling_is_all_that_the_paid_group_can_attain():
    market = market_of(funder=(9, 0, 0), **dict.fromkeys("abcde", (0, 1, 1)))
    ladder = BafoLadder(start=1, upper=2, epsilon=0.9, delta=0.5, group="funder,a,b,c,d")
    found = solve(market, ladder, engine="bounds", tick=1, cap=9)
    assert [rung.paid for rung in found.climb] == [1, 0]
    assert (found.worst_value, found.best_value) == (1, 4)


def test_limits_on_an_expectation_are_rounded_outwards():
    market = market_of(fund=(3, 0, 0, False), seller=(0, 3, 2, False))
    guess = GuessAndBafo(lower=1, upper=4, weights="uniform")
    limits, exact = assert_inside(market, guess, {"effort": "integral", "tick": 1})
    seller = limits.agents["seller"]
    assert seller.least_effort < exact.agents["seller"].least_effort == Fraction(2, 3)
    assert Fraction(2, 3) < seller.most_effort < seller.least_effort + Fraction(1, 10**8)


@pytest.mark.parametrize(("cost", "ceiling"), [(1.5, 6), (2, 1 + 6 / 2)])
def test_with_steps_an_agent_is_nearly_free_if_a_step_loses_under_a_tick(cost, ceiling):
    market = market_of(funder=(9, 0, 0), seller=(0, cost, 6))
    assert solve(market, TargetedBafo(1), effort=2, tick=1, engine="bounds").best_value == ceiling


def test_a_nearly_free_agent_is_not_counted_again_among_the_others():
    market = market_of(funder=(9, 0, 0), cheap=(0, 1.5, 6), dear=(0, 4, 2))
    assert solve(market, TargetedBafo(5), effort=2, tick=1, engine="bounds").best_value == 6


def test_nobody_is_paid_past_a_price_cap():
    market = market_of(fund=(9, 0, 0, False), cheap=(0, 1, 1), dear=(0, 3, 1))
    options = {"require": "price-cap:most=2", "tick": 1, "cap": 9}
    limits, _ = assert_inside(market, TargetedBafo(1), options)
    assert [limit.most_payment for limit in limits.agents.values()] == [0, 2, 0]


def test_a_ladders_target_between_whole_values_does_not_overstate_the_least_effort():
    market = market_of(fund=(3, 0, 0, False), seller=(0, 1, 4), other=(0, 1, 1))
    ladder = BafoLadder(start=1.5, upper=2, epsilon=0.9, delta=0.5, group="fund,seller")
    options = {"select": "max-surplus", "tick": 1, "cap": 2}
    limits, exact = assert_inside(market, ladder, options)
    assert 0 < limits.agents["seller"].least_effort <= exact.expected_effort["seller"]
    assert exact.expected_effort["seller"] == Fraction(3, 8)


def test_another_rule_has_no_lower_ceiling():
    market = market_of(fund=(4, 0, 0, False), star=(0, 1, 1), other=(0, 1, 9))
    options = {"select": Linear({1: 1, 2: 1}), "tick": 1, "cap": 2}
    limits, exact = assert_inside(market, TargetedBafo(1), options)
    assert limits.best_value == exact.best_value == 10


@pytest.mark.parametrize(
    ("target", "options", "limits"),
    [
        # The funders bring 1 and 2 for nothing, and one tick buys 1 / 3.25 of medicine's 9.
        (0, {}, (1, 3 + Fraction(9 * 4, 13))),
        # At 12 medicine is bought in full, and one tick buys 1 / 3.4 of history's 6.
        (12, {}, (12, 12 + Fraction(6 * 5, 17))),
        (12, {"select": "max-surplus"}, (12, 12)),
        (2, {"effort": "integral"}, (2, 2 + 9)),
        (18, {}, (0, 0)),
    ],
)
def test_the_ceilings_by_hand(target, options, limits):
    found = solve(CREATORS, TargetedBafo(target), tick=1, cap=9, engine="bounds", **options)
    assert (found.worst_value, found.best_value) == limits


@given(
    st.lists(st.tuples(st.integers(-6, 5), st.integers(0, 6)), min_size=1, max_size=6),
    st.fractions(0, 1, max_denominator=7),
)
def test_the_relaxation_agrees_with_a_linear_program(rows, share):
    gains, whole_values = zip(*rows, strict=True)
    relaxed = Relaxation(gains, whole_values)
    goal = relaxed.value(0) * share
    rules = {
        "A_ub": [[-g for g in gains], [-w for w in whole_values]],
        "b_ub": [0, 1e-9 - float(goal)],
    }
    for agent in range(len(rows)):
        own = [float(other == agent) for other in range(len(rows))]
        least = linprog(own, bounds=(0, 1), **rules).fun
        most = -linprog([-weight for weight in own], bounds=(0, 1), **rules).fun
        efforts = relaxed.efforts(agent, goal)
        assert efforts == pytest.approx((least, most), abs=1e-6)
        fixed = [(efforts[1],) * 2 if weight else (0, 1) for weight in own]
        left = -linprog([-gain for gain in gains], bounds=fixed, **rules).fun
        spare = relaxed.funds_with(agent, efforts[1], goal)
        assert spare == pytest.approx(left, abs=1e-6)
        assert relaxed.funds_if_dispensable(agent, goal) == (spare if efforts == (0, 1) else None)


def test_a_report_says_that_these_are_limits_and_how_to_get_exact_payments():
    market = generate("creators", size=300)
    target = first_best(market).value / 2
    found = solve(market, TargetedBafo(target))
    assert (found.scope, found.grid.tick, found.worst_value) == ("bounds", Fraction(1, 10), target)
    assert target < found.best_value < target * Fraction(1001, 1000)
    text = " ".join(str(found).split())
    assert "within proved limits" in text
    assert "The tick between bids is 0.1." in text
    assert "or --effort integral." in text
    assert "held" not in text
    assert list(found.to_frame().columns)[:2] == ["name", "least_effort"]


def test_sampled_splits_are_labelled():
    found = solve(
        generate("creators", size=12), BafoLadder(epsilon=0.9), engine="bounds", samples=3
    )
    assert found.estimate.samples == 3
    assert "sampled limits" in " ".join(str(found).split())


def test_the_headline_rounds_its_limits_outwards():
    found = solve(CREATORS, TargetedBafo(Fraction(37, 3)), tick=0.000001, engine="bounds")
    assert Fraction(37, 3) < found.best_value < Fraction("12.33334")
    assert "within proved limits, from 12.3333 to 12.3334;" in " ".join(str(found).split())
