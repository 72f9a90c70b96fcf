"""How amounts are shown, what `solve` says of the pay, and the forecast that it saves."""

import csv
from fractions import Fraction

import pytest

from autarkic_gambit import Agent, AutarkicWarning, Market, TargetedBafo, read_market, run, solve
from autarkic_gambit.model.amounts import money, reporting, shown
from autarkic_gambit.solving.equilibria.cliff import CLIFF_WARNING
from tests.markets import CREATORS, EXAMPLES, PAIR, market_of
from tests.reports.pages import AWKWARD, NAMES, Page

MARKET = EXAMPLES / "creators.csv"
DOLLARS = 'name,revenue,cost,value\nfunder,"$2,500","$1,000",0\ncreator,$0,"$1,700",10\n'


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("amount", "currency", "rounded", "whole"),
    [
        ("1234567.5", "$", "$1,234,567.50", "$1,234,567.50"),
        ("3002/3", "CHF", "~CHF 1,000.67", "CHF 3002/3 (~CHF 1,000.67)"),
        ("-2", "€", "-€2.00", "-€2.00"),
        ("0.004", "$", "$0.004", "$0.004 (~$0.00)"),
        ("603/34", None, "~17.7353", "603/34 (~17.7353)"),
        ("1.1234567", None, "~1.12346", "1.1234567"),
        ("1/3", None, "1/3 (~0.333333)", "1/3 (~0.333333)"),
    ],
)
def test_an_amount_is_marked_if_it_is_rounded(amount, currency, rounded, whole):
    with reporting():
        assert money(Fraction(amount), currency) == rounded
    with reporting(exact=True), reporting():
        assert money(Fraction(amount), currency) == whole


def test_only_a_report_rounds_a_fraction_that_can_be_read(autarkic):
    assert shown(Fraction(603, 34)) == "603/34 (~17.7353)"
    assert "603/34" not in autarkic("benchmarks", MARKET).out
    assert "603/34" in autarkic("benchmarks", MARKET, "--exact").out


def test_an_explanation_keeps_the_currency(autarkic, tmp_path):
    (tmp_path / "m.csv").write_text(DOLLARS)
    flags = ("--agent", "funder", "--target", 5, "--tick", 50)
    said = " ".join(autarkic("explain", tmp_path / "m.csv", *flags).out.split())
    assert said.startswith("funder bids $1,650.00, and gains $650.00: at $1,700.00 nothing would")


def test_money_keeps_the_files_currency_and_value_has_none(tmp_path):
    (tmp_path / "m.csv").write_text(DOLLARS)
    (tmp_path / "m.toml").write_text('agents = "m.csv"\nvaluation = {kind = "capped", cap = 9}')
    market = read_market(tmp_path / "m.csv")
    assert market.currency == read_market(tmp_path / "m.toml").currency == "$"
    assert market == Market(market.agents)
    solved = words(solve(market, TargetedBafo(5), tick=500))
    assert "raises $2,500.00, pays $2,500.00 and keeps $0.00" in solved
    held = run(market, TargetedBafo(5), {"funder": 1500, "creator": 2000})
    assert "for a value of 5. It raises $2,500.00" in words(held)
    assert "$1,500.00" in Page(held._repr_html_()).pictures["Where the money goes"]


def test_a_market_is_a_table_in_a_notebook():
    assert set(NAMES) <= set(Page(AWKWARD._repr_html_()).texts["td"])
    many = Page(Market(Agent(f"a{number}", 1) for number in range(50))._repr_html_())
    assert many.tags.count("tr") == 41
    assert many.texts["caption"][0].startswith("50 agents")


def test_solve_says_who_is_left_at_cost_and_that_the_platform_keeps_nothing():
    game = {"effort": "integral", "tick": 0.25}
    said = words(solve(CREATORS, **game))
    assert "2 later bidders are left at cost (gaming and medicine)" in said
    assert "--require margin:" in said
    assert "(gaming and gossip)" in words(solve(CREATORS, order="reversed", **game))
    assert "--require margin:" not in words(solve(CREATORS, effort="integral", tick=1))
    # Nobody gains here, whatever the order.
    assert "left at cost" not in words(solve(PAIR, tick=0.25))


@pytest.mark.parametrize(
    # At costs of 1.05, the funder's 0.95 buys 19/21 of the creator.
    ("target", "warns"),
    [("190/21", False), ("9.048", True), (10, True), (11, False), (0, False)],
)
def test_solve_warns_just_if_costs_five_percent_higher_would_end_trade(target, warns):
    solution = solve(PAIR, TargetedBafo(target), tick=0.25)
    assert (CLIFF_WARNING in solution.warnings) == warns


def test_the_cliff_is_told_once_and_public_costs_do_not_rise(autarkic):
    done = autarkic("solve", EXAMPLES / "pair.csv", "--tick", 0.25)
    assert done.err.count("`autarkic advise`") == 1
    with pytest.warns(AutarkicWarning, match=r"`advise\(\)`") as caught:
        solve(PAIR, tick=0.25)
    assert len(caught) == 1
    public = market_of(funder=(2, 0, 0), creator=(0, 2, 10, False))
    assert solve(public, tick=0.25).warnings == ()


def test_a_target_copied_from_a_rounded_figure_is_explained():
    assert "which is exactly 603/34" in words(solve(CREATORS, TargetedBafo("17.7353"), tick=4))


def test_the_forecast_is_saved_as_a_table(autarkic, tmp_path):
    def saved(*flags):
        autarkic("solve", MARKET, "--target", 12, *flags, "--payments", tmp_path / "f.csv")
        with (tmp_path / "f.csv").open() as file:
            return {row["name"]: row for row in csv.DictReader(file)}

    game = ["--tick", 2, "--engine", "search"]
    history = saved(*game)["history"]
    assert (float(history["effort"]), history["payment"]) == (5 / 48, "1.25")
    assert saved(*game, "--exact")["history"]["profit"].strip() == "43/48"
    limits = saved("--engine", "bounds")["gossip"]
    assert (limits["payment"], limits["basis"]) == ("", "limits")
    assert float(limits["least_payment"]) <= 4 <= float(limits["most_payment"])
    assert "would overwrite" in autarkic("solve", MARKET, "--payments", MARKET).err
