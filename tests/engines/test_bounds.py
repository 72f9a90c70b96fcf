"""Every equilibrium lies inside the bounds, and they are as tight as their formulas."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from autarkic_gambit import (
    BafoLadder,
    GuessAndBafo,
    TargetedBafo,
    first_best,
    generate,
    solve,
)
from autarkic_gambit.engines.bounds import agents
from autarkic_gambit.engines.relaxation import Relaxation
from tests.engines.contested import SEVERAL_OUTCOMES, contest
from tests.markets import CREATORS, HISTORY, markets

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


@pytest.mark.parametrize(
    ("target", "options", "limits"),
    [
        # The funders bring 3 for nothing, and one tick buys 1 / 3.25 of medicine's 9.
        (0, {}, (0, 3 + Fraction(9 * 4, 13))),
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
    gains, worths = zip(*rows, strict=True)
    relaxed = Relaxation(gains, worths)
    goal = relaxed.value(0) * share
    rules = {"A_ub": [[-g for g in gains], [-w for w in worths]], "b_ub": [0, 1e-9 - float(goal)]}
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
    assert "--effort integral --select max-surplus" in text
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
