import functools
import itertools
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import all_benchmarks
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.model.forms import VALUE, Best, Least, Linear
from autarkic_gambit.model.market import Agent, Market, public_side
from autarkic_gambit.model.valuation import Valuation
from autarkic_gambit.optimise.benchmarks import frugal, groups, maximin, splits
from autarkic_gambit.optimise.benchmarks.every_group import group_table
from autarkic_gambit.optimise.benchmarks.first_best import first_best
from autarkic_gambit.optimise.benchmarks.maximin import maximin_share
from autarkic_gambit.optimise.programs import highs
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.optimise import BestFound
from autarkic_gambit.optimise.programs.program import Program, linear_programs
from autarkic_gambit.optimise.programs.simplex import lexicographic_maximum
from tests.optimise.programs.random_programs import KINDS, by_definition, random_market

SETTINGS = [(kind, effort) for kind in KINDS for effort in ("continuous", "integral", 2)]
SETTINGS.append(("function", "integral"))


def groups_of(size):
    """Fewest first, and the earliest among equals."""
    return [g for count in range(size + 1) for g in itertools.combinations(range(size), count)]


def rest(market, group):
    return tuple(agent for agent in range(len(market.agents)) if agent not in group)


def whole_values(market, effort):
    """W(S) for every group S."""
    public = public_side(market, effort)
    budget = Linear([agent.revenue - agent.cost for agent in market.agents])

    def worth(group):
        program = Program(public, group, (budget,), (Least(VALUE),))
        if public.steps:
            return market.valuation(by_definition(program))
        optima = map(lexicographic_maximum, linear_programs(program))
        return max(market.valuation(program.effort_of(x)) for x in optima)

    return {group: worth(group) for group in groups_of(len(public))}


@functools.cache
def cases(kind, effort):
    found = []
    for seed in range(6):
        market = random_market(random.Random(f"{kind}{seed}"), kind, 5, wide=seed % 2)
        found.append((market, whole_values(market, effort)))
    return found


def true_share(market, table):
    return max(min(worth, table[rest(market, group)]) for group, worth in table.items())


def true_frugal(market, table):
    leanest = next(group for group, worth in table.items() if worth == max(table.values()))
    return table[rest(market, leanest)]


def true_uniform_price(market):
    budgets = [a for a in market.agents if not (a.strategic or a.value) and a.cost <= a.revenue]
    sellers = [agent for agent in market.agents if agent not in budgets]
    money = sum(agent.revenue - agent.cost for agent in budgets)
    offers = [
        (market.valuation([int(a.cost <= price or a in budgets) for a in market.agents]), price)
        for price in sorted(agent.cost for agent in sellers)[1:]
        if money + sum(agent.revenue - price for agent in sellers if agent.cost <= price) >= 0
    ]
    return max(offers, key=lambda offer: offer[0], default=(0, None))


def funded(market, effort, names=None):
    """The value of a witness, having checked that it balances the budget."""
    levels = [effort[name] if names is None or name in names else 0 for name in market.names]
    assert all(0 <= level <= 1 for level in levels)
    assert sum((a.revenue - a.cost) * x for a, x in zip(market.agents, levels, strict=True)) >= 0
    return market.valuation(levels)


def check_witness(market, share):
    assert sorted(share.groups[0] + share.groups[1]) == sorted(market.names)
    values = tuple(funded(market, share.effort, set(group)) for group in share.groups)
    assert values == share.group_values
    assert min(values) == share.value <= share.upper_bound


@pytest.mark.parametrize(("kind", "effort"), SETTINGS)
def test_all_benchmarks_meet_their_definitions(kind, effort):
    for market, table in cases(kind, effort):
        found, best = all_benchmarks(market, effort=effort), max(table.values())
        uniform, price = true_uniform_price(market)
        for part, truth in (
            (found.first_best, best),
            (found.maximin_share, true_share(market, table)),
            (found.frugal, true_frugal(market, table)),
            (found.uniform_price, uniform),
        ):
            assert (part.value, part.upper_bound, part.proof) == (truth, truth, "exact")
        assert found.uniform_price.price == price
        for part in (found.first_best, found.frugal, found.uniform_price):
            assert funded(market, part.effort) == part.value
        check_witness(market, found.maximin_share)
        pivotal = [n for a, n in enumerate(market.names) if best and not table[rest(market, [a])]]
        assert list(found.maximin_share.pivotal) == pivotal


