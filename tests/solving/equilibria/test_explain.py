from fractions import Fraction
from random import Random

import pytest

from autarkic_gambit import (
    Ask,
    AutarkicError,
    BafoLadder,
    Lottery,
    Pay,
    TargetedBafo,
    explain,
    generate,
    solve,
)
from autarkic_gambit.solving.equilibria import subgames
from tests import definitions
from tests.markets import EXAMPLES, HISTORY, PAIR, STEPS, market_of
from tests.solving.equilibria.plans import random_case, retry


def assert_is_the_move(why, rules, node, bids):
    """Each run holds exactly what the definition finds after its bids."""
    names, agent = rules.market.names, node.agent
    below = {
        bid: definitions.lotteries_by_induction(rules, child)
        for bid, child in zip(bids, node.children, strict=True)
    }
    floor = max(min(rules.preference(agent, each) for each in part) for part in below.values())
    played = {b for b in bids if any(rules.preference(agent, each) >= floor for each in below[b])}
    assert (why.floor, why.best_bid) == (floor[0], max(played))
    runs = [[b for b in bids if run.lowest_bid <= b <= run.highest_bid] for run in why.options]
    assert [bid for run in runs for bid in run] == bids
    for option, run in zip(why.options, runs, strict=True):
        assert {bid in played for bid in run} == {option.played}
        lotteries = [each for bid in run for each in below[bid]]
        utilities = [rules.preference(agent, each)[0] for each in lotteries]
        values = [sum(p * rules.value(leaf.effort) for leaf, p in each) for each in lotteries]
        assert (option.least_utility, option.most_utility) == (min(utilities), max(utilities))
        assert (option.least_value, option.most_value) == (min(values), max(values))
        teams = [
            {n for leaf, _ in each for n, level in zip(names, leaf.effort, strict=True) if level}
            for each in lotteries
        ]
        assert set(option.hired) == set.intersection(*teams)
        assert {*option.hired, *option.maybe_hired} == set.union(*teams)
    assert why.agent in str(why)


def descend(why, rules, node, grid):
    """To the agent's move, checking that the bids left out are played in an equilibrium."""
    while (name := rules.market.names[node.agent]) != why.agent:
        child = node.children[rules.bids(node.agent, *grid).index(why.earlier_bids[name])]
        if name in why.assumed:
            results = (definitions.lotteries_by_induction(rules, each) for each in (node, child))
            assert set.intersection(*results)
        node = child
    return node


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 45))]
)
def test_every_engine_explains_a_round_as_the_definition_does(seed):
    random, grid = Random(seed), (Fraction(1), Fraction(4))
    amounts = ([0, 0, 2, 3, 5], [0, 1, 1, 1.5, 2], [0, 1, 2, 3, 4])
    market = market_of(**{name: tuple(map(random.choice, amounts)) for name in "abc"})
    effort, select = (
        ["integral", "continuous", 2][seed % 3],
        random.choice(["max-value", "max-surplus"]),
    )
    rules, target = definitions.Rules(market, STEPS[effort], select), random.randint(1, 5)
    order = random.sample(range(3), 3)
    turn = random.randrange(3)
    after = {
        market.names[other]: random.choice(rules.bids(other, *grid)[:3])
        for other in order[:turn]
        if random.random() < 0.5
    }
    tree = definitions.round_tree(rules, order, target, grid)
    for engine in ("search", "array", "gambit"):
        why = explain(
            market,
            TargetedBafo(target),
            agent=market.names[order[turn]],
            after=after,
            order=[market.names[agent] for agent in order],
            effort=effort,
            select=select,
            tick=1,
            cap=4,
            engine=engine,
        )
        assert_is_the_move(
            why, rules, descend(why, rules, tree, grid), rules.bids(order[turn], *grid)
        )


@pytest.mark.parametrize("seed", range(24))
def test_any_plan_is_explained_as_the_definition_does(seed):
    case, grid = random_case(seed), (Fraction(1), Fraction(2))
    while not hasattr(case.plan, "bidders"):
        case.plan = max((branch.stage for branch in case.plan.branches()), key=_leads_on)
    agent = case.plan.bidders[-1]
    why = explain(case.market, case.mechanism, agent=case.market.names[agent], **case.options)
    node = descend(why, case.rules, case.tree(), grid)
    assert_is_the_move(why, case.rules, node, case.rules.bids(agent, *grid))


def _leads_on(stage):
    return hasattr(stage, "bidders"), hasattr(stage, "branches")


def test_the_sentence_says_what_a_higher_and_a_lower_bid_would_do():
    market = market_of(funder=(6, 0, 0), first=(0, 1, 5), rival=(0, 3, 5))
    options = {"effort": "integral", "tick": 1, "order": ["first", "rival", "funder"]}
    words = " ".join(str(explain(market, TargetedBafo(5), agent="first", **options)).split())
    assert words.startswith("first bids 3, and gains 2: at 4 rival would be hired in its place")
    why = explain(PAIR, TargetedBafo(10), agent="creator", after={"funder": 2}, tick=1)
    assert str(why).startswith("No bid gets creator hired, since nothing is traded")


