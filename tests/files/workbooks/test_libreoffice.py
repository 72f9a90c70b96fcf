"""One workbook as LibreOffice saves it in three formats. All but its first sheet are hidden."""

import random
import warnings
import zipfile
from pathlib import Path

import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning, LimitError
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import saved
from tests.files.test_damage import damaged, survives

BOOK = Path(__file__).parent / "saved" / "libreoffice"
SUFFIXES = ["xlsx", "ods", "xls"]
PLAIN = Market(
    [Agent("a 😀  b", 1250, "0.3", 1, True, {"Since": "2024-03-01"}), Agent("Zoë", 0, 3, 3, False)]
)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_visible_sheet_is_read_without_a_word(suffix):
    with warnings.catch_warnings(action="error"):
        assert read_market(f"{BOOK}.{suffix}") == PLAIN


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_merged_cells(suffix):
    expected = Market([Agent("a", 5, 2, 1, False), Agent("b", 0, 1, 9, False)])
    assert read_market(f"{BOOK}.{suffix}#Merged") == expected


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Currencies", r"row 3, column 'Cost'.*not in the currency of row 2 \(USD\)"),
        ("Percent", "row 2, column 'Cost', cell '25%': not a number"),
        ("Error", "row 2, column 'Strategic': it shows the error '#N/A'"),
    ],
)
def test_cells_mean_what_they_show(suffix, sheet, message):
    with pytest.raises(AutarkicError, match=message):
        read_market(f"{BOOK}.{suffix}", sheet=sheet)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("sheet", "message"), [("Filtered", r"hidden .*\(3\)"), ("Zeros", "every formula gives 0")]
)
def test_doubts_are_warned_of(suffix, sheet, message):
    with pytest.warns(AutarkicWarning, match=message):
        assert read_market(f"{BOOK}.{suffix}", sheet=sheet).names == PLAIN.names


def changed_ods(folder, change):
    with zipfile.ZipFile(f"{BOOK}.ods") as old, zipfile.ZipFile(folder / "m.ods", "w") as new:
        new.writestr("content.xml", change(old.read("content.xml")))
    return folder / "m.ods"


@pytest.mark.parametrize("kind", ["row", "cell"])
def test_repeats_are_held_to_the_limits(tmp_path, kind):
    key = b"rows" if kind == "row" else b"columns"
    old = b'table:style-name="ro1">' if kind == "row" else b'office:value="1250"'
    new = b'table:number-%s-repeated="999999999" %s' % (key, old)
    with pytest.raises(LimitError):
        read_market(changed_ods(tmp_path, lambda data: data.replace(old, new, 1)))


@pytest.mark.slow
def test_damage_gives_a_result_or_our_error(tmp_path):
    draw = random.Random(0)
    ods = (changed_ods(tmp_path, lambda data: damaged(data, draw)) for _ in range(150))
    assert {survives(read_market, path) for path in ods} == {True, False}
    whole = BOOK.with_suffix(".xls").read_bytes()
    xls = (saved(tmp_path, damaged(whole, draw), "m.xls") for _ in range(150))
    assert {survives(read_market, path) for path in xls} == {True, False}
