import json
from collections import Counter

from autarkic_gambit import TargetedBafo, solve
from autarkic_gambit.auctions.auction import random_order
from tests.markets import CREATORS, EXAMPLES, market_of

MARKET = EXAMPLES / "creators.csv"
GAME = ["--target", 12, "--tick", 1, "--cap", 5, "--effort", "integral"]


def test_reversed_is_the_market_from_its_end(autarkic):
    by_word = autarkic("solve", MARKET, *GAME, "--order", "reversed", "--json").json
    named = ",".join(reversed(CREATORS.names))
    assert by_word == autarkic("solve", MARKET, *GAME, "--order", named, "--json").json


def test_every_random_order_is_as_likely():
    counts = Counter(random_order("abc", seed) for seed in range(1200))
    assert len(counts) == 6
    assert all(150 < count < 250 for count in counts.values())


def test_a_seed_draws_the_same_order_to_solve_and_to_export(autarkic, tmp_path):
    drawn = ["--order", "random", "--seed", 3]
    order = autarkic("solve", MARKET, *GAME, *drawn, "--json").json["settings"]["order"]
    assert tuple(order) == random_order(CREATORS.names, 3) != random_order(CREATORS.names, 0)
    autarkic("export", MARKET, *GAME, *drawn, "-o", tmp_path / "drawn.efg")
    autarkic("export", MARKET, *GAME, "--order", ",".join(order), "-o", tmp_path / "named.efg")
    assert (tmp_path / "drawn.efg").read_text() == (tmp_path / "named.efg").read_text()


def test_agents_may_still_have_those_words_as_names():
    market = market_of(reversed=(2, 1, 0), random=(0, 1, 10))
    solution = solve(market, TargetedBafo(5), order="random,reversed", tick=1)
    assert solution.settings["order"] == ("random", "reversed")


def test_a_live_order_is_drawn_in_secret_and_logged(autarkic, tmp_path):
    held = ["run", MARKET, "--target", 12, "--bids", EXAMPLES / "creators-bids.csv", "--json"]
    orders = set()
    for number in range(8):
        log = tmp_path / f"{number}.jsonl"
        first = autarkic(*held, "--order", "random", "--log", log).json
        header, *events = map(json.loads, log.read_text().splitlines())
        asked = [event["agent"] for event in events if event["event"] == "bid"]
        assert asked == header["settings"]["order"] == first["settings"]["order"]
        orders.add(tuple(asked))
    assert len(orders) > 1
    assert autarkic(*held, "--resume", log).json == first
    assert autarkic(*held, "--resume", log, "--order", "random").json == first
