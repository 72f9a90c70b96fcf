"""`LiveAuction`: turns, declining, and answers that come late, twice or at once."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from inspect import signature
from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, BafoLadder, LiveAuction, Market, TargetedBafo, run
from tests.markets import CREATORS, EFFORTS, PAIR, RULES, markets, targets
from tests.systems import full_disk

LADDER = BafoLadder(start=1, epsilon=0.9, delta="1e-9", group="gossip,history")


def test_it_takes_the_options_of_run():
    parameters = dict(signature(run).parameters)
    del parameters["bidders"]
    assert dict(signature(LiveAuction).parameters) == parameters


@given(st.data(), markets(2, 4), EFFORTS, RULES)
def test_declining_is_the_same_as_being_out_of_the_market(data, market, effort, rule):
    mechanism = TargetedBafo(data.draw(targets(market)))
    answers = st.sampled_from(["decline", 0, 1, 2])
    bids = {agent.name: data.draw(answers) for agent in market.agents if agent.strategic}
    result = run(market, mechanism, bids, effort=effort, select=rule)
    assert result.rounds[0].declined == tuple(name for name in bids if bids[name] == "decline")
    expected = dict.fromkeys(market.names, 0)
    if rest := [agent for agent in market.agents if bids.get(agent.name) != "decline"]:
        stayed = {name: bid for name, bid in bids.items() if bid != "decline"}
        expected |= run(Market(rest), mechanism, stayed, effort=effort, select=rule).effort
    assert result.effort == expected


def test_a_decliner_is_asked_again_in_its_next_round():
    def bidder(request):
        return "decline" if (request.agent, request.round) == ("history", 1) else 3

    rounds = run(CREATORS, LADDER, bidder, seed=1).rounds
    assert (rounds[0].bids, rounds[0].declined) == ({"gossip": 3}, ("history",))
    assert rounds[2].bids == {"gossip": 3, "history": 3}


def test_a_refused_answer_changes_nothing_and_a_repeated_one_gets_its_receipt(tmp_path):
    log = tmp_path / "log"
    with LiveAuction(CREATORS, LADDER, seed=1, log=log) as auction:
        receipt = auction.answer("gossip", 3)
        auction.answer("history", "timed out")
        before = log.read_bytes()
        for agent, bid, number, message in [
            ("medicine", 1, 2, "not the turn of 'medicine'"),
            ("gaming", 1, 1, "for round 1, and this is round 2"),
            ("gossip", 2, 1, "already answered"),
            ("history", 2, 1, "ran out of time"),
            ("gaming", "cheap", 2, "must be a number"),
            ("gamin", 1, 2, "did you mean"),
        ]:
            with pytest.raises(AutarkicError, match=message):
                auction.answer(agent, bid, round=number)
        assert auction.answer("gossip", "3.0", round=1) == receipt
        with full_disk(len(before) + 9), pytest.raises(AutarkicError, match="make room"):
            auction.answer("gaming", 1)
        with pytest.raises(AutarkicError, match="has not finished"):
            auction.result()
        assert (log.read_bytes(), auction.waiting_for) == (before, ("gaming",))
        auction.answer("gaming", 2)
    with pytest.raises(AutarkicError, match="has stopped"):
        auction.answer("medicine", 1)
    with LiveAuction(CREATORS, LADDER, resume=log) as resumed:
        assert resumed.request().earlier_bids == {"gaming": 2}
        assert resumed.answers("gossip")[0].receipt == receipt


def test_a_drop_that_is_accepted_twice_falls_once():
    auction = LiveAuction(PAIR, TargetedBafo(10), protocol="descending", tick=1, cap=3)
    for _ in range(2):
        auction.answer("funder", True, round=1, price=3)
    with pytest.raises(AutarkicError, match="no longer stands at 3"):
        auction.answer("funder", False, round=1, price=3)
    assert auction.request().price == 2
    auction.answer("funder", 1, round=1)
    assert auction.request().earlier_bids == {"funder": 1}


def test_sealed_bids_come_in_any_order_and_replay_in_it(tmp_path):
    options = {"protocol": "sealed", "log": tmp_path / "log"}
    with LiveAuction(CREATORS, TargetedBafo(1), **options) as auction:
        auction.answer("history", "decline")
        auction.answer("gaming", 3)
        assert auction.waiting_for == ("gossip", "medicine")
        assert (auction.request().declined, auction.request().earlier_bids) == ((), {})
        auction.answer("medicine", 4)
        auction.answer("gossip", 3, proceed=False)
        assert (auction.request(), auction.finished) == (None, False)
        auction.proceed()
    replayed = run(CREATORS, TargetedBafo(1), {}, protocol="sealed", resume=options["log"])
    assert replayed == auction.result()


def test_of_answers_from_many_threads_one_counts(tmp_path):
    def send(bid):
        with suppress(AutarkicError):
            return auction.answer("funder", bid, round=1)

    with (
        LiveAuction(PAIR, TargetedBafo(10), log=tmp_path / "log") as auction,
        ThreadPoolExecutor(16) as pool,
    ):
        assert sum(map(bool, pool.map(send, range(32)))) == 1
    assert len((tmp_path / "log").read_text().splitlines()) == 2


def test_other_threads_are_answered_during_a_selection():
    selecting, release = Event(), Event()

    def slow(effort, bids):
        selecting.set()
        return release.wait(60)

    auction = LiveAuction(PAIR, TargetedBafo(10), effort="integral", require=slow)
    auction.answer("funder", 1)
    with ThreadPoolExecutor() as pool:
        pool.submit(auction.answer, "creator", 1)
        assert selecting.wait(60)
        auction.answer("creator", 1, round=1, proceed=False)
        assert (auction.waiting_for, auction.finished) == ((), False)
        release.set()
    assert auction.result().traded


def test_the_same_seed_never_gives_the_same_commitment(tmp_path):
    commitments = set()
    for name in "ab":
        with LiveAuction(CREATORS, LADDER, seed=6, log=tmp_path / name) as auction:
            commitments.add(auction.request().commitment)
    assert len(commitments) == 2
    assert LiveAuction(CREATORS, LADDER, seed=6).commitment is None
