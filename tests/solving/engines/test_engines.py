"""The array and threshold engines, refereed by Gambit."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    AutarkicError,
    BafoLadder,
    FromBids,
    GuessAndBafo,
    Least,
    Linear,
    Market,
    TargetedBafo,
    ignores_bids,
    solve,
    with_valuation,
)
from autarkic_gambit.solving.engines.array import blocks
from autarkic_gambit.solving.engines.array import engine as array_engine
from autarkic_gambit.solving.myopic import rivals
from tests.definitions import leaves_of
from tests.markets import CREATORS, EFFORTS, RULES, SCALES, markets, targets

BLOCK_SIZES = st.sampled_from([1, 20, 10**6])


def by_array(market, mechanism, block_size, **options):
    """Small blocks and no lower limit, so that small games take the paths of large ones."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(array_engine, "FEWEST_VECTORISED", 2)
        patch.setattr(blocks, "USUAL_CELLS", block_size)
        patch.setattr(blocks, "FEWEST_CELLS", 0)
        return solve(market, mechanism, engine="array", **options)


def assert_same_outcomes(market, mechanism, block_size, **options):
    expected = solve(market, mechanism, engine="gambit", **options)
    assert leaves_of(by_array(market, mechanism, block_size, **options)) == leaves_of(expected)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data(), EFFORTS, RULES, SCALES, SCALES, st.booleans(), BLOCK_SIZES)
def test_array_equals_gambit(data, effort, rule, money, worth, below, block_size):
    market = data.draw(markets(2, 4, money, worth))
    assert_same_outcomes(
        market,
        TargetedBafo(data.draw(targets(market))),
        block_size,
        effort=effort,
        select=rule,
        order=data.draw(st.permutations(market.names)),
        tick=money,
        cap=money * 4,
        below_cost=below,
    )


@pytest.mark.slow
@settings(max_examples=100)
@given(st.data(), st.integers(2, 18), st.sampled_from(["continuous", "integral"]), RULES)
def test_array_equals_gambit_on_either_side_of_each_integer_width(data, digits, effort, rule):
    amounts = st.lists(st.integers(0, 10**digits), min_size=3, max_size=3)
    costs = [cost // 3 for cost in data.draw(amounts)]
    market = Market.from_columns(
        revenues=data.draw(amounts), costs=costs, values=data.draw(amounts)
    )
    options = {"effort": effort, "select": rule, "tick": 10**digits // 5 + 1, "cap": 10**digits}
    assert_same_outcomes(market, TargetedBafo(data.draw(targets(market))), 20, **options)


@ignores_bids
def not_both_ends(effort, bids):
    return not (effort[0] and effort[-1])


def reads_a_losers_bid(effort, bids):
    return bids[0] <= 2 or not effort[1]


LINEAR_PREDICATES = [
    [],
    ["price-cap:most=2"],
    [Linear(payment=[1, 1]) <= 3, Linear([1, -1]) >= 0],
    [Linear(payment=[1]) >= Linear([2])],
    [FromBids(lambda bids: Linear([b * b for b in bids]) <= 8)],
]
LINEAR_RULES = [
    "max-value",
    -Linear(payment=[1, 1]),
    Least(Linear([1]), Linear([0, 2]), Linear(value=1, payment=[0, -1])),
]


@pytest.mark.slow
@settings(max_examples=200)
@given(st.data(), markets(2, 4), EFFORTS, st.booleans(), BLOCK_SIZES)
def test_array_equals_gambit_with_plugins(data, market, effort, below, block_size):
    finite = effort != "continuous"
    predicates = LINEAR_PREDICATES + [[not_both_ends], [reads_a_losers_bid]] * finite
    rules = LINEAR_RULES + [lambda effort, bids: -max(effort) * bids[0]] * finite
    assert_same_outcomes(
        market,
        TargetedBafo(data.draw(targets(market))),
        block_size,
        effort=effort,
        require=data.draw(st.sampled_from(predicates)),
        select=data.draw(st.sampled_from(rules)),
        tick=1,
        cap=3,
        below_cost=below,
    )


@pytest.mark.slow
@settings(max_examples=80)
@given(st.data(), markets(3, 3), EFFORTS, RULES, BLOCK_SIZES)
def test_array_equals_gambit_with_other_valuations(data, market, effort, rule, block_size):
    a, b, c = market.names
    valued = [
        with_valuation(market, "capped", cap=4),
        with_valuation(market, "xos", clauses=[{a: 3, b: 1}, {b: 2, c: 2}]),
    ]
    if effort == "integral":
        valued.append(Market(market.agents, lambda effort: 2 * min(sum(effort), 2)))
    mechanism = TargetedBafo(data.draw(st.integers(0, 4)))
    options = {"effort": effort, "select": rule, "tick": 1, "cap": 3}
    assert_same_outcomes(data.draw(st.sampled_from(valued)), mechanism, block_size, **options)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.data(), SCALES, st.integers(1, 10**7), BLOCK_SIZES)
def test_batched_programs_stay_exact_as_their_entries_grow(data, money, odd, block_size):
    market = data.draw(markets(3, 3, money, Fraction(odd, 11)))
    a, b, c = market.names
    clauses = [{a: Fraction(odd, 3), b: odd}, {b: Fraction(odd, 7), c: odd}, {a: odd, c: 1}]
    market = data.draw(st.sampled_from([market, with_valuation(market, "xos", clauses=clauses)]))
    raised = Linear([agent.revenue for agent in market.agents])
    fair = [Linear(payment={agent: 1}) <= raised * Fraction(odd, odd + 5) for agent in range(3)]
    options = {"require": fair, "select": data.draw(st.sampled_from(LINEAR_RULES))}
    mechanism = TargetedBafo(Fraction(odd, data.draw(st.integers(2, 9))))
    assert_same_outcomes(market, mechanism, block_size, tick=money, cap=3 * money, **options)


@pytest.mark.slow
@settings(max_examples=100)
@given(markets(3, 4), EFFORTS, RULES, st.booleans(), st.data(), BLOCK_SIZES)
def test_array_equals_gambit_on_ladders(market, effort, rule, below, data, block_size):
    split, require = data.draw(st.integers(1, 3)), data.draw(st.sampled_from(LINEAR_PREDICATES[:2]))
    ladder = BafoLadder(start=1, upper=4, epsilon=0.9, delta=0.5, group=market.names[:split])
    options = {"effort": effort, "select": rule, "tick": 1, "cap": 3, "below_cost": below}
    options["require"] = require
    expected = solve(market, ladder, engine="gambit", **options)
    found = by_array(market, ladder, block_size, **options)
    for figure in ("scope", "worst_value", "best_value", "underpaid", "guarantee"):
        assert getattr(found, figure) == getattr(expected, figure)


def test_array_equals_gambit_after_a_guess():
    draws = [solve(CREATORS, GuessAndBafo(), tick=2, engine=e).draws for e in ("gambit", "array")]
    assert draws[0] == draws[1]


THRESHOLD = {"effort": "integral", "select": "max-surplus"}


@pytest.mark.slow
@settings(max_examples=250)
@given(st.data(), SCALES, st.booleans(), st.sampled_from([[], [], [not_both_ends]]))
def test_the_threshold_outcome_is_among_gambits(data, money, below, require):
    market = data.draw(markets(2, 4, money))
    mechanism = TargetedBafo(data.draw(targets(market)))
    options = THRESHOLD | {
        "order": data.draw(st.permutations(market.names)),
        "require": require,
        "tick": money,
        "cap": money * 4,
        "below_cost": below,
    }
    every = leaves_of(solve(market, mechanism, engine="gambit", **options))
    found = solve(market, mechanism, engine="threshold", **options)
    (leaf,) = leaves_of(found)
    assert leaf in every
    assert {each.effort for each in every} == {leaf.effort}
    assert (found.scope, found.outcomes_complete, found.proof) == ("all", False, "exact")


@pytest.mark.slow
@settings(max_examples=100)
@given(st.data(), markets(5, 9))
def test_shared_tables_give_the_bids_of_selecting_afresh(data, market):
    mechanism = TargetedBafo(data.draw(targets(market)))
    options = THRESHOLD | {
        "tick": Fraction(1, 6),
        "order": data.draw(st.permutations(market.names)),
    }
    by_tables = solve(market, mechanism, engine="threshold", **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rivals, "MOST_BYTES_HELD", 0)
        afresh = solve(market, mechanism, engine="threshold", **options)
    assert by_tables.outcomes == afresh.outcomes


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"effort": "continuous"}, "--effort integral"),
        ({"select": "max-value"}, "a tick that divides.*--tick 0.01 would do"),
        ({"require": Linear(payment=[1, 1]) <= 4}, "ignore bids"),
        ({"protocol": "sealed"}, "sealed"),
    ],
)
def test_threshold_play_refuses_what_its_argument_does_not_cover(options, reason):
    with pytest.raises(AutarkicError, match=reason):
        solve(CREATORS, engine="threshold", **THRESHOLD | {"tick": 1} | options)


