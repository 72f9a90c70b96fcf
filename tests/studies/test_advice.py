"""Advice against the definitions: every equilibrium by brute force, and every profile listed."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    AutarkicWarning,
    BafoLadder,
    GuessAndBafo,
    Market,
    advise,
    first_best,
    generate,
    read_market,
    solve,
)
from autarkic_gambit.auctions.options import GameOptions, checked_terms
from autarkic_gambit.mechanisms.wishes import selection
from autarkic_gambit.reports.advice_numbers import chance_words
from autarkic_gambit.studies.advice import advising, orders
from autarkic_gambit.studies.advice.forecasts import Forecaster
from autarkic_gambit.studies.advice.most_value import MostValue
from autarkic_gambit.studies.advice.sources import uncertainty_of
from autarkic_gambit.studies.advice.targets import Distribution, best_target, chance_interval
from tests.definitions import Rules, outcomes_by_induction, round_tree
from tests.markets import CREATORS, EFFORTS, EXAMPLES, PAIR, RULES, STEPS, market_of, markets

FEW = {"samples": 10, "tick": 2}


def at_costs(market, costs):
    agents = (replace(agent, cost=cost) for agent, cost in zip(market.agents, costs, strict=True))
    return Market(agents, market.valuation)


def most_value(market, costs, effort="continuous", require=None):
    rules = Rules(at_costs(market, costs), STEPS[effort], require=require)
    effort = rules.selected(range(len(costs)), 0, costs)
    return None if effort is None else rules.value(effort)


@settings(max_examples=30)
@given(markets(), EFFORTS, RULES, st.booleans(), st.data())
def test_the_safe_target_trades_in_every_equilibrium_and_no_higher_one_would(
    market, effort, rule, capped, data
):
    wish = {"effort": effort, "select": rule, "require": ["price-cap:most=2"] * capped}
    if capped and effort == "continuous":
        wish["effort"] = effort = 2
    advice = advise(market, cost_error="50%", **wish, **FEW)
    factors = st.sampled_from([Fraction(1, 2), Fraction(5, 6), 1, Fraction(7, 5), Fraction(3, 2)])
    costs = [a.cost * (data.draw(factors) if a.strategic else 1) for a in market.agents]

    def within_cap(levels, bids):
        return not capped or all(bid <= 2 for x, bid in zip(levels, bids, strict=True) if x)

    rules = Rules(at_costs(market, costs), STEPS[effort], rule, within_cap)
    order = data.draw(st.permutations(range(len(costs))))
    for target in {advice.safe_target, advice.recommendation.independent.target}:
        leaves = outcomes_by_induction(rules, round_tree(rules, order, target, (2, 4)))
        assert min(rules.value(leaf.effort) for leaf in leaves) >= target
    highest = [a.cost * (Fraction(3, 2) if a.strategic else 1) for a in market.agents]
    assert advice.safe_target == most_value(market, highest, effort, within_cap)


@st.composite
def priors(draw):
    market = draw(markets(all_strategic=True))
    rows = {}
    for name in market.names:
        costs = draw(st.sets(st.sampled_from([0, Fraction(1, 2), 1, 2, 4]), min_size=1, max_size=3))
        weights = [draw(st.integers(1, 4)) for _ in costs]
        rows[name] = {
            c: Fraction(w, sum(weights)) for c, w in zip(sorted(costs), weights, strict=True)
        }
    return market, rows


def independent_profiles(rows):
    for pairs in product(*(row.items() for row in rows.values())):
        yield [cost for cost, _ in pairs], math.prod(chance for _, chance in pairs)


def common_profiles(rows):
    """Each agent has a ticket for each part of its probability, and one number picks them all."""
    parts = math.lcm(*(chance.denominator for row in rows.values() for chance in row.values()))
    tickets = [[c for c, p in row.items() for _ in range(int(p * parts))] for row in rows.values()]
    drawn = list(zip(*tickets, strict=True))
    return [(costs, Fraction(drawn.count(costs), parts)) for costs in set(drawn)]


@settings(max_examples=30)
@given(priors(), st.sampled_from(["continuous", "integral"]), st.sampled_from([None, 0, "0.3"]))
def test_no_target_beats_the_best_one(prior, effort, risk):
    market, rows = prior
    advice = advise(market, costs=rows, effort=effort, risk=risk, **FEW)
    least_chance = 0 if risk is None else 1 - Fraction(risk)
    for errors, profiles in (("independent", independent_profiles), ("common", common_profiles)):
        values = [(most_value(market, costs, effort), p) for costs, p in profiles(rows)]

        def chance(target, values=values):
            return sum(p for value, p in values if value >= target)

        best = getattr(advice, errors)
        assert best.estimate is None
        assert best.chance == chance(best.target) >= least_chance
        assert best.value == best.target * best.chance
        assert best.first_best == sum(value * p for value, p in values)
        rivals = [*(value for value, _ in values), *(Fraction(n, 4) for n in range(50))]
        assert best.value == max(t * chance(t) for t in rivals if chance(t) >= least_chance)
        advised = getattr(advice.recommendation, errors)
        assert advised.chance == chance(advised.target) >= (1 if risk is None else least_chance)


@settings(max_examples=150)
@given(markets(most=6), st.sampled_from(["continuous", "integral"]), st.data())
def test_the_knapsack_in_whole_numbers_is_the_definition(market, effort, data):
    size = len(market.agents)
    profile = data.draw(st.lists(st.integers(0, 30), min_size=size, max_size=size))
    group = sorted(data.draw(st.sets(st.integers(0, size - 1))))
    wishes = ["margin:share=1/3", "margin:amount=0.5", "price-cap:most=2", "must-hire:agent=agent0"]
    require = data.draw(st.lists(st.sampled_from(wishes), unique=True))
    terms = checked_terms(market, GameOptions(effort=effort, require=require))
    most, costs = MostValue(terms, 7), tuple(Fraction(c, 7) for c in profile)
    defined, _ = selection.most_value(terms, group, costs)
    assert most(profile, group) == most.at_costs(costs, group) == defined


def test_a_large_market_gets_fewer_samples_but_enough_to_show_a_risk():
    most = MostValue(checked_terms(generate("creators", size=4), GameOptions()), 1)
    most.everyone = range(200_000)
    assert [advising._sample_size(most, shows_risk=risk) for risk in (False, True)] == [10, 60]


@pytest.mark.parametrize(
    ("size", "options", "samples"),
    [
        (17, {"effort": "integral"}, 1000),
        (17, {"require": "margin:share=0.1"}, 200),
        (4, {"effort": "integral", "require": "margin:share=0.1"}, 200),
        (17, {"effort": "integral", "require": "margin:share=0.1"}, 60),
    ],
)
def test_a_slower_optimum_gets_a_smaller_sample(size, options, samples):
    terms = checked_terms(generate("creators", size=size), GameOptions(**options))
    assert advising._sample_size(MostValue(terms, 1), shows_risk=False) == samples


def test_sampled_figures_cover_the_true_ones():
    # With the funder's cost c uniform from 1 to 2, W is 10 * (2 - c): uniform from 0 to 10.
    funder = Agent("funder", 2, attributes={"cost_low": 1, "cost_high": 2})
    market = Market([funder, Agent("creator", 0, 1, 10, strategic=False)])
    advice = advise(market, risk="20%", seed=4)
    for best in (advice.independent, advice.common):
        chance, sampled = 1 - best.target / 10, best.estimate
        assert 0.8 <= chance < 0.86
        assert (sampled.samples, sampled.seed) == (1000, 4)
        assert sampled.chance_interval[0] < chance < sampled.chance_interval[1]
        assert sampled.interval[0] < best.target * chance < sampled.interval[1]
        assert sampled.first_best_interval[0] < 5 < sampled.first_best_interval[1]
    assert advice == advise(market, risk="20%", seed=4)


def test_a_target_is_not_scored_on_the_sample_that_chose_it():
    ranges, _ = uncertainty_of(CREATORS, 0.3, None)
    most = MostValue(checked_terms(CREATORS, GameOptions()), ranges.scale)
    ends = most.at_costs(ranges.highest), most.at_costs(ranges.lowest)
    samples = Forecaster(ranges, "independent", most, ends, 200, 0)
    best = advise(CREATORS, cost_error=0.3, samples=200, tick=4).independent
    assert best.target == best_target([samples.choosing], ends[0], None)
    assert best.chance == samples.scoring.chance(best.target)
    assert best.first_best == pytest.approx(samples.scoring.mean, rel=1e-5)
    # A draw at which everyone can be hired gives the same value in any sample.
    assert set(samples.choosing.values) & set(samples.scoring.values) <= {18}


def test_the_recommendation_keeps_the_risk_under_the_errors_that_are_not_ruled_out():
    rows = {name: {1: 0.9, 2: 0.1} for name in "abc"}
    market = market_of(a=(2, 1, 0), b=(2, 1, 0), c=(2, 1, 0), creator=(0, 1, 10))
    # The creator goes unfunded only if all three cost 2: with chance 0.001, or together 0.1.
    options = {"costs": rows, "risk": "1%", **FEW}
    assert advise(market, **options).recommendation.independent.target == 0
    bold = advise(market, errors="independent", **options).recommendation
    assert (bold.independent.target, bold.common.chance) == (10, Fraction(9, 10))
    with pytest.raises(AutarkicError, match="only with --risk"):
        advise(market, costs=rows, errors="common")


def test_a_sample_that_always_traded_claims_no_more_than_its_lower_limit():
    # Ten of ten are likely enough at any chance from 69%.
    advice = advise(market_of(a=(9, 1, 1), b=(9, 1, 1)), cost_error=0.1, **FEW)
    assert chance_words(advice.options["safe"].common) == "100%"
    sampled = replace(advice.common.estimate, chance_interval=chance_interval(Fraction(1), 10))
    assert chance_words(replace(advice.common, estimate=sampled)) == "over 69%"


def test_a_risk_is_kept_with_confidence_and_not_just_on_the_sample():
    sample = Distribution(((Fraction(n), Fraction(1, 100)) for n in range(1, 101)), 100)
    # Of 100 draws at a true risk of 10%, at most 4 fail with chance 2.4%, and 5 with 5.8%.
    assert best_target([sample], Fraction(0), Fraction(1, 10)) == 5
    assert best_target([sample], Fraction(0), Fraction(1, 100)) == 0
    assert chance_interval(Fraction(1), 100) == pytest.approx((0.025**0.01, 1))


def test_the_guess_and_the_ladder_are_as_solve_has_them():
    market = market_of(a=(3, 1, 2), b=(2, 1, 3), c=(0, 1, 4))
    advice = advise(market, cost_error=0, effort="integral", tick=1)
    ladder = advice.options["ladder"]
    climb = solve(market, BafoLadder(), effort="integral", engine="bounds", tick=1)
    low, high = ladder.independent.estimate.interval
    assert low < climb.worst_value < high

    rows = {"a": [1, 3], "c": [1, 2]}
    guess = advise(market, costs=rows, effort="integral", **FEW).options["guess"]
    mechanism = GuessAndBafo(**{k: v for k, v in guess.settings.items() if k != "mechanism"})
    markets = [at_costs(market, (a, 1, c)) for a, c in product(*rows.values())]
    solved = [solve(m, mechanism, effort="integral", engine="bounds") for m in markets]
    assert guess.independent.value == sum(each.guarantee.value for each in solved) / 4
    assert (guess.bids, guess.worst_ratio) == (3, solved[0].findings["worst_ratio"])


def test_a_ladder_counts_the_bids_of_every_round_that_is_held():
    # Any group can meet targets up to its size, so with 20 and 20 the climb from 0.4 ends at round
    # 82. The coin cuts about 4% of that, and an uneven split a little more.
    market = Market(Agent(f"a{number}", 2, 1, 1) for number in range(40))
    assert 1480 < advise(market, cost_error=0, samples=100).options["ladder"].bids < 1640


def test_profits_range_over_every_order_of_a_small_market():
    market = market_of(a=(4, 1, 1), b=(2, 1, 2), c=(0, 2, 5))
    pay = advise(market, cost_error="10%", effort="integral", tick=1, samples=10).pay_by_order
    assert (pay.orders, pay.seed, pay.complete) == (6, None, True)
    rules = Rules(market)
    games = [round_tree(rules, order, pay.target, (1, 6)) for order in permutations(range(3))]
    for place, agent in enumerate(market.agents):
        gains = [
            [leaf.payments[place] - agent.cost * leaf.effort[place] for leaf in leaves]
            for leaves in (outcomes_by_induction(rules, game) for game in games)
        ]
        profit = pay.profits[agent.name]
        assert (profit.least, profit.most) == (min(map(min, gains)), max(map(max, gains)))
        assert profit.mean == sum(map(min, gains)) / 6


def test_orders_are_sampled_in_a_larger_market_and_left_out_past_the_work(monkeypatch):
    market = generate("creators", size=8, seed=1)
    options = {"cost_error": "5%", "effort": "integral", "samples": 10, "seed": 2}
    pay = advise(market, **options).pay_by_order
    assert (pay.orders, pay.seed) == (24, 2)
    assert all(p.interval[0] <= p.mean <= p.interval[1] for p in pay.profits.values())
    monkeypatch.setattr(orders, "WORK", 1000)
    assert advise(market, **options).pay_by_order.engine == "threshold"
    monkeypatch.setattr(orders, "_PATIENT_WORK", 1000)
    advice = advise(market, **options)
    assert advice.pay_by_order is None
    assert "Profits by bidding order are left out" in str(advice)
    for name, profit in pay.profits.items():
        assert profit.most <= advice.pay_limits[name].most_payment


@pytest.mark.slow
@pytest.mark.parametrize(
    ("effort", "engine"), [("integral", "threshold"), ("continuous", "bounds")]
)
def test_a_large_market_has_profits_by_order_at_the_recommended_target(effort, engine):
    market = generate("creators", size=120, seed=1)
    advice = advise(market, cost_error="10%", effort=effort, samples=10)
    pay = advice.pay_by_order
    assert (pay.engine, pay.target) == (engine, advice.recommendation.independent.target)
    # A funder who bids first can ask for all its revenue, and one who bids last gets its cost.
    assert min(profit.least for profit in pay.profits.values()) == 0
    assert max(profit.most for profit in pay.profits.values()) >= 2
    assert ("These are limits on each agent's profit" in str(advice)) == (engine == "bounds")


@pytest.mark.parametrize("name", ["capped.toml", "coverage.toml"])
def test_other_valuations(name):
    market = read_market(EXAMPLES / name)
    advice = advise(market, cost_error=0.25, effort="integral", **FEW)
    highest = [agent.cost * (Fraction(5, 4) if agent.strategic else 1) for agent in market.agents]
    assert advice.safe_target == first_best(at_costs(market, highest), effort="integral").value


def test_a_wish_that_may_not_hold_has_no_safe_target():
    wish = {"costs": {"funder": {1: 0.9, 3: 0.1}}, "require": "must-hire:agent=creator", **FEW}
    advice = advise(PAIR, **wish)
    assert (advice.safe_target, advice.recommendation) == (None, None)
    assert (advice.independent.target, advice.independent.chance) == (10, Fraction(9, 10))
    assert str(advice).startswith("No target")
    assert advise(PAIR, risk="5%", **wish).independent is None
    assert advise(PAIR, risk="10%", **wish).recommendation.independent.target == 10


def test_a_descending_clock_is_advised_with_its_tick_and_a_warning():
    with pytest.warns(AutarkicWarning, match="stops only on a tick"):
        advice = advise(PAIR, cost_error=0.5, protocol="descending", **FEW)
    assert "--protocol descending --tick 2" in str(advice)


def test_a_predicate_that_is_not_price_monotonic_is_caught_or_warned_of():
    options = {"cost_error": 0.5, "effort": "integral", **FEW}
    with pytest.warns(AutarkicWarning, match="only if .* is price monotonic"):
        advise(PAIR, require=lambda effort, bids: max(bids) < 9, **options)
    with pytest.raises(AutarkicError, match="not price monotonic"):
        advise(CREATORS, require=lambda effort, bids: bids[0] > 2, **options)


@pytest.mark.slow
def test_profits_are_not_given_on_a_tick_near_the_costs():
    market = Market.from_columns(
        revenues=["12400.50", 8000, 1200, 0, 9900, 650],
        costs=[3100, "4250.75", 7777, 5400, 2222, 6100],
        values=[20, 35, 90, 61, 5, 77],
    )
    assert solve(market).grid.tick == 5000
    advice = advise(market, cost_error=0.2, **FEW)
    assert advice.pay_by_order.tick <= 100 if advice.pay_by_order else advice.pay_limits
