import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, FromBids, Linear, Market, ignores_bids, with_valuation
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.mechanisms.wishes import selection
from autarkic_gambit.model.market import public_side
from tests.definitions import Rules
from tests.markets import CREATORS, EFFORTS, RULES, SCALES, STEPS, market_of, markets, targets
from tests.optimise.programs.random_programs import by_definition
from tests.solving.engines.rounds import random_game


def selected(market, effort, target, bids, group=None, **terms):
    terms = make_terms(public_side(market, effort), **terms)
    wish = terms.wish(range(len(bids)) if group is None else group, Fraction(target))
    return selection.selector(wish)(tuple(map(Fraction, bids))).effort


@settings(max_examples=300)
@given(st.data(), EFFORTS, RULES, SCALES, st.booleans())
def test_every_method_selects_as_the_definition_does(data, effort, rule, scale, by_optimiser):
    market = data.draw(markets(1, 4, money=scale))
    agents = range(len(market.agents))
    group = sorted(data.draw(st.sets(st.sampled_from(agents))))
    bids = [data.draw(st.integers(0, 5)) * scale * (agent in group) for agent in agents]
    target = data.draw(targets(market))
    expected = Rules(market, STEPS[effort], rule).selected(group, target, bids)
    with pytest.MonkeyPatch.context() as patch:
        if by_optimiser:
            patch.setattr(selection, "MOST_LISTED_BY_CHOICE", 0)
        require = [Linear(constant=1) >= 0] if by_optimiser else []
        assert (
            selected(market, effort, target, bids, group, select=rule, require=require) == expected
        )


@given(st.data(), markets(2, 4), st.sampled_from(["integral", 2]))
def test_plain_functions_and_forms_from_bids_select_as_the_definition_does(data, market, effort):
    bids = [data.draw(st.integers(0, 4)) for _ in market.agents]
    target = data.draw(targets(market))

    def cheap(effort, bids):
        return sum(x * b * b for x, b in zip(effort, bids, strict=True)) <= 9

    def thrift(effort, bids):
        return -sum(x * b * b for x, b in zip(effort, bids, strict=True))

    expected = Rules(market, STEPS[effort], thrift, cheap).selected(range(len(bids)), target, bids)
    assert selected(market, effort, target, bids, require=[cheap], select=thrift) == expected
    as_forms = {
        "require": [FromBids(lambda bids: Linear([b * b for b in bids]) <= 9)],
        "select": FromBids(lambda bids: -Linear([b * b for b in bids])),
    }
    assert selected(market, effort, target, bids, **as_forms) == expected


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_a_rule_of_ones_own_is_followed_without_any_predicate(effort):
    market = market_of(fund=(9, 0, 0), cheap=(0, 1, 1), dear=(4, 1, 1))
    assert selected(market, effort, 1, [0, 1, 2], select="min-payment") == (1, 1, 0)


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_every_constraint_of_a_predicate_must_hold(effort):
    market = market_of(a=(1, 0, 1), b=(1, 0, 1), c=(1, 0, 1))
    neither = [Linear(payment={agent: 1}) <= 0 for agent in (0, 1)]
    assert selected(market, effort, 0, [1, 1, 1], require=[neither]) == (0, 0, 1)


@pytest.mark.parametrize(
    ("constraints", "monotonic", "ignores"),
    [
        ([Linear([1, -1]) >= 0], True, True),
        ([Linear(payment=[1, 2]) <= 3, Linear([1]) >= 0], True, False),
        ([Linear(payment=[1, -1]) <= 3], False, False),
        ([Linear(payment=[1]) <= 3, Linear(payment=[1]) >= 1], False, False),
    ],
)
def test_a_form_is_price_monotonic_only_if_no_payment_helps(constraints, monotonic, ignores):
    terms = make_terms(public_side(CREATORS, "integral"), [constraints, Linear([1]) >= 0])
    assert (terms.is_monotonic_by_form, terms.required[0].ignores_bids) == (monotonic, ignores)
    assert terms.monotonic_part.required == terms.required[not monotonic :]


