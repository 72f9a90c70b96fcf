"""A plan means its whole game tree, whatever its shape."""

from contextlib import contextmanager
from fractions import Fraction
from functools import partial

import pytest

from autarkic_gambit import (
    Agent,
    Ask,
    AutarkicError,
    Branch,
    Lottery,
    Market,
    Mechanism,
    Pay,
    Promise,
    Round,
    Settle,
    TargetedBafo,
    solve,
    subgame_perfect,
    to_gambit,
    truthful,
)
from autarkic_gambit.solving.engines import gambit
from autarkic_gambit.solving.engines.catalogue import ENGINES
from autarkic_gambit.support import progress
from tests import definitions
from tests.markets import CREATORS, PAIR, market_of
from tests.solving.equilibria.plans import dividend, forever, random_case, retry, stretch

QUARTERS = {"tick": 0.25, "cap": 2}


def mean(lottery, figure):
    return sum(chance * figure(leaf) for leaf, chance in lottery)


def extremes(lotteries, figure):
    means = [mean(lottery, figure) for lottery in lotteries]
    return min(means), max(means)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 80))]
)
def test_every_engine_refuses_or_equals_the_definition(seed):
    case = random_case(seed)
    rules = case.rules
    lotteries = definitions.lotteries_by_induction(rules, case.tree())
    least, most = extremes(lotteries, lambda leaf: rules.value(leaf.effort))
    for engine in ("auto", *ENGINES):
        try:
            found = solve(case.market, case.mechanism, engine=engine, **case.options)
        except AutarkicError as error:
            assert engine not in ("auto", "gambit")
            assert "whole tree" in str(error) or engine == "threshold"
            continue
        if found.scope == "bounds":
            assert found.worst_value <= least <= most <= found.best_value
            continue
        if found.scope != "all":
            assert least <= found.worst_value <= found.best_value <= most
            continue
        assert (found.worst_value, found.best_value) == (least, most)
        deficit = extremes(
            lotteries, lambda x: sum(x.payments) > definitions.dot(rules.revenues, x.effort)
        )
        assert (found.deficit or (0, 0)) == deficit
        for a, name in enumerate(case.market.names):
            short = extremes(lotteries, lambda x, a=a: x.payments[a] < rules.costs[a] * x.effort[a])
            assert found.underpaid.get(name, (0, 0)) == short
            if found.agents and engine != "threshold":
                paid = (found.agents[name].least_payment, found.agents[name].most_payment)
                assert paid == extremes(lotteries, lambda x, a=a: x.payments[a])
        if found.outcomes_complete:
            assert definitions.leaves_of(found) == {leaf for x in lotteries for leaf, _ in x}


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_the_export_has_the_payoffs_of_the_definition(seed):
    case = random_case(seed)
    case.rules.tie_break = False
    game = to_gambit(case.market, case.mechanism, raw_payoffs=True, **case.options)
    expected = {
        tuple(case.rules.preference(agent, lottery)[0] for agent in range(3))
        for lottery in definitions.lotteries_by_induction(case.rules, case.tree())
    }
    assert set(subgame_perfect(game).payoffs) == expected


@pytest.mark.parametrize("protocol", ["sequential", "descending"])
@pytest.mark.parametrize("plan", [retry, stretch])
def test_a_second_round_among_the_same_agents_lowers_the_value(plan, protocol):
    solution = solve(PAIR, plan, protocol=protocol, **QUARTERS)
    assert (solution.worst_value, solution.best_value, solution.scope) == (5, 5, "all")
    assert solution.guarantee is None
    assert [rung.round for rung in solution.climb] == [1, 2]
    assert "the value is 5" in str(solution) and "promises no value" in str(solution)


def test_rounds_are_counted_along_the_plan_and_not_read_from_it():
    solution = solve(PAIR, lambda market: Round([0, 1], 5, Settle(), Settle(), 3, 7), **QUARTERS)
    assert solution.outcomes == solve(PAIR, TargetedBafo(5), **QUARTERS).outcomes
    assert solution.guarantee.proved


