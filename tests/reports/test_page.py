import io
import re
import shlex

import pytest

from autarkic_gambit import TargetedBafo, generate, solve, write_market
from tests.markets import CREATORS, EXAMPLES, PAIR, market_of
from tests.reports.pages import AWKWARD, NAMES, Page, svg_texts

MARKET, BIDS = EXAMPLES / "creators.csv", EXAMPLES / "creators-bids.csv"
MONEY, VALUES = "Where the money goes", "Value against the benchmarks"
TARGETS, CLIMB = "Value against the target", "The ladder's climb"
TREE = "The game and its equilibrium paths"
LADDER = ["--mechanism", "ladder", "--epsilon", "0.9", "--group", "gossip,medicine"]


@pytest.mark.parametrize(
    ("words", "titles"),
    [
        (["solve", MARKET, "--target", "37/3", "--below-cost"], [MONEY, VALUES, TARGETS]),
        (
            ["solve", EXAMPLES / "pair.csv", "--tick", "0.5", "--order", "creator,funder"],
            [MONEY, VALUES, TARGETS, TREE],
        ),
        (["solve", MARKET, *LADDER, "--tick", 2], [MONEY, VALUES, CLIMB]),
        (["run", MARKET, "--bids", BIDS, *LADDER, "--unit", "0.01", "--seed", 1], [MONEY, CLIMB]),
        (["benchmarks", MARKET, "--only", "first-best,frugal"], ["The benchmarks", MONEY]),
    ],
)
def test_a_page_gives_the_answer_its_pictures_and_a_command_that_repeats_it(
    autarkic, tmp_path, words, titles
):
    first = autarkic(*words, "--html", tmp_path / "first.html")
    html = (tmp_path / "first.html").read_text(encoding="utf-8")
    page = Page(html)
    assert first.status == 0
    answer = " ".join(first.out.split("\n\n")[0].split())
    assert page.texts["h1"] == [answer.partition(" The tick between")[0]]
    assert list(page.pictures) == titles
    assert all(address.startswith("data:") for address in page.addresses)

    _, *again = shlex.split(page.texts["pre"][0])
    assert autarkic(*again, "--html", tmp_path / "again.html").out == first.out
    assert (tmp_path / "again.html").read_text(encoding="utf-8") == html


def test_names_stay_plain_text(autarkic, tmp_path):
    write_market(AWKWARD, path := tmp_path / "a&b.json")
    flags = ["--tick", 1, "--cap", 2, "--effort", "integral", "--html", tmp_path / "page.html"]
    assert autarkic("solve", path, *flags).status == 0
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags
    assert set(NAMES) <= set(page.texts["td"])
    assert set(NAMES) <= set(page.pictures[MONEY])
    assert {"[/bold]", "$x^$"} <= set(page.pictures[TREE])
    assert page.texts["title"] == ["Equilibria: a&b.json"]


def test_right_to_left_names_are_marked_for_reading_and_not_for_copying(autarkic, tmp_path):
    write_market(market_of(**dict.fromkeys(["אב", "גד", "הו"], (1, 1, 1))), tmp_path / "m.csv")
    words = ["solve", tmp_path / "m.csv", "--tick", 1, "--cap", 2, "--order", "גד,אב,הו"]
    said = autarkic(*words, "--html", tmp_path / "page.html").out
    assert re.search("\n  \u200eאב\u200e +1 +1 +1 +1\n", said)
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert "\u200eאב\u200e" in page.pictures[TREE]
    assert "גד,אב,הו" in shlex.split(page.texts["pre"][0])
    assert "\u200e" not in autarkic(*words, "--json").out


def test_prompts_and_errors_keep_right_to_left_names_in_place(autarkic, tmp_path, monkeypatch):
    write_market(market_of(**dict.fromkeys(["אב", "גד"], (1, 1, 1))), tmp_path / "m.csv")
    monkeypatch.setattr("sys.stdin", io.StringIO("1.5\n"))
    said = re.sub("\u200e+", "|", autarkic("run", tmp_path / "m.csv", "--target", 1).err)
    assert "Earlier bids: |אב| 1.5" in said
    assert "the input ended before '|גד|' had bid" in said


