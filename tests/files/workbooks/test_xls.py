"""What is particular to .xls, in workbooks that LibreOffice saved."""

import struct
from fractions import Fraction
from pathlib import Path

import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.markets import read_market
from tests.files.saving import saved

FORMATS = Path(__file__).parent / "saved" / "formats.xls"
SMALL = FORMATS.with_name("small.xls").read_bytes()


def test_formats_are_read_and_only_a_formula_loses_its_noise():
    market = read_market(FORMATS)
    assert [(a.name, a.revenue, a.strategic, a.attributes["day"]) for a in market.agents] == [
        ("007", Fraction("1250.5"), True, "2024-03-01"),
        ("b", 0, False, "2024-03-01 01:00:00"),
        ("c", Fraction("3.3"), True, "2024-03-01 02:00:00"),
        ("d", Fraction("0.1000000000000001"), False, "2024-03-01 03:00:00"),
    ]
    assert market.currency == "€"


def test_an_emoji_may_lie_across_two_records():
    names = tuple("a" * count + "😀" * 2100 for count in (1, 2, 3, 4))
    assert read_market(FORMATS, sheet="Emoji").names == names


def test_formulas_that_are_all_empty_are_warned_of():
    with pytest.warns(AutarkicWarning, match="every formula is empty"):
        assert read_market(FORMATS, sheet="Empty").names == ("a",)


def test_a_password_is_named(tmp_path):
    code_page, password = b"\x42\0\x02\0\xb0\x04", b"\x2f\0\x02\0\x01\0"
    with pytest.raises(AutarkicError, match="has a password"):
        read_market(saved(tmp_path, SMALL.replace(code_page, password), "m.xls"))


def test_a_loop_of_sectors_is_damage(tmp_path, capfd):
    assert read_market(saved(tmp_path, SMALL, "m.xls")).names == ("a",)
    looped = SMALL.replace(struct.pack("<4i", 1, 2, 3, 4), struct.pack("<4i", 1, 2, 3, 0))
    with pytest.raises(AutarkicError, match="is damaged"):
        read_market(saved(tmp_path, looped, "m.xls"))
    assert capfd.readouterr() == ("", "")
