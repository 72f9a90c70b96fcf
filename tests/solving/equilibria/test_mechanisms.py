"""The mechanisms with a prediction, a guess or a ladder."""

from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, BafoLadder, GuessAndBafo, Market, PredictedBafo, solve
from autarkic_gambit.solving.equilibria import induction
from tests import definitions
from tests.definitions import Rules
from tests.markets import (
    CREATORS,
    EFFORTS,
    HISTORY,
    PAIR,
    RULES,
    STEPS,
    SUBSIDY,
    market_of,
    markets,
)

EPSILON, DELTA = Fraction(9, 10), Fraction(1, 2)
SHORT = {"start": 1, "epsilon": EPSILON, "delta": DELTA}


@given(markets(2, 3), EFFORTS, st.sampled_from([1, 1.5, 2]), st.integers(1, 8))
def test_a_good_prediction_reaches_the_first_best_over_the_error_squared(market, effort, error, p):
    solution = solve(market, PredictedBafo(p, error), effort=effort, tick=1, cap=3)
    best, error = solution.first_best, Fraction(error)
    within = best / error <= p <= best * error
    assert solution.findings["prediction_within_error"] == within
    assert solution.guarantee.holds
    assert not within or solution.worst_value >= best / error**2


@given(markets(2, 3), EFFORTS, RULES, st.sampled_from(["uniform", "optimal"]))
def test_a_guess_reaches_the_first_best_over_its_worst_ratio(market, effort, rule, weights):
    guess = GuessAndBafo(lower=0.5, upper=12, base=2.5, weights=weights)
    solution = solve(market, guess, effort=effort, select=rule, tick=1, cap=3)
    assert sum(draw.probability for draw in solution.draws) == 1
    met = [draw for draw in solution.draws if draw.target <= solution.first_best]
    assert solution.guarantee.value == sum(draw.probability * draw.target for draw in met)
    assert all(draw.worst_value >= draw.target for draw in met)
    assert not met or solution.worst_value * solution.findings["worst_ratio"] >= solution.first_best


@pytest.mark.parametrize(
    ("weights", "value", "guarantee"), [("uniform", "61/20", "3"), ("optimal", "33/10", "16/5")]
)
def test_known_values_of_a_guess(weights, value, guarantee):
    solution = solve(PAIR, GuessAndBafo(upper=16, weights=weights), tick=0.25, cap=2)
    assert (solution.worst_value, solution.guarantee.value) == (
        Fraction(value),
        Fraction(guarantee),
    )


@pytest.mark.parametrize(("weights", "ratio"), [("uniform", 22), ("optimal", 11)])
def test_worst_ratios_from_1_to_1024(weights, ratio):
    assert GuessAndBafo(upper=1024, weights=weights).findings(Fraction(1))[0].value == ratio


@pytest.mark.slow
@settings(max_examples=60)
@given(markets(2, 3), st.sampled_from(["continuous", "integral"]), RULES, st.booleans(), st.data())
def test_a_ladder_solved_by_rounds_equals_its_whole_tree(market, effort, rule, below, data):
    agents = range(len(market.agents))
    first = sorted(data.draw(st.sets(st.sampled_from(agents), min_size=1, max_size=2)))
    groups = [first, [agent for agent in agents if agent not in first]]
    rules = Rules(market, STEPS[effort], rule)
    tree = definitions.ladder_tree(rules, groups, 1, 2, EPSILON, DELTA, (2, 2, below))
    lotteries = definitions.lotteries_by_induction(rules, tree)
    values = [sum(p * rules.value(leaf.effort) for leaf, p in each) for each in lotteries]
    risks = [
        [
            sum(p for x, p in each if x.payments[a] < rules.costs[a] * x.effort[a])
            for each in lotteries
        ]
        for a in agents
    ]

    ladder = BafoLadder(upper=2, group=[market.names[agent] for agent in first], **SHORT)
    solution = solve(market, ladder, effort=effort, select=rule, tick=2, cap=2, below_cost=below)
    assert solution.scope == "all"
    assert (solution.worst_value, solution.best_value) == (min(values), max(values))
    assert solution.underpaid == {
        market.names[a]: (min(risks[a]), max(risks[a])) for a in agents if any(risks[a])
    }


