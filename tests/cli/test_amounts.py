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
