from fractions import Fraction

import openpyxl
import pytest

from autarkic_gambit import Agent, AutarkicError, AutarkicWarning, Market
from autarkic_gambit.files.possible_costs import read_cost_probabilities, read_possible_costs
from autarkic_gambit.model.prior import cost_prior

NAMES = ("a", "b")
MARKET = Market([Agent("a", 2, 1), Agent("b", 0, 3, 10), Agent("fund", 5, 0, strategic=False)])


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "costs.csv").write_text(text)
        return tmp_path / "costs.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "name,cost,probability\na,1,0.25\na,2,3/4\nb,1,\nb,4,",
        "name,cost,Probability\na,$1,25%\na,$2,75 %\nb,$1,50%\nb,$4,0.5",
        "name;cost;probability\na;1;0,25\na;2;75,0%\nb;1;\nb;4;",
    ],
)
def test_probabilities_as_people_write_them(saved, text):
    found = read_cost_probabilities(saved(text), NAMES)
    assert found == {
        "a": {1: Fraction(1, 4), 2: Fraction(3, 4)},
        "b": {1: Fraction(1, 2), 4: Fraction(1, 2)},
    }


def test_a_workbook_with_percentages_and_rounded_thirds(tmp_path):
    book = openpyxl.Workbook()
    for row in [("name", "cost", "Odds"), ("a", 1, 1 / 3), ("a", 2, 1 / 3), ("a", 3, 1 / 3)]:
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "costs.xlsx")
    found = read_cost_probabilities(tmp_path / "costs.xlsx", NAMES, columns={"probability": "Odds"})
    assert found == {"a": dict.fromkeys([1, 2, 3], Fraction(1, 3))}


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("b,1,1\na,1,0.5\na,2,0.4", r"row 3, .*for 'a', the probabilities sum to 0\.9, not 1"),
        ("a,1,1\na,2,", "row 3, .*the cell is empty"),
        ("a,1,-0.5\na,2,1.5", "row 2, .*negative"),
        ("a,1,%", "row 2, .*not a number"),
    ],
)
def test_bad_probabilities_name_their_row(saved, rows, says):
    with pytest.raises(AutarkicError, match=says):
        read_cost_probabilities(saved("name,cost,probability\n" + rows), NAMES)


def test_a_reader_of_costs_alone_says_that_it_leaves_the_probabilities(saved):
    with pytest.warns(AutarkicWarning, match="'probability' is not used"):
        assert read_possible_costs(saved("name,cost,probability\na,1,?"), NAMES) == {"a": (1,)}


def test_a_prior_lists_every_profile_with_its_probability():
    prior = cost_prior(MARKET, {"a": {1.5: "0.1", 0.5: 0.9, 7: 0}, "b": [2, 1]})
    assert prior.size == 4
    assert dict(prior.profiles()) == {
        (Fraction(1, 2), 1, 0): Fraction(9, 20),
        (Fraction(1, 2), 2, 0): Fraction(9, 20),
        (Fraction(3, 2), 1, 0): Fraction(1, 20),
        (Fraction(3, 2), 2, 0): Fraction(1, 20),
    }
    assert cost_prior(MARKET, {}).costs == ((1,), (3,), (0,))


@pytest.mark.parametrize(
    ("listed", "says"),
    [
        ([1, 2], "must map each name"),
        ({"c": [1]}, "unknown agent 'c'"),
        ({"a": 1}, "agent 'a': its possible costs must be a list"),
        ({"a": []}, "agent 'a': it has no cost"),
        ({"a": [1, "1.0"]}, "listed twice"),
        ({"a": {1: 0.5}}, r"sum to 0\.5"),
        ({"fund": [0, 1]}, "not strategic"),
    ],
)
def test_a_bad_prior_is_refused(listed, says):
    with pytest.raises(AutarkicError, match=says):
        cost_prior(MARKET, listed)
