from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, FromBids, Linear, Market
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.model.market import public_side
from autarkic_gambit.wishes import selection
from tests.definitions import Rules
from tests.markets import CREATORS, EFFORTS, RULES, SCALES, STEPS, markets, targets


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


def test_a_plain_function_with_continuous_effort_names_both_ways_out():
    with pytest.raises(AutarkicError, match=r"--effort integral.*linear form"):
        selected(CREATORS, "continuous", 1, [1] * 4, require=[lambda effort, bids: True])


def test_a_plain_function_on_too_many_allocations_is_refused():
    market = Market.from_columns(revenues=[1] * 21, values=[1] * 21)
    with pytest.raises(AutarkicError, match=r"2\^21"):
        selected(market, "integral", 1, [1] * 21, require=[lambda effort, bids: True])