@pytest.mark.parametrize(
    ("require", "select", "expected"),
    [
        ([Linear(payment=[1]) <= 3, ignores_bids(lambda effort, bids: True)], "min-payment", True),
        ([Linear(payment=[1]) <= 3, lambda effort, bids: True], "max-value", False),
        ([FromBids(lambda bids: Linear(bids) <= 3)], "max-value", False),
        ([], FromBids(Linear), False),
        ([], lambda effort, bids: 0, False),
    ],
)
def test_only_fixed_forms_and_claims_show_that_losing_bids_are_unread(require, select, expected):
    terms = make_terms(public_side(CREATORS, "integral"), require, select)
    assert terms.reads_only_payments is expected


@pytest.mark.parametrize("size", [7, 30])
def test_the_most_value_ignores_the_rule_and_the_bids_of_outsiders(size):
    market = Market.from_columns(revenues=[4] + [0] * (size - 1), values=[1] * size)
    modest = FromBids(lambda bids: Linear(constant=max(bids)) <= 9)
    terms = make_terms(public_side(market, "integral"), [modest], "min-payment")
    bids = (*[Fraction(1)] * (size - 1), Fraction(50))
    assert selection.most_value(terms, range(size - 1), bids) == (4, "exact")
    assert selection.most_value(terms, range(size), bids) == (None, "exact")


@pytest.mark.parametrize("effort", ["integral", 2])
def test_a_list_of_allocations_follows_any_fixed_forms(effort):
    for seed in range(25):
        rng = random.Random(seed)
        game = random_game(rng, effort, wide=seed % 2, forms=True)
        stage = game.auction.plan
        wish, bids = (
            game.auction.wish(stage),
            game.profile(stage, map(rng.choice, game.choices(stage))),
        )
        expected = by_definition(selection.program_at(wish, bids))
        assert selection.selector(wish)(bids).effort == expected


def test_a_sort_is_not_used_for_a_further_predicate_or_another_valuation():
    market = market_of(fund=(2, 0, 0), a=(0, 1, 2), b=(0, 1, 1))
    assert selected(market, "continuous", 0, [0, 1, 1], require=[Linear({1: 1}) <= 0]) == (1, 0, 1)
    capped = with_valuation(market, "capped", cap=1)
    assert selected(capped, "continuous", 0, [0, 1, 1]) == (1, Fraction(1, 2), 0)


@pytest.mark.parametrize("bits", [31, 63])
def test_a_surplus_in_steps_may_outgrow_the_integer_type_of_its_margins(bits):
    market = market_of(fund=(2 ** (bits - 1), 0, 1), other=(0, 0, 1))
    assert selected(market, 3, 0, [0, 1]) == (1, 1)


def test_a_plain_function_is_listed_however_many_allocations_there_are(monkeypatch):
    monkeypatch.setattr(selection, "MOST_LISTED_BY_CHOICE", 0)
    market, not_a = (
        market_of(a=(1, 0, 2), b=(1, 0, 1)),
        ignores_bids(lambda effort, _: not effort[0]),
    )
    assert selected(market, 2, 0, [1, 1], require=[not_a]) == (0, 1)
    terms = make_terms(public_side(market, 2), [not_a])
    assert selection.most_value(terms, [0, 1], (Fraction(1),) * 2) == (1, "exact")


def test_linear_forms_select_among_more_allocations_than_can_be_listed():
    market = Market.from_columns(revenues=[3] + [0] * 20, values=range(21))
    assert selected(market, "integral", 1, [0] + [1] * 20) == (1, *[0] * 17, 1, 1, 1)


def test_a_plain_function_with_continuous_effort_names_both_ways_out():
    with pytest.raises(AutarkicError, match=r"--effort integral.*linear form"):
        selected(CREATORS, "continuous", 1, [1] * 4, require=[lambda effort, bids: True])


@pytest.mark.parametrize(
    ("effort", "size", "count"), [("integral", 21, r"2\^21"), (2, 13, r"3\^13")]
)
def test_a_plain_function_on_too_many_allocations_is_refused(effort, size, count):
    market = Market.from_columns(revenues=[1] * size, values=[1] * size)
    with pytest.raises(AutarkicError, match=count):
        selected(market, effort, 1, [1] * size, require=[lambda effort, bids: True])
    selection.check_listable(
        make_terms(public_side(market, effort), [lambda *_: True]), tuple(range(size - 1))
    )
