"""A stored market opens whole, whatever its names and amounts resemble."""

import pytest

from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market, write_market
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import HEADER, saved

WRITTEN = "name,revenue,cost,value,strategic"


@pytest.mark.parametrize("totals", [None, "skip"])
@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("amounts", ["12,9,12", "4,3,4"])
def test_an_agent_that_is_the_sum_or_average_of_the_others(read, amounts, place, totals):
    rows = ["a,8,2,1,yes", "b,1,4,9,no", "c,3,3,2,yes"]
    rows.insert(place, f"d,{amounts},yes")
    market = read("\n".join([WRITTEN, *rows]), totals=totals)
    assert market.names == tuple(row[0] for row in rows)


def test_names_and_attributes_that_resemble_errors_and_our_columns(read, tmp_path):
    attributes = {"value_zar": "4", "cost?": "5"}
    market = Market(Agent(name, 1, 2, 3, True, attributes) for name in ("#N/A", "'#N/A"))
    assert read(f"{WRITTEN},value_zar,cost?\n#N/A,1,2,3,yes,4,5\n'#N/A,1,2,3,yes,4,5\n") == market
    for name in ("m.csv", "m.tsv", "m.xlsx"):
        write_market(market, tmp_path / name)
        assert read_market(tmp_path / name) == market


def test_a_last_row_with_a_marked_name_and_no_digits_is_no_note(read, tmp_path):
    assert read(HEADER + "a,1,2,3\n*b,-,-,-\n").agents[1] == Agent("*b", 0, 0, 0)
    bids = read_bids(saved(tmp_path, "name,bid\na,1\n*b,decline\n"), ["a", "*b"])
    assert list(bids) == [("a", None), ("*b", None)]
