from fractions import Fraction

import pytest

from autarkic_gambit.errors import AutarkicError, AutarkicWarning
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import saved

TOWN = '''META
key;value
description;An invented town; with a semicolon
num_projects;3
budget;1000,50
vote_type;cumulative
PROJECTS
project_id;cost;votes;score;name;category
1;600;2;7;"""Łąka""; a meadow";green,sport
2;1.125;1;3;Total;None
7;300.0;0;0;Total;
VOTES
voter_id;vote;points
1;1,2;2,3
2;1;5
'''


def test_a_budget_and_projects_with_votes_as_values(tmp_path):
    meadow = {"project_id": "1", "score": "7", "category": "green,sport"}
    assert read_market(saved(tmp_path, TOWN.replace("\n", "\r\n"), "town.pb")) == Market(
        [
            Agent("budget", "1000.5", 0, 0, strategic=False),
            Agent('"Łąka"; a meadow', 0, 600, 2, attributes=meadow),
            Agent("Total (2)", 0, Fraction(9, 8), 1, attributes={"project_id": "2", "score": "3"}),
            Agent("Total (7)", 0, 300, 0, attributes={"project_id": "7", "score": "0"}),
        ]
    )


def test_ballots_are_counted_if_the_projects_have_no_votes(tmp_path):
    text = (
        "META\nbudget;9\nPROJECTS\nproject_id;cost\na;1\nb;2\nVOTES\nvoter_id;vote\n1;a,b\n2;\n3;a"
    )
    market = read_market(saved(tmp_path, text, "town.txt"), costs=False)
    assert market.names == ("budget", "a", "b")
    assert [(agent.value, agent.cost) for agent in market.agents] == [(0, 0), (2, None), (1, None)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("budget;1000,50\n", "", "no row 'budget'"),
        ("1000,50", "1,000", "row 5: the budget must be a number"),
        ("PROJECTS\n", "", "no section PROJECTS"),
        ("1;600", "1;much", "row 9, column 'cost', cell 'much'"),
        ("7;300.0", "2;300.0", "row 11, column 'project_id', cell '2': row 10"),
    ],
)
def test_faults_are_placed(tmp_path, old, new, message):
    with pytest.raises(AutarkicError, match=message):
        read_market(saved(tmp_path, TOWN.replace(old, new), "town.pb"))


def test_a_file_that_was_cut_short_is_noticed(tmp_path):
    with pytest.warns(AutarkicWarning, match="lists 2 projects, but num_projects is '3'"):
        read_market(saved(tmp_path, TOWN.partition("7;300")[0], "town.pb"))
