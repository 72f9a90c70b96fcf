"""The audit of a mechanism, of a whole file, and without a market."""

from itertools import combinations
from pathlib import Path

import pytest

from autarkic_gambit import (
    Ask,
    BafoLadder,
    Lottery,
    Pay,
    Promise,
    Settle,
    audit,
    generate,
    hookimpl,
    maximin_share,
    read_market,
    run,
    solve,
    truthful,
)
from tests.markets import CREATORS, EXAMPLES, PAIR
from tests.solving.equilibria.test_plans import Hopeful, price_floor

PLUGIN = """
from autarkic_gambit import *

def floor(market, least=3):
    return lambda effort, bids: all(b >= least for x, b in zip(effort, bids) if x)

def needy(market, most):
    return Linear() >= 0

def spender(market):
    return Ask(range(len(market)), lambda bids: Pay([1] * len(market), bids))

@hookimpl
def autarkic_predicates():
    return {"floor": floor, "needy": needy}

@hookimpl
def autarkic_selection_rules():
    return {"broken": lambda market: 1 / 0, "fine": lambda market: Linear(value=1)}

@hookimpl
def autarkic_valuations():
    return {"square": lambda market: lambda effort: sum(effort) ** 2}

@hookimpl
def autarkic_mechanisms():
    return {"spender": spender}
"""


@truthful
def pay_as_bid(market):
    def then(bids):
        return Pay([1] * len(bids), bids) if sum(bids) <= sum(market.revenues) else Settle()

    return Ask(range(len(market)), then)


@truthful
def second_price(market):
    """The lowest bid is paid the next lowest, or all the revenue that it raises."""

    def then(bids):
        everyone = range(len(bids))
        winner = min(everyone, key=bids.__getitem__)
        price = min(*(bids[a] for a in everyone if a != winner), market.revenues[winner])
        if price < bids[winner]:
            return Settle()
        return Pay([a == winner for a in everyone], [price * (a == winner) for a in everyone])

    return Ask(range(len(market)), then)


def failures(found):
    return {(check.name, check.claim) for check in found.checks if not check.passed}


@pytest.mark.parametrize(
    ("market", "method"), [(PAIR, "every-case"), (generate("creators", size=9), "samples")]
)
def test_pay_as_bid_is_caught_with_a_lie_that_does_pay(market, method):
    found = audit(market, mechanism=pay_as_bid, tick=0.5)
    (check,) = (check for check in found.checks if not check.passed)
    assert (check.claim, check.method) == ("truthfulness", method)
    honest, lying = check.counterexample.held_at, check.counterexample.failed_at
    (liar,) = (name for name in honest if honest[name] != lying[name])
    results = (run(market, pay_as_bid, bids) for bids in (honest, lying))
    truth, lie = (r.payments[liar] - honest[liar] * r.effort[liar] for r in results)
    assert lie > truth
    assert f"Let the cost of {liar}" in " ".join(str(found).split())


def test_a_second_price_passes():
    found = audit(CREATORS, mechanism=second_price, tick=3, cap=6)
    assert found.passed
    claims = [check.claim for check in found.checks if check.kind == "mechanism"]
    assert claims == ["truthfulness", "budget", "individual rationality"]


def test_a_whole_file_is_audited_and_what_was_not_tried_is_listed(autarkic, tmp_path):
    (plugin := tmp_path / "mine.py").write_text(PLUGIN)
    found = audit(PAIR, plugins=plugin, effort="integral", tick=1, cap=4)
    assert failures(found) == {("floor", None), ("square", None), ("spender", "budget")}
    assert list(found.skipped) == ["the predicate 'needy'", "the rule 'broken'"]
    assert "--require needy:key=value" in found.skipped["the predicate 'needy'"]
    done = autarkic(
        "plugins", "check", EXAMPLES / "pair.csv", "--plugin", plugin, "--tick", 1, "--cap", 4
    )
    assert (
        done.status == 1 and "Not tried" in done.out and "floor, with integral effort" in done.out
    )


