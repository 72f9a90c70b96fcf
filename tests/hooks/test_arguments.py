import json

import numpy as np
import pygambit
import pytest

import autarkic_gambit as ag
from tests.hooks.markets import MARKET


@pytest.mark.parametrize(
    "call",
    [
        ag.first_best,
        ag.maximin_share,
        ag.all_benchmarks,
        ag.best_truthful,
        ag.audit,
        lambda market: ag.assert_price_monotonic(market, "budget"),
        lambda market: ag.with_valuation(market, "capped", cap=1),
        lambda market: ag.write_market(market, "-"),
    ],
)
def test_a_path_in_place_of_a_market_is_named(call):
    with pytest.raises(ag.AutarkicError, match=r"expected a Market, not 'm\.csv'.*read_market"):
        call("m.csv")


def test_numpy_scalars_serve_as_settings():
    audited = ag.audit(MARKET, seed=np.int64(3), below_cost=np.True_)
    assert audited.to_json() == ag.audit(MARKET, seed=3, below_cost=True).to_json()
    game = pygambit.Game.from_arrays([[1, 0], [0, 1]], [[1, 0], [0, 1]])
    found = ag.subgame_perfect(game, max_profiles=np.int64(4))
    assert json.loads(found.to_json())["settings"]["max_profiles"] == 4


@pytest.mark.parametrize("seed", [None, 0.5, [1]])
def test_an_audits_seed_is_a_whole_number(seed):
    with pytest.raises(ag.AutarkicError, match="the seed must be a whole number"):
        ag.audit(MARKET, seed=seed)
