"""Auctions with bidders who follow a rule."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Ask,
    AutarkicError,
    BafoLadder,
    FromBids,
    GuessAndBafo,
    Linear,
    Pay,
    TargetedBafo,
    run,
    simulate,
    solve,
)
from tests.markets import CREATORS, EXAMPLES, market_of
from tests.solving.engines.funded import case
from tests.solving.myopic.test_myopic import by_definition

TEN = TargetedBafo(10)


def test_myopic_bidders_by_hand():
    # The slack is 6.5 - 7/9 * 3.25, and gossip adds to its cost all of it that the tick allows.
    found = simulate(CREATORS, TEN, tick=0.25)
    assert [*found.payments.values()] == [Fraction(23, 4), Fraction(5, 2), Fraction(99, 28), 0]
    assert found.profit["gossip"] == Fraction(15, 4)
    assert "no equilibrium" in str(found)


@pytest.mark.parametrize(("rule", "factor"), [("cost", 1), ("markup:share=0.1", Fraction(11, 10))])
@pytest.mark.parametrize(
    "mechanism", [TEN, GuessAndBafo(upper=16), BafoLadder(upper=8, epsilon=0.9)]
)
def test_it_is_run_with_scripted_bids(rule, factor, mechanism):
    bids = {agent.name: agent.cost * factor for agent in CREATORS.agents}
    found, held = (
        simulate(CREATORS, mechanism, rule, seed=3),
        run(CREATORS, mechanism, bids, seed=3),
    )
    assert (found.payments, found.rounds, found.draws) == (held.payments, held.rounds, held.draws)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(["sequential", "descending"]))
def test_myopic_bids_are_those_of_the_definition(seed, protocol):
    found = case(seed, breaking="budget")
    bids = simulate(found.market, found.mechanism, protocol=protocol, **found.options).bids
    assert [bids[name] for name in found.options["order"]] == by_definition(found)


def test_a_myopic_bid_answers_the_bids_that_were_really_made():
    def modest(turn):
        return {"gossip": 3, "history": "decline"}.get(turn.agent) or turn.myopic_bid

    found = simulate(CREATORS, TEN, modest, tick=0.25, order="history,gossip,gaming,medicine")
    # Gossip leaves 2.97 of the slack, and gaming takes 2.75 of that.
    assert (found.bids["gaming"], found.rounds[0].declined) == (Fraction(21, 4), ("history",))
    assert found.settings["bidders"] == "modest"


def test_sealed_myopic_bidders_all_ask_for_the_same_slack_and_sink_the_deal():
    assert not simulate(CREATORS, TEN, protocol="sealed").traded


def test_myopic_bidders_climb_a_ladder_as_threshold_play_does():
    ladder = BafoLadder(epsilon=0.9, delta=0.001, group="gossip,history")
    found = simulate(CREATORS, ladder, effort="integral")
    climb = solve(CREATORS, ladder, effort="integral", engine="threshold", tick=0.01).climb
    assert found.value == max(climb, key=lambda rung: rung.paid).value > 0


def test_in_a_plan_with_its_own_payments_each_bid_is_followed_to_the_end():
    market = market_of(fund=(9, 0, 0, False), a=(0, 1, 1), b=(0, 3, 1))

    def lowest_bid_wins(bids):
        winner = min((1, 2), key=bids.__getitem__)
        return Pay([1, winner == 1, winner == 2], [0, *(bids[a] * (a == winner) for a in (1, 2))])

    found = simulate(market, lambda public: Ask([1, 2], lowest_bid_wins), tick=1)
    assert found.payments == {"fund": 0, "a": 3, "b": 0}


def test_a_predicate_that_reads_all_bids_needs_few_enough_to_try_them():
    odd = FromBids(lambda bids: Linear(constant=4 - bids[0]) >= 0)
    assert simulate(CREATORS, TEN, require=odd, tick=1).bids["gossip"] == 4
    with pytest.raises(AutarkicError, match="must try every bid"):
        simulate(CREATORS, TEN, require=odd, tick=0.001)


def test_a_plugin_offers_a_rule_and_is_blamed_for_its_faults(autarkic, tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text(
        "from autarkic_gambit import hookimpl\n"
        "def shaded(market, by: int):\n"
        "    return lambda turn: turn.cost + (turn.myopic_bid - turn.cost) / by\n"
        "@hookimpl\n"
        "def autarkic_bidders():\n"
        "    return {'shaded': shaded}\n"
    )
    command = "simulate", EXAMPLES / "creators.csv", "--target", 10, "--plugin", plugin, "--bidders"
    assert autarkic(*command, "shaded:by=2", "--json").json["profit"]["gossip"] == 3.97 / 2
    failed = autarkic(*command, "shaded:by=0")
    assert failed.status == 2
    assert "mine.py, line 3: ZeroDivisionError" in " ".join(failed.err.split())


@pytest.mark.parametrize(
    ("bidders", "cause"),
    [
        ("myopik", "myopic"),
        ("markup", "share"),
        ("markup:share=-1", "'share'"),
        (3, "a rule's name, or a function"),
        (lambda turn: -1, "its bid.*\\n.*asked of 'gossip'"),
    ],
)
def test_a_bad_rule_is_refused_with_the_cause(bidders, cause):
    with pytest.raises(AutarkicError, match=cause):
        simulate(CREATORS, TEN, bidders)


@pytest.mark.slow
def test_the_command_saves_payments_and_a_page_with_the_command_to_repeat_it(autarkic, tmp_path):
    saved, page = tmp_path / "pay.csv", tmp_path / "page.html"
    flags = "--target", 10, "--payments", saved, "--html", page
    assert autarkic("simulate", EXAMPLES / "creators.csv", *flags).status == 0
    assert saved.read_text("utf-8-sig").splitlines()[1] == "gossip,1,5.97,5.97,3.97"
    assert "--bidders myopic" in page.read_text("utf-8")
