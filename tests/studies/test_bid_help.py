"""Warnings and forecasts for a live bidder."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    BafoLadder,
    LiveAuction,
    Market,
    TargetedBafo,
    run,
    simulate,
)
from tests.markets import CREATORS, PAIR, market_of, markets, targets

pytestmark = pytest.mark.filterwarnings("ignore:no agent brings")


def said(auction, name, bid):
    return " ".join(auction.warnings(name, bid))


@given(markets(all_strategic=True), st.sampled_from([1, 2]), st.booleans(), st.data())
def test_a_warning_comes_just_when_no_later_bids_would_help(market, steps, is_sealed, data):
    target, agents = data.draw(targets(market)), market.agents
    levels = [Fraction(step, steps) for step in range(steps + 1)]

    def hirings(known):
        later = [[0, 1, None]] * (len(agents) - len(known))
        for bids in product(*([bid] for bid in known), *later):
            for effort in product(*([0] if bid is None else levels for bid in bids)):
                rows = list(zip(agents, effort, bids, strict=True))
                is_paid_for = sum(x * (a.revenue - (bid or 0)) for a, x, bid in rows) >= 0
                if is_paid_for and sum(x * a.value for a, x, _ in rows) >= target:
                    yield effort

    protocol, bids = "sealed" if is_sealed else "sequential", []
    with LiveAuction(market, TargetedBafo(target), effort=steps, protocol=protocol) as auction:
        for place, name in enumerate(market.names):
            bid = data.draw(st.sampled_from([0, 1, 2, 4, 9, None]))
            seen = [0] * place if is_sealed else bids
            possible = list(hirings([*seen, bid]))
            words = said(auction, name, "decline" if bid is None else bid)
            assert ("nobody will be hired" in words) == (not possible)
            assert ("whatever you answer" in words) == (not list(hirings(seen)))
            never = bid is not None and possible and not any(effort[place] for effort in possible)
            assert ("cannot be hired" in words) == bool(never)
            auction.answer(name, "decline" if bid is None else bid)
            bids.append(bid)


def test_any_part_of_a_job_counts_as_being_hired_but_a_price_cap_rules_it_out():
    with LiveAuction(CREATORS, TargetedBafo(1), require="price-cap:most=9") as auction:
        assert said(auction, "gossip", 9) == ""
        assert "cannot be hired" in said(auction, "gossip", 10)


def test_slips_are_judged_by_the_round_and_then_by_the_last_bid():
    market = Market(market_of(a=(900, 1, 9), b=(300, 1, 9), c=(50, 1, 9)).agents, currency="$")
    ladder = BafoLadder(start=1, delta="1e-9", group="a,b")
    with LiveAuction(market, ladder) as auction:
        assert said(auction, "a", 580) == ""
        assert "about 10 times the most money" in said(auction, "a", 5800)
        assert "for no pay" in said(auction, "a", 0)
        auction.answer("a", 200)
        assert "about 1/10 of a typical earlier bid ($200.00)" in said(auction, "b", 20)
        auction.answer("b", 20)
        auction.answer("c", 5)
        assert "about 10 times your last bid ($200.00)" in said(auction, "a", 2000)
        with pytest.raises(AutarkicError, match="not the turn"):
            auction.warnings("b", 1)


def test_costs_count_only_if_they_are_published():
    unknown = Market(Agent(it.name, it.revenue, value=it.value) for it in PAIR.agents)
    heard = []
    for market, publish in ((PAIR, False), (unknown, False), (PAIR, True)):
        with LiveAuction(market, TargetedBafo(10), publish_estimates=publish) as auction:
            request = auction.request()
            heard.append((request.estimates, request.myopic_bid, said(auction, "funder", 1.5)))
    assert heard[0] == heard[1] == (None, None, "")
    assert heard[2][:2] == ({"funder": 1, "creator": 1}, 1)
    assert "estimated costs, the target is missed" in heard[2][2]
    with pytest.raises(AutarkicError, match="has no cost"):
        LiveAuction(unknown, TargetedBafo(10), publish_estimates=True)


@pytest.mark.parametrize("effort", ["continuous", "integral"])
@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
def test_bidders_who_follow_the_forecast_bid_as_simulated_ones(effort, protocol):
    auction, options = (CREATORS, TargetedBafo(12)), {"effort": effort, "protocol": protocol}
    held = run(*auction, lambda it: it.myopic_bid, publish_estimates=True, **options)
    assert held.bids == simulate(*auction, bidders="myopic", **options).bids


def test_a_log_fixes_the_published_estimates(autarkic, tmp_path):
    market, log = tmp_path / "market.csv", tmp_path / "log"
    market.write_text("name,revenue,cost,value\na,2,1,1\n")
    (bids := tmp_path / "bids.csv").write_text("name,bid\na,1\n")
    autarkic("run", market, "--target", 1, "--publish-estimates", "--log", log, "--bids", bids)
    assert autarkic("run", market, "--resume", log, "--json").json["settings"]["publish_estimates"]
    market.write_text("name,revenue,cost,value\na,2,1.5,1\n")
    assert "published estimates" in autarkic("run", market, "--resume", log).err
