"""A page can be understood with no manual."""

import re

import pytest

from autarkic_gambit import Agent, BafoLadder, GuessAndBafo, LiveAuction, Market, TargetedBafo
from tests.markets import CREATORS
from tests.web.servers import ORGANISER, command, key_on, served, words_on

LADDER = BafoLadder(start=1, epsilon=0.9, delta="1e-9", group="gossip,history")
JARGON = re.compile(r"wish|agent|max-value|`|effort|predicate|BAFO|platform|mechanism", re.I)


@pytest.mark.parametrize("mechanism", [TargetedBafo(1), GuessAndBafo(), LADDER])
def test_no_page_of_a_bidder_has_jargon(log, mechanism):
    with served(CREATORS, mechanism, require="price-cap:most=9", log=log, seed=1) as web:
        texts = [words_on(web.page("history"))]
        while (state := web.state(ORGANISER))["status"] != "finished":
            for name in state["waiting_for"]:
                form = {"key": key_on(web.page(name)), "round": state["round"], "bid": 99}
                texts += [words_on(web.page(name)), words_on(web.submit(name, **form))]
                web.post(name, round=state["round"], bid=3)
        texts += [words_on(web.page(name)) for name in CREATORS.names]
    assert JARGON.findall(" ".join(texts)) == []
    for told in ("What is this?", "How is pay", "then nobody is hired", "bids over 9 is hired"):
        assert told in texts[0]


def test_a_result_leads_with_what_is_really_paid(log):
    market = Market([Agent("a", "5800/11", 0, 0), Agent("b", 0, value=11)], currency="$")
    with served(market, TargetedBafo(1), log=log) as web:
        web.post("a", bid=0)
        web.post("b", bid=5800)
        web.until("b", "finished")
        text = words_on(web.page("b"))
    assert "paid $527.27. 9.1% of the work \N{MULTIPLICATION SIGN} $5,800 = $527.27." in text
    assert "your part is about 9.09091%. Pay is rounded down." in text


def test_the_organiser_reads_who_is_paid_and_why_others_had_no_bid(log):
    with LiveAuction(CREATORS, TargetedBafo(1), log=log) as auction:
        for name, bid in zip(
            CREATORS.names, (3, "decline", "timed out", "passed over"), strict=True
        ):
            auction.answer(name, bid)
    with served(CREATORS, TargetedBafo(1), resume=log) as web:
        web.until(ORGANISER, "finished")
        text = words_on(web.page(ORGANISER))
    assert "gossip: 3, for 100% of the work In all: 3. Declined: gaming." in text
    assert "Ran out of time: medicine. Passed over: history." in text


def test_a_standing_bid_by_json_and_the_round_that_was_paid(log):
    with served(CREATORS, LADDER, log=log, seed=1) as web:
        assert web.post("gossip", bid=3, standing="yes").status_code == 422
        assert web.post("gossip", bid=3, standing=True).json()["standing_bid"] == "3"
        assert web.state("history")["standing_bid"] is None
        web.post("history", bid=4, standing=True)
        assert web.post("history", withdraw=True).json()["standing_bid"] is None
        for name in ("gaming", "medicine"):
            web.until(name, "your-turn")
            web.post(name, round=2, bid=3)
        assert web.until("history", "your-turn")["earlier_bids"] == {"gossip": "3"}
        web.post("history", round=3, bid=2.75)
        for name in ("gaming", "medicine"):
            web.until(name, "your-turn")
            web.post(name, round=4, decline=True)
        assert [it["standing"] for it in web.until("gossip", "finished")["answers"]] == [
            "left",
            "made",
        ]
        text = words_on(web.page("gaming"))
    assert "Round 3 was paid, and your group did not bid in it" in text
    assert "Round 3, which was paid" in text
    assert "gossip 6 1 3 history 0 6 2.75" in text


@pytest.mark.slow
def test_the_organisers_words_and_estimates_stay_text_and_survive_a_resume(tmp_path):
    (market := tmp_path / "market.csv").write_text(
        "name,revenue,cost,value\na,$9,$2,5\nb,$0,$3,5\n"
    )
    (about := tmp_path / "about.txt").write_text("Café <b>menus</b>\r\n\r\n{{ 7 }}", "utf-16")
    flags = ["--target", 10, "--title", "<i>Spring", "--about", about, "--publish-estimates"]
    for given in (flags, []):
        with command(tmp_path, market, *given) as (_, web):
            text, state = words_on(web.page("a")), web.state("a")
        assert text.startswith("<i>Spring The private page")
        assert "From the organiser Café <b>menus</b> {{ 7 }} How" in text
        assert "you would earn the most by asking $6.00. That is a forecast" in text
        assert (state["estimates"], state["myopic_bid"]) == ({"a": "2", "b": "3"}, "6")


def test_the_organiser_reads_why_nothing_was_traded(log):
    with served(CREATORS, TargetedBafo(12), effort="integral", log=log) as web:
        for name, bid in {"gossip": 12, "gaming": 3, "medicine": 5, "history": 4}.items():
            web.post(name, bid=bid)
        text = words_on(web.page(ORGANISER))
    assert "of revenue would have been enough" in text
    assert "out of reach with the answer of medicine" in text
