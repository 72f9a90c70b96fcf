"""The threshold engine's bids, against trying each winner's bids from the top."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from autarkic_gambit import Agent, Linear, Market, with_valuation
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.engines.threshold import engine as threshold
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.myopic import rivals
from autarkic_gambit.solving.myopic.position import Position
from tests.solving.engines.rounds import game_of

THRESHOLD = {"effort": "integral", "select": "max-surplus"}


@pytest.fixture
def by_tables(monkeypatch):
    """Wherever they fit, though so small a market is quicker without them."""
    monkeypatch.setattr(rivals.RivalsBySelection, "work", 10**30)


def highest_winning_bids(game):
    stage = game.auction.plan
    select, bids = selector(game.auction.wish(stage)), game.bids_at_cost(stage)
    effort = select(tuple(bids)).effort
    for agent, choices in zip(game.movers(stage), game.choices(stage), strict=True):
        if effort and effort[agent]:
            bids[agent] = next(
                bid
                for bid in reversed(choices)
                if select((*bids[:agent], bid, *bids[agent + 1 :])).effort == effort
            )
    return effort, tuple(bids)


def assert_highest_bids(rng, money, worth, **terms):
    agents = [
        Agent(
            f"agent{k}",
            rng.choice([0, 0, 0, 1, 2, 4]) * money,
            rng.randint(0, 2) * money,
            rng.randint(0, 2) * worth + (worth > 9) * rng.randint(0, 1),
            rng.random() < 0.85,
        )
        for k in range(rng.randint(1, 7))
    ]
    target = rng.randint(0, len(agents) + 1) * min(worth, 9)
    game = game_of(Market(agents), target, BidGrid(money, 4 * money), **THRESHOLD, **terms)
    assert_highest_bids_in_any_order(rng, game)


def assert_highest_bids_in_any_order(rng, game):
    order = rng.sample(game.auction.order, len(game.auction.order))
    game = replace(game, auction=replace(game.auction, order=tuple(order)))
    ((ending, bids),) = threshold.solve_round(
        game, game.auction.plan, Continuations(), 1
    ).bids.items()
    assert (ending.deal and ending.deal.effort, bids) == highest_winning_bids(game)


@pytest.mark.slow
@pytest.mark.parametrize("require", [[], [Linear([1]) <= 0]], ids=["tables", "selection"])
@pytest.mark.usefixtures("by_tables")
def test_each_winner_bids_the_most_that_keeps_the_allocation(require):
    for seed in range(600):
        rng = random.Random(seed)
        money, worth = (rng.choice([Fraction(1), Fraction(2, 7)]) for _ in range(2))
        assert_highest_bids(rng, money, worth, require=require)


@pytest.mark.slow
@pytest.mark.usefixtures("by_tables")
def test_amounts_on_either_side_of_64_bits_give_the_same_bids():
    for seed in range(500):
        rng = random.Random(seed)
        bits = rng.randint(0, 50)
        money = Fraction(2 ** (rng.randint(50, 66) - bits) + 1, rng.choice([1, 2**20 + 7]))
        assert_highest_bids(rng, money, Fraction(2**bits))


@pytest.mark.slow
@pytest.mark.usefixtures("by_tables")
def test_ties_between_agents_who_are_alike_go_by_the_markets_order():
    for seed in range(500):
        rng = random.Random(seed)
        makers = [
            Agent(f"a{k}", 0, rng.choice([0, 1, 1, 2]), rng.choice([1, 1, 2])) for k in range(6)
        ]
        market = Market([*makers, Agent("fund", 30, 0, 0, False)])
        grid = BidGrid(Fraction(1), Fraction(4))
        assert_highest_bids_in_any_order(rng, game_of(market, rng.randint(1, 6), grid, **THRESHOLD))


def test_another_valuation_is_not_read_from_the_values():
    market = Market([Agent("fund", 9, 0, 0), Agent("a", 0, 1, 2), Agent("b", 0, 2, 2)])
    capped, grid = with_valuation(market, "capped", cap=3), BidGrid(Fraction(1), Fraction(9))
    assert_highest_bids_in_any_order(random.Random(0), game_of(capped, 3, grid, **THRESHOLD))


@pytest.mark.usefixtures("by_tables")
def test_tables_are_used_only_within_their_limit_of_memory(monkeypatch):
    market = Market.from_columns(revenues=[0] * 9, costs=[1] * 9, values=range(1, 10))
    game = game_of(market, 20, BidGrid(Fraction(1), Fraction(2)), **THRESHOLD)
    # Two tables for each third of the agents and eight more, of 21 entries with 4 + 4 + 2 bytes.
    needed = 14 * 21 * 10
    for most in (needed, needed - 1):
        monkeypatch.setattr(rivals, "MOST_BYTES_HELD", most)
        found = rivals.rivals_at(Position.opening(game, game.auction.plan))
        assert isinstance(found, rivals.RivalTables) == (most == needed)


@pytest.mark.usefixtures("by_tables")
def test_funders_of_huge_value_who_bid_past_their_revenue_get_no_table():
    funders = [Agent(f"a{k}", 2, 1, 10**14 + k) for k in (1, 3, 7)]
    market = Market([Agent("budget", 100, 0, 0, False), *funders])
    game = game_of(market, 25 * 10**13, BidGrid(Fraction(1), Fraction(10)), **THRESHOLD)
    assert_highest_bids_in_any_order(random.Random(0), game)
