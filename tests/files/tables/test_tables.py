import csv
import io
import warnings
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicError, AutarkicWarning, LimitError
from autarkic_gambit.files import sources
from autarkic_gambit.files.markets import read_market
from tests.files.saving import HEADER, PAIR, delimited, markets, saved


def typed(amount, style, mark, currency):
    whole, cents = divmod(int(amount * 100), 100)
    if style == "fraction":
        return str(amount)
    if style == "exponent":
        return f"{whole}{cents:02}{mark}0E-2"
    groups = {"plain": "", "marks": "," if mark == "." else ".", "spaces": "\xa0", "swiss": "'"}
    return currency.format(f"{whole:,}".replace(",", groups[style]) + f"{mark}{cents:02}")


@pytest.mark.slow
@settings(max_examples=200)
@given(market=markets(), data=st.data())
def test_every_way_of_saving_gives_the_same_market(tmp_path_factory, market, data):
    def one(*choices):
        return data.draw(st.sampled_from(choices))

    style = one("plain", "marks", "spaces", "swiss", "exponent", "fraction")
    notation = (style, one(".", ","), one("{}", "${}", "{} €", "{} zł", "CHF {}"))
    truth = one(("no", "yes"), ("FALSE", "TRUE"), ("0", "1"))
    keys = data.draw(st.permutations(["name", "revenue", "cost", "value", "strategic"]))
    rows = [[one(str.upper, str.title, " {} ".format)(key) for key in keys]]
    for agent in market.agents:
        cells = {key: typed(getattr(agent, key), *notation) for key in ("revenue", "cost", "value")}
        cells |= {"name": agent.name, "strategic": truth[agent.strategic]}
        rows += [[cells[key] for key in keys], *one([], [[]], [[""] * 5])]
    left, right = one([], [""]), one([], ["", ""])
    rows = one([], [["Name, revenue; and cost"], []]) + [left + row + right for row in rows]
    separator = one(",", ";", "\t")
    text = delimited(
        rows, separator, one("\n", "\r\n", "\r"), one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    text = one("", f"sep={separator}\r\n") + text
    encoding = one("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    assert read_market(saved(tmp_path_factory.getbasetemp(), text.encode(encoding))) == market


@pytest.mark.parametrize(
    "text",
    [
        "name  revenue cost value\na     6       2.5  1\nb     0       3    9\n",
        "```\n| name | revenue | cost | value |\n|---|--:|---|---|\n|a|6|2.5|1|\n|b|0|3|9|\n```",
        ",name,revenue,cost,value\n0,a,6.0,2.5,1\n1,b,0.0,3.0,9\n",
        "Name*,Revenue ($),Cost in USD,Value,Strategic?\na,6,2.5,1,\nb,0,3,9\n",
        HEADER + "a,6,2.5,1,\n# a comment\nb, 0, 3, 9\n\x1a",
        HEADER + '"a" ,6,2 1/2,1\nb, $-   ,３,9',
        HEADER + '="a",6,2.5,1\nb,0,3,9\n,,,\nSource: accounts,,,\nPrices of May,,,',
        "name;revenue;cost;value\na;6,-;2½;1\nb;0;3,0;9",
        "name;revenue;cost;value\na;CHF 6.–;Fr. 2.50;1\nb;SFr. 0;3.—;9",
        "name,revenue (CAD),cost (CAD),value\na,$6,C$2.50,1\nb,$0 CAD,$3,9",
        "name,revenue (SEK),cost,value\na,6 kr,2.5 kr.,1\nb,0,SEK 3,9",
        "name,revenue,cost,value,strategic\na,6,2.5,1,TRUE\nb,0,3,9,TRUE\n,,,,FALSE\n,,,,FALSE",
    ],
)
def test_ordinary_files(read, text):
    assert read(text) == PAIR


def test_standard_input(monkeypatch):
    data = (HEADER + "a,6,2.5,1\nb,0,3,9").encode("utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read_market("-") == PAIR


@pytest.mark.parametrize(
    ("text", "decimal", "revenue"),
    [
        ("name,revenue,value\na,1.250,1", None, "1.25"),
        ('name,revenue,value\na,"1,250",1.125', None, "1250"),
        ('name,revenue,value\na,"1,250","0,5"', None, "1.25"),
        ("name,revenue,value\na,2.5,1", "comma", "2.5"),
        ("name,revenue,value\na,1.250,1", "comma", "1250"),
        ('name,revenue,value\na,1.250,"2,5"', None, "1250"),
        ("name,revenue,value\na,1.250 €,2.5", None, "1.25"),
        ("name,revenue,cost,value\na,Rp150.000,Rp1.500.000,1", None, "150000"),
        ('name,revenue,value\na,"$1,250",1', None, "1250"),
        ("name;revenue;value\na;1.250,-;1", None, "1250"),
        ("name;revenue;value\na;1,250;1", "point", "1250"),
        ("name;revenue;value\na;1,250;1", "comma", "1.25"),
        ("name;revenue;value\na;1.250;0,125", None, "1250"),
        ("name;revenue;value\na;1.250;1.000.000", None, "1250"),
        ("name;revenue;value\na;1.250;1234.567", None, "1.25"),
        ("name;revenue;value\na;12,34,567.5;1", None, "1234567.5"),
        ("name;revenue;value\na;1,250E+03;1", None, "1250"),
    ],
)
def test_the_whole_file_decides_the_decimal_mark(read, text, decimal, revenue):
    assert read(text, decimal=decimal).agents[0].revenue == Fraction(revenue)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;revenue;value\na;1,250;1", "--decimal point for 1250, or --decimal comma for 1.25"),
        ("name\trevenue\tvalue\na\t$1.250\t1", "--decimal point for 1.25, or"),
        ('name,revenue,value\na,"1,250",1', "--decimal"),
        ("name;revenue;value;ids\na;1,250;1;1,2", "--decimal"),
        ("name;revenue;value\na;1.5;2,5", "decimal comma, but row 2, column 'revenue'"),
        (HEADER + "a,1,250,2,3", "row 2: 'a,1,250,2,3' has more cells"),
        ("name,revenue,value,\na,1,250,2", "more cells"),
        ("name,revenue,value,note\na,1,250,2,\nb,1,2,", "row 2.*more cells"),
        ("name revenue cost value\na 1 2", "spaces separate"),
        ('name,revenue,value,note\na,1,2,"x\nb,1,2,y\n', "row 2: a quotation mark is not closed"),
        (HEADER + "a,$1,€2,1", "not in the currency of row 2"),
        ("name,revenue (EUR),cost (USD),value\na,1,1,1", "not in the currency"),
        ("name,revenue (CAD),cost,value\na,$1,US$2,1", "not in the currency of the column"),
        ("name,revenue,cost,value,note\na,$1,250,$300,5\nb,$0,$1,9,", "row 2: .* one number"),
        ("name,revenue,cost,value,note\na,1,050,300,5", "row 2: '1,050' may be one number"),
        (HEADER + "#N/A,1,1,1", "shows the error '#N/A'"),
        (HEADER + "a,1,3-Jan,1", "a date"),
        (HEADER + "a,1,(2),1", "negative"),
        (HEADER + "a,1,1/0,1", "divides by zero"),
        (HEADER + "a,1,1", "column 'value': the cell is empty"),
        (HEADER + "a,1,1,1\n\na,2,2,2", "row 4, column 'name', cell 'a': row 2 has this name"),
        ("name,revenue,value,strategic\na,1,1,no", "needs a cost"),
        ("name,revenue,value,strategic\na,1,1,maybe", "write yes or no"),
        ("name,revenue,cost\na,1,1", "lacks 'value'"),
        ("name;income;value\na;1;1", "lacks 'revenue'.*has 'name', 'income', 'value'"),
        ("name,revenue,value,Value\na,1,1,1", "two columns"),
        ("name,revenue,value,autarkic_x\na,1,1,1", "reserved"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1", "damaged, or is no .xlsx, .xls or .ods"),
    ],
)
def test_doubtful_files_are_refused(read, text, message):
    with pytest.raises(AutarkicError, match=message):
        read(text)


@pytest.mark.parametrize(
    "cell", ["2²", "5%", "5k", "nan", "1 2", "1,2,3", "12,34.5", "1_000", "$5 EUR"]
)
def test_no_guess_is_made_at_a_number(read, cell):
    with pytest.raises(AutarkicError, match="not a number"):
        read(f"name;revenue;value\na;{cell};1")


@pytest.mark.parametrize("cell", ["1.250 €", "Rp1.250", "$1.250"])
def test_money_with_three_digits_after_a_point_is_asked_about(read, cell):
    text = HEADER + f"a,{cell},800,1"
    with pytest.raises(
        AutarkicError, match=r"--decimal point for 1\.25, or --decimal comma for 1250"
    ):
        read(text)
    assert read(text, decimal="comma").agents[0].revenue == 1250
    assert read(text, decimal="point").agents[0].revenue == Fraction(5, 4)


@pytest.mark.parametrize("rest", [" (EUR),value\na,1.250,1", ",value\na,1.250 €,0.5"])
def test_money_that_is_read_as_decimal_on_weak_evidence_is_pointed_out(read, rest):
    with pytest.warns(AutarkicWarning, match="column 'revenue.*: the point is read as decimal"):
        assert read("name,revenue" + rest).agents[0].revenue == Fraction(5, 4)


def test_an_accounting_dash_is_zero_with_a_warning(read):
    with pytest.warns(AutarkicWarning, match=r"row 3, column 'revenue'.*a dash is read as 0"):
        assert read(HEADER + "a,6,2.5,1\nb, -   ,3,9") == PAIR


@pytest.mark.parametrize(
    "note",
    ["Source: finance,,,", "\nSource: finance, May 2024", "* estimated", "1) net of fees, and tax"],
)
def test_footnotes_are_skipped_with_a_warning(read, note):
    with pytest.warns(AutarkicWarning, match="is taken for a note"):
        assert read(HEADER + "a,6,2.5,1\nb,0,3,9\n" + note) == PAIR


@pytest.mark.parametrize("row", ["c", "c,,,", "Note: c,5,2,", "*NSYNC,5,2", "\nc,5"])
def test_an_unfinished_row_is_no_footnote(read, row):
    with pytest.raises(AutarkicError, match="the cell is empty"):
        read(HEADER + "a,6,2.5,1\nb,0,3,9\n" + row)


def test_several_faults_are_listed_with_their_places(read, tmp_path):
    with pytest.raises(AutarkicError) as caught:
        read("Title\n" + HEADER + "a,1,-2,1\nb,\x1b[2J,1,1\n")
    assert str(caught.value).splitlines() == [
        f"{tmp_path / 'market.csv'} has 2 faults:",
        "  row 3, column 'cost', cell '-2': it must not be negative, but is -2",
        r"  row 4, column 'revenue', cell '\x1b[2J': not a number such as 2, 0.25 or 1/3",
    ]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(AutarkicError, match=r"cannot read .*absent\.csv: No such file"):
        read_market(tmp_path / "absent.csv")


def test_a_misspelt_optional_column_is_pointed_out(read):
    with pytest.warns(AutarkicWarning, match="no column 'strategic'; if 'Stratgic' is meant"):
        read("name,revenue,cost,value,Stratgic\na,1,1,1,no")


@pytest.mark.parametrize(
    "text",
    [
        "name,revenue,cost,value,note\na,1,250,2,3\nb,1,2,3",
        "name,revenue,cost,value,note\na,1,250,2,3\nb,1,2,3,new",
        "name,revenue,cost,value,strategic\na,1,250,2,1\nb,1,2,3,no",
        "name,value,revenue,cost\na,5,1,250\nb,1,2,",
    ],
)
def test_a_number_that_may_be_split_into_an_optional_column_is_pointed_out(read, text):
    with pytest.warns(AutarkicWarning, match="row 2: '1,250' may be one number"):
        read(text)
    with warnings.catch_warnings(action="error"):
        read(text.replace("1,250", "1.0,250"))


def test_numbers_beside_a_column_of_numbers_are_not_taken_for_split(read):
    with warnings.catch_warnings(action="error"):
        assert read("name,revenue,cost,value,reach\na,1,250,2,3\nb,1,2,3,4").agents[0].cost == 250


def test_accents_are_kept_as_stored_but_do_not_tell_names_apart(read):
    assert read(HEADER + "Zoe\u0308,1,1,1").names == ("Zoe\u0308",)
    with pytest.raises(AutarkicError, match="has this name too"):
        read(HEADER + "Zoe\u0308,1,1,1\nZoë,2,2,2")


def test_private_costs_can_be_left_unread(read):
    market = read("name,revenue,cost,value,strategic\na,1,secret,1,\nb,9,2,0,no", costs=False)
    assert [agent.cost for agent in market.agents] == [None, 2]


def test_attributes_follow_the_decimal_mark_but_codes_and_lists_do_not(read):
    market = read("name;revenue;value;Reach;zip;topics;note\na;0,5;1;1.234,5;007;1,2;x,y")
    expected = {"Reach": "1234.5", "zip": "007", "topics": "1,2", "note": "x,y"}
    assert market.agents[0].attributes == expected
    with pytest.warns(AutarkicWarning, match='if it means 0.5, pass decimal="comma"'):
        assert read("name;revenue;value;w\na;1;1;0,5").agents[0].attributes == {"w": "0,5"}


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Café Müller"),
        ("cp1252", "Muñoz in São Paulo’s"),
        ("cp1252", "£5 or €6"),
        ("cp1250", "Mała architektura się"),
        ("cp1251", "История и наука для всех"),
        ("cp932", "東京の歴史チャンネル"),
        ("mac-roman", "Café Müller"),
    ],
)
def test_a_code_page_that_can_be_told(read, encoding, name):
    with pytest.warns(AutarkicWarning, match=f"read as {encoding}"):
        assert read(f"{HEADER}{name},1,1,1".encode(encoding)).names == (name,)


