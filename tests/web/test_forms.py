"""A bid is what its bidder meant, and a page says only what is so."""

import re
from fractions import Fraction

import pytest

from autarkic_gambit import Agent, LiveAuction, Market, TargetedBafo, run
from autarkic_gambit.web import app, links
from tests.markets import CREATORS, PAIR
from tests.web.servers import ORGANISER, form_on, key_on, served, words_on

BROWSER = {"accept": "text/html"}
FALLING = {"protocol": "descending", "tick": "0.5"}


def priced_in(currency):
    return Market([Agent("a", 20_000, value=1), Agent("b", 0, value=1)], currency=currency)


def press(web, name, page, **button):
    """Post the page's first form as a browser does, and follow where that leads."""
    fields = form_on(page) | button
    return web.client.post(web.links[name], data=fields, headers=BROWSER, follow_redirects=True)


def reload_on(page):
    found = re.search(r'http-equiv="refresh" content="(\d+); url=([^"]+)"', page.text)
    return found and (int(found[1]), str(page.url.join(found[2])))


@pytest.mark.parametrize(("typed", "amount"), [("2.600", "2600"), ("2,345", "2.345")])
def test_a_confirmation_posts_what_it_showed_however_amounts_are_read_by_then(log, typed, amount):
    with served(priced_in("€"), TargetedBafo(1), decimal="comma", log=log) as web:
        shown = form_on(press(web, "a", web.page("a"), bid=typed))
    for decimal in ("point", "comma", None):
        (copy := log.with_name(f"copy {decimal}")).write_bytes(log.read_bytes())
        with served(priced_in("€"), TargetedBafo(1), decimal=decimal, resume=copy) as web:
            web.submit("a", **shown | {"key": key_on(web.page("a")), "confirmed": "yes"})
            assert web.state("b")["earlier_bids"] == {"a": amount}


@pytest.mark.parametrize(("choice", "amount"), [(0, "12.345"), (1, "12345")])
def test_a_person_is_asked_which_amount_is_meant(log, choice, amount):
    with served(priced_in("$"), TargetedBafo(1), log=log) as web:
        asked = press(web, "a", web.page("a"), bid="12.345", confirmed="yes")
        buttons = re.findall(r'<button name="bid" value="([^"]+)"[^>]*>([^<]+)', asked.text)
        assert [label for _, label in buttons] == ["$12.345", "$12,345.00"]
        question = press(web, "a", asked, bid=buttons[choice][0])
        assert f"Bid {buttons[choice][1]} for" in question.text
        assert web.state("b")["earlier_bids"] == {}
        press(web, "a", question, confirmed="yes")
        assert web.state("b")["earlier_bids"] == {"a": amount}


@pytest.mark.parametrize(
    ("sent", "decimal", "amount"),
    [
        ("$16,402.84", None, "16402.84"),
        ("\u200f\u0662\u0665\u0660\u0660", None, "2500"),
        ("2.600", None, "2.6"),
        ("2.600", "comma", "2.6"),
        (2.625, "comma", "2.625"),
        ("$2.600", "comma", "2600"),
    ],
)
def test_json_takes_what_the_page_takes_and_plain_decimals_as_they_are(log, sent, decimal, amount):
    with served(priced_in("$"), TargetedBafo(1), decimal=decimal, log=log) as web:
        assert "minus sign" in web.post("a", bid="-$500").json()["error"]
        assert web.post("a", bid=sent).json()["earlier_bids"] == {"a": amount}


@pytest.mark.parametrize("lowest", ["0", "0.2", "0.5", "1.01", "1.6", "1.75"])
def test_a_descending_confirmation_names_the_price_that_is_paid(log, lowest):
    stop = min(Fraction(p) for p in (0, 0.5, 1, 1.5, 1.75) if p >= Fraction(lowest))
    with served(PAIR, TargetedBafo(10), **FALLING, cap="1.75", log=log) as web:
        question = press(web, "funder", web.page("funder"), bid=lowest)
        assert Fraction(re.search(r"(?:stop|price) at ([\d.]+)[,?]", question.text)[1]) == stop
        press(web, "funder", question, confirmed="yes")
        web.post("creator", bid=0)
        assert Fraction(web.until("funder", "finished")["payment"]) == stop


def test_a_second_tap_drops_nothing(log, monkeypatch):
    monkeypatch.setattr(app, "DOUBLE_TAP_SECONDS", 1e9)
    with served(PAIR, TargetedBafo(10), **FALLING, log=log) as web:
        first = web.page("funder")
        second = press(web, "funder", first, action="accept")
        assert "stands at 1.5" in press(web, "funder", first, action="accept").text
        question = press(web, "funder", second, action="accept")
        assert ("Drop your price to 1?" in question.text, web.state("funder")["price"]) == (
            True,
            "1.5",
        )
        assert "stands at 1." in press(web, "funder", question, confirmed="yes").text


