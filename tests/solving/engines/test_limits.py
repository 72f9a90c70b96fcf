"""An engine takes a game just at its limit, and objects to one just past it."""

from dataclasses import replace
from fractions import Fraction

import pytest

from autarkic_gambit import Agent, AutarkicError, BafoLadder, Market, solve
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.engines import gambit
from autarkic_gambit.solving.engines.array import engine as array_engine
from tests.markets import CREATORS
from tests.solving.engines.rounds import game_of


@pytest.mark.parametrize(
    ("engine", "protocol", "agents", "bids", "reason"),
    [
        (gambit, "sequential", 2, 500, "251,001 bid profiles, and its limit is 250,000"),
        (gambit, "sealed", 5, 10, "161,051 bid profiles, and its limit is 100,000"),
        (gambit, "descending", 1, 2_000, "2,000 moves deep, and its limit is 1,999"),
        (array_engine, "sequential", 1, 2**20, "1,048,577 bids, and its limit is 1,048,576"),
        (array_engine, "sequential", 2, 316_227, "effort setting is 100,000,000,000"),
    ],
)
def test_the_limits_are_inclusive(engine, protocol, agents, bids, reason):
    market = Market.from_columns(revenues=[1] * agents, costs=[0] * agents, values=[1] * agents)

    def objection(count):
        game = game_of(market, 1, BidGrid(Fraction(1), Fraction(count - 1)))
        return engine.objection(replace(game, auction=replace(game.auction, protocol=protocol)))

    assert objection(bids) is None
    assert objection(bids + 1).endswith(reason)


def test_the_agent_with_the_most_bids_counts():
    market = Market([Agent("a", 1, 0, 1), Agent("b", 1, 2**21, 1)])
    game = game_of(market, 1, BidGrid(Fraction(1), Fraction(2**21)))
    assert "an agent has 2,097,153 bids" in array_engine.objection(game)


def test_threshold_play_takes_a_ladder_unless_bids_may_be_below_cost():
    ladder = BafoLadder(start=1, upper=2, epsilon=0.9, group=["gossip", "history"])
    options = {"effort": "integral", "select": "max-surplus", "tick": 2}
    values = {
        solve(CREATORS, ladder, engine=e, **options).worst_value for e in ("threshold", "array")
    }
    assert len(values) == 1
    assert solve(CREATORS, engine="threshold", below_cost=True, **options).engine == "threshold"
    with pytest.raises(AutarkicError, match="later rounds change the bids"):
        solve(CREATORS, ladder, engine="threshold", below_cost=True, **options)