def test_a_uniform_price_may_spend_all_the_revenue():
    market = Market([Agent("a", 1, 1, 1), Agent("b", 1, 1, 1)])
    found = all_benchmarks(market, only="uniform-price").uniform_price
    assert (found.value, found.price) == (2, 1)


def test_the_uniform_price_is_the_lowest_that_gives_the_most_value():
    rng = random.Random(0)
    for size in [2, 3, 4, 5, 6, 7] * 25:
        amounts = ([rng.randint(0, most) for most in (7, 4, 1)] for _ in range(size))
        market = Market(
            Agent(f"a{k}", *(Fraction(a, 3) for a in row), strategic=rng.random() < 0.6)
            for k, row in enumerate(amounts)
        )
        found = all_benchmarks(market, only="uniform-price").uniform_price
        assert (found.value, found.price) == true_uniform_price(market)


@pytest.mark.parametrize("value_bits", [2, 20, 50])
@pytest.mark.parametrize("money_bits", [1, 3, 13, 20, 30])
def test_the_table_of_all_groups_orders_them_as_their_values_do(money_bits, value_bits):
    for seed in range(4):
        rng = random.Random(seed)
        money, value = (functools.partial(rng.getrandbits, b) for b in (money_bits, value_bits))
        market = Market(
            Agent(f"a{k}", money() * (k < 2), money() * (k > 0), value()) for k in range(5)
        )
        economy = groups.MarketAtCost.of(market, "continuous")
        table = group_table(economy, NEVER)
        exact = [economy.fund(table.group(k), NEVER).value for k in range(len(table.whole_values))]
        pairs = sorted(set(zip(exact, table.whole_values.tolist(), strict=True)))
        assert all(a[0] < b[0] and a[1] < b[1] for a, b in itertools.pairwise(pairs))


@pytest.fixture
def no_tables(monkeypatch):
    for module in (maximin, frugal):
        monkeypatch.setattr(module, "group_table", lambda *_: None)


@pytest.mark.parametrize(("kind", "effort"), SETTINGS[:-1])
def test_the_searches_for_large_markets_meet_the_definitions(kind, effort, no_tables, monkeypatch):
    monkeypatch.setattr(splits, "balanced_groups", lambda *_: [])
    for market, table in cases(kind, effort):
        found = all_benchmarks(market, effort=effort, only=["maximin-share", "frugal"])
        share = found.maximin_share
        assert (share.value, share.proof) == (true_share(market, table), "exact")
        assert (found.frugal.value, found.frugal.proof) == (true_frugal(market, table), "exact")
        check_witness(market, share)


@pytest.mark.parametrize(("kind", "effort"), SETTINGS[:-1])
def test_the_solver_alone_finds_the_maximin_share(kind, effort, no_tables, monkeypatch):
    monkeypatch.setattr(splits, "balanced_groups", lambda *_: [])
    monkeypatch.setattr(splits.SplitSearch, "_branch", lambda _: None)
    for market, table in cases(kind, effort)[::2]:
        share = maximin_share(market, effort=effort)
        assert share.value == share.upper_bound == true_share(market, table)


@pytest.fixture
def no_search(no_tables, monkeypatch):
    """Only the first bounds are left."""
    monkeypatch.setattr(splits, "balanced_groups", lambda *_: [])
    for step in ("_try", "_branch", "_ask_solver"):
        monkeypatch.setattr(splits.SplitSearch, step, lambda *_: None)


