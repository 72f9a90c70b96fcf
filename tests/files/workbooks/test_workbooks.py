import datetime
import zipfile
from contextlib import nullcontext
from fractions import Fraction

import numpy
import pandas
import pytest
from hypothesis import given, settings
from openpyxl.worksheet.formula import ArrayFormula

from autarkic_gambit.errors import AutarkicError, AutarkicWarning, LimitError
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market, write_market
from autarkic_gambit.files.workbooks import parts as workbook_parts
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import markets, saved, workbook, workbook_bytes

HEADER = ["Name", "Revenue", "Cost", "Value"]


@pytest.fixture
def read(tmp_path):
    def read(book, *replacements, **options):
        def change(name, data):
            for old, new in replacements:
                data = data.replace(old, new)
            return data

        return read_market(saved(tmp_path, workbook_bytes(book, change), "m.xlsx"), **options)

    return read


def frame_of(market):
    return pandas.DataFrame(
        [[a.name, *map(float, (a.revenue, a.cost, a.value)), a.strategic] for a in market.agents],
        columns=[*HEADER, "Strategic"],
    )


@settings(max_examples=20)
@given(market=markets())
def test_frames_and_their_workbooks_give_the_same_market(tmp_path_factory, market):
    frame = frame_of(market)
    assert read_market(frame) == market
    assert read_market(frame.convert_dtypes().set_index("Name")) == market
    path = tmp_path_factory.getbasetemp() / "frame.xlsx"
    frame.to_excel(path, startrow=2, startcol=1)
    assert read_market(path) == market


def test_a_sheet_of_many_chunks(read):
    rows = [[f"agent {number}", number, 0.5, 1] for number in range(1500)]
    assert read(workbook(m=[HEADER, *rows])) == Market(Agent(*row) for row in rows)


def test_frames_keep_amounts_exact():
    frame = pandas.DataFrame(
        {
            "revenue": numpy.array([0.1, 1.125], dtype="float32"),
            "cost": [Fraction(1, 3), None],
            "value": [10**18 + 1, 0],
        },
        index=["a", "b"],
    )
    expected = Market([Agent("a", "0.1", "1/3", 10**18 + 1), Agent("b", "1.125")])
    assert read_market(frame) == expected
    with pytest.raises(AutarkicError, match="the frame, row 1, column 'value', cell '-1'"):
        read_market(frame.assign(value=[1, -1]))


def test_formulas_give_their_saved_values(read):
    book = workbook(m=[HEADER, ["a", 1.125, "=0.1*3", 1]])
    with pytest.raises(
        AutarkicError, match="row 2, column 'Cost': a formula that was never calculated"
    ):
        read(book)
    calculated = [(empty, b"<v>0.30000000000000004</v>") for empty in (b"<v />", b"<v></v>")]
    assert read(book, *calculated) == Market([Agent("a", "1.125", "0.3", 1)])


def with_results(result):
    return [(empty, b"<v>%s</v>" % result) for empty in (b"<v />", b"<v></v>")]


def test_zeros_that_stand_for_uncalculated_formulas(read):
    """XlsxWriter saves 0, and asks for a calculation on loading, as openpyxl does."""
    book = workbook(m=[HEADER, ["a", 0, "=1-1", 1]])
    with pytest.raises(AutarkicError, match=r"row 2, column 'Cost': .* never calculated"):
        read(book, *with_results(b"0"))
    book.calculation.fullCalcOnLoad = False
    with pytest.warns(AutarkicWarning, match="every formula gives 0"):
        assert read(book, *with_results(b"0")) == Market([Agent("a", 0, 0, 1)])


def test_an_uncalculated_array_formula_spoils_its_whole_block(read):
    book = workbook(m=[HEADER, ["a", 1, None, 1], ["b", 1, 0, 1]])
    book["m"]["C2"] = ArrayFormula("C2:C3", "=B2:B3/2")
    with pytest.raises(AutarkicError, match=r"row 3, column 'Cost': .* never calculated"):
        read(book, *with_results(b"0"))


@pytest.mark.parametrize("cell", ["=B2*2", "#DIV/0!"])
def test_a_bad_cell_in_an_attribute_stops_only_what_asks_for_it(read, cell):
    book = workbook(m=[[*HEADER, "Margin", "Kind"], ["a", 1, 1, 1, cell, "x"]])
    with pytest.warns(AutarkicWarning, match="row 2, column 'Margin'.*The column is left out"):
        assert read(book).agents[0].attributes == {"Kind": "x"}