def test_a_live_auction_shows_no_costs(autarkic, tmp_path):
    autarkic("run", MARKET, "--bids", BIDS, "--target", 12, "--html", tmp_path / "page.html")
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    words = {*page.pictures[MONEY], *page.texts["th"], *page.texts["td"]}
    assert {"payment", "4.5"} <= words
    assert not {"cost", "4.25"} & words


def test_money_is_that_of_the_equilibrium_here_and_in_the_manual():
    words = Page(solve(CREATORS, TargetedBafo(12), tick=2)._repr_html_()).pictures[MONEY]
    # Revenue, cost and payment of each agent; history works 5/48, for a bid of 12.
    amounts = ["6", "2", "4", "5", "2.5", "2.5", "1", "4.25", "4.25", "0", "≈0.354167", "1.25"]
    assert words[:16] == [*amounts, "gossip", "gaming", "medicine", "history"]
    assert words[16:20] == ["12", "≈9.10417", "12", "0"]
    pictured = Page(solve(CREATORS, effort="integral", tick=0.01)._repr_html_()).pictures[MONEY]
    assert svg_texts((EXAMPLES.parent / "docs/images/money.svg").read_bytes()) == pictured


def test_values_stand_beside_the_maximin_share():
    words = Page(solve(CREATORS, TargetedBafo(12), tick=2)._repr_html_()).pictures[VALUES]
    assert dict(zip(words[5:], words[:5], strict=True)) == {
        "worst equilibrium": "12.625",
        "best equilibrium": "12.625",
        "guarantee": "12",
        "maximin share": "7",
        "first-best": "≈17.7353",
    }


@pytest.mark.slow
def test_a_page_lists_every_agent_and_charts_the_forty_best_paid(tmp_path):
    market = generate("creators", size=100)
    solution = solve(market, effort="integral", select="max-surplus")
    solution.write_html(tmp_path / "page.html")
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert list(page.pictures) == [MONEY, "Who funds whom", "Who takes the slack", VALUES, TARGETS]
    assert set(market.names) <= set(page.texts["td"])
    named, paid = set(market.names) & set(page.pictures[MONEY]), solution.expected_payments
    assert len(named) == 40
    assert min(map(paid.get, named)) >= max(paid[name] for name in paid.keys() - named)
    assert "... and 60 more agents" in str(solution)


def test_the_method_and_its_warnings_stand_at_the_foot_of_a_page(tmp_path):
    solution = solve(PAIR, tick=1)
    solution.write_html(tmp_path / "page.html")
    html = (tmp_path / "page.html").read_text(encoding="utf-8")
    top, foot = (re.sub("<.*?>", "", part) for part in html.split("<h2>Method</h2>"))
    assert "raises 2, pays 2 and keeps 0" in top
    assert "If they are 5% higher, nothing is traded" in top
    for word in ("tick", "engine", "maximin", "the grid is coarse"):
        assert word in foot
        assert word not in top
    # A notebook's cell has shown the warning already.
    assert "the grid is coarse" not in solution._repr_html_()


def test_bounds_are_drawn_as_limits_on_each_payment():
    solution = solve(CREATORS, TargetedBafo(12), engine="bounds", effort="integral", tick=1)
    words = Page(solution._repr_html_()).pictures[MONEY]
    limits = solution.agents["medicine"]
    assert f"{float(limits.least_payment):g} to {float(limits.most_payment):g}" in words


@pytest.mark.parametrize(
    ("market", "mechanism", "options", "sentence"),
    [
        (PAIR, TargetedBafo(11), {"tick": 1}, "nobody is hired and no money moves"),
        (PAIR, TargetedBafo(1000), {"tick": 1}, "Off to the right: 1 target"),
        (PAIR, TargetedBafo(5), {"tick": 0.1}, "With --tick 0.2 it would fit"),
        (PAIR, TargetedBafo(10), {"tick": 1, "protocol": "sealed"}, "This is a best one"),
        (market_of(a=(0, 1, 0)), TargetedBafo(0), {}, "allows no value above 0"),
    ],
)
def test_what_a_picture_leaves_out_is_said(market, mechanism, options, sentence):
    assert sentence in solve(market, mechanism, **options)._repr_html_()