@pytest.mark.parametrize(
    ("effort", "cap", "bound"),
    [
        ("continuous", None, Fraction(9, 2)),
        ("integral", None, 3),
        (2, None, Fraction(9, 2)),
        ("continuous", 7, Fraction(9, 2)),
        ("continuous", 4, 4),
        ("integral", 7, 4),
        (2, 4, 4),
        (4, 5, Fraction(9, 2)),
    ],
)
def test_the_first_bound_halves_each_effort_and_rounds_down_to_a_possible_value(
    effort, cap, bound, no_search
):
    agents = [Agent(name, 1, 1, 3) for name in "abc"]
    capped = cap and Valuation("capped", Best(Least(Linear([3] * 3), cap)))
    assert maximin_share(Market(agents, capped), effort=effort).upper_bound == bound


@pytest.mark.parametrize("kind", KINDS)
def test_groups_that_are_valued_only_roughly_still_bracket_the_share(kind, no_tables, monkeypatch):
    monkeypatch.setattr(groups, "attempt", lambda *_, **__: BestFound(None, "none"))
    monkeypatch.setattr(splits, "balanced_groups", lambda *_: [])
    monkeypatch.setattr(splits.SplitSearch, "_ask_solver", lambda *_: None)
    for market, table in cases(kind, "integral"):
        share = maximin_share(market, effort="integral")
        check_witness(market, share)
        assert share.value <= true_share(market, table) <= share.upper_bound
        low, high = share.first_best_range
        assert max(share.group_values) <= low <= max(table.values()) <= high


@pytest.mark.parametrize("effort", ["integral", 2])
def test_a_search_cut_short_keeps_the_better_of_its_own_effort_and_the_greedy_one(
    effort, monkeypatch
):
    market = Market([Agent("fund", 5, 0), Agent("a", 0, 3, 6), Agent("b", 0, 4, 4)])
    greedy = 6 if effort == "integral" else 8
    monkeypatch.setattr(groups, "attempt", lambda *_, **__: BestFound((1, 0, 1), "none", 9))
    found = first_best(market, effort=effort)
    assert (found.value, found.upper_bound, found.proof) == (greedy, 9, "none")


@pytest.mark.parametrize("fault", [{"finished": False}, {"objective": 0}, {"objective": 10**6}])
def test_a_solver_that_is_unfinished_or_disagrees_proves_nothing(fault, no_tables, monkeypatch):
    monkeypatch.setattr(splits.SplitSearch, "_branch", lambda _: None)
    market = Market(Agent(f"a{value}", 1, 1, value) for value in (4, 5, 7))
    share = maximin_share(market)
    assert (share.value, share.upper_bound, share.proof) == (7, 7, "solver")
    solve = highs.whole_candidate
    monkeypatch.setattr(highs, "whole_candidate", lambda *a, **k: replace(solve(*a, **k), **fault))
    share = maximin_share(market)
    assert (share.value, share.upper_bound, share.proof) == (7, 8, "none")


def test_the_solver_is_not_believed_on_amounts_that_it_cannot_see(monkeypatch):
    markets = [
        random_market(random.Random(s), KINDS[s % 5], 15, wide=True) for s in range(0, 60, 3)
    ]
    truths = [maximin_share(market, effort="integral").value for market in markets]
    monkeypatch.setattr(maximin, "group_table", lambda *_: None)
    monkeypatch.setattr(splits, "_BRANCHING_WORK", 0)
    for market, truth in zip(markets, truths, strict=True):
        share = maximin_share(market, effort="integral")
        assert share.value <= truth <= share.upper_bound


@pytest.mark.parametrize(("kind", "effort"), SETTINGS)
def test_a_time_limit_gives_a_witness_and_a_true_bound(kind, effort, request):
    if kind != "function":
        request.getfixturevalue("no_tables")
    for market, table in cases(kind, effort):
        found = all_benchmarks(market, effort=effort, time_limit="1e-9")
        for part, truth in (
            (found.first_best, max(table.values())),
            (found.maximin_share, true_share(market, table)),
        ):
            assert part.value <= truth <= part.upper_bound
            assert (part.proof == "none") == (part.value < part.upper_bound)
        assert funded(market, found.first_best.effort) == found.first_best.value
        check_witness(market, found.maximin_share)
        assert found.frugal.proof == "none" or found.frugal.value == true_frugal(market, table)


