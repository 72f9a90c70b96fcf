"""Threshold play under any rule, against brute force on both sides of each condition."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    AutarkicError,
    BafoLadder,
    GuessAndBafo,
    TargetedBafo,
    explain,
    generate,
    solve,
)
from autarkic_gambit.solving.engines.threshold import engine as threshold
from autarkic_gambit.solving.myopic import rivals
from tests.definitions import dot, leaves_of
from tests.solving.engines.funded import case

SEEDS = st.integers(0, 10**6)
BREAKING = ["budget", "cap", "quota", "rule", "tick"]


def by_thresholds(found, mechanism=None):
    """The solution, or None if the engine refuses."""
    try:
        mechanism = mechanism or found.mechanism
        return solve(found.market, mechanism, engine="threshold", **found.options)
    except AutarkicError as error:
        assert "the threshold engine cannot solve this game" in str(error)
        return None


def assert_limits_hold(solution, leaves, rules):
    for agent, own in enumerate(solution.agents.values()):
        for leaf in leaves:
            assert own.least_effort <= leaf.effort[agent] <= own.most_effort
            assert own.least_payment <= leaf.payments[agent] <= own.most_payment
    for leaf in leaves:
        revenue, paid = dot(rules.revenues, leaf.effort), sum(leaf.payments)
        true = revenue, paid, revenue - paid, paid - dot(rules.costs, leaf.effort)
        for amount, limits in zip(true, vars(solution.totals).values(), strict=True):
            assert limits.least <= amount <= limits.most
        assert solution.worst_value <= rules.value(leaf.effort) <= solution.best_value


def assert_right_or_refused(found):
    leaves = found.equilibria()
    bounded = solve(found.market, found.mechanism, engine="bounds", **found.options)
    assert_limits_hold(bounded, leaves, found.rules)
    if solution := by_thresholds(found):
        (played,) = leaves_of(solution)
        assert played in leaves
        assert {leaf.effort for leaf in leaves} == {played.effort}
        assert_limits_hold(solution, leaves, found.rules)
    return solution


@settings(max_examples=25)
@given(SEEDS, st.sampled_from([None, None, *BREAKING]))
def test_every_equilibrium_hires_the_team_or_the_engine_refuses(seed, breaking):
    assert_right_or_refused(case(seed, size=3, breaking=breaking))


@pytest.mark.slow
def test_within_the_conditions_only_a_price_cap_can_make_it_refuse():
    for found in map(case, range(60)):
        is_capped = any("price-cap" in str(each) for each in found.options["require"])
        assert assert_right_or_refused(found) or is_capped


@pytest.mark.parametrize(
    ("breaking", "seed", "cause"),
    [
        ("budget", 6, "as with a fixed budget"),
        ("cap", 1, "or a low --cap"),
        ("quota", 11, "who pays for itself, can break"),
        ("rule", 3, "can lower the score"),
        ("tick", 28, "does not divide"),
    ],
)
def test_without_a_condition_another_team_can_win_and_the_refusal_names_it(breaking, seed, cause):
    found = case(seed, size=3, breaking=breaking)
    assert {leaf.effort for leaf in found.equilibria()} != {found.most_slack(found.rules.costs)}
    with pytest.raises(AutarkicError, match=cause):
        solve(found.market, found.mechanism, engine="threshold", **found.options)


@settings(max_examples=25)
@given(SEEDS, st.booleans())
def test_the_limits_hold_on_larger_markets_by_either_method(seed, by_tables):
    found = case(seed, size=6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rivals, "WORK_PER_AGENT", 0 if by_tables else 10**15)
        patch.setattr(threshold, "MOST_WORK_TO_NARROW", 10**15 * (seed % 3))
        solution = by_thresholds(found)
    if solution:
        leaves = leaves_of(solve(found.market, found.mechanism, engine="array", **found.options))
        assert leaves_of(solution) <= leaves
        assert_limits_hold(solution, leaves, found.rules)


@settings(max_examples=10)
@given(SEEDS)
def test_each_target_of_a_guess_is_solved_exactly(seed):
    found, guess = case(seed), GuessAndBafo(upper=8)
    if solution := by_thresholds(found, guess):
        exact = solve(found.market, guess, engine="array", **found.options)
        assert (solution.scope, solution.draws) == ("all", exact.draws)
        assert solution.totals.revenue == exact.totals.revenue


@settings(max_examples=10)
@given(SEEDS)
def test_a_ladder_is_solved_round_by_round_within_the_limits_for_all(seed):
    found = case(seed)
    ladder = BafoLadder(start=1, upper=2, epsilon=0.9, delta=0.5, group="a0,a1")
    if solution := by_thresholds(found, ladder):
        exact = solve(found.market, ladder, engine="array", **found.options)
        assert solution.scope == "round-by-round"
        assert exact.worst_value <= solution.worst_value == solution.best_value <= exact.best_value
        limits = solution.all_equilibria
        assert limits.least_value <= exact.worst_value <= exact.best_value <= limits.most_value
        for name, own in solution.agents.items():
            assert own.least_payment <= solution.expected_payments[name] <= own.most_payment


@settings(max_examples=15)
@given(SEEDS, st.integers(0, 3))
def test_an_explanation_by_thresholds_agrees_with_the_arrays(seed, place):
    found = case(seed)
    if not by_thresholds(found):
        return
    options = {**found.options, "agent": found.options["order"][place]}
    why = explain(found.market, found.mechanism, engine="threshold", **options)
    exact = explain(
        found.market, found.mechanism, engine="array", after=why.earlier_bids, **options
    )
    assert (why.floor, why.best_bid) == (exact.floor, exact.best_bid)
    for run in (run for run in why.options if run.solved):
        for bid in (run.lowest_bid, run.highest_bid):
            (true,) = (r for r in exact.options if r.lowest_bid <= bid <= r.highest_bid)
            assert (run.played, run.hired, run.least_value) == (
                true.played,
                true.hired,
                true.most_value,
            )


def test_on_a_large_market_the_limits_are_narrow_and_the_bidders_take_all_the_slack():
    market = generate("creators", size=100, seed=1)
    found = solve(market, TargetedBafo(250), effort="integral", tick=0.01)
    assert (found.engine, found.scope, found.totals.surplus.most) == ("threshold", "all", 0)
    assert found.totals.profit.least == found.totals.profit.most > 0
    widths = sum(own.most_payment - own.least_payment for own in found.agents.values())
    assert widths < found.totals.payments.most * Fraction(1, 5)
