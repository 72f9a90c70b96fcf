"""One round, against the definition and against the paper's theorem."""

from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicWarning, TargetedBafo, solve
from tests import definitions
from tests.definitions import Rules, leaves_of, round_tree
from tests.markets import (
    CREATORS,
    EFFORTS,
    HALVES,
    PAIR,
    RIVALS,
    RULES,
    SCALES,
    STEPS,
    UNDERCUT,
    market_of,
    markets,
    targets,
)


@pytest.mark.slow
@settings(max_examples=150)
@given(st.data(), EFFORTS, RULES, SCALES, SCALES, st.booleans())
def test_outcomes_equal_those_of_all_strategy_profiles(data, effort, rule, money, worth, below):
    market = data.draw(markets(2, 3, money, worth))
    order = data.draw(st.permutations(range(len(market.agents))))
    target = data.draw(targets(market))
    tick, cap = money * data.draw(st.sampled_from([1, 2])), money * data.draw(st.integers(2, 3))
    rules = Rules(market, STEPS[effort], rule)
    tree = round_tree(rules, order, target, (tick, cap, below))
    assume(definitions.strategy_count(tree) <= 2_500)
    solution = solve(
        market,
        TargetedBafo(target),
        effort=effort,
        select=rule,
        order=[market.names[agent] for agent in order],
        tick=tick,
        cap=cap,
        below_cost=below,
    )
    assert solution.engine == "gambit"
    assert leaves_of(solution) == definitions.outcomes_by_listing_strategies(rules, tree)
    assert leaves_of(solution) == definitions.outcomes_by_induction(rules, tree)


@pytest.mark.slow
@settings(max_examples=100)
@given(st.data(), markets(2, 4), EFFORTS, RULES, st.booleans())
def test_the_wish_comes_true_within_budget_and_nobody_loses(data, market, effort, rule, below):
    target = data.draw(targets(market))
    rules = Rules(market, STEPS[effort], rule)
    everyone = range(len(market.agents))
    feasible = rules.selected(everyone, target, rules.costs) is not None
    solution = solve(
        market, TargetedBafo(target), effort=effort, select=rule, tick=1, cap=3, below_cost=below
    )
    assert solution.guarantee.value == (target if feasible else 0)
    assert solution.guarantee.holds
    assert solution.individually_rational
    assert solution.outcomes
    for outcome in solution.outcomes:
        effort_levels, paid = list(outcome.effort.values()), list(outcome.payments.values())
        assert rules.value(effort_levels) >= target if feasible else not outcome.traded
        assert sum(paid) <= definitions.dot(rules.revenues, effort_levels)
        assert all(paid[a] >= rules.costs[a] * effort_levels[a] for a in everyone)


def test_the_theorem_fails_without_the_tie_break():
    rules = Rules(PAIR, tie_break=False)
    tree = round_tree(rules, [0, 1], 10, (1, 2))
    without = definitions.outcomes_by_listing_strategies(rules, tree)
    assert {rules.value(leaf.effort) for leaf in without} == {0, 10}
    assert solve(PAIR, TargetedBafo(10), effort="integral", tick=1, cap=2).worst_value == 10


@pytest.mark.slow
@given(st.data(), markets(2, 3), EFFORTS, RULES, st.booleans())
def test_descending_equals_sequential(data, market, effort, rule, below):
    mechanism = TargetedBafo(data.draw(targets(market)))
    options = {"effort": effort, "select": rule, "tick": 1, "cap": 4, "below_cost": below}
    descending = solve(market, mechanism, protocol="descending", engine="gambit", **options)
    assert leaves_of(descending) == leaves_of(solve(market, mechanism, **options))


@pytest.mark.slow
@given(st.data(), markets(2, 3), EFFORTS, RULES, st.booleans())
def test_sealed_outcomes_are_the_pure_nash_equilibria(data, market, effort, rule, below):
    target = data.draw(targets(market))
    options = {"effort": effort, "select": rule, "tick": 1, "cap": 3, "below_cost": below}
    solution = solve(market, TargetedBafo(target), protocol="sealed", **options)
    expected = definitions.sealed_outcomes(
        Rules(market, STEPS[effort], rule), target, (1, 3, below)
    )
    assert leaves_of(solution) == expected
    assert solution.guarantee is None
    assert (solution.worst_value is None) == (not expected)