def test_the_ceilings_of_a_round_among_everyone_are_not_put_on_a_smaller_one():
    market = market_of(funder=(4, 0, 1), big=(0, 1, 9), small=(0, 1, 2), other=(3, 0, 0))
    options = {"effort": "integral", "tick": 1}
    exact = solve(market, lambda _: Round([0, 1, 2], 2), **options)
    bounds = solve(market, lambda _: Round([0, 1, 2], 2), engine="bounds", **options)
    assert bounds.worst_value <= exact.worst_value <= exact.best_value <= bounds.best_value


def test_the_default_tick_keeps_the_whole_tree_small():
    assert solve(PAIR, retry).grid.tick == Fraction(1, 5)
    with pytest.raises(AutarkicError, match="declared truthful"):
        solve(Market(Agent(f"a{k}", 2, 1, 1) for k in range(40)), retry)


def test_sealed_bids_take_one_ask_and_no_more():
    solution = solve(PAIR, dividend, protocol="sealed", **QUARTERS)
    assert (solution.worst_value, solution.best_value) == (0, 10)
    with pytest.raises(AutarkicError, match="sealed protocol has one round"):
        solve(PAIR, lambda _: Ask([0], lambda bids: Round([1], 1)), protocol="sealed", **QUARTERS)


def test_a_deficit_and_a_payment_under_cost_are_reported():
    def careless(market):
        return Lottery.among("a coin", {"a": (0.25, Pay([1, 1], [3, 0.5])), "b": (0.75, Settle())})

    solution = solve(PAIR, careless)
    assert solution.deficit == solution.underpaid["creator"] == (0.25, 0.25)
    assert not solution.budget_balanced
    assert "budget is NOT balanced" in str(solution)


def test_a_warning_says_when_the_cap_holds_back_an_agent_that_is_asked():
    def as_bid(market):
        return Ask([0], lambda bids: Pay([1, 0], bids))

    assert "higher --cap" in solve(PAIR, as_bid, **QUARTERS).warnings[0]


class Hopeful(Mechanism):
    def plan(self, market):
        return retry(market)

    def describe(self):
        return "It tries for 10, and then for 5."

    def promise(self, market, opening, attainable):
        return Promise(10)


def test_a_promise_of_its_own_is_checked_and_never_called_proved():
    solution = solve(PAIR, Hopeful(), **QUARTERS)
    assert solution.guarantee.broken and not solution.guarantee.proved
    assert solution.settings["mechanism"] == "Hopeful"


def test_a_truthful_mechanism_is_played_at_true_costs_unless_an_engine_is_named():
    many = Market(Agent(f"a{k}", 2, 1 + k % 2, 1) for k in range(300))
    solution = solve(many, truthful(dividend))
    assert (solution.scope, solution.worst_value) == ("truthful", 300)
    assert solution.outcomes[0].payments["a1"] == 2.5
    assert "If each agent bids its cost, the value is 300" in str(solution)
    assert solve(PAIR, truthful(dividend), engine="gambit", **QUARTERS).scope == "all"


@pytest.mark.slow
def test_a_plan_may_ask_more_agents_in_turn_than_recursion_would_allow():
    @truthful
    def one_by_one(market, agent=0, hired=()):
        if agent == len(market):
            return Pay(hired, hired)
        return Ask([agent], lambda bids: one_by_one(market, agent + 1, (*hired, bids[agent] <= 1)))

    many = Market(Agent(f"a{k}", 2, 1 + k % 2, 1) for k in range(1100))
    assert solve(many, one_by_one).worst_value == 550


def endless_coin(market):
    coin = Lottery("a coin", 1, lambda _: Branch("again", 1, coin), lambda dice: 0)
    return coin


@pytest.mark.parametrize("use", [solve, partial(solve, tick=5), partial(to_gambit, tick=5)])
@pytest.mark.parametrize("plan", [forever, endless_coin])
def test_a_plan_that_never_ends_is_refused(plan, use):
    with pytest.raises(AutarkicError, match=r"more than [\d,]+ (stages|leaves)"):
        use(PAIR, plan, cap=1)


