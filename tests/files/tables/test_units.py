"""Scales such as $M, rows of units, and files that are not what their name says."""

import warnings

import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.tables.notation import read_number
from autarkic_gambit.files.typed_amounts import typed_amount
from tests.files.saving import HEADER, PAIR, saved

ROWS = "a,6,2.5,1\nb,0,3,9"


@pytest.mark.parametrize(
    "cell",
    ["3K$", "1,2 M€", "3 MUS$", "5 T€", "K€ 300", "M$3", "$3k", "2 Mio. €", "1.5bn", "5 CR₹"],
)
def test_a_scale_in_a_cell_is_refused(read, cell):
    with pytest.raises(AutarkicError, match="write out all of its digits"):
        read(f"name;revenue;value\na;{cell};1")
    with pytest.raises(AutarkicError, match="write out all of its digits"):
        typed_amount(cell, "the bid")


@pytest.mark.parametrize("sign", ["MX$", "HK$", "NT$", "TT$", "Kč", "kr", "RM", "KRW", "THB"])
def test_a_currency_is_no_scale(sign):
    assert read_number(f"5 {sign}") == read_number(f"{sign}5") == (5, 5, sign)


@pytest.mark.parametrize(
    "title",
    [
        *("Cost ($M)", "Cost (M$)", "cost in K€", "Cost (TEUR)", "Cost [EUR m]", "cost_usd_k"),
        *("Cost ($000)", "Cost (£'000)", "Cost (000s)", "Cost (x1000)", "Kosten in 1.000 €"),
        *("Cost in millions", "Cost (US$ bn)", "Kosten (Mio. €)", "Cost (k)", "cost_cents"),
        *("Cost (₹ lakh)", "費用（万円）", "Затраты, тыс. руб."),
    ],
)
def test_a_scale_over_one_column_is_refused(read, tmp_path, title):
    with pytest.raises(AutarkicError, match=r"is in .*, but 'Revenue' is not"):
        read(f'name,Revenue,"{title}",value\n{ROWS}', columns={"cost": title})
    with pytest.raises(AutarkicError, match="write its amounts in the market's unit"):
        read_bids(saved(tmp_path, f'name,"{title}"\na,1'), ["a"], columns={"bid": title})


@pytest.mark.parametrize("title", ["Cost (MX$)", "Plan B cost", "Cost in mars", "Cost 2000", "T"])
def test_headings_that_name_no_scale(read, title):
    with warnings.catch_warnings(action="error"):
        text = f"Budget: $2 million\n\nname,revenue,{title},Value ($M)\n{ROWS}"
        assert read(text, columns={"cost": title, "value": "Value ($M)"}) == PAIR


@pytest.mark.parametrize(
    "header",
    [
        "name,revenue (K€),cost (K€),value\n",
        HEADER + ",[kEUR],[kEUR],[points]\n",
        ",in thousands,,\n" + HEADER,
        "All amounts in $ thousands\n\n" + HEADER,
    ],
)
def test_one_scale_for_all_money_is_pointed_out(read, header):
    with pytest.warns(AutarkicWarning, match="thousands"):
        assert read(header + ROWS) == PAIR


@pytest.mark.parametrize("units", [",[EUR],[EUR],[points]", "Unit,€,(EUR),pts", "[-],EUR,,[-]"])
def test_a_row_of_units_is_read(read, units):
    with warnings.catch_warnings(action="error"):
        market = read(f"{HEADER}{units}\n{ROWS}")
    assert market == PAIR
    assert market.currency in ("EUR", "€")


def test_an_attribute_is_not_named_after_its_unit(read):
    market = read("name,revenue,value,weight\n,[EUR],,[kg]\na,1,1,5")
    assert market.agents[0].attributes == {"weight": "5"}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (HEADER + ",[EUR],[USD],[points]", "not in the currency"),
        (HEADER + ",[EUR],[kEUR],[points]", "is in thousands"),
        (HEADER + ",[EUR/year],[EUR/month],[points]", "write all amounts in one unit"),
        (",$,$M,\n" + HEADER, "is in millions"),
        (HEADER + "c,[tbd],[tbd],[tbd]", "not a number"),
    ],
)
def test_units_that_differ_are_refused(read, header, message):
    with pytest.raises(AutarkicError, match=message):
        read(f"{header.strip()}\n{ROWS}")


def test_noise_that_was_copied_from_a_formula_is_pointed_out(read):
    with pytest.warns(
        AutarkicWarning, match="'34.559999999999945': it is read as it stands"
    ) as told:
        read(f"{HEADER}a,{1234.56 - 1200},34.56,1")
    assert told[0].filename.endswith("conftest.py"), "a warning is at the caller's own line"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("start", "kind"),
    [
        ("\n<!DOCTYPE html>", "HTML"),
        ("<TABLE border=1>", "HTML"),
        ("MIME-Version: 1.0", "HTML"),
        ('<?xml version="1.0"?><Workbook>', "XML"),
    ],
)
def test_markup_under_the_name_of_a_workbook(tmp_path, start, kind, encoding):
    with pytest.raises(AutarkicError, match=rf"{kind}.*save it as \.xlsx"):
        read_market(saved(tmp_path, f"{start}<td>Søren</td>".encode(encoding), "m.xls"))