def test_a_later_round_is_reached_along_an_equilibrium():
    why = explain(PAIR, retry, agent="funder", round=2, tick=0.25)
    assert why.history == ("In one equilibrium, round 1 is lost.",)
    assert (why.best_bid, why.floor) == (1.5, 0.5)
    ladder = BafoLadder(start=1, epsilon=0.9, delta=0.5, group=["a", "b"])
    assert explain(HISTORY, ladder, agent="d", effort="integral", tick=1, cap=2).round == 2
    with pytest.raises(AutarkicError, match="not asked to bid in round 3"):
        explain(PAIR, retry, agent="funder", round=3, tick=1)


def test_the_earlier_rounds_follow_one_and_the_same_equilibrium():
    """`a` bids 0 only if `b`, who is indifferent, will then bid 1. That pays `c` 5, not 3."""

    def last(pay_a, pay_c):
        return Ask([2], lambda bids: Pay([1, 0, 1], [pay_a, 0, pay_c]))

    def plan(market):
        second = Ask([1], lambda bids: last(2, 5) if bids[1] else last(0, 3))
        stop = Pay([1, 0, 0], [1, 0, 0])
        coin = Lottery.among("the coin", {"stop": (0.1, stop), "go on": (0.9, second)})
        return Ask([0], lambda bids: stop if bids[0] else coin)

    market = market_of(a=(9, 0, 1), b=(0, 0, 1), c=(0, 0, 1))
    assert explain(market, plan, agent="c", tick=1, cap=1).floor == 5


def test_a_sealed_bid_is_explained_against_all_the_others():
    options = {"protocol": "sealed", "tick": 0.25, "after": {"creator": 1.5}}
    why = explain(PAIR, TargetedBafo(5), agent="funder", **options)
    assert (why.best_bid, why.floor) == (1.25, 0.25)


@pytest.mark.slow
def test_a_market_of_forty_is_explained_by_the_search(monkeypatch):
    market, options = generate("creators", size=40, seed=1), {"effort": "integral", "tick": 0.1}
    monkeypatch.setattr(subgames, "WORK_ON_WORSE_BIDS", 10**6)
    first = market.agents[0]
    paid = solve(market, **options).agents[first.name]
    why = explain(market, agent=first.name, **options)
    assert why.floor == paid.least_payment - first.cost * paid.least_effort
    assert why.options[0].lowest_bid == first.cost


def test_bids_that_there_was_no_work_left_for_are_said_to_be_unsolved(monkeypatch):
    monkeypatch.setattr(subgames, "WORK_ON_WORSE_BIDS", 1)
    why = explain(PAIR, TargetedBafo(5), agent="funder", tick=0.125, effort=2)
    assert (why.best_bid, why.options[0].solved, why.options[0].most_value) == (1.5, False, None)
    assert "not followed" in str(why)


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ("medicine=5", "'medicine' bids after 'gaming'"),
        ("gaming=3", "is the agent to explain"),
        ("gossip=2.3", "off the grid"),
        ("gossip=1", "off the grid"),
        ("gossip=99", "off the grid"),
        ("gosip=3", "did you mean 'gossip'"),
        ("gossip=3,gossip=4", "two bids"),
        ("3", "NAME=BID"),
    ],
)
def test_a_bad_earlier_bid_is_named(autarkic, after, words):
    done = autarkic(
        "explain", EXAMPLES / "creators.csv", "--tick", 1, "--agent", "gaming", "--after", after
    )
    assert done.status == 2 and words in done.err


@pytest.mark.slow
def test_the_page_has_the_picture_and_a_command_that_gives_it_again(autarkic, tmp_path):
    words = ("--effort", "integral", "--target", 12, "--tick", 0.01, "--agent", "gaming")
    page = tmp_path / "why.html"
    done = autarkic(
        "explain",
        EXAMPLES / "creators.csv",
        *words,
        "--after",
        "gossip=3",
        "--html",
        page,
        "--json",
    )
    assert (done.json["floor"], done.json["best_bid"]) == (2.25, 4.75)
    text = page.read_text(encoding="utf-8")
    assert "Utility against the bid" in text and "--after gossip=3" in text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_the_search_explains_deeper_games_as_the_arrays_do(seed):
    random = Random(seed)
    amounts = ([0, 0, 1, 3, 5], [0, 1, 1, 1.5, 2], [0, 1, 2, 3, 4, 5])
    market = market_of(**{name: tuple(map(random.choice, amounts)) for name in "abcde"})
    options = {
        "effort": random.choice(["integral", "integral", "continuous"]),
        "select": random.choice(["max-value", "max-surplus"]),
        "require": random.choice([[], ["margin:share=0.2"], ["price-cap:most=3"]]),
        "order": random.sample(market.names, 5),
        "tick": 1,
        "cap": 4,
    }
    turn, mechanism = random.randrange(4), TargetedBafo(random.randint(2, 9))
    options["agent"] = options["order"][turn]
    searched = explain(market, mechanism, engine="search", **options)
    listed = explain(market, mechanism, engine="array", after=searched.earlier_bids, **options)
    assert searched.options == listed.options
