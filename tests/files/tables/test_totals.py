"""Rows of totals, subtotals and averages, and agents that only resemble them."""

import re
import warnings
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.markets import read_market
from tests.files.saving import HEADER, PAIR, saved

THREE = "a,6,2,1 b,1,4,9 c,3,3,2"


def table(rows):
    return HEADER + rows.replace(" ", "\n").replace("_", " ")


@pytest.mark.parametrize(
    "row",
    [
        *("Total,6,5.5,10", "TOTAL:,7,7,7", ",6,5.5,10", "Razem,6,,10", "Total in May,6,5.5,4"),
        *("All,6,5.5,10", "Average per channel,3,2.75,5"),
    ],
)
def test_a_row_of_totals_is_asked_about(read, row):
    text = HEADER + "a,6,2.5,1\nb,0,3,9\n" + row
    with pytest.raises(AutarkicError, match=r"row 4.*--totals skip.*--totals keep"):
        read(text)
    assert read(text, totals="skip") == PAIR


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        (f"{THREE} Yhteensä,10,9,12", ["Yhteensä"]),
        (f"All_channels,10,9,12 {THREE}", ["All channels"]),
        (f"{THREE} Keskiarvo,3.33,3,4", ["Keskiarvo"]),
        (f"Typical,3.33,3,4 {THREE}", ["Typical"]),
        (f"{THREE} S,10,9,12 M,3.333,3,4", ["S", "M"]),
        ("Total,10,9,12 a,6,2,1 b,1,4,9 Total_War,3,3,2", ["Total"]),
        (
            "a,6,2,1 b,1,4,9 North,7,6,10 c,3,3,2 d,1,1,1 South,4,4,3 G,11,10,13",
            ["North", "South", "G"],
        ),
        (
            "a,6,2,1 Subtotal,6,2,1 b,0,3,9 Subtotal,0,3,9 Total,6,5,10",
            ["Subtotal"] * 2 + ["Total"],
        ),
        ("a,6,2,1 b,1,4,9 Total_in_May,7,6,10 budget,5,0,0", ["Total in May"]),
    ],
)
def test_only_real_totals_are_dropped_and_each_is_named(read, rows, totals):
    with pytest.raises(AutarkicError, match="--totals skip"):
        read(table(rows))
    with pytest.warns(AutarkicWarning) as caught:
        market = read(table(rows), totals="skip")
    assert re.findall("'([^']*)': left out", "".join(str(w.message) for w in caught)) == totals
    names = [line.partition(",")[0] for line in table(rows).splitlines()[1:]]
    assert list(market.names) == [name for name in names if name not in totals]


@pytest.mark.parametrize(
    "rows", [f"{THREE} S,10,9,12 budget,5,0,0 d,1,1,7", f"Total,99,99,99 {THREE}"]
)
def test_a_doubtful_total_is_an_agent_until_the_user_says_otherwise(read, rows):
    with pytest.warns(AutarkicWarning, match="read as an agent, but may be totals; pass totals="):
        count = len(read(table(rows)).agents)
    assert count == len(rows.split()) == len(read(table(rows), totals="skip").agents) + 1


@pytest.mark.parametrize("totals", [None, "skip"])
@pytest.mark.parametrize(
    ("rows", "is_silent"),
    [
        ("a,1,1,1 b,1,1,1 c,1,1,1 d,1,1,1 e,1,1,1", True),
        ("a,2,2,2 Mean_Girls,2,2,2 Total_War,2,2,2 b,2,2,2", True),
        ("a,1,2,3 b,4,5,6 c,5,7,9 d,2,2,8", True),
        ("a,0,1,1 b,0,2,2 c,0,3,3 d,0,4,4 e,0,5,5", True),
        ("a,0,1,5 b,0,2,5 c,0,3,5 d,0,6,5", True),
        ("Total_Recall,7,8,9 a,1,1,1", True),
        ("a,1,2,3 b,4,5,6 c,5,7,9", False),
        ("a,3,3,2 Total_War,3,3,2", False),
        ("a,6,2,1 Soma,7,7,7 b,1,4,9", False),
    ],
)
def test_ordinary_markets_keep_every_agent(read, rows, is_silent, totals):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert len(read(table(rows), totals=totals).agents) == len(rows.split())
    assert (not caught) == is_silent


def test_an_agent_may_be_named_total(read):
    assert read(HEADER + "a,1,1,1\nTotal,1,1,1", totals="keep").names == ("a", "Total")
    assert read("name,revenue,value,strategic\na,1,1,yes\nTotal,1,1,yes").names == ("a", "Total")


def test_the_total_of_a_long_table(read):
    rows = "".join(f"a{k},{k},{k % 7},1\n" for k in range(3000))
    total = f"Everyone,{sum(range(3000))},{sum(k % 7 for k in range(3000))},3000\n"
    for text in (rows + total, total + rows):
        assert read(HEADER + text, totals="skip") == read(HEADER + rows)


@given(
    sizes=st.lists(st.integers(3, 5), min_size=2, max_size=4),
    draw=st.randoms(use_true_random=True),
    is_above=st.booleans(),
    grand=st.sampled_from(["first", "last", None]),
)
def test_a_pivot_table_under_any_names(tmp_path_factory, sizes, draw, is_above, grand):
    def summed(name, rows):
        return [name, *(sum(row[column] for row in rows) for column in (1, 2, 3))]

    agents, rows = [], []
    for group, size in enumerate(sizes):
        members = [
            [f"a{group}{k}", *(Fraction(draw.randrange(100, 10**6), 100) for _ in range(3))]
            for k in range(size)
        ]
        agents += members
        subtotal = [summed(f"g{group}", members)]
        rows += subtotal + members if is_above else members + subtotal
    if grand:
        rows.insert(0 if grand == "first" else len(rows), summed("world", agents))
    text = HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows)
    market = read_market(saved(tmp_path_factory.getbasetemp(), text), totals="skip")
    assert [[a.name, a.revenue, a.cost, a.value] for a in market.agents] == agents


def test_a_named_subtotal_far_from_either_end(read):
    north, south = ("".join(f"{side}{k},2,3,{k % 2}\n" for k in range(1200)) for side in "ns")
    text = f"{north}North total,2400,3600,600\n{south}"
    assert read(HEADER + text, totals="skip") == read(HEADER + north + south)


@pytest.mark.parametrize("row", ["Kaikki,10,9,4", "Kaikki,10,9,0"])
def test_a_total_may_average_the_values_or_leave_them_out(read, row):
    for rows in (f"{THREE} {row}", f"{row} {THREE}"):
        with pytest.raises(AutarkicError, match=r"'Kaikki'.*--totals skip"):
            read(table(rows))
        assert read(table(rows), totals="skip").names == ("a", "b", "c")


@pytest.mark.parametrize(
    ("rows", "agents"),
    [
        ("Total,10,9,12 Average,3.33,3,4 Median,3,3,2 Min,1,2,1 Max,6,4,9", ()),
        ("Total,10,9,12 Max,5,1,1", ("Max",)),
        ("Max,6,4,9 Total,16,13,21", ("Max",)),
        ("Median,3,3,2", ("Median",)),
    ],
)
def test_statistics_below_a_total_go_with_it(read, rows, agents):
    assert read(table(f"{THREE} {rows}"), totals="skip").names == ("a", "b", "c", *agents)
