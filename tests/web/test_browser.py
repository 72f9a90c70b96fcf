"""The pages in Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from autarkic_gambit import Agent, Market, TargetedBafo
from tests.web.servers import ORGANISER, command, served

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)

PHONE = {"viewport": {"width": 360, "height": 740}}
MARKET = "name,revenue,value\nann,6,2\nbo,1,4\ncy,4,3\n"
# The targets are 2, 2.9, 4.205 and 6.09725, and cy alone cannot reach the fourth.
LADDER = "--mechanism ladder --start 2 --epsilon 0.9 --delta 1e-9 --group ann,bo --seed 1"


@pytest.fixture
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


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


def test_a_phone_shows_every_digit_of_a_bid_in_dollars(browser, tmp_path):
    names = ["Kitchenette", "Documentaries"]
    market = Market([Agent(name, "12400.5", value=20) for name in names], currency="$")
    with served(market, TargetedBafo(1), log=tmp_path / "log") as web:
        web.post(names[0], bid="11720.25")
        page = opened(browser, web.links[names[0]], **PHONE)
        expect(page.locator(".own")).to_contain_text("$11,720.25")
        assert page.locator(".table").evaluate("it => it.scrollWidth - it.clientWidth") == 0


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
