"""The pages in Chromium."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from autarkic_gambit import Agent, BafoLadder, Market, TargetedBafo
from tests.markets import CREATORS, PAIR
from tests.web.servers import ORGANISER, command, eventually, program, served

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)

PHONE = {"viewport": {"width": 360, "height": 740}}
MARKET = "name,revenue,value\nann,6,2\nbo,1,4\ncy,4,3\n"
# The targets are 2, 2.9, 4.205 and 6.09725, and cy alone cannot reach the fourth.
LADDER = "--mechanism ladder --start 2 --epsilon 0.9 --delta 1e-9 --group ann,bo --seed 1"


scripts = pytest.mark.parametrize("script", [True, False], ids=["script", "no script"])
# Each word on the page that is split between lines or runs off the screen. Hashes have to split.
BROKEN_WORDS = """() => {
  const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const range = new Range(), broken = [];
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (text.parentElement.closest("code, script, noscript")) continue;
    for (const word of text.data.matchAll(/[^\\s-]+/g)) {
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      const boxes = [...range.getClientRects()];
      const edge = (text.parentElement.closest(".table") ?? document.body).getBoundingClientRect();
      if (boxes.some(it => it.top >= boxes[0].bottom - 1 || it.right > edge.right + 1))
        broken.push(word[0]);
    }
  }
  return broken;
}"""
# How far from the left each of some words is, in an element of one line.
PLACES = """(element, words) => words.map(word => {
  const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), range = new Range();
  while (texts.nextNode() && !texts.currentNode.data.includes(word));
  const start = texts.currentNode.data.indexOf(word);
  range.setStart(texts.currentNode, start);
  range.setEnd(texts.currentNode, start + word.length);
  return range.getBoundingClientRect().left;
})"""


@pytest.fixture
def browser():
    path = program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, link, **options):
    page = browser.new_page(**options)
    page.set_default_timeout(60_000)
    page.goto(link)
    return page


def press(page, name):
    page.get_by_role("button", name=name).click()


def bid_by_keyboard(page, bid):
    expect(page.locator("h1")).to_have_text("It is your turn")
    page.get_by_label("Your bid").fill(bid)
    page.keyboard.press("Enter")
    expect(page.locator("#question")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".answers li").first).to_contain_text(f"bid {bid}.")


def test_a_whole_ladder_with_a_killed_server_pays_what_the_log_replays(browser, tmp_path, autarkic):
    (market := tmp_path / "market.csv").write_text(MARKET)
    with command(tmp_path, market, *LADDER.split()) as (process, web):
        ann, bo, cy = (opened(browser, web.links[name], **PHONE) for name in ("ann", "bo", "cy"))
        commitment = cy.locator("#commitment").inner_text()
        bid_by_keyboard(ann, "3")
        bid_by_keyboard(bo, "2.5")
        cy.get_by_label("Your bid").fill("3.2")
        process.kill()
        expect(cy.locator("#offline")).to_be_visible()
    with command(tmp_path, market) as (process, web):
        expect(cy.locator("#offline")).to_be_hidden()
        # Neither the outage nor an update has cleared what was typed.
        press(cy, "Review")
        expect(cy.locator("#question")).to_contain_text("Bid 3.2 ")
        press(cy, "Confirm")
        bid_by_keyboard(ann, "3.5")
        expect(bo.get_by_role("row", name="ann")).to_contain_text("3.5")
        bid_by_keyboard(bo, "3.25")
        press(cy, "Decline")
        press(cy, "Confirm")
        paid = [page.locator("#payment").inner_text() for page in (ann, bo, cy)]
        receipts = [
            it for page in (ann, bo, cy) for it in page.locator("li code").all_inner_texts()
        ]
        organiser = opened(browser, web.links[ORGANISER])
        with organiser.expect_download() as download:
            organiser.get_by_role("link", name="Download the payments").click()
        assert "bo,1,3.25,3.25" in download.value.path().read_text()
    assert (paid, len(receipts)) == (["3.5", "3.25", "0"], 6)
    checks = [f"--check={each}" for each in (commitment, *receipts)]
    replayed = autarkic("run", market, "--resume", tmp_path / "log", "--json", *checks).json
    assert list(map(str, replayed["payments"].values())) == paid


def test_a_bid_confirmed_after_a_crash_is_the_one_that_was_shown(browser, tmp_path):
    (market := tmp_path / "market.csv").write_text("name;revenue;value\na;6.000 €;1\n", "utf-8")
    with command(tmp_path, market, "--target", 1, "--decimal", "comma") as (_, web):
        page = opened(browser, web.links["a"], **PHONE)
        page.get_by_label("Your bid").fill("2.600")
        press(page, "Review")
        expect(page.locator("#question")).to_contain_text("Bid €2,600.00 ")
    expect(page.locator("#offline")).to_be_visible()
    with command(tmp_path, market):
        expect(page.locator("#offline")).to_be_hidden()
        press(page, "Confirm")
        expect(page.locator("#payment")).to_have_text("€2,600.00")


@scripts
def test_a_double_tap_drops_once(browser, log, script):
    with served(PAIR, TargetedBafo(10), protocol="descending", tick="0.5", log=log) as web:
        page = opened(browser, web.links["funder"], java_script_enabled=script, **PHONE)
        page.wait_for_timeout(600)
        drop = page.get_by_role("button", name="Drop to").bounding_box()
        for _ in range(2):
            page.mouse.click(drop["x"] + 20, drop["y"] + 20)
            page.wait_for_timeout(150)
        expect(page.locator(".question")).to_have_text("Your price stands at 1.5.")
        assert len(web.state("funder")["answers"]) == 1
        press(page, "Drop to 1")
        expect(page.locator(".question")).to_have_text("Your price stands at 1.")


@scripts
def test_a_warning_going_back_and_a_standing_bid(browser, log, script):
    ladder = BafoLadder(start=1, delta="1e-9", group="gossip,history")
    with served(CREATORS, ladder, publish_estimates=True, log=log) as web:
        options = {"viewport": {"width": 390, "height": 844}, "java_script_enabled": script}
        page = opened(browser, web.links["gossip"], **options)
        page.get_by_label("Your bid").fill("300")
        page.get_by_label("Let this bid stand").check()
        press(page, "Review")
        expect(page.locator(".warning").last).to_contain_text("Check the digits")
        assert page.evaluate(BROKEN_WORDS) == []
        page.get_by_role("link", name="Go back").click()
        expect(page.get_by_label("Your bid")).to_have_value("300")
        expect(page.get_by_label("Let this bid stand")).to_be_checked()
        page.get_by_label("Your bid").fill("2.5")
        press(page, "Review")
        press(page, "Confirm")
        expect(page.locator(".saved")).to_contain_text("bid 2.5, left standing")
        press(page, "Withdraw")
        expect(page.get_by_role("button", name="Withdraw")).to_have_count(0)
        assert web.state("gossip")["standing_bid"] is None


def test_a_page_outlives_a_request_that_is_never_answered(browser, log):
    with served(PAIR, TargetedBafo(10), log=log) as web:
        page, stalled = opened(browser, web.links["creator"]), []
        page.route("**/*", lambda route: route.continue_() if stalled else stalled.append(route))
        eventually(lambda: page.wait_for_timeout(50) or stalled)
        web.post("funder", bid=1)
        expect(page.locator("h1")).to_have_text("It is your turn")


@scripts
def test_back_shows_the_auction_as_it_stands(browser, log, script):
    with served(CREATORS, TargetedBafo(1), log=log) as web:
        bidder, organiser = (
            opened(browser, web.links[name], java_script_enabled=script)
            for name in ("gossip", ORGANISER)
        )
        for typed in ("cheap", "3"):
            bidder.get_by_label("Your bid").fill(typed)
            press(bidder, "Review")
        press(bidder, "Confirm")
        expect(bidder.locator("h1")).to_have_text("Please wait")
        for _ in range(2):
            bidder.go_back()
            expect(bidder.locator(".saved")).to_contain_text("bid 3.")
        organiser.reload()
        press(organiser, "Pass over gaming")
        press(organiser, "Confirm")
        expect(organiser.locator("h1")).to_have_text("Waiting for medicine")
        organiser.go_back()
        expect(organiser.locator("h1")).to_have_text("Waiting for medicine")


def test_the_organisers_question_stays_until_that_bidder_answers(browser, log):
    with served(CREATORS, TargetedBafo(1), protocol="sealed", log=log) as web:
        page = opened(browser, web.links[ORGANISER])
        press(page, "Pass over history")
        web.post("gossip", bid=1)
        expect(page.locator("#status")).to_contain_text("1 of 4")
        assert page.locator("#question").is_visible()
        web.post("history", bid=1)
        expect(page.get_by_role("button", name="Pass over all 2")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "amount", "currency"),
    [
        ("Kitchenette", "11720.25", "$"),
        ("Wasserwirtschaftsverband Mümmelmannsberg", "1234567890.25", "CHF"),
        ("WWW_MEDIA", "12", "$"),
    ],
)
def test_a_phone_splits_no_name_or_number_and_hides_no_column(browser, log, name, amount, currency):
    market = Market([Agent(each, amount, value=20) for each in (name, "bo")], currency=currency)
    with served(market, TargetedBafo(1), log=log) as web:
        pages = [opened(browser, web.links[each], **PHONE) for each in (name, "bo", ORGANISER)]
        pages[0].get_by_label("Your bid").fill(amount)
        press(pages[0], "Review")
        press(pages[2], "Pass over")
        for bidder in (name, "bo", None):
            for page in pages:
                page.reload()
                assert page.evaluate(BROKEN_WORDS) == []
            assert bidder is None or web.post(bidder, bid=amount).status_code == 200


def test_names_from_right_to_left_keep_their_places(browser, log):
    names = ["שרה", "مريم", "דוד"]
    market = Market([Agent(name, 1, value=1) for name in [*names, "z"]])
    with served(market, TargetedBafo(1), log=log) as web:
        status = opened(browser, web.links["z"]).locator("#status p").first
        expect(status).to_have_text(re.compile("turn of שרה. There are 3 turns before"))
        places = status.evaluate(PLACES, ["turn", names[0], "3", "before"])
        assert places == sorted(places)
    with served(market, TargetedBafo(1), protocol="sealed", log=log.with_name("sealed")) as web:
        page = opened(browser, web.links[ORGANISER])
        press(page, "Pass over all")
        places = page.locator("#question").evaluate(PLACES, [*names, "round"])
        assert places == sorted(places)


def test_without_scripts_on_a_phone_and_names_stay_text(browser, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "{{ 7 * 7 }}" + "w" * 80]
    market = Market([Agent(name, 2, value=5) for name in names])
    options = {"protocol": "descending", "tick": 1, "log": tmp_path / "log"}
    with served(market, TargetedBafo(5), **options) as web:
        first, organiser = (
            opened(browser, web.links[name], java_script_enabled=False, **PHONE)
            for name in (names[0], ORGANISER)
        )
        for page in (first, organiser):
            assert page.locator("tbody th").all_inner_texts()[1] == names[1]
            assert names[0] in page.locator("tbody").inner_text()
            assert page.evaluate("document.images.length") == 0
            assert page.evaluate("document.documentElement.scrollWidth") == 360
        for button in ("Drop to 3", "Freeze at 3", "Confirm"):
            press(first, button)
        expect(first.locator("h1")).to_have_text("Please wait")
        organiser.reload()
        press(organiser, "Pass over")
        press(organiser, "Confirm")
        # The page reloads by itself.
        expect(first.locator("h1")).to_have_text("You are not hired")
