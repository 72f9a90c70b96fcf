import itertools
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_gambit as ag
from autarkic_gambit import (
    AutarkicError,
    AutarkicWarning,
    FromBids,
    Linear,
    Market,
    audit,
    ignores_bids,
)
from autarkic_gambit.hooks.audits.assumptions import find_fault
from tests.hooks.markets import MARKET, terms_of

HALF = Fraction(1, 2)
PAIR = Market.from_columns(names="ab", revenues=[1, 1], costs=[0, 0], values=[1, 1])
CASES = list(itertools.product(itertools.product((0, 1), repeat=2), range(3), range(3)))


def crowd(size):
    return Market.from_columns(revenues=[1] * size, costs=[1] * size, values=[1] * size)


def check(predicate, market=MARKET, effort="integral", **grid):
    return audit(market, effort=effort, require=[predicate], **grid).checks[0]


def floor(effort, bids):
    return all(bid >= 3 for level, bid in zip(effort, bids, strict=True) if level)


def under_average(effort, bids):
    return all(b * len(bids) <= sum(bids) for x, b in zip(effort, bids, strict=True) if x)


def amounts(mapping):
    return tuple(mapping.values())


@settings(max_examples=150)
@given(st.integers(0, 2), st.sets(st.sampled_from(CASES), max_size=2), st.booleans())
def test_the_verdict_is_the_definitions(most, flipped, claim):
    def predicate(x, b):
        return (max(x[0] * b[0], x[1] * b[1]) <= most) != ((x, *b) in flipped)

    sound = all(
        predicate(x, after)
        for x, *before in CASES
        for after in itertools.product(range(3), repeat=2)
        if predicate(x, before) and (claim or all(after[i] <= before[i] for i in (0, 1) if x[i]))
    )
    found = check(ignores_bids(predicate) if claim else predicate, PAIR, tick=1)
    assert (found.passed, found.method) == (sound, "every-case")
    if example := found.counterexample:
        x, before, after = map(amounts, (example.effort, example.held_at, example.failed_at))
        assert predicate(x, before) and not predicate(x, after)
        assert sum(abs(a - b) for a, b in zip(before, after, strict=True)) == 1
        assert claim or all(after[i] <= before[i] for i in (0, 1) if x[i])
    else:
        assert found.cases == len(CASES)


def test_a_counterexample_reads_well():
    assert check(floor, tick=1).counterexample.text == (
        "The predicate 'floor' is not price monotonic. With effort c=1, it held at bids a=2, b=1, "
        "c=3. It did not hold once c, who is hired, lowered its bid from 3 to 2."
    )


@pytest.mark.parametrize(("market", "method"), [(MARKET, "every-case"), (crowd(9), "samples")])
def test_losers_bids_move_both_ways(market, method):
    for predicate, verb in (
        (lambda x, b: x[0] or b[0] < 4, "not hired, raised its bid from 3 to 4"),
        (lambda x, b: x[0] or b[0] > 3, "not hired, lowered its bid from 4 to 3"),
    ):
        found = check(predicate, market, tick=1)
        assert found.method == method
        assert verb in found.counterexample.text


@pytest.mark.parametrize("seed", range(3))
def test_a_sampled_counterexample_is_minimal(seed):
    example = check(floor, crowd(60), effort=4, tick=HALF, seed=seed).counterexample
    assert sorted(amounts(example.effort)) == [0] * 59 + [1]
    assert sorted(amounts(example.held_at)) == [1] * 59 + [3]
    assert sorted(amounts(example.failed_at)) == [1] * 59 + [5 * HALF]


