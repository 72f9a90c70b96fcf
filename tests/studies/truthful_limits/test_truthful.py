import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import scipy.optimize

from autarkic_gambit import (
    Agent,
    AutarkicError,
    Market,
    best_truthful,
    first_best,
    maximin_share,
    with_valuation,
)
from autarkic_gambit.errors import LimitError
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost
from autarkic_gambit.optimise.programs.deadline import NEVER
from autarkic_gambit.studies.truthful_limits.families import at_costs, harmonic_market
from autarkic_gambit.studies.truthful_limits.harmonic import group_value

PAIR = Market([Agent("funder", 1), Agent("creator", 0, value=1)])


def harmonic(size):
    return sum(Fraction(1, j) for j in range(1, size + 1))


def assert_is_a_truthful_mechanism(market, result):
    """Exactly so, against every misreport; and it reaches the ratio that was claimed."""
    for own in result.outcomes:
        earned = sum(agent.revenue * own.effort[agent.name] for agent in market.agents)
        assert sum(own.payments.values()) <= earned
        best = first_best(at_costs(market, list(own.costs.values()))).value
        assert market.valuation(list(own.effort.values())) * result.ratio >= best * 0.9999
        for name, cost in own.costs.items():
            utility = own.payments[name] - cost * own.effort[name]
            assert utility >= 0
            assert 0 <= own.effort[name] <= 1
            for other in result.outcomes:
                if {**other.costs, name: cost} == dict(own.costs):
                    assert other.payments[name] - cost * other.effort[name] <= utility


def ratio_by_definition(market, options, cap=None):
    """The textbook program: efforts and payments, and a constraint for every misreport."""
    profiles, size = list(product(*options)), len(options)
    share, *columns = np.eye(1 + 2 * size * len(profiles))
    effort, pay = (
        dict(zip(product(profiles, range(size)), columns[k::2], strict=True)) for k in (0, 1)
    )
    rows, top = [], 1
    for costs in profiles:
        best = float(first_best(at_costs(market, costs)).value)
        top = min(top, cap / best) if cap and best else top
        agents = list(enumerate(market.agents))
        rows.append(sum(float(a.value) * effort[costs, i] for i, a in agents) - best * share)
        rows.append(sum(float(a.revenue) * effort[costs, i] - pay[costs, i] for i, a in agents))
        for i, cost in enumerate(costs):
            utility = pay[costs, i] - float(cost) * effort[costs, i]
            lies = [(*costs[:i], named, *costs[i + 1 :]) for named in options[i]]
            rows += [utility, *(utility - pay[c, i] + float(cost) * effort[c, i] for c in lies)]
    bounds = [(0, top), *[(0, 1), (None, None)] * (size * len(profiles))]
    return -1 / scipy.optimize.linprog(-share, -np.array(rows), [0] * len(rows), bounds=bounds).fun


@pytest.mark.parametrize("size", [4, 8, 16, 32])
def test_two_agents_lose_a_harmonic_factor_and_bafo_loses_nothing(size):
    result = best_truthful(family="two-agent", size=size)
    assert result.ratio == pytest.approx(float(harmonic(size) - 1))
    assert (result.bafo_ratio, result.bafo.target) == (1, 1)


def test_a_mechanism_that_needed_rounding_is_still_exactly_truthful():
    assert_is_a_truthful_mechanism(PAIR, best_truthful(family="two-agent", size=13))


@pytest.mark.parametrize("size", [1, 10, 60])
def test_a_single_agent_costs_a_logarithmic_factor(size):
    result = best_truthful(family="single-agent", size=size)
    assert result.ratio == pytest.approx((size + 2) / 2)
    assert result.bafo_ratio == size + 1


@pytest.mark.parametrize("size", [2, 10, 100])
def test_harmonic_funders_give_up_a_surplus_of_two(size):
    result = best_truthful(family="harmonic", size=size)
    assert result.surplus == pytest.approx(2)
    assert result.value_bound == pytest.approx(float(4 / harmonic(size)))
    assert result.ratio == pytest.approx(max(1, result.chance.value * harmonic(size) / 4))
    # The creators are apart half of the time, and the ladder keeps 0.9 * 0.9 of the weaker group.
    assert 2.3 < result.bafo_ratio < 3.3


