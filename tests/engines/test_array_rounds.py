"""The array engine on single rounds, held to fractions at every cell."""

import random
from fractions import Fraction

import pytest

from autarkic_gambit import Agent, Market
from autarkic_gambit.engines.array import batched_simplex, blocks, cuts, vectorised
from autarkic_gambit.engines.array import engine as array_engine
from autarkic_gambit.games.continuations import Continuations
from autarkic_gambit.model.grid import BidGrid
from tests.engines.rounds import (
    endings_at,
    endings_by_induction,
    game_of,
    random_continuations,
    random_game,
    reading_all_bids,
)


def ranks(items):
    places = {item: place for place, item in enumerate(sorted(set(items)))}
    return [places[item] for item in items]


@pytest.fixture
def blocks_checked(monkeypatch):
    """In each vectorised block, each mover's keys must order all cells as its preferences do."""
    surviving_endings, checked = vectorised.surviving_endings, []

    def checking(layout, outer_moves, choices, shares, keys):
        endings = endings_at(layout.game, layout.continuations)
        cells = [endings(layout.bids(outer_moves, cell))[0] for cell in range(layout.cells)]
        assert (choices > 0).tolist() == [ending.deal is not None for ending in cells]
        for place, agent in enumerate(layout.inner):
            exact = [ending.preference(agent, layout.game.costs[agent]) for ending in cells]
            assert ranks(keys(place).tolist()) == ranks(exact)
        checked.append(layout)
        return surviving_endings(layout, outer_moves, choices, shares, keys)

    monkeypatch.setattr(array_engine, "FEWEST_VECTORISED", 2)
    monkeypatch.setattr(blocks, "FEWEST_CELLS", 0)
    for module in (vectorised, batched_simplex):
        monkeypatch.setattr(module, "surviving_endings", checking)
    return checked


def solved(game, continuations):
    return set(array_engine.solve_round(game, game.auction.plan, continuations, 1).bids)


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True], ids=["ties", "wide"])
@pytest.mark.parametrize(
    ("effort", "forms"), [("continuous", False), ("continuous", True), (3, False), (2, True)]
)
def test_keys_order_every_cell_as_preferences_do(effort, forms, wide, blocks_checked, monkeypatch):
    for seed in range(120):
        rng = random.Random(seed)
        monkeypatch.setattr(blocks, "USUAL_CELLS", rng.choice([20, 10**6]))
        game = random_game(rng, effort, wide=wide, forms=forms)
        solved(game, random_continuations(rng, game) if seed % 3 else Continuations())
    assert len({layout.game for layout in blocks_checked}) > 40


@pytest.mark.parametrize("seed", range(3))
def test_the_least_payment_is_exact_for_amounts_near_a_billion(seed, blocks_checked):
    rng = random.Random(seed)

    def near(billions):
        return rng.randint(billions * 10**9 // 2, billions * 10**9)

    market = Market(Agent(name, near(2) * (name == "a"), near(1) // 4, near(1)) for name in "abc")
    grid = BidGrid(Fraction(near(1) // 2), Fraction(10**9))
    game = game_of(market, near(2), grid, select="min-payment")
    assert solved(game, Continuations()) == endings_by_induction(game, Continuations())
    assert blocks_checked


@pytest.mark.slow
@pytest.mark.parametrize("effort", ["continuous", 2])
def test_rounds_with_any_continuations_end_as_induction_says(effort, monkeypatch):
    monkeypatch.setattr(array_engine, "FEWEST_VECTORISED", 2)
    monkeypatch.setattr(blocks, "FEWEST_CELLS", 0)
    for seed in range(120):
        rng = random.Random(seed)
        monkeypatch.setattr(blocks, "USUAL_CELLS", rng.choice([1, 20, 10**6]))
        game = random_game(rng, effort, forms=seed % 2)
        continuations = random_continuations(rng, game, rng.choice([1, 1, 2, 3]))
        assert solved(game, continuations) == endings_by_induction(game, continuations), seed


def test_bids_too_high_to_win_still_count_if_the_terms_read_them():
    for seed in range(12):
        rng = random.Random(seed)
        agents = [Agent(name, 0, rng.randint(0, 2), rng.randint(1, 2)) for name in "ab"]
        market = Market([Agent("fund", 3, 0, 0, False), *agents])
        grid = BidGrid(Fraction(1), Fraction(8))
        game = game_of(market, 1, grid, "integral", **reading_all_bids(rng))
        assert len(cuts.distinct_bids(game, game.auction.plan)[2]) == grid.count(game.costs[2])
        assert solved(game, Continuations()) == endings_by_induction(game, Continuations())


def test_one_bid_stands_for_all_that_are_too_high_to_win():
    market = Market([Agent("fund", 3, 1, 0), Agent("maker", 1, 0, 1)])
    game = game_of(market, 1, BidGrid(Fraction(1), Fraction(20)), 2)
    # At half effort, each can be paid its own revenue and twice what the other brings at cost.
    highest = [bids[-1] for bids in cuts.distinct_bids(game, game.auction.plan).values()]
    assert highest == [3 + 2 * 1 + 1, 1 + 2 * 2 + 1]
