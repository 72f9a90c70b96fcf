"""`falsify`, `worst_case` and the strategy of markets."""

import json
import subprocess
import sys
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given

from autarkic_gambit import (
    AutarkicError,
    AutarkicWarning,
    falsify,
    first_best,
    market_strategy,
    read_market,
    worst_case,
)
from autarkic_gambit.support import extras, progress
from examples.claims import SEARCHES
from tests.reports.pages import Page


def amounts(market):
    return [(agent.revenue, agent.cost, agent.value) for agent in market.agents]


def total(market, column):
    return sum(getattr(agent, column) for agent in market.agents)


@pytest.mark.slow
def test_a_counterexample_is_shrunk_and_printed_as_a_file(tmp_path):
    def needs_no_subsidy(market):
        alone = sum(agent.value for agent in market.agents if agent.cost <= agent.revenue)
        return first_best(market, effort="integral").value == alone

    found = falsify(needs_no_subsidy)
    assert sorted(amounts(found.market)) == [(0, 1, 1), (1, 0, 0)]
    (file := tmp_path / "found.csv").write_text(str(found).split("\n\n")[1])
    assert read_market(file) == found.market
    assert Page(found._repr_html_()).texts["pre"] == [file.read_text()]
    assert json.loads(found.to_json())["market"][0]["name"] == found.to_frame().name[0] == "a"


def test_a_budget_and_fractions_are_printed_as_a_file_too(tmp_path):
    found = falsify(lambda m: "budget" not in m.names, 1, budgets=[0, 2.5], costs=["1/3", 1])
    assert amounts(found.market) == [(0, Fraction(1, 3), 0), (2.5, 0, 0)]
    (file := tmp_path / "found.csv").write_text(str(found).split("\n\n")[1])
    assert read_market(file) == found.market


def test_finding_nothing_proves_nothing_and_takes_the_work_asked_for():
    seen, steps = [], []

    class Bar:
        def __init__(self, *_): ...
        def __enter__(self):
            return steps.append

        def __exit__(self, *_): ...

    with progress.listening(Bar):
        found = falsify(lambda market: not seen.append(tuple(amounts(market))), tries=30)
    assert (found.market, found.markets_tried, found.exhaustive) == (None, 30, False)
    assert len(seen) == len(set(seen)) == sum(steps) == 30
    assert "does not prove" in str(found)


def test_a_small_space_is_tried_in_full():
    def score(rows):
        return sum((place + 1) * (r - 2 * c) ** 3 % 7 - v for place, (r, c, v) in enumerate(rows))

    space = {"revenues": (0, 2), "costs": [1, 3], "values": range(0, 4, 3)}
    found = worst_case(lambda market: score(amounts(market)), 2, **space)
    every = list(product(product([0, 1, 2], [1, 3], [0, 3]), repeat=2))
    assert (found.score, found.markets_tried) == (min(map(score, every)), len(every))
    assert found.exhaustive and "The least score for these" in str(found)
    assert "holds for every market of these" in str(falsify(lambda market: True, 2, **space))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_climbs_to_what_chance_would_not_find(seed):
    """One market in 1.5 million has the least score."""
    wanted = [(4, 1, 0), (2, 3, 0), (1, 4, 0), (3, 2, 0)]

    def distance(market):
        pairs = zip(amounts(market), wanted, strict=True)
        return sum(abs(r - row[0]) + abs(c - row[1]) for (r, c, _), row in pairs) - (
            market.agents[0].value >= 7
        )

    found = worst_case(distance, seed=seed, tries=600)
    assert (found.score, amounts(found.market)) == (-1, [(4, 1, 7), *wanted[1:]])
    assert "A lower one may exist" in str(found)


def test_wide_amounts_shrink_in_few_steps():
    found = falsify(lambda market: total(market, "cost") < 123_457, 1, costs=(0, 10**6))
    assert amounts(found.market) == [(0, 123_457, 0)] and found.markets_tried < 300


def test_a_market_without_a_score_does_not_count():
    found = worst_case(lambda market: total(market, "value") or None, 2, tries=20)
    assert found.score == total(found.market, "value") == 1
    assert "No market" in str(worst_case(lambda market: None, tries=5))


