"""Amounts in other scripts, and with marks that cannot be seen."""

import sys
import unicodedata
from fractions import Fraction

import pytest

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.tables.notation import read_number
from autarkic_gambit.files.typed_amounts import typed_amount

ARABIC = str.maketrans("0123456789,.", "".join(map(chr, [*range(0x660, 0x66A), 0x66C, 0x66B])))


def test_the_digits_of_every_script():
    zeros = [code for code in range(sys.maxunicode) if unicodedata.decimal(chr(code), 1) == 0]
    assert len(zeros) > 60
    for zero in zeros:
        script = {ord("0") + digit: zero + digit for digit in range(10)}
        assert typed_amount("$9,876,543.210".translate(script), "it") == Fraction("9876543.21")
        assert read_number("1" + "25".translate(script)) == (125, 125, None)


@pytest.mark.parametrize("text", ["2,500", "2.500", "1,234,567.5", "0.25", "12"])
@pytest.mark.parametrize("decimal", [None, "point", "comma"])
def test_arabic_separators_mean_one_thing(text, decimal):
    assert typed_amount(text.translate(ARABIC), "it", decimal) == Fraction(text.replace(",", ""))


@pytest.mark.parametrize("mark", "\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u2066\u2069\ufeff")
def test_invisible_marks_are_ignored(mark):
    assert read_number(f"{mark}6,000.50\xa0{mark}₪") == (Fraction("6000.5"), None, "₪")
    assert typed_amount(f"{mark}$1,250{mark}", "it") == 1250
    assert typed_amount(f"{mark} 1.250{mark}", "it") == Fraction(5, 4)


@pytest.mark.parametrize("text", ["\u202e125", "\u06f2/\u06f5", "1.250\u066b5", "2\u066c5", "2²"])
def test_what_may_be_seen_as_another_number_is_refused(text):
    with pytest.raises(AutarkicError):
        typed_amount(text, "it")


@pytest.mark.parametrize("text", ["-$500", "$-500", "\u2212500 €", "\u200e-1,250", "CHF -5", "-5"])
def test_a_minus_is_named(text):
    with pytest.raises(AutarkicError, match=r"the bid must not be negative, but .* a minus sign"):
        typed_amount(text, "the bid")