@given(markets(3, 4), EFFORTS, RULES, st.integers(1, 2))
def test_a_ladder_keeps_its_guarantee_in_both_forms(market, effort, rule, split):
    rules = Rules(market, STEPS[effort])
    agents = range(len(market.agents))
    groups = (agents[:split], agents[split:])
    weaker = min(rules.value(rules.selected(group, 0, rules.costs)) for group in groups)
    ladder = BafoLadder(start=0.75, upper=16, epsilon=0.6, delta=0.2, group=market.names[:split])
    solution = solve(market, ladder, effort=effort, select=rule, tick=1, cap=3)
    level = Fraction(2, 5) * weaker if weaker > 0.75 else 0
    assert solution.guarantee.value == Fraction(4, 5) * level <= solution.worst_value
    assert solution.guarantee.tail.least_chance >= Fraction(4, 5)
    assert sum(rung.paid for rung in solution.climb if rung.paid and rung.value >= level) >= (
        Fraction(4, 5) if level else 0
    )
    assert solution.individually_rational
    assert sum(r.paid * r.value for r in solution.climb if r.paid) == solution.worst_value


def test_later_rounds_can_reward_earlier_bids(monkeypatch):
    def values():
        ladder = BafoLadder(group=["a", "b", "c"], **SHORT)
        solution = solve(HISTORY, ladder, effort="integral", tick=1, cap=3)
        return solution.scope, solution.worst_value, solution.best_value

    assert values() == ("all", Fraction(13967, 2916), Fraction(15193, 2916))
    monkeypatch.setattr(induction, "MOST_LEAVES_FOR_ALL", 0)
    scope, worst, best = values()
    assert scope == "round-by-round"
    assert Fraction(13967, 2916) <= worst <= best <= Fraction(15193, 2916)


@pytest.mark.slow
@given(markets(3, 4), RULES, st.integers(1, 3))
def test_round_by_round_play_is_the_one_round_equilibria_in_turn(market, rule, split):
    """A predicate that is not monotonic by its form takes the long way, with real continuations."""
    ladder = BafoLadder(upper=6, group=market.names[:split], **SHORT)
    options = {"effort": "integral", "select": rule, "tick": 1, "cap": 3}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(induction, "MOST_LEAVES_FOR_ALL", 0)
        short = solve(market, ladder, **options)
        long = solve(market, ladder, require=lambda effort, bids: True, **options)
    assert (short.worst_value, short.best_value) == (long.worst_value, long.best_value)
    if rule == "max-surplus":
        by_threshold = solve(market, ladder, engine="threshold", **options)
        assert (by_threshold.scope, by_threshold.worst_value) == (
            "round-by-round",
            short.worst_value,
        )


@pytest.mark.parametrize("seed", [*range(6), 21, 37, 51, 71])
def test_round_by_round_play_is_found_whole_without_monotonicity(seed, monkeypatch):
    """There a round may be won or lost as its bidders please, and they look to later rounds."""
    random = Random(seed)
    amounts = ([2, 3, 4], [0, 1], [1, 2, 3, 5])
    market = market_of(**{name: tuple(map(random.choice, amounts)) for name in "abcde"})

    def erratic(effort, bids):
        return Random(f"{seed} {[*map(int, effort), *map(int, bids)]}").random() < 0.25

    groups, rules = ([0, 1, 2], [3, 4]), Rules(market, require=erratic)
    plays = definitions.ladder_by_rounds(rules, groups, 1, 2, EPSILON, DELTA, (1, 2))
    values = [sum(p * rules.value(leaf.effort) for leaf, p in play) for play in plays]

    monkeypatch.setattr(induction, "MOST_LEAVES_FOR_ALL", 0)
    ladder = BafoLadder(upper=2, group="a,b,c", **SHORT)
    options = {"effort": "integral", "tick": 1, "cap": 2, "engine": "array"}
    solution = solve(market, ladder, require=erratic, **options)
    assert (solution.worst_value, solution.best_value) == (min(values), max(values))


def test_a_bid_below_cost_keeps_the_ladder_going_and_is_reported():
    ladder = BafoLadder(group="a,b,c", **SHORT)
    assert solve(SUBSIDY, ladder, tick=1, cap=3).worst_value == Fraction(737, 256)
    solution = solve(SUBSIDY, ladder, tick=1, cap=3, below_cost=True)
    assert solution.worst_value == solution.best_value == Fraction(753, 256)
    assert not solution.individually_rational
    assert not solution.guarantee.proved
    assert "is paid under its cost with probability" in str(solution)


def test_past_the_limit_below_cost_bids_keep_one_equilibrium(monkeypatch):
    ladder = BafoLadder(group="a,b,c", upper=4, **SHORT)
    options = {"effort": "integral", "tick": 1, "cap": 3, "below_cost": True}
    every = solve(HISTORY, ladder, **options)
    monkeypatch.setattr(induction, "MOST_LEAVES_FOR_ALL", 0)
    one = solve(HISTORY, ladder, **options)
    assert (every.scope, one.scope) == ("all", "one")
    assert every.worst_value <= one.worst_value == one.best_value <= every.best_value


