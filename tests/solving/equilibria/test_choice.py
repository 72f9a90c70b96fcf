"""Which tick and which engine `solve` takes, and what it says when none will do."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from autarkic_gambit import (
    AutarkicError,
    AutarkicWarning,
    GuessAndBafo,
    Market,
    TargetedBafo,
    explain,
    generate,
    solve,
    to_gambit,
    write_market,
)
from autarkic_gambit.solving.engines import catalogue, work
from autarkic_gambit.solving.engines.array.engine import ARRAY
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria import choice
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
    monkeypatch.setattr(choice, "allowing", lambda total: work.allowing(total and SECOND // 20))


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
    monkeypatch.setitem(catalogue.ENGINES, "novel", novel)
    page = tmp_path / "page.html"
    printed = autarkic("solve", EXAMPLES / "pair.csv", "--tick", 1, "--engine", "novel")
    assert "solved by a novel method (as asked)" in " ".join(printed.out.split())
    drawn = autarkic("solve", EXAMPLES / "pair.csv", "--tick", 1, "--engine=novel", "--html", page)
    assert drawn.status == 0
    assert "without a ring were solved by a novel method" in page.read_text(encoding="utf-8")


def test_explain_uses_the_engine_that_it_names(monkeypatch):
    used = []
    novel = replace(
        ARRAY, name="novel", solve_round=lambda *a: used.append(a) or ARRAY.solve_round(*a)
    )
    monkeypatch.setitem(catalogue.ENGINES, "novel", novel)
    assert explain(CREATORS, agent="gossip", tick=2, engine="novel").best_bid == 2
    assert used


def test_a_default_tick_that_flatters_gives_way_to_one_that_does_not():
    coarse, found = solve(CREATORS, TargetedBafo(12), tick=2), solve(CREATORS, TargetedBafo(12))
    assert (coarse.best_value, coarse.finest) == (Fraction(101, 8), None)
    assert (found.grid.tick, found.scope, found.finest) == (Fraction(1, 100), "all", None)
    assert found.best_value < Fraction(1202, 100)


@pytest.mark.slow
def test_with_no_finer_exact_answer_the_finest_limits_stand_in_the_first_paragraph():
    market = generate("creators", size=6, seed=1)
    with pytest.warns(AutarkicWarning, match="default tick of 1 is misleading"):
        found = solve(market, GuessAndBafo())
    limits = solve(market, GuessAndBafo(), tick="finest", engine="bounds")
    assert found.scope == "all"
    assert found.best_value > limits.best_value + found.first_best / 100
    assert tuple(vars(found.finest).values()) == (
        Fraction(1, 10),
        limits.worst_value,
        limits.best_value,
    )
    assert "6.2 to 6.75014" in " ".join(str(found).split("\n\n")[0].split())


def test_a_margin_makes_the_tick_finer_where_threshold_play_needs_it():
    market, options = (
        generate("creators", size=200),
        {"effort": "integral", "require": "margin:share=0.15"},
    )
    found = solve(market, TargetedBafo(300), **options)
    assert (found.engine, found.grid.tick) == ("threshold", Fraction(1, 1000))
    assert found.totals.surplus.least == found.totals.revenue.most * Fraction(15, 100)


def test_a_hopeless_search_is_cut_short_but_one_with_little_slack_is_not(monkeypatch):
    allowed = []
    monkeypatch.setattr(
        choice, "allowing", lambda total: allowed.append(total) or work.allowing(total)
    )
    market = generate("creators", size=150)
    assert solve(market, TargetedBafo(200), effort="integral").engine == "threshold"
    assert set(allowed) == {choice.TOKEN_SEARCH, None}
    assert solve(market, effort="integral").outcomes_complete
    assert allowed[-1] == choice.USUAL_SEARCH


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "size", "flags", "first"),
    [
        ("data-sources", 5, "--target 10 --tick 0.01", "--tick 1"),
        (
            "creators",
            200,
            "--target 300 --effort integral --require margin:share=0.1 --tick 0.1",
            "--tick 0.01",
        ),
        ("creators", 100, "--target 200", "--target"),
        ("procurement", 40, "--target 80 --effort integral --engine bounds", "--target"),
        ("creators", 4, "--target 3 --tick 1 --engine bounds", "--engine auto"),
    ],
)
def test_every_hint_after_limits_gives_an_exact_answer(
    autarkic, tmp_path, family, size, flags, first
):
    market = tmp_path / "market.toml"
    write_market(generate(family, size=size), market)
    text = " ".join(autarkic("solve", market, *flags.split()).out.split())
    hints = re.search(r"exact answers: (.*?)\. [A-Z]", text)[1].split("; or ")
    assert hints[0].startswith(first)
    for hint in hints:
        more = hint.partition(",")[0].split()
        assert autarkic("solve", market, *flags.split(), *more, "--json").json["scope"] == "all"


def test_no_tick_is_suggested_that_is_more_than_most_costs():
    with pytest.raises(AutarkicError) as refused:
        solve(generate("creators", size=16), engine="array", tick=0.1)
    assert "--tick" not in str(refused.value)
