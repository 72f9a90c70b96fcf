"""Live auctions in Python."""

from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    BafoLadder,
    GuessAndBafo,
    Market,
    TargetedBafo,
    run,
    solve,
)
from autarkic_gambit.auctions.dice import seeded_dice
from tests.markets import CREATORS, EFFORTS, PAIR, RULES, markets, targets

BIDS = {"gossip": 3, "gaming": 3.5, "medicine": 4.5, "history": 4}


def without_costs(market):
    return Market(
        Agent(a.name, a.revenue, None if a.strategic else a.cost, a.value, a.strategic)
        for a in market.agents
    )


@pytest.mark.slow
@given(st.data(), markets(2, 4), EFFORTS, RULES, st.sampled_from(["sequential", "sealed"]))
def test_an_equilibriums_bids_give_its_outcome(data, market, effort, rule, protocol):
    mechanism = TargetedBafo(data.draw(targets(market)))
    options = {"effort": effort, "select": rule, "protocol": protocol}
    for outcome in solve(market, mechanism, tick=1, cap=3, **options).outcomes:
        bids = {a.name: outcome.bids[a.name] for a in market.agents if a.strategic}
        result = run(without_costs(market), mechanism, bids, **options)
        assert (result.effort, result.payments) == (outcome.effort, outcome.payments)


def test_bidders_see_the_wish_and_earlier_bids_unless_they_are_sealed():
    def seen(**options):
        requests = []
        run(CREATORS, TargetedBafo(12), lambda r: requests.append(r) or BIDS[r.agent], **options)
        return requests

    requests = seen(order="history,gossip,gaming,medicine", require="price-cap:most=9")
    assert [dict(r.earlier_bids) for r in requests[:3]] == [
        {},
        {"history": 4},
        {"history": 4, "gossip": 3},
    ]
    assert "at least 12" in requests[0].wish[1]
    assert requests[0].wish[2].startswith("price-cap:most=9")
    assert not any(request.earlier_bids or request._bids for request in seen(protocol="sealed"))


def test_a_descending_price_falls_from_the_cap_until_it_is_frozen():
    offers = []

    def funder(request):
        offers.append((request.price, request.next_price))
        return request.next_price >= 1

    bidders = {"funder": funder, "creator": "0.3"}
    result = run(PAIR, TargetedBafo(10), bidders, protocol="descending", tick=0.5, cap=1.75)
    assert offers == [(1.75, 1.5), (1.5, 1), (1, 0.5)]
    assert result.bids == {"funder": 1, "creator": 0.5}
    everything = run(PAIR, TargetedBafo(10), lambda request: True, protocol="descending", tick=1)
    assert (everything.surplus, everything.value) == (2, 10)


def test_a_lost_round_pays_the_last_won_one():
    ladder = BafoLadder(start=1, epsilon=0.9, delta="1e-9", group="gossip,history")
    result = run(CREATORS, ladder, BIDS, seed=1)
    # The first group can fund 1 + 6 * 3/4, and the second 2 + 9 * 3/7; round 6 asks for over 6.4.
    assert [r.value for r in result.rounds] == [Fraction(11, 2), Fraction(41, 7)] * 2 + [5.5, None]
    assert (result.paid_round, result.value) == (5, 5.5)
    assert result.payments == {"gossip": 3, "gaming": 0, "medicine": 0, "history": 3}


def test_draws_follow_their_probabilities():
    guess = GuessAndBafo(upper=6, weights="optimal")
    drawn = Counter(run(PAIR, guess, lambda r: 1, seed=s).rounds[0].target for s in range(700))
    for target, expected in {1: 400, 2: 200, 4: 100}.items():
        assert abs(drawn[target] - expected) < 45


def test_without_a_seed_the_draws_differ_and_a_split_is_never_listed():
    market = Market.from_columns(revenues=[1] * 200, values=[1] * 200)
    first, second = (run(market, BafoLadder(start=150), lambda request: 1) for _ in range(2))
    assert first.rounds[0].bids != second.rounds[0].bids
    again = run(market, BafoLadder(start=150), lambda request: 1, seed=first.settings["seed"])
    assert again.rounds == first.rounds


def test_the_dice_never_change_because_logs_depend_on_them():
    dice = seeded_dice(7)
    assert [dice(1000) for _ in range(4)] == [731, 207, 115, 50]


@given(markets(2, 4), st.sampled_from(["0.01", "0.25", 1]), st.data())
def test_rounded_payments_never_exceed_the_revenue(market, unit, data):
    bid = data.draw(st.fractions(0, 3, max_denominator=7))
    result = run(market, TargetedBafo(0), lambda request: bid, unit=unit)
    assert sum(result.rounded_payments.values()) <= result.revenue
    for name, rounded in result.rounded_payments.items():
        assert rounded % Fraction(unit) == 0
        assert 0 <= result.payments[name] - rounded < Fraction(unit)


@pytest.mark.parametrize(
    ("mechanism", "bidders", "options", "message"),
    [
        (TargetedBafo(), BIDS, {}, "give --target"),
        (TargetedBafo(1), {"gossip": 1}, {}, "'gaming' has no bid for round 1"),
        (TargetedBafo(1), {"gosip": 1}, {}, "did you mean 'gossip'"),
        (TargetedBafo(1), lambda request: -1, {}, "must not be negative"),
        (TargetedBafo(1), lambda request: True, {}, "must be an amount"),
        (TargetedBafo(1), lambda request: None, {}, "must be a number"),
        (TargetedBafo(1), BIDS, {"tick": 1}, "only with --protocol descending"),
        (TargetedBafo(1), BIDS, {"protocol": "descending"}, "needs --tick"),
        (TargetedBafo(1), BIDS, {"protocol": "descending", "tick": 1, "cap": 2}, "only falls"),
        (TargetedBafo(1), BIDS, {"efort": 2}, "did you mean 'effort'"),
    ],
)
def test_bad_input_is_named(mechanism, bidders, options, message):
    with pytest.raises(AutarkicError, match=message):
        run(CREATORS, mechanism, bidders, **options)


def test_a_log_replays_bids_of_any_length(tmp_path):
    bids = {"funder": 1 / Fraction(3) ** 9100, "creator": 1 / Fraction(10) ** 600}
    held = run(PAIR, TargetedBafo(10), bids, log=tmp_path / "log")
    assert (
        run(PAIR, TargetedBafo(10), {}, resume=tmp_path / "log").payments == held.payments == bids
    )


def test_a_later_round_past_a_limit_is_refused_before_any_bid():
    market = Market.from_columns(revenues=[1] * 24, values=[1] * 24)
    ladder = BafoLadder(group=market.names[:2])
    with pytest.raises(AutarkicError, match=r"4\^22"):
        run(market, ladder, lambda request: pytest.fail("asked"), effort=3, select="fewest-hired")


def test_no_trade_by_the_rules_choice_is_told_from_a_failed_wish():
    assert "the rule chose that" in str(run(CREATORS, TargetedBafo(0), BIDS, select="min-payment"))
    assert "allowed no hiring" in str(run(CREATORS, TargetedBafo(14), BIDS))
