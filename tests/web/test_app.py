"""What the links say and take, as JSON and as forms."""

import hashlib
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from threading import Event
from urllib.parse import urlsplit

import pytest

from autarkic_gambit import (
    Agent,
    Ask,
    BafoLadder,
    GuessAndBafo,
    Market,
    Pay,
    TargetedBafo,
    run,
    with_valuation,
)
from autarkic_gambit.web import links, pages
from tests.markets import CREATORS, PAIR, market_of
from tests.systems import full_disk
from tests.web.servers import ORGANISER, key_on, served

LADDER = BafoLadder(start=1, epsilon=0.9, delta="1e-9", group="gossip,history")


def test_programs_bid_and_each_learns_its_own_result(log):
    with served(PAIR, TargetedBafo(10), log=log) as web:
        first = web.state("funder")
        assert (first["status"], first["round"], first["earlier_bids"]) == ("your-turn", 1, {})
        assert (first["target"], first["revenues"]) == ("10", {"funder": "2", "creator": "0"})
        assert first["commitment"] == hashlib.sha256(log.read_bytes()).hexdigest()
        assert web.state("creator")["status"] == "waiting"
        receipt = web.post("funder", bid="2/3").json()["receipt"]
        assert receipt == hashlib.sha256(log.read_bytes()).hexdigest()
        assert web.state("creator")["earlier_bids"] == {"funder": "2/3"}
        web.post("creator", bid=1.1)
        done = web.until("creator", "finished")
        assert (done["effort"], done["payment"]) == ("1", "1.1")
        assert "payments" not in done
        assert web.post("funder", bid="4/6").json()["receipt"] == receipt
        assert web.state(ORGANISER)["payments"] == {"funder": "2/3", "creator": "1.1"}


def test_a_refused_request_says_why_and_changes_nothing(log):
    with served(CREATORS, LADDER, log=log, seed=1) as web:
        web.post("gossip", bid=3)
        web.post("history", decline=True)
        web.until("gaming", "your-turn")
        before, link, post = log.read_bytes(), web.links["gaming"], web.client.post
        as_json, key = {"content-type": "application/json"}, key_on(web.page("gaming"))
        form = {"round": 2, "bid": 1, "confirmed": "yes"}
        for reply, status, message in [
            (web.post("medicine", round=2, bid=1), 409, "not the turn"),
            (web.post("gaming", round=1, bid=1), 409, "this is round 2"),
            (web.post("gossip", bid=2), 409, "already answered"),
            (web.post("gaming", round=2, bid="cheap"), 422, "must be a number"),
            (web.post("gaming", round=2, bid="passed over"), 422, "must be a number"),
            (web.post("gaming", round=2, bid=True), 422, "must be a number"),
            (web.post("gaming", round=2, bid=-1), 422, "negative"),
            (web.post("gaming", round=2, bid="1e999999999"), 422, "limit"),
            (web.post("gaming", round=2, bid=1, decline=True), 422, "one answer"),
            (web.post("gaming", round=2, decline="no"), 422, "true or false"),
            (web.post("gaming", round=2, accept=True, price=1), 422, "must be an amount"),
            (web.post("gaming", round=2, pass_over="gaming"), 422, "unknown key"),
            (web.post("gaming", round=None, bid=1), 422, "which round"),
            (web.post("gaming", round=2, bid="1" * 9000), 413, "8,192 bytes"),
            (post(link, content=iter([b" " * 5000] * 2), headers=as_json), 413, "8,192 bytes"),
            (post(link, content="[" * 5000, headers=as_json), 422, "one JSON object"),
            (post(link, content=b"\xff", headers=as_json), 422, "one JSON object"),
            (post(link, content=json.dumps(form)), 415, "Content-Type"),
            (web.post("gaming", {"cookie": "c" * 17_000}, round=2, bid=1), 431, "16,384 bytes"),
            (post(link[:-1], json=form), 404, "not one of this auction"),
            (web.page("gaming", "/payments.csv"), 404, "not one of this auction"),
            (web.page(ORGANISER, "/payments.csv"), 409, "not finished"),
            (web.post(ORGANISER, round=2, pass_over="medicine"), 409, "not the turn"),
            (web.post("gaming", {"origin": "https://a.example"}, round=2, bid=1), 403, "site"),
            (web.post("gaming", {"origin": "null"}, round=2, bid=1), 403, "site"),
            (web.submit("gaming", {"sec-fetch-site": "same-site"}, key=key, **form), 403, "site"),
            (web.submit("gaming", {"origin": "null"}, **form), 403, "not ours"),
            (web.submit("medicine", key=key, **form), 403, "not ours"),
            (web.submit("gaming", key=key, round=1, bid=1), 409, "not open now"),
            (web.submit("gaming", key=key, round=2, bid="1,250"), 422, "ambiguous"),
            (web.submit("gaming", key=key, round=2, action="freeze"), 422, "no falling price"),
            (web.submit("gaming", key=key, round=2, bid="2,5"), 200, "Bid 2.5 for the whole"),
            (web.page("gaming", f"?round=2&bid=1&confirmed=yes&key={key}"), 200, "your turn"),
        ]:
            assert (reply.status_code, message in reply.text) == (status, True), reply.text
            assert reply.headers["referrer-policy"] == "no-referrer"
            assert reply.headers["cache-control"] == "no-store"
        assert log.read_bytes() == before
        with full_disk(len(before)), pytest.warns(UserWarning, match="cannot be written"):
            unsaved = web.post("gaming", round=2, bid=1)
        assert (unsaved.status_code, log.name in unsaved.text) == (503, False)
        assert web.submit("gaming", {"origin": "null"}, key=key, **form).status_code == 303
        assert web.state("medicine")["earlier_bids"] == {"gaming": "1"}


