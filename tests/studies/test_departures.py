"""Posted offers, and the table of bidders who depart from the theory."""

import csv
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicWarning, Market, TargetedBafo, advise, simulate
from tests.definitions import Rules, dot
from tests.markets import CREATORS, EFFORTS, EXAMPLES, PAIR, RULES, STEPS, markets

FEW = {"samples": 10, "tick": Fraction(1, 2)}


@settings(max_examples=25)
@given(markets(all_strategic=True), EFFORTS)
def test_the_offers_buy_the_first_best_at_the_highest_costs(market, effort):
    advice = advise(market, cost_error="50%", effort=effort, samples=10, tick=2)
    rules = Rules(market, STEPS[effort])
    highest = [cost * Fraction(3, 2) for cost in rules.costs]
    offers = [advice.offers.get(name) for name in market.names]
    levels = [offer.effort if offer else 0 for offer in offers]
    assert all(offer.price == cost for offer, cost in zip(offers, highest, strict=True) if offer)
    assert dot(highest, levels) <= dot(rules.revenues, levels)
    assert rules.value(levels) == rules.value(rules.selected(range(len(levels)), 0, highest))


@pytest.mark.slow
@settings(max_examples=40)
@given(markets(3, 4, all_strategic=True), st.sampled_from(["continuous", "integral"]), RULES)
def test_the_auction_and_sealed_bids_buy_what_simulate_buys(market, effort, rule):
    advice = advise(market, cost_error="20%", effort=effort, select=rule, **FEW)
    if not advice.departures:
        return
    held = TargetedBafo(advice.recommendation.independent.target)
    options = {"effort": effort, "tick": FEW["tick"]}
    for percent in (10, 25):
        row, bidders = advice.departures[f"padded_{percent}"], f"markup:share={percent}/100"
        assert row.auction == simulate(market, held, bidders, select=rule, **options).value
        assert row.sealed == simulate(market, TargetedBafo(0), bidders, **options).value

    def without(name):
        def bid(turn):
            return "decline" if turn.agent == name else turn.myopic_bid

        return simulate(market, held, bid, select=rule, **options).value

    assert advice.departures["absent"].auction == sum(map(without, market.names)) / len(
        market.names
    )


def test_offers_are_refused_by_those_who_want_more():
    """The funder is offered 1.2 of its 2, which leaves 0.8 for two thirds of the creator."""
    rows = advise(PAIR, cost_error="20%", **FEW).departures
    safe = Fraction(20, 3)
    assert [row.offers for row in rows.values()] == [safe, safe, 0, 0]
    assert (rows["padded_25"].auction, rows["padded_25"].sealed) == (0, 6)


def test_costs_without_spread_are_warned_of_and_can_be_widened():
    past = {agent.name: [agent.cost] for agent in CREATORS.agents}
    unknown = Market(replace(agent, cost=None) for agent in CREATORS.agents)
    with pytest.warns(AutarkicWarning, match="no spread"):
        assert "1% more may end all trade" in " ".join(
            str(advise(unknown, costs=past, **FEW)).split()
        )
    widened = advise(unknown, costs=past, cost_error="20%", **FEW)
    assert (widened.safe_target, widened.warnings) == (Fraction(483, 34), ())
    # At worst the funder leaves 0.2, and the creator costs 1.2.
    two = advise(PAIR, costs={"funder": [0.5, 1.5]}, cost_error="20%", **FEW)
    assert two.safe_target == Fraction(5, 3)


def test_the_command_saves_the_offers_without_the_budget(autarkic, tmp_path):
    market, saved = tmp_path / "list.csv", tmp_path / "offers.csv"
    market.write_text("name,cost,value,email\na,100,1,a@example.org\nb,200,1,b@example.org\n")
    flags = "--budget", 165, "--cost-error", "10%", "--samples", 10, "--offers", saved
    said = " ".join(autarkic("advise", market, *flags).out.split())
    assert "1.25 with no auction: offer 2 agents" in said
    assert "2 turns would take 10 minutes" in said
    assert list(csv.reader(saved.read_text().splitlines())) == [
        ["name", "price", "effort", "payment", "email"],
        ["a", "110", "1", "110", "a@example.org"],
        ["b", "220", "0.25", "55", "b@example.org"],
    ]
    assert "overwrite" in autarkic("advise", market, *flags[:-1], market).err


def test_the_safe_target_is_told_before_any_sampling(autarkic, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("autarkic_gambit.cli.advise._FEW_AGENTS", 0)
    monkeypatch.setattr("autarkic_gambit.studies.advice.advising.Forecaster", interrupted)
    done = autarkic("advise", EXAMPLES / "creators.csv", "--cost-error", "20%")
    assert done.err.startswith("autarkic: the safe target is ~14.2.")
