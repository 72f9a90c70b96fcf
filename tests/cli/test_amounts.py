"""Flags and prompts take amounts as files do."""

import io
import sys
from fractions import Fraction

import pytest

from autarkic_gambit.cli.flags import tick
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.tables.notation import typed_amount
from tests.files.saving import saved


@pytest.mark.parametrize(
    ("text", "decimal", "amount"),
    [
        *((text, None, "2896.29") for text in ("$2,896.29", "2.896,29 €", " CHF 2'896.29 ")),
        *((text, None, "1.25") for text in ("1.250", "1,25", "1 1/4", "2.5/2", "125e-2")),
        ("$1,250", None, "1250"),
        ("0 €", None, "0"),
        ("1.250", "comma", "1250"),
        ("1,250", "comma", "1.25"),
        ("1.25", "comma", "1.25"),
    ],
)
def test_typed_amounts(text, decimal, amount):
    assert typed_amount(text, "it", decimal) == Fraction(amount)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,250", "ambiguous; write 1250 or 1.25"),
        ("1.250 €", "ambiguous; write 1.25 or 1250"),
        (",896.29", "in single quotes"),
        ("-1", "negative"),
        ("5%", "must be a number"),
        ("", "must be a number"),
    ],
)
def test_no_guess_is_made(text, message):
    with pytest.raises(AutarkicError, match=message):
        typed_amount(text, "it")


@pytest.mark.parametrize(
    ("text", "currency", "amount"),
    [("6,480", "$", 6480), ("6.480", "$", "6.48"), ("$5", "CAD", 5), ("5 €", "EUR", 5)],
)
def test_a_typed_bid_is_in_the_markets_currency(text, currency, amount):
    assert typed_amount(text, "it", currency=currency) == Fraction(amount)


def test_a_comma_stays_ambiguous_in_euros():
    with pytest.raises(AutarkicError, match="ambiguous"):
        typed_amount("6,480", "it", currency="€")


@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("run --target 1 --bids", "name,bid\na,€1\nb,€1"),
        ("run --target 1 --bids", "name,bid (EUR)\na,1\nb,1"),
        ("advise --costs", "name,cost\na,€1\na,€2"),
        ("bayesian --target 1 --costs", "name,cost\na,€1\na,€2"),
        ("truthful --costs", "name,cost\na,€1\na,€2"),
    ],
)
def test_a_table_in_another_currency_than_the_market_is_refused(autarkic, tmp_path, command, table):
    market = saved(tmp_path, "name,revenue,cost,value\na,$5,$1,1\nb,$0,$1,2")
    name, *flags = command.split()
    other = tmp_path / "other.csv"
    other.write_text(table, encoding="utf-8")
    assert "but the market is in $" in autarkic(name, market, *flags, other).err
    other.write_text(table.replace("€", "$").replace("EUR", "USD"), encoding="utf-8")
    assert autarkic(name, market, *flags, other).status == 0


def test_a_bid_in_another_currency_is_asked_for_again(autarkic, tmp_path, monkeypatch):
    market = saved(tmp_path, "name,revenue,cost,value\na,$9000,$1,1\nb,$0,$1,2")
    monkeypatch.setattr(sys, "stdin", io.StringIO("€5\n6,480\n$2\n"))
    done = autarkic("run", market, "--target", 3, "--json")
    assert done.json["payments"] == {"a": 6480, "b": 2}
    assert "Try again: the bid, '€5', is not in the market's currency ($)" in done.err
    assert "market's currency" in autarkic("explain", market, "--agent", "b", "--after", "a=€5").err


def test_the_finest_tick_is_passed_on():
    assert (tick("finest"), tick("$0.50")) == ("finest", Fraction(1, 2))


def test_flags_and_prompts(autarkic, tmp_path, monkeypatch):
    market = saved(tmp_path, "name,revenue,value\n1,5000,700\n2,0,800")
    monkeypatch.setattr(sys, "stdin", io.StringIO("1,250\n$2,896.29\n1.000,5 €\n"))
    done = autarkic("run", market, "--target", "$1,500", "--unit", "0,01 €", "--json", "--exact")
    assert done.json["payments"] == {"1": "289629/100", "2": "2001/2"}
    assert (done.json["settings"]["target"], done.json["settings"]["unit"]) == ("1500", "1/100")
    assert done.err.count("Try again") == 1

    monkeypatch.setattr(sys, "stdin", io.StringIO("1.250\n1,250\n"))
    done = autarkic("run", market, "--target", "1 500", "--decimal", "comma", "--json")
    assert done.json["payments"] == {"1": 1250, "2": 1.25}