def test_a_client_that_sends_all_before_it_reads_still_hears_that_it_was_too_much(log):
    with served(PAIR, TargetedBafo(10), log=log) as web:
        link = urlsplit(web.links["funder"])
        with closing(HTTPConnection(link.netloc)) as connection:
            connection.request("POST", link.path, b" " * 8_000_000, {"Connection": "close"})
            with connection.getresponse() as reply:
                assert reply.status == 413


def test_of_many_answers_at_once_exactly_one_counts(log):
    with served(PAIR, TargetedBafo(10), log=log) as web, ThreadPoolExecutor(40) as pool:
        statuses = list(pool.map(lambda bid: web.post("funder", bid=bid).status_code, range(40)))
        assert sorted(statuses) == [200] + [409] * 39
        assert web.state("creator")["earlier_bids"] == {"funder": str(statuses.index(200))}
    assert len(log.read_text().splitlines()) == 2


@pytest.mark.parametrize(("seconds", "allowed"), [(1e9, 5), (1e-9, 1)])
def test_one_link_past_its_rate_or_its_work_locks_out_no_other(log, monkeypatch, seconds, allowed):
    monkeypatch.setattr(links, "SECONDS_A_REQUEST", seconds)
    monkeypatch.setattr(links, "BURST", 5)
    monkeypatch.setattr(links, "REQUESTS_A_SECOND", 1e-9)
    with served(PAIR, TargetedBafo(10), log=log) as web:
        assert [web.page("creator").status_code for _ in range(7)] == [200] * allowed + [429] * (
            7 - allowed
        )
        assert web.post("funder", bid=1).status_code == 200


def test_no_reply_gives_away_a_cost_the_seed_a_link_or_a_sealed_bid(log):
    market = Market([Agent("a", 9, "1.0101", 5), Agent("b", 9, "2.0202", 5), Agent("c", 1, 1, 1)])
    bids, seed = {"b": "77.0707", "a": "88.0808", "c": "99.0909"}, 987654321
    said = {name: [] for name in [*bids, ORGANISER]}

    def look():
        for name, texts in said.items():
            texts += [web.page(name).text, web.page(name, "?all").text, str(web.state(name))]

    with served(market, GuessAndBafo(), protocol="sealed", seed=seed, log=log) as web:
        for name, bid in bids.items():
            look()
            said[name].append(web.post(name, bid=bid).text)
        web.until("a", "finished")
        look()
        payments = web.page(ORGANISER, "/payments.csv").text
        assert payments.startswith("name,effort,bid,payment\na,")
        said[ORGANISER].append(payments)
    salt = json.loads(log.read_text().splitlines()[0])["salt"]
    for name, texts in said.items():
        secrets = ["1.0101", "2.0202", str(seed), salt]
        secrets += [bid for other, bid in bids.items() if other != name]
        secrets += [link[-40:] for other, link in web.links.items() if other != name]
        assert [secret for secret in secrets if secret in "".join(texts)] == []
        assert name is ORGANISER or bids[name] in "".join(texts)
    assert not any(link[-40:] in log.read_text() for link in web.links.values())


