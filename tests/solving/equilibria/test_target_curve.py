from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from autarkic_gambit import GuessAndBafo, TargetedBafo, generate, solve
from autarkic_gambit.solving.equilibria.target_curve import MOST_SOLVES, WORK_TO_START, target_curve
from tests import definitions
from tests.markets import CREATORS, EFFORTS, PAIR, RULES, STEPS, market_of, markets


@settings(max_examples=30)
@given(markets(), EFFORTS, RULES, st.sampled_from(["sequential", "descending", "sealed"]))
def test_each_point_has_the_values_of_the_definition(market, effort, select, protocol):
    options = {"effort": effort, "select": select, "protocol": protocol}
    curve = target_curve(
        solve(market, TargetedBafo(1), tick=1, cap=2, **options), 7 * WORK_TO_START
    )
    assume(curve.others)
    rules, grid = definitions.Rules(market, STEPS[effort], select), (Fraction(1), 2)
    for point in (*curve.chosen, *curve.others):
        if protocol == "sealed":
            leaves = definitions.sealed_outcomes(rules, point.target, grid)
        else:
            tree = definitions.round_tree(rules, range(len(market.agents)), point.target, grid)
            leaves = definitions.outcomes_by_induction(rules, tree)
        values = [rules.value(leaf.effort) for leaf in leaves]
        assert point.worst_value == min(values, default=None)
        assert point.best_value == max(values, default=None)


@pytest.mark.parametrize("solves", [3, 4, 9, 100])
def test_any_budget_shows_the_limit_and_the_collapse(solves):
    curve = target_curve(solve(CREATORS, TargetedBafo(12), tick=2), (solves + 1) * WORK_TO_START)
    first, *_, at_limit, past = curve.others
    assert len(curve.others) <= min(solves, MOST_SOLVES)
    assert first.target == 0
    assert at_limit.target == at_limit.worst_value == curve.limit == Fraction(603, 34)
    assert curve.limit < past.target <= curve.limit * Fraction(101, 100)
    assert past.best_value == 0
    assert [(p.target, p.worst_value) for p in curve.chosen] == [(12, Fraction(101, 8))]


def test_threshold_points_match_whole_solves_of_a_large_market():
    market, options = generate("creators", size=30), {"effort": "integral", "select": "max-surplus"}
    curve = target_curve(solve(market, **options))
    assert [engine.name for engine in curve.engines] == ["threshold"]
    for point in curve.others[::5]:
        assert point.worst_value == solve(market, TargetedBafo(point.target), **options).worst_value


@pytest.mark.slow
def test_a_large_market_has_exact_points_near_the_limit_and_bounds_below():
    market, options = generate("procurement", size=30), {"effort": "integral"}
    curve = target_curve(solve(market, **options), 28 * 2 * WORK_TO_START)
    assert [engine.name for engine in curve.engines][:2] == ["bounds", "search"]
    assert curve.others[1].bounded
    for point in curve.others[-2:]:
        found = solve(market, TargetedBafo(point.target), **options)
        assert not point.bounded
        assert (point.worst_value, point.best_value) == (found.worst_value, found.best_value)


@pytest.mark.slow
def test_where_funders_take_the_slack_every_point_is_exact():
    market, options = generate("creators", size=30), {"effort": "integral"}
    curve = target_curve(solve(market, **options))
    assert not any(point.bounded for point in curve.others)
    for point in curve.others[-3:]:
        found = solve(market, TargetedBafo(point.target), engine="search", **options)
        assert (point.worst_value, point.best_value) == (found.worst_value, found.best_value)


def test_a_guess_keeps_its_own_targets():
    curve = target_curve(solve(PAIR, GuessAndBafo(lower=2), tick=1))
    assert [point.target for point in curve.chosen] == [2, 4, 8]
    assert not {point.target for point in curve.others} & {2, 4, 8}


def test_nothing_is_solved_past_the_budget_or_with_no_value_to_reach():
    assert not target_curve(solve(PAIR, tick=1), 2 * WORK_TO_START).others
    assert not target_curve(solve(market_of(a=(0, 1, 1)), TargetedBafo(1))).others
