"""The totals, and the forecast beside limits."""

import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    BafoLadder,
    GuessAndBafo,
    Linear,
    TargetedBafo,
    generate,
    simulate,
    solve,
)
from autarkic_gambit.solving.equilibria import induction
from tests.definitions import Rules, dot, ladder_by_rounds, ladder_tree, lotteries_by_induction
from tests.markets import HISTORY, market_of
from tests.solving.engines.contested import SEVERAL_OUTCOMES, contest
from tests.solving.engines.funded import case


def spanned(rules, lotteries):
    def figures(leaf):
        revenue, paid = dot(rules.revenues, leaf.effort), sum(leaf.payments)
        return revenue, paid, revenue - paid, paid - dot(rules.costs, leaf.effort)

    means = [
        [sum(p * figures(leaf)[k] for leaf, p in each) for k in range(4)] for each in lotteries
    ]
    return [(min(figure), max(figure)) for figure in zip(*means, strict=True)]


def pairs(totals):
    return [(each.least, each.most) for each in vars(totals).values()]


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_totals_are_the_extremes_of_the_definition(seed):
    found = case(seed, size=3, breaking="budget")
    totals = solve(found.market, found.mechanism, engine="array", **found.options).totals
    assert pairs(totals) == spanned(found.rules, [[(leaf, 1)] for leaf in found.equilibria()])


@pytest.mark.parametrize("kind", ["teams", "continuous"])
def test_a_search_that_lists_few_outcomes_still_has_the_exact_totals(kind, monkeypatch):
    monkeypatch.setattr(induction, "MOST_OUTCOME_ENTRIES", 1)
    for seed in SEVERAL_OUTCOMES[kind][:8]:
        market, mechanism, options = contest(seed, kind)
        for each in (mechanism, GuessAndBafo(upper=8)):
            searched, listed = (
                solve(market, each, engine=e, **options) for e in ("search", "array")
            )
            assert searched.totals == listed.totals


@pytest.mark.slow
@pytest.mark.parametrize("scope", ["all", "round-by-round"])
def test_a_ladders_totals_are_over_the_equilibria_of_its_scope(scope, monkeypatch):
    monkeypatch.setattr(induction, "MOST_LEAVES_FOR_ALL", 20_000 * (scope == "all"))
    market = market_of(fund=(4, 0, 0, False), a=(0, 1, 2), b=(0, 0, 2), c=(3, 1, 2))
    half, rules = Fraction(1, 2), Rules(market, select="max-surplus")
    ladder = BafoLadder(start=1, upper=1.25, epsilon=half, delta=half, group="fund,a,b")
    found = solve(
        market, ladder, effort="integral", select="max-surplus", tick=1, cap=2, engine="array"
    )
    plan = rules, [[0, 1, 2], [3]], 1, Fraction(5, 4), half, half, (1, 2)
    true = (
        lotteries_by_induction(rules, ladder_tree(*plan))
        if scope == "all"
        else ladder_by_rounds(*plan)
    )
    assert (found.scope, pairs(found.totals)) == (scope, spanned(rules, true))
    assert found.totals.profit.least < found.totals.profit.most


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_the_forecast_is_a_simulation_and_only_stands_beside_limits(effort):
    market, auction = generate("creators", size=30), TargetedBafo(60)
    found = solve(market, auction, effort=effort, engine="bounds")
    played = simulate(market, auction, effort=effort)
    assert (found.forecast.payments, found.forecast.value) == (played.payments, played.value)
    assert not found.forecast.doubtful
    assert "The forecast is no equilibrium" in str(found)
    assert solve(HISTORY, tick=1, cap=2).forecast is None


def test_the_forecast_warns_of_a_fixed_budget_with_a_low_target():
    found = solve(generate("procurement", size=20), TargetedBafo(20), engine="bounds")
    assert found.forecast.doubtful
    assert "often outside every equilibrium" in " ".join(str(found).split())


def test_the_saved_payments_hold_the_limits_and_the_forecast(autarkic, tmp_path):
    market, saved = tmp_path / "market.csv", tmp_path / "pay.csv"
    autarkic("generate", "creators", "--size", 40, "-o", market)
    found = autarkic("solve", market, "--target", 90, "--payments", saved, "--json").json
    header, first, *_ = (line.split(",") for line in saved.read_text("utf-8-sig").splitlines())
    row = dict(zip(header, first, strict=True))
    assert float(row["myopic_payment"]) == found["forecast"]["payments"][row["name"]]
    assert float(row["least_payment"]) == found["agents"][row["name"]]["least_payment"] > 0
    assert (row["payment"], row["basis"]) == ("", "limits")


@pytest.mark.parametrize("engine", ["gambit", "search", "array", "threshold", "bounds"])
@pytest.mark.parametrize("mechanism", [None, TargetedBafo(3)])
def test_a_solution_can_be_sent_to_another_process(engine, mechanism):
    market = market_of(a=(3, 1, 4), b=(2, 1, 4))
    found = solve(market, mechanism, effort="integral", tick=1, engine=engine)
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()


def words(solution):
    return " ".join(str(solution).split())


def test_the_story_of_one_round_is_not_told_of_a_ladder():
    market = market_of(a=(5, 1, 2), b=(5, 1, 2), c=(0, 1, 2), d=(0, 2, 2))
    options = {"effort": "integral", "tick": 1, "engine": "threshold"}
    assert "hires the same team" in words(solve(market, TargetedBafo(6), **options))
    ladder = BafoLadder(start=1, epsilon=0.9, delta=0.5, group="a,c")
    assert "hires the same team" not in words(solve(market, ladder, **options))


def test_the_story_of_the_band_allows_for_a_cap_and_needs_a_bidder():
    market = market_of(a=(5, 1, 2), b=(5, 1, 2), c=(0, 1, 2), d=(0, 2, 2), e=(0, 3, 2))
    capped = solve(market, TargetedBafo(9), tick=0.01, cap=3, engine="bounds")
    assert "winners who can ask it" in words(capped)
    public = market_of(a=(9, 1, 2, False), b=(0, 1, 2, False))
    assert "a tick to spare" not in words(solve(public, TargetedBafo(1), tick=1, engine="bounds"))


@pytest.mark.parametrize(("cost", "fits"), [(8, True), (9, False)])
def test_a_margin_is_advised_without_a_lower_target_only_if_it_can_be_kept(cost, fits):
    market, options = market_of(f=(10, 1, 0), a=(0, cost, 1)), {"effort": "integral", "tick": 1}
    assert ("lower the target" not in words(solve(market, TargetedBafo(1), **options))) == fits
    assert solve(market, TargetedBafo(1), require="margin:share=0.1", **options).best_value == fits


def test_the_forecast_does_not_warn_of_slack_that_a_quota_uses_up():
    market = market_of(budget=(6, 0, 0, False), **dict.fromkeys("abcd", (0, 2, 1)))
    options = {"effort": "integral", "engine": "bounds", "tick": 1}
    quota = Linear([0, 1, 1, 1, 1]) >= 3
    assert solve(market, TargetedBafo(1), **options).forecast.doubtful
    assert not solve(market, TargetedBafo(1), require=quota, **options).forecast.doubtful