@pytest.mark.slow
def test_the_served_report_leaves_out_the_seed_and_sealed_bids(log):
    market = Market([*PAIR.agents, Agent("budget", 1, 0, 0, strategic=False)])
    with served(market, GuessAndBafo(), protocol="sealed", seed=987654321, log=log) as web:
        web.post("funder", bid=1)
        web.post("creator", bid="77.0707")
        web.until("funder", "finished")
        report = web.page(ORGANISER, "/report.html").text
    assert "The opening draw was" in report
    assert not re.search("987654321|77.0707", report)


@pytest.mark.slow
@pytest.mark.parametrize("order", ["random", "reversed", "gaming,gossip,history,medicine"])
def test_the_served_report_gives_any_bidding_order_without_the_seed(log, order):
    with served(CREATORS, TargetedBafo(1), order=order, seed=987654321, log=log) as web:
        turns = []
        for _ in CREATORS.names:
            turns.append(web.state("gossip")["turn"])
            web.post(turns[-1], bid=1)
        web.until("gossip", "finished")
        report = web.page(ORGANISER, "/report.html")
    assert turns != list(CREATORS.names)
    assert report.status_code == 200
    assert ("reversed" if order == "reversed" else ",".join(turns)) in report.text
    assert "987654321" not in report.text


def test_a_descending_price_by_json(log):
    with served(PAIR, TargetedBafo(10), protocol="descending", tick=0.5, log=log) as web:
        for _ in range(2):
            state = web.post("funder", accept=True, price="2").json()
            assert (state["price"], state["next_price"]) == ("1.5", "1")
        assert web.post("funder", accept=False, price="2").status_code == 409
        assert web.post("funder", bid="1.75").status_code == 422
        web.post("funder", accept=False, price="1.5")
        web.post("creator", bid="0.3")
        assert web.until("creator", "finished")["payment"] == "0.5"


def test_the_organiser_passes_over_bidders_and_the_log_says_so(log):
    with served(CREATORS, TargetedBafo(1), protocol="sealed", log=log) as web:
        web.post("gaming", bid=1)
        assert web.post(ORGANISER, pass_over="gaming").status_code == 409
        state = web.post(ORGANISER, pass_over="history").json()
        assert state["waiting_for"] == ["gossip", "medicine"]
        assert "was passed over" in web.post("history", bid=1).json()["error"]
        form = {"key": key_on(web.page(ORGANISER)), "agent": "all"}
        assert "Pass over gossip and medicine in" in web.submit(ORGANISER, **form).text
        web.submit(ORGANISER, **form, confirmed="yes")
        assert web.until("gaming", "finished")["payment"] == "1"
    assert log.read_text().count('"answer": "passed over"') == 3


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
def test_silence_past_the_limit_declines(log, protocol):
    with served(PAIR, TargetedBafo(10), 0.05, protocol=protocol, log=log) as web:
        assert web.until("creator", "finished")["answers"][0]["bid"] == "timed out"
        assert "ran out of time" in web.post("funder", bid=1).json()["error"]
    replayed = run(PAIR, TargetedBafo(10), {}, protocol=protocol, resume=log)
    assert replayed.rounds[0].declined == PAIR.names