def test_only_the_drop_to_0_is_confirmed(log, monkeypatch):
    monkeypatch.setattr(app, "DOUBLE_TAP_SECONDS", 0)
    with served(PAIR, TargetedBafo(10), **FALLING, log=log) as web:
        page = web.page("funder")
        for _ in range(4):
            page = press(web, "funder", page, action="accept")
        assert ("Drop your price to 0," in page.text, web.state("funder")["price"]) == (True, "0.5")
        press(web, "funder", page, confirmed="yes")
        assert web.state("creator")["earlier_bids"] == {"funder": "0"}


def test_a_browser_is_never_left_on_the_reply_to_a_post(log):
    with served(PAIR, TargetedBafo(10), protocol="sealed", log=log) as web:
        refused = press(web, "funder", web.page("funder"), bid="cheap")
        question = press(web, "funder", refused, bid="1.0625")
        assert [page.request.method for page in (refused, question)] == ["GET"] * 2
        assert ('value="cheap"' in refused.text, "0625" in str(question.url)) == (True, False)
        assert "0625" not in web.page("creator", f"?{question.url.query.decode()}").text
        web.post(ORGANISER, pass_over="funder")
        assert "Confirm" not in words_on(web.client.get(question.url))


def test_confirming_twice_passes_over_once_and_reports_no_problem(log):
    with served(CREATORS, TargetedBafo(1), log=log) as web:
        question = press(web, ORGANISER, web.page(ORGANISER), agent=0)
        for _ in range(2):
            assert "not open" not in press(web, ORGANISER, question, confirmed="yes").text
        assert "Confirm" not in words_on(web.client.get(question.url))
    assert log.read_text().count("passed over") == 1


def test_without_its_script_a_page_reloads_unless_it_has_a_form_that_is_still_open(
    log, monkeypatch
):
    with served(PAIR, TargetedBafo(10), 600, log=log) as web:
        link, form = web.links["funder"], web.page("funder")
        for page in (form, press(web, "funder", form, bid=1), press(web, "funder", form, bid="x")):
            assert (reload_on(page)[0] > 500, reload_on(page)[1]) == (True, link)
        web.post("funder", bid=1)
        late = press(web, "funder", form, bid=2)
        assert ("not open now" in late.text, reload_on(late)) == (True, (5, link))
        monkeypatch.setattr(links, "BURST", 0)
        assert (web.page("funder").status_code, reload_on(web.page("funder"))) == (429, (5, link))


def test_a_bid_that_cannot_be_saved_can_be_sent_again(log):
    with served(PAIR, TargetedBafo(10), log=log) as web:
        question = press(web, "funder", web.page("funder"), bid="1.5")
        log.write_text("notes")
        with pytest.warns(UserWarning, match="Every step so far is in"):
            refused = press(web, "funder", question, confirmed="yes")
        assert "does not count" in refused.text
        assert ('value="1.5"' in refused.text, str(log) in refused.text) == (True, False)
        log.unlink()
        assert web.post("funder", bid="1.5").status_code == 200
    assert run(PAIR, TargetedBafo(10), {"creator": 0}, resume=log).payments["funder"] == 1.5


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
@pytest.mark.parametrize(
    ("why", "told"), [("timed out", "Your time ran out"), ("passed over", "passed you over")]
)
def test_silence_is_never_called_an_answer(log, protocol, why, told):
    market = Market([*CREATORS.agents, Agent("budget", 5, 0, 0, strategic=False)])
    with LiveAuction(market, TargetedBafo(1), protocol=protocol, log=log) as auction:
        auction.answer("gossip", why)
        auction.answer("gaming", 1)
    with served(market, TargetedBafo(1), protocol=protocol, resume=log) as web:
        own, other, organiser = (web.page(name) for name in ("gossip", "gaming", ORGANISER))
    assert told in words_on(own)
    assert ("answered" in words_on(own), 'class="saved"' in own.text) == (False, False)
    assert f"gossip (you) 6 1 {why}" in words_on(own)
    assert f"gossip 6 1 {why}" in words_on(organiser)
    assert f"Answers so far: 1 of 4. {why.capitalize()}: 1." in words_on(organiser)
    assert (why in words_on(other), 'class="saved"' in other.text) == (False, True)


@pytest.mark.parametrize("ending", [".", ")", "/", ").", "/).", "%3E,", "%20", "%E3%80%82"])
def test_a_link_opens_with_the_punctuation_of_its_sentence(log, ending):
    with served(PAIR, TargetedBafo(10), log=log) as web:
        link, page = web.links["funder"], web.page("funder", ending)
        assert "It is your turn" in page.text
        fields = form_on(page) | {"bid": 1, "confirmed": "yes"}
        done = web.client.post(page.url, data=fields, follow_redirects=True)
        assert (str(done.url), "bid 1." in done.text) == (link, True)
        assert web.page("funder", f"0{ending}").status_code == 404
