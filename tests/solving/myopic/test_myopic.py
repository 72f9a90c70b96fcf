"""Each method of myopic play, against trying every bid in the definition."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.myopic import rivals
from autarkic_gambit.solving.myopic.by_trial import bids_by_trial
from autarkic_gambit.solving.myopic.play import myopic_bids
from autarkic_gambit.solving.myopic.position import Position
from tests.solving.engines.funded import case
from tests.solving.engines.rounds import game_of

SEEDS = st.integers(0, 10**6)
BREAKING = st.sampled_from([None, "budget", "budget", "cap", "tick"])


def by_definition(found):
    bids = list(found.rules.costs)
    for agent in found.order:

        def liking(bid, agent=agent):
            effort = found.most_slack([*bids[:agent], bid, *bids[agent + 1 :]])
            level = effort[agent] if effort else 0
            return (bid - found.rules.costs[agent]) * level, level, -bid

        bids[agent] = max(found.rules.bids(agent, *found.grid), key=liking)
    return [bids[agent] for agent in found.order]


def opening(found, grid=None):
    terms = {key: found.options[key] for key in ("effort", "select", "require")}
    game = game_of(found.market, found.target, grid or BidGrid(*found.grid), **terms)
    game = replace(game, auction=replace(game.auction, order=tuple(found.order)))
    return Position.opening(game, game.auction.plan)


@settings(max_examples=40)
@given(SEEDS, BREAKING | st.sampled_from(["quota", "rule"]), st.booleans())
def test_with_integral_effort_each_bid_is_the_best_one(seed, breaking, by_tables):
    found = case(seed, size=5, breaking=breaking)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rivals, "WORK_PER_AGENT", 0 if by_tables else 10**15)
        assert list(myopic_bids(opening(found))) == by_definition(found)


@pytest.mark.parametrize("effort", ["continuous", 2])
@settings(max_examples=15)
@given(SEEDS, BREAKING)
def test_with_partial_effort_each_bid_is_the_best_one(effort, seed, breaking):
    found = case(seed, effort=effort, size=3, breaking=breaking)
    position, true = opening(found), by_definition(found)
    assert list(myopic_bids(position)) == list(bids_by_trial(position)) == true


@pytest.mark.parametrize("effort", ["continuous", "integral"])
@settings(max_examples=8)
@given(SEEDS, BREAKING)
def test_on_a_fine_grid_the_quick_methods_agree_with_selecting_afresh(effort, seed, breaking):
    found = case(seed, effort=effort, size=8, breaking=breaking)
    position = opening(found, BidGrid(Fraction(1, 8), Fraction(9)))
    assert list(myopic_bids(position)) == list(bids_by_trial(position))
