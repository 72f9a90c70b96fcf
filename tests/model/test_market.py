import pickle

import numpy as np
import pytest

import autarkic_gambit
from autarkic_gambit import Agent, AutarkicError, Market, solve
from autarkic_gambit.model.market import public_side
from tests.markets import CREATORS, PAIR


def test_a_market_from_arrays_equals_one_from_agents():
    market = Market.from_columns(
        names=np.array(CREATORS.names),
        revenues=np.array([6, 5, 1, 0]),
        costs=np.array([2, 2.5, 4.25, 3.4], np.float32),
        values=[1, 2, 9, 6],
        strategic=np.ones(4, bool),
    )
    assert market == CREATORS == pickle.loads(pickle.dumps(market))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Market([]), "at least one agent"),
        (lambda: Market([Agent("a", 1), Agent("a", 2)]), "agents 1 and 2 are both named 'a'"),
        (lambda: Agent("a", 1, -2), "agent 'a': the cost must not be negative"),
        (lambda: Agent("a", 1, strategic=False), "its cost must be given"),
        (lambda: Agent("a", 1, strategic="no"), "True or False"),
        (lambda: Agent("a", 1, attributes={"Cost": 2}), "reserved"),
        (lambda: Market.from_columns(revenues=[1, 2], values=[1]), "1 entries for 'value'"),
        (lambda: solve(Market([Agent("a", 1)])), "has no cost"),
        (lambda: solve(Market(PAIR.agents, sum)), "--effort integral"),
        (lambda: public_side(PAIR, 1).column("cost"), "private"),
    ],
)
def test_bad_markets_are_refused(make, message):
    with pytest.raises(AutarkicError, match=message):
        make()


def test_the_public_side_holds_no_cost():
    market = Market([Agent("a", 1, 987654321, attributes={"Topic": "x"})])
    assert "987654321" not in repr(vars(public_side(market, "integral")))
    assert public_side(market, "integral").column("topic") == ("x",)


def test_every_public_name_loads_and_is_documented():
    undocumented = [n for n in autarkic_gambit.__all__ if not getattr(autarkic_gambit, n).__doc__]
    assert undocumented == []
