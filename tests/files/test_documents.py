import json
from fractions import Fraction
from pathlib import Path

import pytest

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.model.market import Agent, Market
from tests.files.saving import saved

EXAMPLES = Path(__file__).parents[2] / "examples"
AGENT = 'agents = [{ name = "a", revenue = 1, cost = 1, value = 1 }]\n'


def test_the_examples():
    assert read_market(EXAMPLES / "capped.toml").valuation([1, 1, 1]) == 10
    assert read_market(EXAMPLES / "coverage.toml").valuation([0, 1, 1, 1]) == 3 + 2 + 4


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.toml", '[[agents]]\nname = 7\nrevenue = 0.1000000000000000000_1\nvalue = "1/3"'),
        (
            "m.json",
            '[{"name": 7, "revenue": 0.10000000000000000001, "cost": null, "value": "1/3"}]',
        ),
    ],
)
def test_decimals_stay_exact_whatever_the_file_is_called(tmp_path, name, text):
    expected = Market([Agent("7", Fraction(10**19 + 1, 10**20), None, Fraction(1, 3))])
    assert read_market(saved(tmp_path, text, name)) == expected
    assert read_market(saved(tmp_path, text.encode("utf-16"), "market")) == expected


def test_agents_may_be_a_table_beside_the_file(tmp_path):
    saved(tmp_path, "name;revenue;cost;ids\na;0,5;1;1,2\nb;1;1;2,3", "agents.csv")
    text = 'agents = "agents.csv"\nvaluation = { kind = "coverage", column = "ids" }'
    market = read_market(saved(tmp_path, text, "m.toml"))
    assert market.agents[0].revenue == Fraction(1, 2)
    assert market.valuation([1, 1]) == 3


def test_private_costs_can_be_left_unread(tmp_path):
    path = saved(tmp_path, AGENT.replace("cost = 1", 'cost = "secret"'), "m.toml")
    assert read_market(path, costs=False).agents[0].cost is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AGENT + "valuaton = 1", "unknown key 'valuaton'; did you mean 'valuation'"),
        (AGENT.replace("cost", "cots"), r"entry 1 of agents \('a'\): unknown key 'cots'"),
        (AGENT + 'valuation = { kind = "capped", cap = 1, top = 2 }', "top"),
        (AGENT + 'valuation = { kind = "linear", cap = 1 }', "cap"),
        (AGENT + 'valuation = { kind = "capped", plugins = ["x.py"] }', "--plugin"),
        (AGENT + "valuation = { cap = 1 }", "'kind'"),
        (AGENT + "format = 2", "reads only 1"),
        (AGENT + AGENT, "not valid TOML.*line 2"),
        (AGENT.replace("cost = 1", "cost = true"), "must be a number"),
        (AGENT.replace("cost = 1", "cost = inf"), "must be a number"),
        (AGENT.replace("cost = 1", "cost = -0.5"), "negative"),
        (AGENT.replace(", value = 1", ""), "lacks 'value'"),
        (
            AGENT.replace(", value = 1", "") + 'valuation = { kind = "capped", cap = 5 }',
            "'a' has no 'value', which the valuation 'capped' needs",
        ),
        ('agents = "absent.csv"', r"cannot read .*absent\.csv"),
        ('{"agents": [{"name": "a", "cost": 1, "cost": 2}]}', "'cost' of 'a' is given twice"),
        (json.dumps([{"name": "a", "revenue": 1, "value": 1}] * 3), "2 faults"),
    ],
)
def test_bad_documents_are_refused(tmp_path, text, message):
    with pytest.raises(AutarkicError, match=message):
        read_market(saved(tmp_path, text, "market"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.json", "[" * 100_000),
        ("m.json", "[" * 40 + "]" * 40),
        ("m.toml", "a = " + "[" * 100_000),
        ("m.toml", "a." * 100_000 + "a = 1"),
        ("m.toml", "format = " + "9" * 5000),
        ("m.toml", "format = 0x" + "f" * 5000),
        ("m.toml", AGENT.replace("cost = 1", "cost = 1e999999999")),
        ("m.toml", AGENT + 'valuation = { kind = "capped", cap = 1e999999999 }'),
    ],
    ids=lambda text: text[-12:],
)
def test_limits(tmp_path, name, text):
    with pytest.raises(LimitError):
        read_market(saved(tmp_path, text, name))