@pytest.mark.parametrize("effort", ["continuous", "integral"])
@pytest.mark.parametrize("huge", [10**18, 10**99])
def test_a_billionth_decides_beside_huge_amounts(effort, huge):
    tiny = Fraction(1, 10**9)
    agents = [
        Agent("fund", huge, 0),
        Agent("star", 0, huge, huge),
        Agent("over", 0, tiny, tiny / 2),
    ]
    best = first_best(Market([*agents, Agent("free", 0, 0, tiny)]), effort=effort)
    assert (best.value, best.proof) == (huge + tiny, "exact")
    assert dict(best.effort) == {"fund": 1, "star": 1, "over": 0, "free": 1}


def test_a_large_market_splits_close_to_its_bound_and_the_same_each_time():
    rng = random.Random(0)
    market = random_market(rng, "linear", 300, draw=lambda: Fraction(rng.randint(1, 9999), 100))
    share = maximin_share(market)
    check_witness(market, share)
    assert share.upper_bound == first_best(market).value / 2
    assert share.value >= share.upper_bound * Fraction(999, 1000)
    assert share == maximin_share(market) == pickle.loads(pickle.dumps(share))


def test_a_star_bounds_the_share_of_a_large_market():
    crowd = [Agent(f"a{i}", 1, 0, 1) for i in range(100)]
    share = maximin_share(Market([*crowd, Agent("star", 0, 0, 1000)]))
    assert (share.value, share.proof, share.groups[1]) == (100, "exact", ("star",))


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_frugal_leaves_out_all_but_the_earliest_of_the_fewest(effort):
    values = [2, 2, 4, 1]
    agents = [Agent(f"a{i}", 1, 1, value) for i, value in enumerate(values)]
    market = Market(agents, Valuation("capped", Best(Least(Linear(values), 6))))
    found = all_benchmarks(market, effort=effort, only="frugal").frugal
    assert (found.value, list(found.effort.values())) == (3, [0, 1, 0, 1])


def test_the_leanest_first_best_is_not_proved_unless_the_first_best_is(no_tables):
    agents = [Agent(name, 1, 1, 2) for name in "abc"]
    market = Market(agents, Valuation("capped", Best(Least(Linear([2] * 3), 4))))
    economy = groups.MarketAtCost.of(market, "integral")
    rough = groups.Funded((1, 0, 0), Fraction(2), Fraction(4), "none")
    found = frugal.find_frugal(economy, rough, NEVER)
    assert (found.upper_bound, found.proof) == (4, "none")


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_a_small_first_best_keeps_the_most_surplus_among_equals(effort):
    agents = [Agent("dear", 0, 2, 1), Agent("cheap", 0, 1, 1), Agent("fund", 9, 0)]
    market = Market(agents, Valuation("capped", Best(Least(Linear([1, 1, 0]), 1))))
    assert list(first_best(market, effort=effort).effort.values()) == [0, 1, 1]


def test_ties_between_first_bests_go_to_the_earliest_of_twelve():
    agents = [Agent(f"a{k}", 0, 1, 1) for k in range(11)] + [Agent("fund", 3, 0)]
    for effort in ("continuous", "integral"):
        hired = list(first_best(Market(agents), effort=effort).effort.values())
        assert hired == [1, 1, 1, *[0] * 8, 1]


def test_with_a_linear_valuation_the_frugal_benchmark_alone_is_zero():
    found = all_benchmarks(Market([Agent("a", 1, 0, 1)]), only="frugal").frugal
    assert (found.value, found.upper_bound, found.proof) == (0, 0, "exact")


@pytest.mark.parametrize("kind", KINDS)
def test_an_agents_value_alone_is_the_valuations(kind):
    for seed in range(6):
        market = random_market(random.Random(seed), kind, 5)
        economy = groups.MarketAtCost.of(market, "continuous")
        assert economy.alone == tuple(market.valuation(economy.in_full([a])) for a in range(5))


