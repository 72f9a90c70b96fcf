"""People's own headings, and headers of two rows."""

import shlex

import pandas
import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.possible_costs import read_possible_costs
from autarkic_gambit.model.market import Agent, Market
from autarkic_gambit.studies.sweeps.spec import read_spec
from tests.files.saving import HEADER, PAIR, saved

OWN = 'Channel name,Ad revenue ($),Est. cost,Score\na,$6.00,"$2.50",1\nb,$0,$3,9\n'
COLUMNS = {
    "name": "channel NAME",
    "revenue": "Ad revenue ($)",
    "cost": "Est. cost",
    "value": "Score",
}
FLAGS = [f"--column={key}={title}" for key, title in COLUMNS.items()]


def test_one_error_lists_what_is_missing_and_what_there_is(read):
    with pytest.raises(AutarkicError) as caught:
        read("Report of May\n" + OWN, costs=True)
    lack, _, flags = str(caught.value).partition("which heading is which: ")
    assert "row 2: the header lacks 'name', 'revenue', 'cost', 'value'" in lack
    assert "It has 'Channel name', 'Ad revenue ($)', 'Est. cost', 'Score'" in lack
    titles = ["name=Channel name", "revenue=Ad revenue ($)", "cost=Est. cost", "value=HEADING"]
    assert shlex.split(flags)[1::2] == titles


def test_own_headings_in_a_file_a_frame_and_a_table_beside_a_document(read, tmp_path):
    assert read("Report of May\n" + OWN, columns=COLUMNS) == PAIR
    frame = pandas.read_csv(saved(tmp_path, OWN), index_col=0)
    assert read_market(frame, columns=COLUMNS) == PAIR
    assert read_market(saved(tmp_path, 'agents = "market.csv"', "m.toml"), columns=COLUMNS) == PAIR


def test_a_given_heading_replaces_the_column_of_our_name(read):
    text = "name,revenue,Net,cost,value\na,99,6,2.5,1\nb,99,0,3,9"
    assert read(text, columns={"revenue": "Net"}) == PAIR


def test_a_misspelt_heading_never_falls_back_without_a_word(read):
    text = HEADER + "a,6,2.5,1\nb,0,3,9"
    for key in ("revenue", "strategic"):
        with pytest.raises(AutarkicError, match=f"lacks 'Nett' for {key}"):
            read(text, columns={key: "Nett"})
    with pytest.warns(AutarkicWarning, match="lacks 'Fee', so costs are read from 'cost'"):
        assert read(text, columns={"cost": "Fee"}) == PAIR


@pytest.mark.parametrize("columns", [{"revenu": "x"}, {"value": ""}, {"value": 3}, ["value"]])
def test_bad_columns_are_refused(read, columns):
    with pytest.raises(AutarkicError, match=r"column|heading"):
        read(HEADER + "a,1,1,1", columns=columns)


def test_a_market_that_is_no_table_has_no_headings(tmp_path):
    path = saved(tmp_path, '[{"name": "a", "revenue": 1, "value": 1}]', "m.json")
    with pytest.raises(AutarkicError, match="applies only to a table"):
        read_market(path, columns={"value": "Score"})


def test_own_headings_of_bids_and_possible_costs(tmp_path):
    path = saved(tmp_path, "Who,Offer,Stage\na,2,1\na,3,2")
    columns = {"name": "Who", "bid": "Offer", "round": "Stage", "cost": "Offer"}
    assert read_bids(path, ["a"], columns=columns) == {("a", 1): 2, ("a", 2): 3}
    assert read_possible_costs(path, ["a"], columns=columns) == {"a": (2, 3)}


def test_the_flag_serves_every_table_of_a_command(autarkic, tmp_path):
    market, bids = saved(tmp_path, OWN), saved(tmp_path, "Who,Offer\na,2\nb,4", "bids.csv")
    more = ["--column", "name=Who", "--column", "bid=Offer"]
    result = autarkic("run", market, "--bids", bids, "--target", 10, *FLAGS, *more, "--json").json
    assert result["payments"] == {"a": 2, "b": 4}
    assert result["settings"]["columns"][-2:] == ["name=Who", "bid=Offer"]
    assert "only to a table of --bids" in autarkic("benchmarks", market, *FLAGS, *more).err


def test_own_headings_in_a_sweep(tmp_path):
    saved(tmp_path, OWN)
    columns = ", ".join(f'{key} = "{title}"' for key, title in COLUMNS.items())
    text = f'[[markets]]\nfile = "market.csv"\ncolumns = {{ {columns} }}'
    (job,) = read_spec(saved(tmp_path, text, "sweep.toml"), tmp_path / "out.csv").jobs()
    assert job.source.market(0, ()) == PAIR


@pytest.mark.parametrize(
    "header",
    [
        "Name,Money,,Value\n,Revenue,Cost,",
        "name,revenue,cost,value\n,EUR,EUR,",
        "name,revenue,cost,value\n,$,($),-",
        "name,revenue（円）,cost（円）,value",
        "Name\nname,revenue,cost,value",
    ],
)
def test_headers_with_groups_and_units(read, header):
    assert read(header + "\na,6,2.5,1\nb,0,3,9") == PAIR


def test_a_title_is_not_joined_to_a_whole_header(read):
    market = read("Revenue\nid,name,revenue,value\n7,a,1,2")
    assert market == Market([Agent("a", 1, None, 2, attributes={"id": "7"})])


def test_a_column_is_chosen_by_its_group(read):
    text = ",May,,June,,\nName,Revenue,Cost,Revenue,Cost,Value\na,1,2,3,4,5"
    with pytest.raises(AutarkicError, match="two columns are named 'Revenue'"):
        read(text)
    (agent,) = read(text, columns={"revenue": "June Revenue", "cost": "June Cost"}).agents
    assert (agent.revenue, agent.cost, agent.value) == (3, 4, 5)


def test_letters_that_only_look_like_a_currency_name_none(read):
    text = "name,revenue,revenue_fr,cost per try,value\na,$1,2,$3,4"
    (agent,) = read(text, columns={"cost": "cost per try"}).agents
    assert (agent.revenue, agent.cost, agent.attributes) == (1, 3, {"revenue_fr": "2"})


@pytest.mark.parametrize("groups", [",USD,EUR,", ",Income ($),Spending (€),"])
def test_two_currencies_in_the_row_above_are_refused(read, groups):
    with pytest.raises(AutarkicError, match="not in the currency of the column 'revenue'"):
        read(f"{groups}\nname,revenue,cost,value\na,6,2,1")


@pytest.mark.parametrize(
    ("groups", "currency"),
    [(",Amounts in CHF,,", "CHF"), (",Checked by Ron,,", None), (",,,EUR", None)],
)
def test_a_group_names_the_currency_of_its_money(read, groups, currency):
    assert read(f"{groups}\nname,revenue,cost,value\na,6,2,1").currency == currency
