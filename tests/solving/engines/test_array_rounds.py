"""The array engine on single rounds, held to fractions at every cell."""

import random
import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from autarkic_gambit import Agent, FromBids, Least, Linear, Market, ignores_bids, with_valuation
from autarkic_gambit.mechanisms.wishes import selection
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.optimise.programs.program import Optimum
from autarkic_gambit.solving.engines.array import batched_simplex, blocks, cuts, vectorised
from autarkic_gambit.solving.engines.array import engine as array_engine
from autarkic_gambit.solving.games.continuations import Continuation, Continuations
from autarkic_gambit.solving.games.preferences import preference
from tests.solving.engines.rounds import (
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
        if len(checked) % 4 == 0:
            # With everyone indifferent, no distinct ending may be lost.
            every = surviving_endings(layout, outer_moves, choices, shares, lambda _: choices * 0)
            assert set(every) == set(cells)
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


def layout_of(game, continuations):
    stage = game.auction.plan
    choices = dict(zip(game.movers(stage), game.choices(stage), strict=True))
    select, at_cost = selector(game.auction.wish(stage)), tuple(game.bids_at_cost(stage))
    return blocks.Layout(game, stage, continuations, select, choices, at_cost)


def test_keys_tell_apart_every_share_of_every_bid_and_a_lost_round():
    game = game_of(Market([Agent("a", 9, 2, 1)]), 1, BidGrid(Fraction(1), Fraction(5), True))
    (bids,) = game.choices(game.auction.plan)
    for seed in range(20):
        rng = random.Random(seed)
        wholes = [rng.randint(1, 11) for _ in bids]
        shares = [[min(share, whole) for whole in wholes] for share in range(12)]
        efforts = (zip(map(Fraction, row, wholes), bids, strict=True) for row in shares)
        exact = [preference(2, effort, effort * bid) for row in efforts for effort, bid in row]
        lost = rng.choice(exact)
        after = Continuations(lost=[Continuation(Fraction(1), preferences={0: lost})])
        keys = vectorised._Keys(layout_of(game, after), 0, wholes)
        found = [*np.ravel([keys(True, np.array(row)) for row in shares])]
        assert ranks([*found, keys(False, np.array(wholes))[0]]) == ranks([*exact, lost])


@pytest.mark.parametrize("effort", ["continuous", 2])
@pytest.mark.parametrize(
    "terms",
    [
        {"select": FromBids(lambda bids: Linear({1: bids[2] - 1, 2: -1}))},
        {"require": [FromBids(lambda bids: Linear({2: bids[1]}) <= 1)]},
        {"require": [FromBids(lambda bids: Linear(constant=bids[1]) >= 2)]},
        {"require": [ignores_bids(FromBids(lambda bids: Linear({2: 1}) <= 0))]},
    ],
)
def test_forms_written_from_the_bids_are_not_taken_for_fixed_ones(effort, terms, blocks_checked):
    market = Market([Agent("fund", 4, 0, 0, False), Agent("a", 0, 0, 2), Agent("b", 0, 1, 3)])
    game = game_of(market, 1, BidGrid(Fraction(1), Fraction(3)), effort, **terms)
    assert solved(game, Continuations()) == endings_by_induction(game, Continuations())


@pytest.mark.parametrize("effort", ["continuous", 2])
@pytest.mark.slow
@pytest.mark.parametrize("bits", [3, *range(26, 33), *range(58, 65)])
def test_large_weights_in_a_rule_or_a_valuation_stay_exact(effort, bits, blocks_checked):
    huge, grid = 2**bits - 1, BidGrid(Fraction(1), Fraction(2))
    small = Market([Agent("a", 3, 1, 2), Agent("b", 0, 1, 3), Agent("c", 0, 0, 1)])
    large = Market(replace(agent, value=huge - k) for k, agent in enumerate(small.agents))
    steep = Least(*(Linear(value=weight, payment={2: -huge}) for weight in (huge, huge + 1)))
    cases = [
        (small, {"select": Linear(payment=[-huge, huge])}),
        (with_valuation(small, "capped", cap=9), {"select": steep}),
        (large, {"require": [Linear(payment=[huge, huge]) <= 2 * huge + 1]}),
        (small, {"select": Linear({1: -huge, 2: -huge})}),
        (large, {"select": "min-payment"}),
        (large, {}),
    ]
    for market, terms in cases:
        solved(game_of(market, 1, grid, effort, **terms), Continuations())
    assert len(blocks_checked) == len(cases)


@pytest.mark.parametrize(
    ("bids", "agents", "inner"), [(8, 9, 6), (80, 4, 3), (91, 4, 2), (2**20 + 1, 1, 1)]
)
def test_a_block_takes_as_many_movers_as_its_size_allows(bids, agents, inner):
    layout = blocks.Layout(None, None, None, None, dict.fromkeys(range(agents), range(bids)), ())
    assert layout.inner == list(range(agents - inner, agents))


def test_a_block_is_skipped_just_when_its_lowest_bids_lose():
    market = Market([Agent("fund", 3, 1, 0), Agent("maker", 0, 2, 2)])
    for target, skipped in ((2, False), (3, True)):
        game = game_of(market, target, BidGrid(Fraction(1), Fraction(3)))
        assert bool(cuts.lost_everywhere(layout_of(game, Continuations()), ())) == skipped
    unproved = replace(layout_of(game, Continuations()), select=lambda _: Optimum(None, "solver"))
    assert cuts.lost_everywhere(unproved, ()) is None


TRIO = Market([Agent("a", 4, 1, 1), Agent("b", 0, 1, 3), Agent("c", 0, 0, 2)])
THREE_BIDS = BidGrid(Fraction(1), Fraction(3))


def test_finite_effort_stays_finite_when_it_is_too_large_to_list(blocks_checked, monkeypatch):
    monkeypatch.setattr(selection, "MOST_LISTED_BY_CHOICE", 0)
    game = game_of(TRIO, 1, THREE_BIDS, "integral")
    solved(game, Continuations())
    assert not blocks_checked


def test_a_round_whose_deal_is_never_paid_keeps_every_ending(blocks_checked):
    game, unpaid = game_of(TRIO, 1, THREE_BIDS), Continuations([Continuation(Fraction(0))])
    assert solved(game, unpaid) == endings_by_induction(game, unpaid)


@pytest.mark.parametrize("plain", ["predicate", "valuation"])
def test_users_code_is_called_only_in_their_own_thread(plain, blocks_checked, monkeypatch):
    monkeypatch.setattr(array_engine, "_cores", lambda: 2)
    monkeypatch.setattr(blocks, "USUAL_CELLS", 1)
    callers = set()

    def noted(effort, bids=None):
        callers.add(threading.current_thread())
        return 1 if bids else sum(effort)

    market = Market(TRIO.agents, noted) if plain == "valuation" else TRIO
    require = [Linear([1]) >= 0, *[noted] * (plain == "predicate")]
    solved(game_of(market, 1, THREE_BIDS, "integral", require=require), Continuations())
    assert len(blocks_checked) > 1
    assert callers == {threading.current_thread()}