def test_an_unfinished_table_proves_a_split_that_meets_the_first_best(monkeypatch):
    monkeypatch.setattr(maximin, "group_table", lambda *a: replace(group_table(*a), complete=False))
    for cap, proof in ((1, "exact"), (2, "none")):
        capped = Valuation("capped", Best(Least(Linear([1, 1]), cap)))
        share = maximin_share(Market([Agent(n, 1, 1, 1) for n in "ab"], capped), effort="integral")
        assert (share.value, share.upper_bound, share.proof) == (1, cap, proof)


@pytest.mark.parametrize(
    ("deadline", "patient", "close_enough", "solves"),
    [(NEVER, False, 2, 7), (NEVER, False, 0, 0), (NEVER, True, 0, 7), (Deadline(0), True, 2, 0)],
)
def test_branching_on_a_large_market_keeps_to_its_work_and_its_time(
    deadline, patient, close_enough, solves, monkeypatch
):
    for name, setting in {
        "_SMALL": 0,
        "_BRANCHING_WORK": 0,
        "_CLOSE_ENOUGH": close_enough,
        "balanced_groups": lambda *_: [],
    }.items():
        monkeypatch.setattr(splits, name, setting)
    monkeypatch.setattr(splits.SplitSearch, "_ask_solver", lambda *_: None)
    economy = groups.MarketAtCost.of(
        Market(Agent(f"a{k}", 1, 1, 1) for k in range(13)), "continuous"
    )
    search = splits.SplitSearch(economy, economy.fund(economy.everyone, NEVER), deadline)
    fund, asked = groups.MarketAtCost.fund, []
    monkeypatch.setattr(groups.MarketAtCost, "fund", lambda *a: asked.append(a) or fund(*a))
    search.run(use_all_time=patient)
    assert len(asked) == solves


def weaker_group_on_average(market, effort):
    table = whole_values(market, effort)
    return sum(min(worth, table[rest(market, g)]) for g, worth in table.items()) / len(table)


@given(st.integers(), st.sampled_from(KINDS), st.integers(3, 6), st.booleans())
def test_a_random_split_keeps_a_fortieth_of_the_maximin_share(seed, kind, size, wide):
    market = random_market(random.Random(seed), kind, size, wide)
    share = maximin_share(market).value
    assert share / 40 <= weaker_group_on_average(market, "continuous") <= share


def test_with_integral_effort_a_random_split_can_keep_less():
    funders = [Agent(f"funder{surplus}", surplus, 0) for surplus in (1, 2, 4, 8, 16)]
    market = Market([*funders, Agent("first", 0, 13, 1), Agent("second", 0, 18, 1)])
    assert maximin_share(market, effort="integral").value == 1
    assert weaker_group_on_average(market, "integral") == Fraction(1, 64) < Fraction(1, 40)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"only": "maximin"}, "did you mean 'maximin-share'"),
        ({"only": 5}, "unknown benchmark"),
        ({"only": []}, "at least one benchmark"),
        ({"time_limit": 0}, "time limit must be more than 0"),
        ({"time_limit": "soon"}, "time limit must be a number"),
        ({"effort": "some"}, "effort must be"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(AutarkicError, match=message):
        all_benchmarks(Market([Agent("a", 1, 0, 1)]), **settings)


def test_the_answer_does_not_state_a_frugal_benchmark_that_was_cut_short(no_tables):
    market = Market(
        [Agent(f"a{i}", 1, 1, 2) for i in range(30)],
        Valuation("capped", Best(Least(Linear([2] * 30), 6))),
    )
    late = all_benchmarks(market, effort="integral", only="frugal", time_limit="1e-9")
    assert late.frugal.proof == "none"
    assert str(late).startswith("The frugal benchmark is not settled: the search was cut short")
    full = all_benchmarks(market, effort="integral", only="frugal")
    assert str(full).startswith("The frugal benchmark is 6.")