def test_a_random_split_averages_over_all_groups():
    options = {"tick": 2, "cap": 6}
    groups = [group for size in range(5) for group in combinations(CREATORS.names, size)]
    each = [solve(CREATORS, BafoLadder(group=g, **SHORT), **options).worst_value for g in groups]
    solution = solve(CREATORS, BafoLadder(**SHORT), **options)
    assert solution.worst_value == sum(each) / 16 == Fraction(2573579881, 696320000)
    assert solution.estimate is None
    assert solution.maximin_share.value == 7


def test_sampled_splits_are_seeded_and_say_that_they_are_estimates():
    def sampled(seed):
        return solve(CREATORS, BafoLadder(**SHORT), tick=2, cap=6, samples=12, seed=seed)

    solution = sampled(1)
    assert solution.draws == sampled(1).draws != sampled(2).draws
    low, high = solution.estimate.interval
    assert low < Fraction(2573579881, 696320000) < high
    assert solution.guarantee.holds is None
    assert "estimated" in str(solution)


@pytest.mark.slow
def test_a_ladder_of_a_thousand_rounds_is_reported_exactly():
    ladder = BafoLadder(start=1, upper=Fraction(1001, 1000) ** 998, epsilon=0.002, group="d")
    solution = solve(HISTORY, ladder, effort="integral", tick=1, cap=0, engine="array")
    assert len(solution.climb) == 1000
    assert len(solution.to_json(exact=True)) > 10**6


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: BafoLadder(epsilon=1), "epsilon must be"),
        (lambda: BafoLadder(delta=0), "delta must be"),
        (lambda: BafoLadder(start=100), "below start"),
        (lambda: BafoLadder(group=["gosip"]), "did you mean 'gossip'"),
        (lambda: BafoLadder(epsilon="1e-50"), "more than 1,000 rounds"),
        (lambda: PredictedBafo(3, 0.9), "at least 1"),
        (lambda: GuessAndBafo(base=1), "more than 1"),
        (lambda: GuessAndBafo(lower=19), "below lower"),
        (lambda: GuessAndBafo(base="1.0001"), "more than 1,000 targets"),
        (lambda: GuessAndBafo(weights="optimum"), "did you mean 'optimal'"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(AutarkicError, match=message):
        solve(CREATORS, make())


def test_a_sealed_ladder_is_an_error():
    with pytest.raises(AutarkicError, match="sealed"):
        solve(CREATORS, BafoLadder(), protocol="sealed")


def test_an_interval_allows_for_splits_too_rare_to_be_sampled():
    """Value needs all nine agents in the first group, which one split in 512 gives."""
    market = Market.from_columns(revenues=[1] * 8 + [0], costs=[0] * 8 + [8], values=[0] * 8 + [1])
    ladder = BafoLadder(start=0.5, upper=1, epsilon=0.5)
    solution = solve(market, ladder, effort="integral", cap=0)
    assert solution.worst_value == 0
    assert solution.estimate.interval[0] == 0 < Fraction(1, 512) < solution.estimate.interval[1]


def test_the_limit_on_work_covers_all_rounds():
    with pytest.raises(AutarkicError, match=r"rounds have .* in all.*--tick 0\.\d+ would fit"):
        solve(CREATORS, GuessAndBafo(base=1.01), tick=0.05, engine="array")


@pytest.mark.parametrize("most_searched", [0, 10**6])
def test_a_round_that_only_high_bids_win_is_not_skipped(monkeypatch, most_searched):
    monkeypatch.setattr("autarkic_gambit.solving.games.leaves._MOST_SEARCHED", most_searched)

    def price_floor(effort, bids):
        return all(bid >= 1 for level, bid in zip(effort, bids, strict=True) if level)

    rules = Rules(HISTORY, require=price_floor)
    tree = definitions.ladder_tree(rules, [[2], [0, 1, 3]], 1, 2, EPSILON, DELTA, (1, 1))
    lotteries = definitions.lotteries_by_induction(rules, tree)
    values = [sum(p * rules.value(leaf.effort) for leaf, p in each) for each in lotteries]
    ladder = BafoLadder(upper=2, group="c", **SHORT)
    solution = solve(HISTORY, ladder, effort="integral", require=price_floor, tick=1, cap=1)
    assert 0 < solution.worst_value == min(values)
