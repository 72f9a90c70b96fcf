"""Which tick and which engine `solve` takes, and what it says when none will do."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from autarkic_gambit import (
    AutarkicError,
    AutarkicWarning,
    Market,
    TargetedBafo,
    generate,
    solve,
    to_gambit,
)
from autarkic_gambit.solving.engines import choice, work
from autarkic_gambit.solving.engines.array.engine import ARRAY
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria import attempts
from autarkic_gambit.solving.equilibria.cliff import CLIFF_WARNING
from tests.markets import CREATORS, EXAMPLES

DOLLARS = Market.from_columns(
    revenues=[f"{4000 * (n % 2) + 37 * n}.25" for n in range(12)],
    costs=[f"{900 + 131 * n}.99" for n in range(12)],
    values=[3 if n % 2 else 20 + n for n in range(12)],
)


@pytest.fixture
def little_work(monkeypatch):
    """Every search has a twentieth of a second's work."""
    monkeypatch.setattr(attempts, "allowing", lambda total: work.allowing(total and SECOND // 20))


def test_a_default_tick_that_is_not_coarse_stays():
    found = solve(CREATORS)
    assert (found.engine, found.grid.tick, found.confirmed) == ("gambit", 2, True)


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_a_coarse_default_gives_way_to_the_last_decimal_place(effort):
    found = solve(DOLLARS, effort=effort)
    assert (found.engine, found.scope, found.grid.tick) == ("search", "all", Fraction(1, 100))
    assert found.settings["tick"] == Fraction(1, 100)
    assert set(found.warnings) <= {CLIFF_WARNING}


def test_the_finest_tick_can_be_asked_for(autarkic):
    found = autarkic("solve", EXAMPLES / "creators.csv", "--tick", "finest", "--json", "--exact")
    assert found.json["grid"]["tick"] == "1/100"
    assert found.json["agents"]["gossip"]["most_payment"] == "2"
    assert found.json["confirmed"] is True


def test_the_tick_goes_up_by_tens_until_an_exact_engine_answers(little_work):
    found = solve(DOLLARS, TargetedBafo(147), effort="integral")
    assert found.scope == "all"
    assert found.grid.tick in (1, 10, 100)
    finer = solve(DOLLARS, TargetedBafo(147), effort="integral", tick=found.grid.tick / 10)
    assert finer.scope == "bounds"


def test_with_no_exact_answer_the_bounds_are_at_the_finest_tick():
    found = solve(DOLLARS, TargetedBafo(100))
    assert (found.scope, found.grid.tick) == ("bounds", Fraction(1, 100))
    assert 100 == found.worst_value < found.best_value < Fraction(10001, 100)


def test_an_engine_that_lists_every_profile_keeps_the_coarse_tick_and_warns():
    with pytest.warns(AutarkicWarning, match="coarse"):
        found = solve(generate("creators", size=9), engine="array")
    assert found.grid.tick >= 5


def test_a_whole_export_keeps_a_coarse_tick_and_says_so():
    market = Market.from_columns(revenues=[5000, 0], costs=[1, 2], values=[0, 1])
    with pytest.warns(AutarkicWarning, match="the tick is 100, which is coarse"):
        assert len(to_gambit(market).root.children) == 51
    with pytest.raises(AutarkicError, match="--reduced exports"):
        to_gambit(generate("creators", size=40))


def test_a_search_past_its_limit_gives_way_to_the_arrays(little_work):
    found = solve(CREATORS, TargetedBafo(7), tick=0.25)
    assert (found.engine, found.scope) == ("array", "all")


def test_a_search_that_was_asked_for_is_refused_with_a_tick_that_fits(little_work):
    options = {"effort": "integral", "engine": "search"}
    with pytest.raises(AutarkicError, match="limit of work") as refused:
        solve(DOLLARS, TargetedBafo(120), tick=0.01, **options)
    tick = re.search(r"--tick (\S+) would fit", str(refused.value))[1]
    assert solve(DOLLARS, TargetedBafo(120), tick=tick, **options).scope == "all"


def test_a_search_reports_progress_and_can_be_interrupted():
    def advance(steps):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        work.Allowance(SECOND, advance).spend(SECOND // 10)


def test_a_new_engine_is_one_line_and_is_printed_and_drawn(monkeypatch, autarkic, tmp_path):
    novel = replace(ARRAY, name="novel", words="a novel method", work=lambda game, stage: 1)
    monkeypatch.setitem(choice.ENGINES, "novel", novel)
    page = tmp_path / "page.html"
    printed = autarkic("solve", EXAMPLES / "pair.csv", "--tick", 1, "--engine", "novel")
    assert "solved by a novel method (as asked)" in " ".join(printed.out.split())
    drawn = autarkic("solve", EXAMPLES / "pair.csv", "--tick", 1, "--engine=novel", "--html", page)
    assert drawn.status == 0
    assert "without a ring were solved by a novel method" in page.read_text(encoding="utf-8")
