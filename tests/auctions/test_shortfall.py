from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    Linear,
    Market,
    TargetedBafo,
    hookimpl,
    run,
    simulate,
)
from autarkic_gambit.web.documents import file_of
from tests.definitions import Rules, dot
from tests.markets import CREATORS, EXAMPLES, STEPS, market_of, markets, targets

BIDS = {"gossip": 3, "gaming": 3.5, "medicine": 4.5, "history": 4}
ANSWERS = st.sampled_from([0, 1, 2, 3, 4, 6, Fraction(5, 2), "decline"])
TINY = Fraction(1, 10**6)


@st.composite
def auctions(draw):
    """A result, and `rules(extra)`: its terms by brute force, with a further fixed budget."""
    market = draw(markets(most=4))
    effort = draw(st.sampled_from(["continuous", "integral", 2]))
    share, kept = draw(st.sampled_from([(0, 0), (0, 0), (Fraction(1, 4), 0), (Fraction(1, 2), 1)]))
    # With integral effort a count is a linear form, and with two steps a plain function.
    most = None if effort == "continuous" else draw(st.sampled_from([None, 1, 2]))
    require = [f"margin:share={share},amount={kept}"] * bool(share)
    require += [f"hire-at-most:count={most}"] * bool(most)
    if share and not any(agent.revenue for agent in market.agents):
        market = Market([Agent("funder", 1, 0), *market.agents])
    answers = {agent.name: draw(ANSWERS) for agent in market.agents if agent.strategic}
    order = draw(st.permutations(list(answers)))
    target = draw(targets(market))
    result = run(market, TargetedBafo(target), answers, effort=effort, require=require, order=order)

    def rules(extra):
        funded = Market([*market.agents, Agent("extra", extra, 0, 0, strategic=False)])
        net = [agent.revenue * (1 - share) for agent in funded.agents]

        def holds(levels, bids):
            is_few = not most or sum(map(bool, levels[:-1])) <= most
            return is_few and dot(net, levels) - dot(bids, levels) >= kept

        return Rules(funded, STEPS[effort], require=holds, funds=(net, kept))

    def selected(given, target, extra=0):
        every = [given.get(a.name, 0) if a.strategic else a.cost for a in market.agents] + [0]
        group = [place for place, bid in enumerate(every) if bid != "decline"]
        bids = [Fraction(0 if bid == "decline" else bid) for bid in every]
        found = rules(extra).selected(group, target, bids)
        return found and rules(extra).value(found)

    return result, answers, order, target, selected


@pytest.mark.slow
@settings(max_examples=250)
@given(auctions())
def test_the_shortfall_is_that_of_brute_force(case):
    result, answers, order, target, selected = case
    short = result.shortfall
    if result.traded:
        assert short is None
        return
    assert short.most_value == selected(answers, 0)
    if short.money is None:
        assert selected(answers, target, 1000) is None
    else:
        assert selected(answers, target, short.money) is not None
        assert not short.money or selected(answers, target, short.money - TINY) is None
    prefixes = ({name: answers[name] for name in order[:count]} for count in range(len(order) + 1))
    lost = (
        who
        for who, so_far in zip([None, *order], prefixes, strict=True)
        if selected(so_far, target) is None
    )
    assert short.out_of_reach_after == next(lost, None)


def test_the_report_says_what_failed_by_how_much_and_after_whom():
    words = " ".join(str(run(CREATORS, TargetedBafo(14), BIDS)).split())
    assert "was 13.5, which is ~3.6% short of the target, 14" in words
    assert "A further 1/3" in words
    assert "with the answer of history" in words
    assert "Holding it again changes the incentives" in words


def test_a_predicate_that_stood_in_the_way_is_named():
    result = run(CREATORS, TargetedBafo(12), BIDS, require="price-cap:most=4")
    assert (result.shortfall.money, result.shortfall.would_hold_without) == (
        None,
        ("price-cap:most=4",),
    )
    assert "would have held without price-cap:most=4" in " ".join(str(result).split())


