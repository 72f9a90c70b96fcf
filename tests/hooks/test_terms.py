from fractions import Fraction

import numpy as np
import pytest

import autarkic_gambit as ag
from autarkic_gambit import AutarkicError, FromBids, Least, Linear, ignores_bids
from tests.hooks.markets import MARKET, ONES, terms_of, write_plugin

EFFORT = tuple(map(Fraction, (1, 0, 1)))
BIDS = tuple(map(Fraction, (2, "5/2", 4)))


def holds(predicate, **settings):
    return terms_of(predicate, **settings).required[0].holds(EFFORT, BIDS, Fraction(10))


def score(rule):
    return terms_of(select=rule).rule.score(EFFORT, BIDS, Fraction(10))


def test_every_form_of_predicate():
    paid = Linear(payment=[1, 1, 1])
    for limit, expected in ((6, True), (5, False)):
        assert holds(paid <= limit) is expected
        assert holds([paid >= 0, [paid <= limit]]) is expected
        assert holds(FromBids(lambda bids, most=limit: Linear(bids) <= most)) is expected
        assert holds(lambda x, b, most=limit: np.float64(np.dot(x, b)) <= most) is expected


def test_every_form_of_rule():
    assert score(Linear(payment=[1, 1, 1])) == 6
    assert score(Least(Linear(value=1), 7)) == 7
    assert score(FromBids(lambda bids: Linear(bids))) == 6
    assert score(lambda effort, bids: 0.1) == Fraction(1, 10)
    assert score(lambda effort, bids: np.int64(3)) == 3


def test_the_three_forms_give_the_same_equilibria():
    forms = (
        "price-cap:most=3",
        lambda effort, bids: all(b <= 3 for x, b in zip(effort, bids, strict=True) if x),
        FromBids(lambda bids: [Linear({i: 1}) <= 0 for i, bid in enumerate(bids) if bid > 3]),
    )

    def trades(require, effort):
        found = ag.solve(MARKET, ag.TargetedBafo(10), effort=effort, require=require, tick=1)
        return {(*o.effort.values(), *o.payments.values()) for o in found.outcomes}

    fixed, plain, written = (trades([form], "integral") for form in forms)
    assert fixed == plain == written != trades([], "integral")
    assert trades([forms[0]], "continuous") == trades([forms[2]], "continuous")


def test_names_and_summaries():
    def even(effort, bids):
        """Hire an even number.

        More words.
        """

    named, direct = terms_of("price-cap:most=3", even).required
    assert (named.name, direct.name) == ("price-cap:most=3", "even")
    assert named.summary.startswith("Pay no hired agent")
    assert direct.summary == "Hire an even number."


def test_declaring_that_bids_are_ignored(tmp_path):
    def plain(effort, bids):
        return True

    code = """
        from autarkic_gambit import ignores_bids
        @ignores_bids
        def wish(market, most: int):
            return lambda effort, bids: most == 1
    """
    path = write_plugin(tmp_path, code, predicates="{'wish': wish}")
    asked = (ignores_bids(plain), ignores_bids(FromBids(lambda bids: [])), "wish:most=1", plain)
    required = terms_of(*asked, plugins=[path]).required
    assert [predicate.ignores_bids for predicate in required] == [True, True, True, False]
    assert all(predicate.holds(ONES, ONES, 0) for predicate in required)


def test_an_exception_names_the_plugin_its_line_and_the_case(tmp_path):
    code = """
        def wish(market):
            def holds(effort, bids):
                return 1 / effort[1] > 0
            return holds
    """
    path = write_plugin(tmp_path, code, predicates="{'wish': wish}")
    with pytest.raises(AutarkicError) as caught:
        holds("wish", plugins=[path])
    first, *case = str(caught.value).splitlines()
    assert first.startswith(f"the predicate 'wish' of plugin 'mine' failed at {path}, line 3: Zero")
    assert case == ["  effort: a=1, c=1", "  bids: a=2, b=2.5, c=4"]
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_factory_cannot_read_costs(tmp_path):
    path = write_plugin(tmp_path, "wish = lambda m: m.column('cost')", predicates="{'wish': wish}")
    with pytest.raises(AutarkicError, match=r"mine.py, line 1\): costs are private"):
        terms_of("wish", plugins=[path])


def test_a_plain_function_with_continuous_effort_names_both_ways_out():
    with pytest.raises(AutarkicError, match=r"--effort integral.*linear form"):
        terms_of(lambda effort, bids: True, effort="continuous")


@pytest.mark.parametrize(
    ("predicate", "message"),
    [
        (lambda effort, bids: None, "`return` missing"),
        (lambda effort, bids: (b < 3 for b in bids), "returned a generator"),
        (lambda effort, bids: Linear([1]) <= 1, "returned a Constraint"),
        (lambda effort, bids: float("nan"), "True or False"),
        (lambda market: None, "function of effort and bids"),
        (Linear([1]), "with <= or >="),
        (Linear([1]) == 1, "with <= or >="),
        (Linear([1, 1, 1, 1]) <= 1, "position 3"),
        (Linear(payment={-1: 1}) <= 1, "position -1"),
        (Linear(value=1) <= 1, "more value, not less"),
        (FromBids(lambda bids: None), "`return` missing"),
        (FromBids(lambda bids: 0 <= Linear([1]) <= 1), "no truth value"),
    ],
)
def test_bad_predicates(predicate, message):
    with pytest.raises(AutarkicError, match=message):
        holds(predicate)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda effort, bids: float("nan"), "must be a number"),
        (lambda effort, bids: float("-inf"), "must be a number"),
        (lambda effort, bids: (1, 2), "returned a tuple"),
        (lambda effort, bids: "3", "must return a number"),
        (Linear([1]) <= 1, "got a Constraint"),
        (Least(Linear(value=-1)), "more value, not less"),
        (FromBids(lambda bids: Linear({7: 1})), "position 7"),
    ],
)
def test_bad_rules(rule, message):
    with pytest.raises(AutarkicError, match=message):
        score(rule)