def test_a_mechanism_that_asks_takes_no_silence_and_sets_its_own_payments(log):
    def gift(market):
        return Ask([0, 1], lambda bids: Pay([1, 0], [bids[0], 2 - bids[0]]))

    with served(PAIR, gift, 0.001, log=log) as web:
        page = web.page("funder").text
        assert ("need not be your bid" in page, 'value="decline"' in page) == (True, False)
        assert "Pass over" not in web.page(ORGANISER).text
        assert web.post("funder", decline=True).status_code == 422
        assert web.post(ORGANISER, pass_over="funder").status_code == 422
        web.post("funder", bid="1.5")
        web.post("creator", bid=9)
        done = web.until("creator", "finished")
        assert (done["effort"], done["payment"]) == ("0", "0.5")
        assert '<b id="payment">0.5</b>' in web.page("creator").text
        assert "hires 1 agent" in web.page(ORGANISER).text


def test_a_plan_with_no_round_still_has_pages(log):
    with served(PAIR, lambda market: Pay([1, 0], [1, 0]), log=log) as web:
        assert web.until("funder", "finished")["round"] == 0
        assert "You are hired" in web.page("funder").text
        assert "has finished" in web.page(ORGANISER).text


def test_the_targets_of_past_rounds_are_rounded_and_marked(log):
    ladder = BafoLadder(start="1.23456789", delta="1e-9", group="creator")
    with served(market_of(creator=(2, 1, 9), other=(2, 1, 9)), ladder, log=log) as web:
        web.post("creator", bid=1)
        web.until("other", "your-turn")
        page = web.page("other").text
    assert "<td>~1.23457</td><td>won</td>" in page
    assert "The latest random draw gave: go on." in page


def test_a_page_names_the_currency_and_the_valuation(log):
    market = with_valuation(Market(PAIR.agents, currency="$"), "capped", cap=7)
    with served(market, TargetedBafo(1), log=log) as web:
        page = web.page("funder").text
    assert all(
        text in page for text in ("brings in <b>$2.00</b>.", "in $<", "capped&#39; with cap 7.")
    )


@pytest.mark.parametrize(
    ("typed", "exact", "told"),
    [
        ("1234.5", "1234.5", "$1,234.50"),
        ("6,480", "6480", "$6,480.00"),
        ("2.3450", "2.345", "$2.345"),
        ("1/3", "1/3", "$1/3"),
    ],
)
def test_a_bid_is_shown_in_the_currency_and_never_rounded(log, typed, exact, told):
    with served(Market(PAIR.agents, currency="$"), TargetedBafo(1), log=log) as web:
        form = {"key": key_on(web.page("funder")), "bid": typed}
        assert web.submit("funder", **form | {"bid": "€5"}).status_code == 422
        assert f"Bid {told} for the whole job?" in web.submit("funder", **form).text
        web.submit("funder", **form, confirmed="yes")
        assert f"On record for round 1: bid {told}." in web.page("funder").text
        assert f"<td>$2.00</td><td>0</td><td>{told}</td>" in web.page("creator").text
        assert web.state("creator")["earlier_bids"] == {"funder": exact}


def test_a_slow_selection_holds_up_no_page_or_answer(log, monkeypatch):
    monkeypatch.setattr("autarkic_gambit.web.served_auction._PATIENCE_SECONDS", 0)
    selecting, release = Event(), Event()

    def slow(effort, bids):
        selecting.set()
        return release.wait(120)

    with served(PAIR, TargetedBafo(10), effort="integral", require=slow, log=log) as web:
        web.post("funder", bid=1)
        web.post("creator", bid=1)
        assert selecting.wait(120)
        assert "being decided" in web.page("funder").text
        assert [web.post("creator", bid=bid).status_code for bid in (1, 2)] == [200, 409]
        release.set()
        assert web.until("creator", "finished")["payment"] == "1"


def test_a_long_round_shows_the_latest_bids_and_all_on_request(log, monkeypatch):
    monkeypatch.setattr(pages, "MOST_ROWS", 12)
    market = Market.from_columns(revenues=[1] * 30, values=[1] * 30)
    with served(market, TargetedBafo(1), log=log) as web:
        for name in market.names[:5]:
            web.post(name, bid=1)
        short, whole = web.page("agent30").text, web.page("agent30", "?all").text
    rows = re.compile(r'scope="row">(?:<bdi>)?agent(\d+)')
    assert list(map(int, rows.findall(short))) == [*range(4, 16), 30]
    assert "24 turns before yours" in short
    assert len(rows.findall(whole)) == 30