@pytest.mark.slow
def test_the_answer_depends_on_no_other_module_or_profile_and_leaves_no_file(tmp_path):
    (tmp_path / "numbers_.py").write_text("CONSTANTS = [101, 250, 333, 777, 999]")
    search = (
        "import autarkic_gambit as ag;"
        "show = lambda market: print(market.agents) or market.agents[0].cost % 97;"
        "ag.worst_case(show, seed={}, costs=(0, 1000), tries=60)"
    )
    other = "import numbers_, hypothesis; hypothesis.settings.load_profile('ci');"
    outputs = [
        subprocess.run(
            [sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, check=True
        ).stdout
        for script in (search.format(1), other + search.format(1), search.format(2))
    ]
    assert outputs[0] == outputs[1] != outputs[2]
    assert [path.name for path in tmp_path.iterdir()] == ["numbers_.py"]


@pytest.mark.parametrize("search", [falsify, worst_case])
def test_a_failure_names_its_cause_and_its_market(search):
    def ratio(market):
        return 1 / total(market, "cost")

    with pytest.raises(AutarkicError, match=r"'ratio' failed at .*line \d+: ZeroDivision") as error:
        search(ratio, 2, costs=0, revenues=3, values=(1, 99))
    assert "name,revenue,cost,value\na,3,0,1\nb,3,0,1" in str(error.value)
    assert isinstance(error.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("after", [1, 5, 25, 41])
def test_ctrl_c_keeps_the_best_so_far(after):
    scores = []

    def score(market):
        if len(scores) == after:
            raise KeyboardInterrupt
        scores.append(-total(market, "value"))
        return scores[-1]

    with pytest.warns(AutarkicWarning, match="interrupted"):
        found = worst_case(score, tries=40)
    assert found.interrupted and "interrupted" in str(found)
    assert found.score == min(scores) == -total(found.market, "value")


@pytest.mark.parametrize(
    ("search", "function", "keywords", "message"),
    [
        (falsify, 3, {}, "must be a function"),
        (falsify, lambda market: None, {}, "True or False, not None"),
        (falsify, lambda market: "no", {}, "True or False, not 'no'"),
        (worst_case, lambda market: True, {}, "use falsify"),
        (worst_case, lambda market: float("nan"), {}, "must be a number"),
        (falsify, bool, {"agents": (3, 2)}, "least first"),
        (falsify, bool, {"agents": 27}, "at most 26"),
        (falsify, bool, {"costs": (0, 0.5)}, "as a list"),
        (falsify, bool, {"costs": []}, "at least one"),
        (falsify, bool, {"costs": (0, 10**30)}, "more than 1,000,000,000"),
        (falsify, bool, {"values": range(-1, 3)}, "negative"),
        (falsify, bool, {"tries": 0}, "at least 1"),
        (falsify, bool, {"seed": "x"}, "whole number"),
    ],
)
def test_bad_input_is_named(search, function, keywords, message):
    with pytest.raises(AutarkicError, match=message):
        search(function, **keywords)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(extras._MODULES, "hypothesis", ("not_installed",))
    for call in (lambda: falsify(bool), market_strategy):
        with pytest.raises(AutarkicError, match="pip install not_installed"):
            call()


@given(market_strategy((2, 3), revenues=[0.5, 2], costs=1, values=(3, 5), budgets=(0, 1)))
def test_the_strategy_keeps_to_its_sizes_and_amounts(market):
    bidders = [agent for agent in market.agents if agent.strategic]
    assert 2 <= len(bidders) <= 3
    assert all(a.revenue in (0.5, 2) and a.cost == 1 and a.value in (3, 4, 5) for a in bidders)
    assert amounts(market)[len(bidders) :] in ([], [(1, 0, 0)])


@pytest.mark.parametrize("count", [2, 3, 5, 9, 13])
def test_every_amount_is_drawn(count):
    drawn = set()
    falsify(lambda m: not drawn.update(a.cost for a in m.agents), 5, costs=(1, count), tries=60)
    assert drawn == set(range(1, count + 1))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["order", "names", "below-cost"])
def test_the_start_of_each_fruitless_search_in_the_manual(name):
    found = SEARCHES[name](tries=6)
    assert (found.market, found.markets_tried) == (None, 6)
