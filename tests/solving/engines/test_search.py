"""The search, refereed by engines that make none of its cuts."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    BafoLadder,
    FromBids,
    GuessAndBafo,
    Linear,
    Market,
    TargetedBafo,
    first_best,
    generate,
    ignores_bids,
    run,
    solve,
    to_gambit,
    with_valuation,
)
from autarkic_gambit.solving.engines.search import engine as search_engine
from autarkic_gambit.solving.equilibria import analysis, induction, reduced_export
from tests import definitions
from tests.definitions import leaves_of
from tests.markets import CREATORS, HISTORY, STEPS, market_of
from tests.solving.engines.contested import (
    ON_AN_EDGE,
    SEVERAL_OUTCOMES,
    SEVERAL_OUTCOMES_OF_SIX,
    contest,
    intricate,
)
from tests.solving.games.test_export import bonus_of, payoff_vectors, payoffs_of

KINDS = ["teams", "listed", "continuous"]
SEEDS = st.integers(0, 10**6)


def budgeted(budget, **sellers):
    fund = Agent("budget", budget, 0, 0, strategic=False)
    return Market([fund, *(Agent(name, 0, *row) for name, row in sellers.items())])


def assert_equals(referee, market, mechanism, options):
    found = solve(market, mechanism, engine="search", **options)
    expected = solve(market, mechanism, engine=referee, **options)
    assert leaves_of(found) == leaves_of(expected)
    assert len(found.outcomes) == len(expected.outcomes)
    assert found.agents == expected.agents
    assert found.outcomes_complete
    return found


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(seed=SEEDS)
def test_the_search_equals_the_arrays(kind, seed):
    assert_equals("array", *contest(seed, kind))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_search_equals_gambit_where_there_are_several_outcomes(kind):
    for seed in SEVERAL_OUTCOMES[kind]:
        found = assert_equals("gambit", *contest(seed, kind))
        assert found.confirmed
        assert len(found.outcomes) > 1


def test_the_search_equals_the_arrays_on_the_edges_of_its_cuts():
    for seed in ON_AN_EDGE:
        assert_equals("array", *intricate(seed))


@pytest.mark.slow
@settings(max_examples=100)
@given(SEEDS)
def test_the_search_equals_the_arrays_under_intricate_wishes(seed):
    assert_equals("array", *intricate(seed))


def test_the_search_equals_the_arrays_where_six_sellers_have_several_outcomes():
    for seed in SEVERAL_OUTCOMES_OF_SIX:
        assert len(assert_equals("array", *contest(seed, sellers=6)).outcomes) > 1


@pytest.mark.slow
@settings(max_examples=30)
@given(SEEDS)
def test_the_search_equals_the_arrays_on_deeper_games(seed):
    assert_equals("array", *contest(seed, sellers=7))


@settings(max_examples=25)
@given(SEEDS, st.sampled_from(["teams", "continuous"]))
def test_the_search_equals_the_definition(seed, kind):
    market, mechanism, options = contest(seed, kind, sellers=3)
    found = solve(market, mechanism, engine="search", **options | {"require": []})
    rules = definitions.Rules(market, STEPS[options["effort"]], options["select"])
    order = [market.names.index(name) for name in options["order"]]
    order.sort(key=lambda agent: market.agents[agent].strategic)
    grid = (options["tick"], options["cap"])
    tree = definitions.round_tree(rules, order, found.settings["target"], grid)
    assert leaves_of(found) == definitions.outcomes_by_induction(rules, tree)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from(KINDS))
def test_the_listed_bids_lead_to_their_outcome(seed, kind):
    market, mechanism, options = contest(seed, kind)
    found = solve(market, mechanism, engine="search", **options)
    terms = {key: options[key] for key in ("effort", "select", "require", "order")}
    for outcome in found.outcomes:
        bids = {name: outcome.bids[name] for name in found.settings["order"]}
        held = run(market, TargetedBafo(found.settings["target"]), bids, **terms)
        assert (held.effort, held.payments) == (outcome.effort, outcome.payments)


def test_an_agent_may_be_hired_only_if_it_asks_for_more():
    market = budgeted(8, a=(2, 8), b=(6, 1), c=(2, 10), d=(5, 11))
    options = {"effort": "integral", "tick": 1}
    (outcome,) = assert_equals("gambit", market, TargetedBafo(14), options).outcomes
    assert (outcome.payments["a"], outcome.payments["c"], outcome.value) == (4, 4, 18)


@pytest.mark.parametrize("listed", [2, 3])
def test_a_list_that_is_cut_short_keeps_its_ranges_and_both_extremes(monkeypatch, listed):
    sellers = [(5, 14), (5, 9), (10, 6), (10, 5), (11, 17), (10, 17), (12, 16), (7, 9), (8, 10)]
    market = budgeted(32, **{f"s{n}": row for n, row in enumerate([*sellers, (9, 17), (2, 7)])})
    whole = solve(market, TargetedBafo(56), effort="integral", tick=1)
    monkeypatch.setattr(induction, "MOST_OUTCOME_ENTRIES", listed * len(market.agents))
    short = solve(market, TargetedBafo(56), effort="integral", tick=1)
    assert len(short.outcomes) == listed < len(whole.outcomes)
    assert leaves_of(short) < leaves_of(whole)
    assert (
        (short.worst_value, short.best_value) == (whole.worst_value, whole.best_value) == (57, 64)
    )
    assert short.agents == whole.agents
    assert (short.agents["s9"].least_payment, short.agents["s9"].most_payment) == (9, 11)
    assert not short.outcomes_complete
    assert f"more than {listed} outcomes" in str(short)


def test_bids_are_found_for_an_allocation_that_the_list_left_out(monkeypatch):
    for seed in SEVERAL_OUTCOMES_OF_SIX:
        market, mechanism, options = contest(seed, sellers=6)
        whole = solve(market, mechanism, engine="search", **options)
        with monkeypatch.context() as patch:
            patch.setattr(induction, "MOST_OUTCOME_ENTRIES", 0)
            # Every listed path is the first, so the other extreme has to be traced.
            patch.setattr(search_engine, "islice", lambda paths, count: [next(paths)] * count)
            short = solve(market, mechanism, engine="search", **options)
        assert leaves_of(short) <= leaves_of(whole)
        assert (short.worst_value, short.best_value) == (whole.worst_value, whole.best_value)


@pytest.mark.parametrize("most_if_wide", [0, 10**6])
@settings(max_examples=12)
@given(seed=SEEDS, kind=st.sampled_from(KINDS))
def test_the_reduced_game_has_the_payoffs_of_the_whole(most_if_wide, seed, kind):
    market, mechanism, options = contest(seed, kind, sellers=3)
    if not any(agent.strategic for agent in market.agents):
        return

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reduced_export, "MOST_PAYOFFS_IF_WIDE", most_if_wide)
        game = to_gambit(market, mechanism, reduced=True, **options)
    outcomes = solve(market, mechanism, engine="array", **options).outcomes
    assert payoff_vectors(game) == {payoffs_of(market, o, bonus_of(game)) for o in outcomes}


def test_a_guess_is_reduced_under_its_draw():
    guess, options = GuessAndBafo(lower=4), {"effort": "integral", "tick": 0.01}
    game = to_gambit(CREATORS, guess, reduced=True, **options)
    found = solve(CREATORS, guess, **options)
    assert len(game.root.children) == len(found.draws) == 3
    assert found.confirmed
    assert found.agents["gossip"].least_effort == 2 * found.draws[0].probability
    ((profit, *_),) = payoff_vectors(game)
    gossip = found.agents["gossip"]
    assert profit == gossip.most_payment - 2 * gossip.most_effort


def test_a_market_of_forty_opens_in_gambit_and_is_confirmed():
    market = generate("creators", size=40)
    mechanism = TargetedBafo(first_best(market, effort="integral").value * Fraction(97, 100))
    game = to_gambit(market, mechanism, effort="integral", reduced=True)
    assert len(game.players) == 40
    found = solve(market, mechanism, effort="integral")
    assert (found.engine, found.grid.tick, found.confirmed) == ("search", Fraction(1, 10), True)
    assert "Gambit confirmed the reduced game" in " ".join(str(found).split())
    assert "guarantee is proved" in str(found)
    assert "held" not in str(found)


def test_gambit_would_notice_a_wrong_answer(monkeypatch):
    monkeypatch.setattr(
        "autarkic_gambit.solving.engines.search.depth_first.surviving", _keeping_the_last
    )
    market = budgeted(8, a=(2, 8), b=(6, 1), c=(2, 10), d=(5, 11))
    with pytest.raises(AssertionError, match="disagree"):
        solve(market, TargetedBafo(14), effort="integral", tick=1, engine="search")


def _keeping_the_last(by_action, rank):
    return list(by_action)[-1]


def test_a_reduced_game_too_large_for_gambit_is_not_called_confirmed(monkeypatch):
    monkeypatch.setattr(analysis, "MOST_CONFIRMED_PAYOFFS", 0)
    found = solve(CREATORS, effort="integral", tick=0.01)
    assert (found.engine, found.confirmed) == ("search", False)
    assert "confirmed" not in str(found)


@pytest.mark.parametrize("most_for_all", [0, 20_000])
@pytest.mark.parametrize("effort", ["integral", "continuous"])
def test_a_ladder_has_the_values_that_the_arrays_give(monkeypatch, most_for_all, effort):
    monkeypatch.setattr(induction, "MOST_LEAVES_FOR_ALL", most_for_all)
    ladder = BafoLadder(start=1, epsilon=0.9, delta=0.5, group="a,b,c")
    found, expected = (
        solve(HISTORY, ladder, effort=effort, tick=1, cap=3, engine=engine)
        for engine in ("search", "array")
    )
    for figure in ("scope", "worst_value", "best_value"):
        assert getattr(found, figure) == getattr(expected, figure)


@pytest.mark.slow
def test_a_long_round_needs_no_deep_recursion():
    market = Market.from_columns(revenues=[2] * 1_500, costs=[1] * 1_500, values=[1] * 1_500)
    (outcome,) = solve(market, effort="integral", tick=1, engine="search").outcomes
    assert list(outcome.payments.values()) == [1_501] + [1] * 1_499


@pytest.mark.parametrize("engine", ["search", "bounds"])
@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"protocol": "sealed"}, "sealed bids are not"),
        ({"below_cost": True}, "--below-cost"),
        ({"require": Linear(payment={0: 1}) >= 1}, "price monotonic"),
        ({"require": FromBids(lambda bids: Linear({0: 1}) >= 0)}, "price monotonic"),
        ({"select": lambda effort, bids: bids[0], "effort": "integral"}, "fixed linear form"),
    ],
)
def test_a_setting_outside_the_theorem_is_refused_with_the_reason(engine, options, reason):
    with pytest.raises(AutarkicError, match=reason):
        solve(CREATORS, TargetedBafo(7), tick=2, engine=engine, **options)


def test_a_large_market_lists_its_live_allocations_by_branching():
    market, options = generate("creators", size=40), {"effort": "integral", "engine": "search"}
    mechanism = TargetedBafo(first_best(market, effort="integral").value * Fraction(97, 100))
    # Nobody can hire more than 40, so this changes only how the states are kept.
    listed = solve(market, mechanism, require="hire-at-most:count=40", **options)
    assert leaves_of(listed) == leaves_of(solve(market, mechanism, **options))


def test_other_wishes_need_a_list_of_allocations(monkeypatch):
    with pytest.raises(AutarkicError, match=r"list allocations, which needs --effort"):
        solve(CREATORS, tick=1, select="min-payment", engine="search")
    market = generate("creators", size=21)
    with pytest.raises(AutarkicError, match=r"2\^21.*--engine threshold would"):
        solve(with_valuation(market, "capped", cap=9), effort="integral", engine="search")
    monkeypatch.setattr(search_engine, "MAX_BIDDERS", 20)
    with pytest.raises(AutarkicError, match="21 bidders"):
        solve(market, engine="search")
    monkeypatch.setattr(search_engine, "MAX_BIDDERS", 2)
    with pytest.raises(AutarkicError, match="3 bidders"):
        solve(CREATORS, BafoLadder(group="gossip"), engine="search")


@pytest.mark.parametrize("others", [[], ["price-cap:most=9"]])
def test_the_search_notices_a_false_claim_to_ignore_bids(others):
    lie = ignores_bids(lambda effort, bids: bids[0] < 3 or not effort[2])
    options = {"effort": "integral", "require": [lie, *others], "tick": 1}
    with pytest.raises(AutarkicError, match="claims to ignore bids"):
        solve(CREATORS, TargetedBafo(12), engine="search", **options)


def test_nobody_needs_to_be_strategic():
    market = market_of(fund=(3, 0, 0, False), seller=(0, 2, 5, False))
    assert solve(market, engine="search").agents["seller"].most_payment == 2


def test_amounts_past_the_range_of_floats_stay_exact():
    market = budgeted(5, x=(1 + Fraction(1, 10**99), 1), y=(Fraction(1, 7**110), 1))
    market = Market([*market.agents, Agent("z", Fraction(1, 3**200), Fraction(1, 11**90), 1)])
    assert assert_equals("gambit", market, None, {"effort": "integral", "tick": 1}).worst_value == 3