def test_no_money_eases_a_limit_on_spending():
    def thrift(market):
        return Linear(payment=[1] * len(market)) <= 5

    class Plugin:
        @hookimpl
        def autarkic_predicates(self):
            return {"thrift": thrift}

    result = run(CREATORS, TargetedBafo(12), BIDS, require="thrift", plugins=[Plugin()])
    assert result.shortfall.money is None


def test_nobody_is_blamed_for_sealed_bids_or_a_hopeless_target():
    assert (
        run(CREATORS, TargetedBafo(14), BIDS, protocol="sealed").shortfall.out_of_reach_after
        is None
    )
    hopeless = simulate(CREATORS, TargetedBafo(19), "cost")
    assert hopeless.shortfall.out_of_reach_after is None
    assert "out of reach from the start" in " ".join(str(hopeless).split())


def test_the_money_is_rounded_up_to_what_can_be_paid():
    dollars = Market(CREATORS.agents, currency="$")
    assert "A further $0.34 " in " ".join(str(run(dollars, TargetedBafo(14), BIDS)).split())


@given(markets(most=4, all_strategic=True), st.data())
def test_a_withdrawal_keeps_the_awards_and_fills_the_gap_as_brute_force_does(market, data):
    market = Market([Agent("fund", 4, 0), *market.agents])
    bids = {agent.name: agent.cost for agent in market.agents}
    target = data.draw(targets(market)) / 2
    result = run(market, TargetedBafo(target), bids, effort="integral", select="max-surplus")
    if not result.traded:
        return
    leaver = data.draw(st.sampled_from([name for name in bids if result.effort[name]]))
    left = result.without(leaver)
    assert left.payments == {**result.payments, leaver: 0}
    rules, kept = Rules(market), list(left.effort.values())
    deficits = [agent.cost - agent.revenue for agent in market.agents]
    assert left.value_short == max(target - rules.value(kept), 0)
    assert left.money_short == max(dot(deficits, kept), 0)
    teams = product(*([0] if name == leaver else {x, 1} for name, x in left.effort.items()))
    needs = {team: max(dot(deficits, team), 0) for team in teams if rules.value(team) >= target}
    assert left.money_to_replace == min(needs.values(), default=None)
    if needs:
        team = tuple(x + left.replacements.get(name, 0) for name, x in left.effort.items())
        assert needs[team] == left.money_to_replace


def test_only_a_winner_can_withdraw():
    result = run(market_of(a=(2, 1, 1), b=(0, 9, 1)), TargetedBafo(1), {"a": 2, "b": 9})
    with pytest.raises(AutarkicError, match="'b' was not hired"):
        result.without("b")


def test_the_command_reports_a_withdrawal_and_leaves_the_log(autarkic, tmp_path):
    market, log = EXAMPLES / "creators.csv", tmp_path / "log"
    bids = "--bids", EXAMPLES / "creators-bids.csv"
    assert "finished" in autarkic("run", market, "--target", 9, *bids, "--withdraw", "gossip").err
    autarkic("run", market, "--target", 9, "--effort", "integral", *bids, "--log", log)
    before = log.read_bytes()
    words = "run", market, "--resume", log, "--withdraw", "medicine"
    left = autarkic(*words, "--json").json
    assert (left["value_short"], left["replacements"]) == (6, {"history": 1})
    assert left["payments"] == {"gossip": 3, "gaming": 3.5, "medicine": 0, "history": 0}
    assert "With no more money" in autarkic(*words).out
    assert log.read_bytes() == before


def test_the_served_report_gives_the_shortfall_of_sealed_bids_and_no_name():
    result = run(CREATORS, TargetedBafo(14), BIDS, protocol="sealed")
    words = " ".join(file_of(result, "report.txt").decode().split())
    assert "A further 1/3" in words
    assert "the answer of" not in words