def test_the_search_saves_the_smallest_market_and_overwrites_nothing(
    autarkic, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(PLUGIN)
    Path("counterexample.csv").write_text("mine")
    done = autarkic("plugins", "check", "--plugin", "mine.py", "--mechanism", "spender")
    assert done.status == 1 and "counterexample-2.csv" in done.out + done.err
    assert Path("counterexample.csv").read_text() == "mine"
    market = read_market("counterexample-2.csv")
    assert [(a.revenue, a.cost, a.value) for a in market.agents] == [(0, 0, 0)]
    assert not solve(market, "spender", plugins="mine.py", tick=1, cap=4).budget_balanced


def test_the_search_finds_a_broken_promise():
    found = audit(mechanism=Hopeful())
    assert failures(found) == {("Hopeful", "promise")}
    assert solve(found.market, Hopeful(), tick=1, cap=4).guarantee.broken


@pytest.mark.slow
def test_the_search_passes_the_theorem_and_fails_a_predicate_outside_it():
    found = audit(mechanism="targeted", effort="integral")
    assert found.passed and (found.markets_tried, found.market) == (40, None)
    found = audit(require=price_floor, effort="integral")
    assert ("price_floor", None) in failures(found)
    assert not audit(found.market, require=price_floor, effort="integral", tick=1, cap=4).passed


def test_there_must_be_something_to_audit(autarkic):
    assert "give a market, or name" in autarkic("plugins", "check").err
    assert "unknown mechanism" in autarkic("plugins", "check", "--mechanism", "nope").err


@pytest.mark.slow
def test_one_faulty_mechanism_does_not_end_the_search_for_the_others():
    class Two:
        @hookimpl
        def autarkic_mechanisms(self):
            return {"liar": pay_as_bid, "idle": lambda market: Settle()}

    found = audit(plugins=Two)
    assert failures(found) == {("liar", "truthfulness")}
    assert {check.cases for check in found.checks if check.name == "idle"} == {40}


def test_a_change_of_bid_between_rounds_is_listed_as_not_tried():
    @truthful
    def twice(market):
        def again(first):
            return Ask([0], lambda then: Pay([0, 0], [int(then[0] > first[0]), 0]))

        return Ask([0], again)

    @truthful
    def either(market):
        asked = Ask([0], lambda bids: Settle())
        return Lottery.among("a coin", {"heads": (0.5, asked), "tails": (0.5, asked)})

    (reason,) = audit(PAIR, mechanism=twice, tick=1).skipped.values()
    assert "asks funder more than once" in reason
    assert not audit(PAIR, mechanism=either, tick=1).skipped


class HalfTheShare(BafoLadder):
    def promise(self, market, opening, attainable):
        def weaker(group):
            others = tuple(agent for agent in everyone if agent not in group)
            return min(attainable(group) or 0, attainable(others) or 0)

        everyone = range(len(market))
        return Promise(max(weaker(g) for n in everyone for g in combinations(everyone, n)) / 2)


@pytest.mark.slow
def test_four_agents_refute_a_ladder_that_promises_half_the_maximin_share():
    ladder = HalfTheShare(start=0.5, epsilon=0.9)
    found = audit(mechanism=ladder, agents=4)
    assert failures(found) == {("ladder", "promise")}
    worst = solve(found.market, ladder, tick=1, cap=4).worst_value
    assert worst < maximin_share(found.market).value / 2


def test_the_search_takes_a_size(autarkic):
    def crowded(market):
        """It pays more than it has once there are four bidders."""
        pay = sum(market.revenues) + 1 if sum(market.strategic) > 3 else 0
        return Pay([1] + [0] * (len(market) - 1), [pay] + [0] * (len(market) - 1))

    assert ("crowded", "budget") not in failures(audit(mechanism=crowded, tries=5))
    found = audit(mechanism=crowded, agents=(4, 5), tries=5)
    assert ("crowded", "budget") in failures(found)
    done = autarkic("plugins", "check", "--mechanism", "targeted", "--agents", "1-2", "--tries", 2)
    assert "passed on 2 small markets" in done.out and "1 to 2 bidders" in done.out
    assert (
        "give no market" in autarkic("plugins", "check", EXAMPLES / "pair.csv", "--agents", 4).err
    )
