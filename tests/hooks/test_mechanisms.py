"""A plugin's mechanism in each command, and the errors that name its line."""

import json

import pytest

from autarkic_gambit import (
    Ask,
    AutarkicError,
    AutarkicWarning,
    BafoLadder,
    Pay,
    Round,
    list_plugins,
    run,
    solve,
)
from tests.markets import EXAMPLES, PAIR
from tests.solving.equilibria.plans import dividend, forever, retry

PLUGIN = """from autarkic_gambit import *

def mine(market, target=5):
    \"\"\"It is mine.\"\"\"
    return {plan}

@hookimpl
def autarkic_mechanisms():
    return {{"mine": mine, "targeted": mine}}
"""
MARKET = EXAMPLES / "pair.csv"
ASKING = (
    "Ask([0, 1], lambda bids: Pay([1, 1], [1, 1]) if max(bids) <= 1 else Round([0, 1], target))"
)


@pytest.fixture
def plugin(tmp_path):
    def written(plan):
        (tmp_path / "idea.py").write_text(PLUGIN.format(plan=plan))
        return tmp_path / "idea.py"

    return written


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("Round([0, 2], 1)", "no agent at position 2"),
        ("Round([-1], 1)", "no agent at position -1"),
        ("Ask([1, 1], print)", "position 1 is repeated"),
        ("Round(['funder'], 1)", r"market\.index"),
        ("Round([0], -1)", "must not be negative"),
        ("Round([0], 1, on_win=Settle)", r"Settle without its \(\)"),
        ("Lottery.among('a coin', {'a': (0.5, Settle()), 'b': (0.4, Settle())})", "sum to 0.9"),
        (
            "Ask([0], lambda bids: Pay([1, 0.5], bids))",
            "'creator' an effort of 0.5, which integral",
        ),
        ("Ask([0], lambda bids: Pay([2, 0], bids))", "the range 0 to 1"),
        ("Ask([0], lambda bids: Round([0], 1, on_loss=Pay([1], [1])))", "each of the 2 agents"),
        ("Ask([0], lambda bids: 1 / bids[1])", "ZeroDivisionError.*\n  bids: funder=1, creator=0"),
    ],
)
def test_a_faulty_plan_is_blamed_on_its_line(plugin, plan, words):
    whose = r"the mechanism 'mine' of plugin 'idea' .*idea\.py, line 5.*"
    with pytest.raises(AutarkicError, match=whose + words):
        solve(PAIR, "mine", plugins=plugin(plan), effort="integral", tick=1)


@pytest.mark.parametrize("plan", ["None", "Ask([0], lambda bids: None)"])
def test_a_missing_return_is_named(plugin, plan):
    with pytest.raises(AutarkicError, match=r"plugin 'idea'.*`return` missing"):
        solve(PAIR, "mine", plugins=plugin(plan), tick=1)


def test_our_own_come_through_the_hook_and_keep_their_names(plugin):
    names = [e.name for e in list_plugins().entries if e.kind == "mechanism"]
    assert names[:4] == ["targeted", "predicted", "guess", "ladder"]
    ladder = solve(PAIR, "ladder:start=5,epsilon=0.5,group=funder", tick=1)
    assert ladder == solve(PAIR, BafoLadder(start=5, epsilon=0.5, group=["funder"]), tick=1)
    assert solve(PAIR, "targeted", plugins=plugin("Settle()"), tick=1).worst_value == 10
    assert solve(PAIR, "idea/targeted", plugins=plugin("Settle()"), tick=1).worst_value == 0


def test_a_factory_may_return_a_mechanism(plugin):
    solution = solve(PAIR, "mine:target=4", plugins=plugin("GuessAndBafo(upper=target)"), tick=1)
    assert solution.settings["mechanism"] == "mine:target=4"
    assert solution.guarantee.proved and len(solution.draws) == 3


def test_a_flag_of_our_own_mechanisms_is_not_passed_on(autarkic, plugin):
    words = ("--plugin", plugin(ASKING), "--mechanism", "mine", "--target", 3)
    assert "NAME:key=value" in autarkic("solve", MARKET, *words).err
    assert "unknown mechanism 'mine'" in autarkic("solve", MARKET, "--mechanism", "mine").err


def test_an_auction_is_logged_and_replayed(autarkic, plugin, tmp_path):
    bids, log = tmp_path / "bids.csv", tmp_path / "log.jsonl"
    bids.write_text("name,round,bid\nfunder,1,2\ncreator,1,1\nfunder,2,1.5\ncreator,2,1\n")
    words = ("run", MARKET, "--plugin", plugin(ASKING), "--json", "--exact")
    held = autarkic(*words, "--mechanism", "mine:target=4", "--bids", bids, "--log", log).json
    assert (held["value"], held["paid_round"]) == ("5", 2)
    assert [each["target"] for each in held["rounds"]] == [None, "4"]
    assert json.loads(log.read_text().splitlines()[-1])["value"] == "5"
    assert autarkic(*words, "--resume", log).json["payments"] == held["payments"]
    assert "--plugin" in autarkic("run", MARKET, "--resume", log).err


def test_a_mechanism_sets_its_own_payments_in_a_live_auction():
    requests = []
    result = run(PAIR, dividend, lambda request: requests.append(request) or 0.5)
    assert (result.payments, result.value) == ({"funder": 1, "creator": 1}, 10)
    assert not requests[0].pays_bids and not requests[0].may_decline
    assert "hires nobody" in str(run(PAIR, dividend, {"funder": 2, "creator": 2}))
    assert "hires 1 agent" in str(run(PAIR, lambda _: Pay([1, 0], [1, 0]), {}))


def test_the_rounds_of_a_retry_are_counted():
    seen = []
    result = run(PAIR, retry, lambda r: seen.append((r.round, r.rounds)) or 1.25)
    assert seen == [(1, 2), (1, 2), (2, 2), (2, 2)]
    assert (result.paid_round, result.value) == (2, 6)


def test_a_live_auction_pays_no_more_than_the_revenue_and_hires_nobody_who_declined():
    def as_bid(market):
        return Ask([0, 1], lambda bids: Pay([1, 1], bids))

    with pytest.raises(AutarkicError, match=r"line \d+\): at these bids it would pay 1 more"):
        run(PAIR, as_bid, {"funder": 1, "creator": 2})
    drafted = Round([0, 1], 10, on_loss=Pay([1, 1], [1, 1]))
    with pytest.raises(AutarkicError, match="creator, who declined"):
        run(PAIR, lambda _: drafted, {"funder": 1, "creator": "decline"})
    with pytest.warns(AutarkicWarning, match="pays creator less than was bid"):
        run(PAIR, lambda _: drafted, {"funder": 1, "creator": 2})
    with pytest.raises(AutarkicError, match="more than 2,001 stages"):
        run(PAIR, forever, {"funder": 1})


@pytest.mark.slow
@pytest.mark.parametrize("plan", [ASKING, "Round([0, 1], 10, on_loss=Round([0, 1], 5))"])
def test_the_pages_are_written(autarkic, plugin, tmp_path, plan):
    (tmp_path / "bids.csv").write_text("name,bid\nfunder,1.25\ncreator,1\n")
    for command, *more in (("solve", "--tick", 1), ("run", "--bids", tmp_path / "bids.csv")):
        page = tmp_path / f"{command}.html"
        words = (MARKET, "--plugin", plugin(plan), "--mechanism", "mine", "--html", page)
        assert autarkic(command, *words, *more).status == 0
        assert "mine: It is mine." in page.read_text(encoding="utf-8")
