"""Flags and prompts take amounts as files do."""

import argparse
import io
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit.cli.flags import add_option_flag
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.typed_amounts import typed_amount, unambiguous_text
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


@pytest.mark.parametrize(
    ("typist", "decimal", "currency", "amount"),
    [
        ("person", None, "$", None),
        ("person", None, "€", None),
        ("person", None, None, "2.6"),
        ("person", "comma", "€", "2600"),
        ("person", "point", "$", "2.6"),
        ("pipe", None, "$", "2.6"),
        ("pipe", "comma", "€", "2600"),
        ("json", None, "$", "2.6"),
        ("json", "comma", "€", "2.6"),
    ],
)
@pytest.mark.parametrize("text", ["2.600", "\u200f\u0662.\u0666\u0660\u0660 "])
def test_three_digits_after_a_point_depend_on_who_types(text, typist, decimal, currency, amount):
    if amount is None:
        with pytest.raises(AutarkicError, match=r"ambiguous; write 2\.6 or 2600"):
            typed_amount(text, "it", decimal, currency, typist=typist)
    else:
        assert typed_amount(text, "it", decimal, currency, typist=typist) == Fraction(amount)


@given(
    st.builds(Fraction, st.integers(0, 2_000_000), st.sampled_from([1, 3, 100, 1000, 10_000])),
    st.sampled_from(["person", "pipe", "flag", "json"]),
    st.sampled_from([None, "point", "comma"]),
    st.sampled_from([None, "$", "€"]),
)
def test_the_text_that_we_offer_is_read_alike_by_everyone(amount, typist, decimal, currency):
    for each in (amount, Fraction(2345, 1000)):
        assert typed_amount(unambiguous_text(each), "it", decimal, currency, typist=typist) == each


@pytest.mark.parametrize("typist", ["person", "pipe", "json"])
@pytest.mark.parametrize(("text", "cause"), [(",250", "first digits$"), ("-$500", "minus sign$")])
def test_a_bidder_hears_the_cause_and_nothing_of_a_shell(text, cause, typist):
    with pytest.raises(AutarkicError, match=cause):
        typed_amount(text, "it", currency="$", typist=typist)


@pytest.mark.parametrize(
    ("protocol", "is_person", "lines", "paid"),
    [
        ("sequential", True, "12.500 12500 y", 12500),
        ("sealed", True, "12.500 12500 12500", 12500),
        ("sequential", False, "12.500", 12.5),
    ],
)
def test_a_person_at_the_prompt_is_asked_which_is_meant(
    autarkic, tmp_path, monkeypatch, protocol, is_person, lines, paid
):
    market = saved(tmp_path, "name,revenue,value\na,$20000,1")
    monkeypatch.setattr(sys, "stdin", io.StringIO(lines.replace(" ", "\n")))
    monkeypatch.setattr(sys.stdin, "isatty", lambda: is_person)
    monkeypatch.setattr("getpass.getpass", lambda *_: input())
    done = autarkic("run", market, "--target", 1, "--protocol", protocol, "--json")
    assert (done.json["payments"], "ambiguous" in done.err) == ({"a": paid}, is_person)
    assert protocol != "sealed" or "12" not in done.err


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
    add_option_flag(parser := argparse.ArgumentParser(), "tick")
    ticks = [parser.parse_args(["--tick", text]).tick for text in ("finest", "$0.50")]
    assert ticks == ["finest", Fraction(1, 2)]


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