def test_the_chance_of_a_maximin_share_of_one_is_that_of_all_instances():
    draws = [tuple(sorted(draw)) for draw in product([1, 2, 3, 4], repeat=8)]
    thick = {draw: maximin_share(harmonic_market(4, draw)).value >= 1 for draw in set(draws)}
    truth = sum(map(thick.get, draws)) / len(draws)
    chance = best_truthful(family="harmonic", size=4, seed=1).chance
    assert chance.interval[0] <= truth <= chance.interval[1]
    assert truth < 1
    assert chance == best_truthful(family="harmonic", size=4, seed=1).chance


def test_a_harmonic_groups_value_is_its_first_best():
    economy = MarketAtCost.of(harmonic_market(2, [1, 2, 2, 2]), "continuous")
    for chosen in product([False, True], repeat=6):
        group = [agent for agent in range(6) if chosen[agent]]
        assert group_value([4, 2, 2, 2], 3, group) == economy.fund(group, NEVER).value


@pytest.mark.slow
@pytest.mark.parametrize("cap", [None, 4])
def test_random_markets_match_the_textbook_program(cap):
    rng, ratios = random.Random(1), []
    for _ in range(12):
        market = Market(Agent(n, rng.choice([0, 0, 3, 6]), value=rng.randrange(6)) for n in "abc")
        market = with_valuation(market, "capped", cap=cap) if cap else market
        options = [rng.sample(range(7), rng.randint(1, 3)) for _ in "abc"]
        result = best_truthful(market, dict(zip("abc", options, strict=True)))
        assert result.ratio == pytest.approx(ratio_by_definition(market, options, cap))
        assert result.ratio <= len(result.outcomes) + 1e-9
        assert_is_a_truthful_mechanism(market, result)
        ratios.append(result.ratio)
    assert max(ratios) > 1.1


@pytest.mark.parametrize("unit", [Fraction(1, 10**30), 10**30])
def test_the_units_do_not_matter(unit):
    def ratio(money, value):
        market = Market([Agent("funder", 4 * money), Agent("creator", 0, value=value)])
        costs = {"funder": [0, 2 * money, 3 * money], "creator": [money, 3 * money]}
        return best_truthful(market, costs).ratio

    assert ratio(unit, 1 / Fraction(unit)) == pytest.approx(ratio(1, 1))


def test_a_market_that_funds_nothing_says_so():
    result = best_truthful(PAIR, {"funder": [1, 2], "creator": [1]})
    assert (result.ratio, result.bafo_ratio) == (1, 1)
    assert "Nothing of value" in str(result)


def test_an_optimum_that_fails_the_exact_check_is_not_shown(monkeypatch):
    monkeypatch.setattr(
        "autarkic_gambit.optimise.programs.highs.relaxed_point",
        lambda program: [1.0] * len(program.lower),
    )
    with pytest.raises(AutarkicError, match="no optimum that passes the exact check"):
        best_truthful(family="two-agent", size=8)


def test_a_huge_program_is_refused_before_it_is_built():
    market = Market(Agent(f"a{k}", 1, value=1) for k in range(200))
    with pytest.raises(LimitError, match="over 1e15 cost profiles"):
        best_truthful(market, dict.fromkeys(market.names, (0, 1)))


@pytest.mark.parametrize(
    ("market", "costs", "message"),
    [
        (PAIR, {"funder": [0]}, "'creator' has no cost"),
        (PAIR, {"funder": [0], "creater": [1]}, "did you mean 'creator'"),
        (PAIR, {"funder": [-1], "creator": [1]}, "must not be negative"),
        (PAIR, {"funder": "12", "creator": [1]}, "must be a list"),
        (Market([Agent("a", 1, 0, strategic=False)]), {"a": [0, 1]}, "not strategic"),
        (Market(PAIR.agents, max), {"funder": [0], "creator": [1]}, "not concave"),
        (
            with_valuation(PAIR, "xos", clauses=[{"funder": 1}, {"creator": 1}]),
            {"funder": [0], "creator": [1]},
            "'xos' is not concave",
        ),
        ("two-agent", None, "expected a Market"),
    ],
)
def test_bad_input_is_named(market, costs, message):
    with pytest.raises(AutarkicError, match=message):
        best_truthful(market, costs)


def test_possible_costs_reach_their_agent_however_its_accents_are_stored():
    market = Market([Agent("Zo\u00e9", 1, 0), Agent("creator", 0, "0.1", 1)])
    result = best_truthful(market, {"Zoe\u0301": [0, "0.95"]})
    assert [own.costs["Zo\u00e9"] for own in result.outcomes] == [0, Fraction(19, 20)]
    with pytest.raises(AutarkicError, match="twice"):
        best_truthful(market, {"Zoe\u0301": [0], "Zo\u00e9": [1]})