def test_an_error_is_no_name_but_text_that_looks_like_one_is(read, tmp_path):
    with pytest.raises(AutarkicError, match="row 2, column 'Name': it shows the error '#N/A'"):
        read(workbook(m=[HEADER, ["#N/A", 1, 1, 1]]))
    market = Market([Agent("#N/A", 1, 1, 1)])
    for name in ("m.xlsx", "m.csv"):
        write_market(market, tmp_path / name)
        assert read_market(tmp_path / name) == market


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('"$"#,##0.00_);("$"#,##0.00)', "not in the currency"),
        ("[$CHF]\\ 0.00", "not in the currency"),
        ('0.00" zł"', "not in the currency"),
        ("0.00%", "'25%': not a number"),
        ('0.00"%"', "'0.25%': not a number"),
        ("#,##0.00\\ [$€-407]", None),
        ('0.00 "EUR"', None),
        ("[$-409]0.00", None),
    ],
)
def test_number_formats_beside_euros(read, code, message):
    book = workbook(m=[HEADER, ["a", 1, 0.25, 1]])
    book["m"]["B2"].number_format = '0 "€"'
    book["m"]["C2"].number_format = code
    with pytest.raises(AutarkicError, match=message) if message else nullcontext():
        assert read(book) == Market([Agent("a", 1, "0.25", 1)])


def test_escaped_emoji_are_joined(read):
    book = workbook(m=[HEADER, ["a_xD83D__xDE00__x005F_x0041_", 1, 1, 1]])
    assert read(book).names == ("a😀_x0041_",)


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_parts_under_other_spellings(tmp_path, rename):
    data = workbook_bytes(workbook(m=[HEADER, ["a", 1, 2, 3]]), rename=rename)
    assert read_market(saved(tmp_path, data, "m.xlsx")) == Market([Agent("a", 1, 2, 3)])


def test_shared_strings_as_excel_writes_them(tmp_path):
    schemas = "http://schemas.openxmlformats.org"
    link = f'<Relationship Id="s" Type="{schemas}/x/sharedStrings" Target="strings.xml"/>'
    shared = {b"one": b"0", b"two": b"1"}

    def change(name, data):
        for text, index in shared.items():
            data = data.replace(b'"inlineStr"><is><t>%s</t></is>' % text, b'"s"><v>%s</v>' % index)
        if name.endswith("workbook.xml.rels"):
            data = data.replace(b"</Rel", link.encode() + b"</Rel")
        return data

    book = workbook(m=[HEADER, ["two", 1, 1, 1], ["one", 1, 1, 1]])
    path = saved(tmp_path, workbook_bytes(book, change), "m.xlsx")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(
            "xl/strings.xml",
            f'<sst xmlns="{schemas}/spreadsheetml/2006/main"><si><t>a &amp; b</t></si><si>'
            "<r><rPr><b/></rPr><t>bo</t></r><r><t>ld</t></r><rPh><t>guide</t></rPh></si></sst>",
        )
    assert read_market(path).names == ("bold", "a & b")


def test_names_that_a_spreadsheet_took_for_numbers_or_dates(read):
    names = [7, 8, 2.5, datetime.date(2024, 3, 1)]
    book = workbook(m=[HEADER, *([name, 1, 1, 1] for name in names)])
    book["m"]["A3"].number_format = "000"
    book["m"]["B3"].number_format = '#,##0.00 "days";[Red]-0'
    assert read(book).names == ("7", "008", "2.5", "2024-03-01")


def test_a_fraction_that_became_a_date_is_not_read_as_its_serial_number(read):
    with pytest.raises(AutarkicError, match="cell '2024-01-03': a date"):
        read(workbook(m=[HEADER, ["a", 1, datetime.date(2024, 1, 3), 1]]))


def test_merged_text_holds_for_each_row_and_a_merged_number_is_refused(read):
    book = workbook(m=[[*HEADER, "strategic"], ["a", 1, 1, 1, "no"], ["b", 2, 2, 2]])
    book["m"].merge_cells("E2:E3")
    assert [agent.strategic for agent in read(book).agents] == [False, False]
    book["m"].merge_cells("C2:C3")
    with pytest.raises(AutarkicError, match="row 3, column 'Cost': merged"):
        read(book)


def test_choosing_a_sheet(read, tmp_path):
    book = workbook(
        Notes=[["Read me"]],
        May=[HEADER, ["a", 1, 1, 1]],
        June=[HEADER, ["b", 1, 1, 1]],
        Bids=[["name", "bid"], ["a", 2]],
    )
    with pytest.raises(AutarkicError, match=r"'May', 'June' each .* --sheet"):
        read(book)
    with pytest.raises(AutarkicError, match="did you mean 'June'"):
        read(book, sheet="Jun")
    assert read(book, sheet="june").names == ("b",)
    assert read_market(tmp_path / "m.xlsx#June").names == ("b",)
    assert read_bids(tmp_path / "m.xlsx", ["a"]) == {("a", None): 2}
    book["June"].sheet_state = "hidden"
    assert read(book).names == ("a",)


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_ELEMENT_BYTES"])
def test_a_workbook_that_swells_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(workbook_parts, limit, 100_000)
    with pytest.raises(LimitError, match="the limit"):
        read(workbook(m=[HEADER, ["a", 1, 1, 1]]), (b"</row>", b"<c/>" * 100_000 + b"</row>"))


def test_entities_are_refused(read):
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet '
    with pytest.raises(AutarkicError, match="damaged"):
        read(workbook(m=[HEADER, ["a", 1, 1, 1]]), (b"<worksheet ", declared))