def test_threshold_play_notices_a_false_claim_to_ignore_bids():
    lie = ignores_bids(lambda effort, bids: bids[0] < 3 or not effort[2])
    with pytest.raises(AutarkicError, match="claims to ignore bids"):
        solve(CREATORS, TargetedBafo(7), engine="threshold", require=lie, tick=0.25, **THRESHOLD)


@pytest.mark.parametrize(
    ("tick", "engine"), [(1, "gambit"), (0.5, "search"), (Fraction(1, 100), "threshold")]
)
def test_auto_takes_gambit_while_it_is_quick(tick, engine):
    assert solve(CREATORS, TargetedBafo(7), tick=tick, **THRESHOLD).engine == engine


@pytest.mark.parametrize(
    "options", [{"engine": "gambit"}, {"engine": "array"}, {"below_cost": True}]
)
def test_a_game_past_the_limit_is_refused_with_its_size_and_a_tick_that_fits(options):
    with pytest.raises(
        AutarkicError, match=r"about (6\.3e\+19|2\.1e\+20) bid profiles.*--tick 0\.\d+ would fit"
    ):
        solve(CREATORS, tick=0.0001, **options)


def test_a_large_market_defaults_to_threshold_play_in_its_finest_decimal_place():
    market = Market.from_columns(revenues=[3, 0] * 20, costs=[1.25, 1.5] * 20, values=[1, 4] * 20)
    solution = solve(market, TargetedBafo(60), **THRESHOLD)
    assert (solution.engine, solution.grid.tick) == ("threshold", Fraction(1, 100))
    assert solution.worst_value == 60
    with pytest.raises(AutarkicError, match=r"no tick.*--below-cost.*autarkic benchmarks"):
        solve(market, TargetedBafo(60), below_cost=True)


@settings(max_examples=10)
@given(markets(3, 4), st.sampled_from(["integral", "continuous"]))
def test_gambit_solves_like_rounds_of_a_ladder_once_and_agrees_with_the_arrays(market, effort):
    ladder = BafoLadder(start=1, upper=3, epsilon=0.3, group="agent0,agent1")
    by_gambit, by_arrays = (
        solve(market, ladder, effort=effort, tick=1, cap=2, engine=e) for e in ("gambit", "array")
    )
    assert (by_gambit.worst_value, by_gambit.best_value) == (
        by_arrays.worst_value,
        by_arrays.best_value,
    )
    assert by_gambit.totals == by_arrays.totals