@pytest.mark.parametrize(("target", "worst", "best"), [(2, 0, 2), (1, 1, 1)])
def test_sealed_bids_fail_to_coordinate_only_on_the_high_target(target, worst, best):
    solution = solve(HALVES, TargetedBafo(target), protocol="sealed", tick=0.25, cap=1)
    assert (solution.worst_value, solution.best_value) == (worst, best)


def test_known_values():
    solution = solve(CREATORS, TargetedBafo(12), tick=1, cap=9)
    (outcome,) = solution.outcomes
    assert (outcome.value, solution.first_best) == (Fraction(73, 6), Fraction(603, 34))
    assert list(outcome.payments.values()) == [5, 2.5, 4.25, 0.25]
    assert outcome.surplus == 0


def test_a_losers_bid_sets_the_prices():
    solution = solve(
        RIVALS, TargetedBafo(5), effort="integral", select="max-surplus", tick=1, cap=4
    )
    assert [list(o.payments.values()) for o in solution.outcomes] == [
        [0, 0, 2],
        [0, 1, 1],
        [0, 2, 0],
    ]


@pytest.mark.parametrize(("below", "paid"), [(False, [2]), (True, [0, 1, 2])])
def test_a_loser_may_threaten_from_below_its_cost(below, paid):
    solution = solve(UNDERCUT, TargetedBafo(1), effort="integral", tick=1, cap=4, below_cost=below)
    assert [outcome.payments["poems"] for outcome in solution.outcomes] == paid


def test_the_target_defaults_to_what_the_whole_wish_allows():
    assert solve(CREATORS, tick=2).settings["target"] == Fraction(603, 34)
    capped = solve(CREATORS, effort="integral", require="price-cap:most=4", tick=2)
    assert (capped.settings["target"], capped.first_best) == (9, 12)
    with pytest.warns(AutarkicWarning, match="never holds"):
        never = solve(PAIR, effort="integral", require=lambda effort, bids: False)
    assert never.settings["target"] == never.best_value == 0


def test_a_market_without_strategic_agents_trades_at_cost():
    market = market_of(budget=(3, 0, 0, False), project=(0, 2, 5, False))
    (outcome,) = solve(market).outcomes
    assert (outcome.value, outcome.surplus) == (5, 1)


def test_a_broken_guarantee_names_its_cause():
    def under_average(effort, bids):
        return bids[0] == 1 or not effort[1]

    market = market_of(idle=(0, 1, 0), worker=(2, 1, 5))
    solution = solve(market, TargetedBafo(5), effort="integral", require=under_average, tick=1)
    assert solution.guarantee.holds is False
    assert "under_average" in solution.guarantee.cause
    assert "BROKEN" in str(solution)


def test_grids_that_may_have_shaped_the_answer_are_flagged():
    with pytest.warns(AutarkicWarning, match="coarse"):
        solve(PAIR, tick=1)
    assert "history" in solve(CREATORS, TargetedBafo(12), tick=1, cap=9).warnings[0]
    assert solve(PAIR, TargetedBafo(5), tick=0.1).warnings == ()


def test_a_tick_above_most_costs_is_flagged_however_many_bids_there_are():
    market = market_of(funder=(100, 1, 0), creator=(0, 2, 10))
    assert "more than most agents' costs" in solve(market, tick=10).warnings[0]


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (market_of(project=(0, 1, 1)), "no agent brings any revenue"),
        (market_of(Budget=(2, 0, 0), project=(0, 1, 1)), "'Budget' is strategic"),
    ],
)
def test_a_missing_or_strategic_budget_is_flagged(market, message):
    with pytest.warns(AutarkicWarning, match=message):
        solve(market, tick=0.25)
