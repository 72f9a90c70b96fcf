import json
import sys
import tomllib
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.markets import read_market, write_market
from autarkic_gambit.files.tables.writer import csv_line, write_table
from autarkic_gambit.hooks.valuations import with_valuation
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import TRICKY_NAMES, markets, saved

RISKY = [
    "=SUM(A1)",
    "'=x",
    "''+1x",
    "-x",
    "@a",
    "-5",
    "Total",
    "# one",
    "---",
    "_x0041_",
    "\x1b[0m",
]
texts = st.sampled_from(TRICKY_NAMES + RISKY)
amounts = st.one_of(
    st.fractions(0, 100, max_denominator=50),
    st.builds(lambda n, e: n * Fraction(10) ** e, st.integers(0, 10**20), st.integers(-30, 30)),
    st.just(Fraction(9, 8)),
)
PAIR = Market([Agent("a b", 1, 1, 2), Agent("é", 0, None, "1/3", attributes={"topics": "x;y"})])


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "toml", "json"])
@settings(max_examples=40)
@given(market=markets(texts, amounts, st.dictionaries(st.sampled_from(["Kind", "=a;b"]), texts)))
def test_a_market_is_read_back_the_same(tmp_path_factory, suffix, market):
    path = tmp_path_factory.getbasetemp() / f"written.{suffix}"
    write_market(market, path)
    assert read_market(path) == market


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "toml", "json"])
@given(name=st.text("'\"=+ \t\n\r\x00\x7f\\,;|#01e\u0303n😀", min_size=1).filter(str.strip))
def test_any_name_is_kept_or_the_table_is_refused(tmp_path_factory, suffix, name):
    market = Market([Agent(name, 1, 1, 1)])
    path = tmp_path_factory.getbasetemp() / f"named.{suffix}"
    try:
        write_market(market, path)
    except AutarkicError as error:
        assert suffix in ("csv", "xlsx")
        assert "use .toml" in str(error)
    else:
        assert read_market(path) == market


@pytest.mark.parametrize(("suffix", "parse"), [("toml", tomllib.loads), ("json", json.loads)])
@pytest.mark.parametrize(
    ("kind", "parameters"),
    [
        ("capped", {"cap": Fraction(7, 3)}),
        ("coverage", {"weights": {"x": 0.1, "y": 2}}),
        ("diminishing", {"column": "topics", "curve": [[0.25, 0.25], [2, 1]]}),
        ("xos", {"clauses": [{"a b": 1}, {"é": 2.5}]}),
        ("table", {"agents": ["é"], "sets": [{"agents": ["é"], "value": 3}]}),
    ],
)
def test_valuations_are_read_back_the_same(tmp_path, suffix, parse, kind, parameters):
    market, path = with_valuation(PAIR, kind, **parameters), tmp_path / f"m.{suffix}"
    write_market(market, path)
    assert parse(path.read_text("utf-8"))["valuation"]["kind"] == kind
    again = read_market(path)
    assert again.agents == market.agents
    for effort in ([1, 0], [0, 1], [1, 1]):
        assert again.valuation(effort) == market.valuation(effort)


def test_standard_output_is_csv_if_that_will_do(capsys, tmp_path):
    write_market(PAIR, "-")
    assert capsys.readouterr().out.startswith("name,revenue,cost,value,strategic,topics\na b,1,")
    capped = with_valuation(PAIR, "capped", cap=1)
    write_market(capped, "-")
    assert read_market(saved(tmp_path, capsys.readouterr().out, "piped")) == capped


def test_control_characters_do_not_reach_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    write_table("-", ["name"], [["\x1b[2J"]])
    assert capsys.readouterr().out == "name\n\\x1b[2J\n"


@pytest.mark.parametrize(
    ("market", "name", "message"),
    [
        (with_valuation(PAIR, "capped", cap=1), "m.csv", "cannot hold the valuation 'capped'"),
        (Market(PAIR.agents, sum), "m.toml", "no file can hold"),
        (Market([Agent("a", Fraction(1, 3**2000))]), "m.json", "limit of 500 characters"),
        (Market(Agent(n, 1, attributes={n: "x"}) for n in "wW"), "m.csv", "the attribute"),
        (Market([Agent("\ud800", 1)]), "m.json", "not valid Unicode"),
        (PAIR, "m.pb", "end it in"),
    ],
)
def test_what_would_not_be_read_back_is_not_written(tmp_path, market, name, message):
    path = saved(tmp_path, "as it was", name)
    with pytest.raises(AutarkicError, match=message):
        write_market(market, path)
    assert path.read_text() == "as it was"


def test_a_line_is_safe_in_a_spreadsheet():
    cells = ["=SUM(A1)", "007", "a,b", Fraction(1, 3), Fraction(-1, 4), 0.5, 3, True, None]
    assert csv_line(cells) == "'=SUM(A1),'007,\"a,b\", 1/3,-0.25,0.5,3,yes,\n"


def test_only_a_file_with_accents_needs_the_mark(tmp_path):
    for name, expected in [("a", b"name\na\n"), ("é", b"\xef\xbb\xbfname\n\xc3\xa9\n")]:
        write_table(tmp_path / "t.csv", ["name"], [[name]])
        assert (tmp_path / "t.csv").read_bytes() == expected


def test_a_workbook_holds_numbers_as_numbers_and_text_as_text(tmp_path):
    cells = ["=SUM(A1)", "#N/A", Fraction(1, 3), 10**18 + 1, Fraction(1, 4), 0.1 + 0.2]
    write_table(tmp_path / "t.xlsx", list("abcdef"), [cells])
    row = openpyxl.load_workbook(tmp_path / "t.xlsx").active[2]
    assert [cell.value for cell in row] == [*cells[:2], "1/3", str(10**18 + 1), 0.25, 0.1 + 0.2]
    assert [cell.data_type for cell in row] == list("ssssnn")