def test_a_tree_is_refused_before_any_of_it_is_solved(monkeypatch):
    monkeypatch.setattr(gambit, "MAX_LEAVES", 30)
    monkeypatch.delattr(gambit, "equilibrium_paths")
    with pytest.raises(AutarkicError, match="more than 30 leaves"):
        solve(PAIR, retry, **QUARTERS)


def test_a_draw_too_large_to_list_is_held_to_the_shape_of_its_widest_branch():
    def plan(market):
        def branch(number):
            return Branch("x", Fraction(1, 2**40), retry(market) if number else Round([0, 1], 5))

        return Lottery("a draw", 2**40, branch, lambda dice: dice(2**40))

    with pytest.raises(AutarkicError, match="more rounds than the `widest`"):
        solve(PAIR, plan, **QUARTERS)


@pytest.mark.parametrize("use", [solve, partial(solve, tick=1), partial(to_gambit, tick=1)])
def test_many_small_stages_are_shown_as_one_long_task(use):
    """Only a task that lasts is shown, so each stage's own must be inside one."""
    running, inside = [], set()

    @contextmanager
    def listener(description, total):
        if description == "following the plan":
            inside.add(bool(running))
        running.append(description)
        yield lambda steps: None
        running.pop()

    with progress.listening(listener):
        use(PAIR, lambda market: Ask([0], lambda bids: Ask([1], lambda bids: Settle())), cap=1.01)
    assert inside == {True}


def test_an_endless_plan_is_refused_before_a_tick_is_sought():
    calls = []

    def again(bids):
        calls.append(bids)
        assert len(calls) < 3_000
        return Ask([0], again)

    with pytest.raises(AutarkicError, match="more than 2,001 stages"):
        solve(PAIR, again)


def unlisted(chance, widest, other):
    def branch(number):
        return Branch(str(number), chance, other if number else widest)

    return lambda _: Lottery("a draw", 1001, branch, lambda dice: dice(1001))


def test_a_large_draw_that_is_solved_in_full_must_sum_to_1():
    plan = unlisted(Fraction(1, 500), Round([0, 1], 5), Round([0, 1], 5))
    with pytest.raises(AutarkicError, match=r"line \d+\): the probabilities .* sum to 2.002"):
        solve(PAIR, plan, samples=1001, tick=1)


def test_an_unlisted_branch_cannot_hide_a_deficit():
    chance, lavish = Fraction(1, 1001), Pay([1, 1], [9, 9])
    with pytest.raises(AutarkicError, match="has an Ask or a Pay, and the `widest` has none"):
        solve(PAIR, unlisted(chance, Settle(), lavish), samples=4, tick=1)
    assert solve(PAIR, unlisted(chance, lavish, lavish), samples=4, tick=1).deficit == (1, 1)


def test_an_unlisted_branch_cannot_hide_a_second_sealed_round():
    plan = unlisted(Fraction(1, 1001), Settle(), Round([0], 5, on_loss=Round([1], 5)))
    with pytest.raises(AutarkicError, match="more rounds than the `widest`"):
        solve(PAIR, plan, samples=4, tick=1, protocol="sealed")


def price_floor(effort, bids):
    return all(bid >= 3 for level, bid in zip(effort, bids, strict=True) if level)


def price_cap(effort, bids):
    return all(bid <= 5 for level, bid in zip(effort, bids, strict=True) if level)


@pytest.mark.parametrize(
    ("predicate", "proved", "words"),
    [(price_floor, False, "The theorem does not apply"), (price_cap, True, "The theorem applies")],
)
def test_a_predicate_is_audited_before_the_guarantee_is_called_proved(predicate, proved, words):
    options = {"effort": "integral", "tick": 1, "cap": 5}
    solution = solve(CREATORS, TargetedBafo(7), require=predicate, **options)
    assert solution.guarantee.holds and solution.guarantee.proved == proved
    assert words in str(solution)
    assert ("The guarantee held" in str(solution)) == proved