def test_samples_are_seeded():
    first, again, other = (check(under_average, crowd(12), seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_sound_predicate_passes_on_samples():
    found = check(lambda x, b: not x[0] or b[0] < 5, crowd(6), tick=1)
    assert (found.passed, found.method, found.cases) == (True, "samples", 20_000)


def test_a_false_claim_is_caught_even_if_monotonic():
    for form in (lambda x, b: not x[0] or b[0] < 4, FromBids(lambda b: Linear(payment=[1]) <= 3)):
        assert check(form, tick=3).passed
        assert check(ignores_bids(form), tick=3).counterexample.problem == "reads-bids"


def test_linear_forms_with_continuous_effort():
    assert check(Linear(payment=[1, 1]) <= 3, effort="continuous").method == "form"
    share_of_payments = Linear(payment=[1]) <= Linear(payment=[1, 1, 1]) / 2
    assert not check(share_of_payments, effort="continuous").passed
    # It holds only where a's effort is exactly 1/7, which no drawn effort is.
    thin = [7 * Linear([1]) <= 1, 7 * Linear([1]) >= 1, Linear(payment=[7]) >= 4]
    assert check(thin, effort="continuous", tick=1).counterexample.effort["a"] == Fraction(1, 7)


def test_answers_that_change_between_calls():
    dice, calls, late = random.Random(0), itertools.count(), itertools.count()
    for predicate in (
        lambda x, b: dice.random() < 0.5,
        lambda x, b: next(calls) % 2 == 0,
        lambda x, b: next(late) < 3000,
        FromBids(lambda b: Linear([1]) <= dice.randrange(2)),
    ):
        assert check(predicate, tick=1).counterexample.problem == "unsteady"
    rule = audit(MARKET, effort=1, select=lambda x, b: dice.random()).checks[0]
    assert (rule.kind, rule.counterexample.problem) == ("rule", "unsteady")


def test_a_predicate_that_never_holds_gets_a_warning():
    with pytest.warns(AutarkicWarning, match="held in no case"):
        assert check(lambda x, b: False, tick=3).passed


def test_costs_may_be_unknown_and_public_costs_do_not_move():
    market = Market([ag.Agent("a", 4), ag.Agent("fund", 1, cost=3, strategic=False)])
    assert check(lambda x, b: b[1] == 3, market, tick=1).cases == 4 * 6


def test_too_fine_a_grid_is_refused():
    with pytest.raises(AutarkicError, match=r"larger tick, such as 0\.1"):
        check(floor, tick=1e-9)


@pytest.mark.parametrize(("size", "method"), [(5, "every-case"), (40, "samples")])
@pytest.mark.parametrize(
    ("function", "problem", "sizes"),
    [
        (lambda x: min(sum(map(bool, x)), 3), None, None),
        (lambda x: sum(x) ** 2, "not-subadditive", [1, 1, 2]),
        (lambda x: int(x[0] and not x[1]), "not-monotone", [1, 2]),
        (lambda x: 1, "not-zero", [0]),
    ],
)
def test_valuations(size, method, function, problem, sizes):
    found = audit(Market(crowd(size).agents, function), effort=1).checks[-1]
    assert (found.method, found.passed) == (method, problem is None)
    if problem:
        assert found.counterexample.problem == problem
        assert [len(names) for names in found.counterexample.sets] == sizes


def test_an_unsteady_valuation():
    calls = itertools.count()
    found = audit(Market(MARKET.agents, lambda x: any(x) * next(calls)), effort=1).checks[-1]
    assert found.counterexample.problem == "unsteady"


def test_find_fault():
    bids = [tuple(map(Fraction, (4, 2, 3)))] * 3
    assert find_fault(terms_of("price-cap:most=3"), bids) is None
    assert "lowered its bid from 3 to 2" in find_fault(terms_of("budget", floor), bids)
    assert "could not finish" in find_fault(terms_of(lambda x, b: b[0] / sum(x) < 9), bids)
    assert "not subadditive" in find_fault(
        terms_of(market=Market(MARKET.agents, lambda x: sum(x) ** 2)), bids
    )


def test_assert_price_monotonic():
    ag.assert_price_monotonic(MARKET, "hire-at-most:count=1", effort=2, tick=3)
    with pytest.raises(AssertionError, match="'floor' is not price monotonic"):
        ag.assert_price_monotonic(MARKET, floor, tick=1)
