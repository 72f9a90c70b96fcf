"""Standing bids in a ladder."""

import json
from collections import Counter
from fractions import Fraction
from itertools import product
from threading import Event, Thread

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, BafoLadder, LiveAuction, TargetedBafo, run
from autarkic_gambit.auctions import live
from tests.markets import PAIR, market_of

SIX = market_of(
    a=(900, 300, 10), b=(200, 500, 40), c=(100, 600, 50),
    d=(800, 250, 10), e=(300, 550, 45), f=(100, 500, 45),
)  # fmt: skip
LONG = BafoLadder(start=2, upper=200, delta="1e-9", group="a,b,c")
SHORT = BafoLadder(start=20, upper=200, epsilon=0.5, delta="1e-9", group="a,b,c")
COSTS = {agent.name: agent.cost for agent in SIX.agents}


@pytest.mark.parametrize("markups", [["1.1"], ["1.5", "1.05"]])
def test_six_bidders_answer_at_most_five_times_in_a_long_ladder(markups):
    """Each keeps to one price, or comes down to a second when it is asked again."""
    asked = Counter()
    with LiveAuction(SIX, LONG, seed=1) as auction:
        while request := auction.request():
            markup = markups[min(asked[request.agent], len(markups) - 1)]
            asked[request.agent] += 1
            auction.answer(request.agent, COSTS[request.agent] * Fraction(markup), standing=True)
    result = auction.result()
    assert (len(result.rounds) >= 74, max(asked.values()) <= 5) == (True, True)
    by_hand = run(SIX, LONG, lambda it: result.rounds[it.round - 1].bids[it.agent], seed=1)
    assert by_hand.payments == result.payments


def can_win(names, bids, target):
    agents = [it for it in SIX.agents if it.name in names and bids.get(it.name) is not None]
    return any(
        sum(it.value * x for it, x in zip(agents, hired, strict=True)) >= target
        and sum((it.revenue - bids[it.name]) * x for it, x in zip(agents, hired, strict=True)) >= 0
        for hired in product((0, 1), repeat=len(agents))
    )


@pytest.mark.slow
@settings(max_examples=20)
@given(st.randoms(use_true_random=True))
def test_a_bid_is_made_just_when_it_would_win_and_the_log_replays(tmp_path_factory, random):
    log = tmp_path_factory.mktemp("standing") / "log"
    options = {"effort": "integral", "seed": 1}
    auction = LiveAuction(SIX, SHORT, log=log, **options)
    while request := auction.request():
        bid = random.choice([0, 100, 300, 400, 500, 0, 100, "decline"])
        stands = bid != "decline" and request.may_stand and random.random() < 0.8
        auction.answer(request.agent, bid, standing=stands, proceed=False)
        if random.random() < 0.25:
            auction.withdraw_standing_bid(random.choice(SIX.names))
        auction.proceed()
        if random.random() < 0.3:
            before = auction.standing_bids, auction.waiting_for
            auction.close()
            auction = LiveAuction(SIX, SHORT, resume=log, **options)
            assert (auction.standing_bids, auction.waiting_for) == before
    last, standing, rounds = {}, {}, auction.result().rounds
    for event in map(json.loads, log.read_text().splitlines()[1:]):
        name = event.get("agent")
        if event["event"] == "withdrawal":
            del standing[name]
        elif event["event"] == "bid":
            group, target = "abc" if name in "abc" else "def", rounds[event["round"] - 1].target
            is_due = name in standing and can_win(group, last | {name: standing[name]}, target)
            assert (event.get("standing") == "made") == is_due
            last[name] = None if event["answer"] == "decline" else int(event["answer"])
            assert standing.pop(name, None) == last[name] or not is_due
            standing |= {name: last[name]} if "standing" in event else {}


def test_a_withdrawal_while_the_bid_is_being_tried_leaves_the_turn_to_its_bidder(monkeypatch):
    trying, release = Event(), Event()
    monkeypatch.setattr(live, "is_won", lambda *_: trying.set() or release.wait(60))
    with LiveAuction(SIX, SHORT, seed=1) as auction:
        for name in "abcde":
            auction.answer(name, 100, standing=name == "a")
        (thread := Thread(target=auction.answer, args=("f", 100))).start()
        assert (trying.wait(60), auction.waiting_for) == (True, ())
        auction.withdraw_standing_bid("a")
        release.set()
        thread.join()
        assert (auction.waiting_for, len(auction.answers("a"))) == (("a",), 1)


def test_a_descending_price_stands_where_it_stopped():
    with LiveAuction(SIX, SHORT, seed=1, protocol="descending", tick=100) as auction:
        for name in SIX.names:
            auction.answer(name, 250, standing=True)
        assert (auction.answers("a")[1].bid, auction.answers("a")[1].standing) == (300, "made")


def test_what_cannot_stand_is_refused():
    with LiveAuction(PAIR, TargetedBafo(1)) as auction, pytest.raises(AutarkicError, match="later"):
        auction.answer("funder", 1, standing=True)
    with LiveAuction(SIX, SHORT) as auction:
        with pytest.raises(AutarkicError, match="only an amount"):
            auction.answer("a", "decline", standing=True)
        auction.answer("a", 1, round=1)
        with pytest.raises(AutarkicError, match="already answered"):
            auction.answer("a", 1, round=1, standing=True)


def test_a_log_of_format_2_takes_no_standing_bid(tmp_path):
    LiveAuction(SIX, SHORT, log=(log := tmp_path / "log")).close()
    text = log.read_text().replace('"format": 3', '"format": 2')
    log.write_text(text.replace(', "decimal": null', ""))
    with LiveAuction(SIX, SHORT, resume=log) as auction:
        assert not auction.request().may_stand
        with pytest.raises(AutarkicError, match="format 1 or 2"):
            auction.answer("a", 1, standing=True)