def test_a_code_page_that_cannot_be_told(read):
    data = f"{HEADER}Søren,1,1,1".encode("cp1252")
    with pytest.raises(AutarkicError, match="cp1252 for 'Søren', or --encoding cp1250 for 'Sřren'"):
        read(data)
    assert read(data, encoding="cp1252").names == ("Søren",)
    assert read(f"{HEADER}Søren,1,1,1", encoding="cp1252").names == ("Søren",)
    with pytest.raises(AutarkicError, match="line 3: a character is not valid utf-8"):
        read(f"{HEADER}Zoë,1,1,1\n".encode() + b"Caf\xe9,1,1,1")


@pytest.mark.parametrize(
    "option", [{"encoding": "hex"}, {"decimal": "dot"}, {"totals": "yes"}, {"sheet": "one"}]
)
def test_a_bad_option_is_refused(read, option):
    with pytest.raises(AutarkicError, match=next(iter(option))):
        read(HEADER + "a,1,1,1", **option)


@pytest.mark.parametrize(
    "row",
    ["a,1e999999999,1,1", f"a,{'9' * 600},1,1", "a" * 200_000, "\n" * 1_100_000, "," * 20_000],
    ids=["exponent", "digits", "cell", "rows", "columns"],
)
def test_limits(read, row):
    with pytest.raises(LimitError, match="limit"):
        read(HEADER + row)


def test_the_limit_on_file_size(read, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 30)
    with pytest.raises(LimitError, match="larger than the limit"):
        read(HEADER + "a,1,1,1\n")
