from fractions import Fraction

import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.possible_costs import read_possible_costs
from tests.files.saving import saved

NAMES = ("Zoë", "007", "Total")


def test_bids_by_name_and_round(tmp_path):
    path = saved(tmp_path, "Bid;Name;Round\n2,5 €;Zoe\u0308;\n0;007;2\n1/3;Total;1,0\n3;007;1")
    assert read_bids(path, NAMES) == {
        ("Zoë", None): Fraction(5, 2),
        ("007", 2): 0,
        ("Total", 1): Fraction(1, 3),
        ("007", 1): 3,
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Zoe,1,", "row 2, column 'name', cell 'Zoe': unknown agent 'Zoe'; did you mean 'Zoë'"),
        ("007,1,1\n007,2,1", "row 3.*row 2 has this bid too"),
        ("007,1,0", "whole numbers from 1"),
        ("007,1,1.5", "whole numbers from 1"),
        ("007,1,\nSum,1,", "--totals skip"),
    ],
)
def test_bad_bids_are_placed(tmp_path, rows, message):
    with pytest.raises(AutarkicError, match=message):
        read_bids(saved(tmp_path, "name,bid,round\n" + rows), NAMES)


def test_skipping_totals_never_drops_an_agent(tmp_path):
    path = saved(tmp_path, "name,bid\n007,1\nTotal,1\nSum,2")
    assert read_bids(path, NAMES, totals="skip") == {("007", None): 1, ("Total", None): 1}


def test_a_bid_that_may_be_split_into_a_round_of_a_long_ladder_is_pointed_out(tmp_path):
    with pytest.warns(AutarkicWarning, match="row 3: '1,250' may be one number"):
        read_bids(saved(tmp_path, "name,bid,round\n007,1100,\n007,1,250"), NAMES, rounds=300)


def test_names_match_loosely_only_where_one_agent_is_meant(tmp_path):
    path = saved(tmp_path, "name,bid\nZOË\xa0Café,1\nana,2")
    assert read_bids(path, ["Zoë Café", "ana", "Ana"]) == {("Zoë Café", None): 1, ("ana", None): 2}
    with pytest.raises(AutarkicError, match="unknown agent 'ana'"):
        read_bids(path, ["Zoë Café", "ANA", "Ana"])


def test_a_dash_is_no_bid(tmp_path):
    with pytest.raises(AutarkicError, match="not a number"):
        read_bids(saved(tmp_path, "name,bid\n007,-"), NAMES)


def test_possible_costs(tmp_path):
    text = "name\tcost\n007\t2\nZoë\t0\n007\t0,5\n"
    assert read_possible_costs(saved(tmp_path, text), NAMES) == {"007": (0.5, 2), "Zoë": (0,)}
    with pytest.raises(AutarkicError, match=r"row 5.*row 2 says the same"):
        read_possible_costs(saved(tmp_path, text + "007\t4/2"), NAMES)


def test_a_bid_may_decline_and_an_empty_one_does_with_a_warning(tmp_path):
    path = saved(tmp_path, "name,bid,round\n007,Decline,1\n007,0,2\nTotal,,")
    with pytest.warns(AutarkicWarning, match="an empty bid declines, which applies to Total;"):
        bids = read_bids(path, NAMES)
    assert bids == {("007", 1): "decline", ("007", 2): 0, ("Total", None): "decline"}
