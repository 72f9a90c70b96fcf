"""What fonts, formats and formulas do to an amount, in a workbook that LibreOffice saved."""

import functools
import math
import operator
import pickle
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.workbooks.formats import format_of
from autarkic_gambit.files.workbooks.sheet import number_text
from tests.files.saving import saved

BOOK = Path(__file__).parent / "saved" / "effects"
in_each_format = pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])


@in_each_format
@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Footnote", "row 2, column 'cost': the raised or lowered '1' would join the number"),
        ("Leading", "row 2, column 'cost': the raised or lowered '1"),
        ("Price", "row 2, column 'cost': '300' is struck through"),
        ("Row", "row 3, column 'name': 'b' is struck through"),
        ("WholeRow", "row 3, column 'name': 'b' is struck through"),
        ("Style", "row 3, column 'name': 'b' is struck through"),
        ("Column", "row 1: a column's name cannot be read: 'cost' is struck through"),
        ("Dollars", r"row 2, column 'cost'.*not in the currency of row 2 \(USD\)"),
        ("Millions", "row 2, column 'cost'.*its format shows millions"),
    ],
)
def test_a_cell_that_shows_more_than_its_number_is_refused(suffix, sheet, message):
    with pytest.raises(AutarkicError, match=message):
        read_market(f"{BOOK}.{suffix}", sheet=sheet)


@in_each_format
@pytest.mark.parametrize(
    ("sheet", "name", "costs"),
    [
        ("Harmless", "a1", ["2.5", "3"]),
        ("Divided", "a", ["2500000", "3"]),
        ("Difference", "a", ["34.56", "67.89"]),
    ],
)
def test_cells_that_mean_one_thing(suffix, sheet, name, costs):
    with warnings.catch_warnings(action="error"):
        market = read_market(f"{BOOK}.{suffix}", sheet=sheet)
    assert market.names == (name, "b")
    assert [agent.cost for agent in market.agents] == list(map(Fraction, costs))


def ods(folder, *rows, styles="", columns=""):
    """The least that is a workbook. A cell is text, or attributes and text."""
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    cells = ([(c if type(c) is tuple else ("", c)) for c in row] for row in rows)
    cell = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>"
    body = ("".join(cell.format(*pair) for pair in row) for row in cells)
    with zipfile.ZipFile(folder / "m.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:automatic-styles>{styles}"
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{columns}'
            + "".join(f"<table:table-row>{row}</table:table-row>" for row in body)
            + "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return folder / "m.ods"


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!", "#¡REF!", "Err:502"])
def test_an_error_that_excel_saved_as_zero(tmp_path, error):
    cell = ('office:value-type="float" office:value="0"', error)
    with pytest.raises(AutarkicError, match=f"it shows the error '{error}'"):
        read_bids(ods(tmp_path, ["name", "bid"], ["a", cell]), ["a"])


def test_a_column_that_is_too_narrow_shows_no_error(tmp_path):
    cell = ('office:value-type="float" office:value="7"', "###")
    assert read_bids(ods(tmp_path, ["name", "bid"], ["a", cell]), ["a"]) == {("a", None): 7}


def test_a_style_may_come_from_the_column_and_from_a_parent(tmp_path):
    styles = (
        '<style:style style:name="old"><style:text-properties style:text-line-through-style="solid"'
        '/></style:style><style:style style:name="child" style:parent-style-name="old"/>'
    )
    columns = '<table:table-column/><table:table-column table:default-cell-style-name="child"/>'
    rows = ["name", ('table:style-name="Default"', "bid")], ["a", "7"]
    with pytest.raises(AutarkicError, match="row 2, column 'bid': '7' is struck through"):
        read_bids(ods(tmp_path, *rows, styles=styles, columns=columns), ["a"])


def test_a_market_keeps_its_sign_and_knows_which_dollar_it_is(tmp_path):
    cell = ('office:value-type="currency" office:currency="CAD" office:value="6"', "$6.00")
    market = read_market(ods(tmp_path, ["name", "revenue", "value"], ["a", cell, "1"]))
    assert pickle.loads(pickle.dumps(market)).currency == "$"
    assert read_bids(saved(tmp_path, "name,bid\na,$2"), ["a"], market.currency) == {("a", None): 2}
    with pytest.raises(AutarkicError, match="is in US\\$, but the market is in CAD"):
        read_bids(saved(tmp_path, "name,bid\na,US$2"), ["a"], market.currency)


@pytest.mark.parametrize(
    ("code", "currency"), [("[$$-en-CA]0", "CAD"), ("0 [$kr-41D]", "SEK"), ("[$$-C09]0", "AUD")]
)
def test_a_locale_says_which_currency_a_sign_is(code, currency):
    assert format_of(code).detail.code == currency


def assert_cents_survive(terms, cents):
    """Excel adds from the left, and LibreOffice with compensation."""
    amounts = [term / 100 for term in [*terms, cents - sum(terms)]]
    for result in (functools.reduce(operator.add, amounts), math.fsum(amounts)):
        for stored in (result, float(f"{result:.15g}")):
            assert Fraction(number_text(stored, may_be_computed=True)) == Fraction(cents, 100)


@given(terms=st.lists(st.integers(-(10**7), 10**7), max_size=4), cents=st.integers(0, 10**5))
@example(terms=[-234, -4717152], cents=0)
def test_cents_survive_a_sum_whose_terms_cancel(terms, cents):
    assert_cents_survive(terms, cents)


@given(terms=st.lists(st.integers(-(10**10), 10**10), max_size=4), cents=st.integers(10, 10**5))
def test_ten_cents_or_more_survive_terms_of_up_to_a_hundred_million(terms, cents):
    assert_cents_survive(terms, cents)


@given(st.integers(10**9, 10**10), st.integers(10**9, 10**10))
def test_large_terms_that_cancel_last_leave_nothing(first, second):
    result = first / 100 + second / 100 - (first + second) / 100
    assert number_text(result, may_be_computed=True) == "0"


@pytest.mark.parametrize("result", [1 / 3, 100 / 7, 2**0.5, 1e-9 / 3, 1e-8, 1.0000001, 2**-12])
def test_a_result_that_is_no_round_number_is_kept(result):
    assert float(number_text(result, may_be_computed=True)) == result
