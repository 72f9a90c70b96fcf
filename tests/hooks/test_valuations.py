import itertools
import pickle
import re
import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, Market, with_valuation
from autarkic_gambit.model.market import public_side
from tests.hooks.markets import MARKET, ONES, write_plugin

HALF = Fraction(1, 2)


def bent(amount):
    return min(amount, 2) + HALF * min(max(amount - 2, 0), 2)


def sets(**values):
    return [{"agents": list(agents), "value": value} for agents, value in values.items()]


# Each with its definition. The linear values are 1, 4 and 9.
VALUATIONS = [
    ("linear", {}, lambda a, b, c: a + 4 * b + 9 * c),
    ("capped", {"cap": Decimal("5.5")}, lambda a, b, c: min(a + 4 * b + 9 * c, 11 * HALF)),
    ("coverage", {}, lambda a, b, c: a + min(1, a + b) + b),
    (
        "coverage",
        {"covers": {"a": ["x", "x"], "c": ("x", "y")}, "weights": {"x": "1/3", "y": 0.1, "z": 7}},
        lambda a, b, c: Fraction(min(1, a + c), 3) + c / 10,
    ),
    (
        "diminishing",
        {"curves": {"fun": [[0, 0], [2, 2], [4, 3]]}, "curve": np.array([[3, 6]])},
        lambda a, b, c: bent(a + 4 * b) + min(18 * c, 6),
    ),
    (
        "diminishing",
        {"column": "alt", "curve": [[2, 2], [4, 3]]},
        lambda a, b, c: bent(a) + 4 * b + bent(9 * c),
    ),
    ("xos", {"clauses": [{"a": 2, "b": 1}, {"c": 2}]}, lambda a, b, c: max(2 * a + b, 2 * c)),
    (
        "xos",
        {"columns": ["value", "alt"]},
        lambda a, b, c: max(a + 4 * b + 9 * c, 5 * a + c / 2),
    ),
]
levels = st.fractions(0, 1, max_denominator=12)


@pytest.mark.parametrize(("kind", "parameters", "definition"), VALUATIONS)
@given(st.tuples(levels, levels, levels))
def test_a_form_equals_its_definition(kind, parameters, definition, effort):
    market = with_valuation(MARKET, kind, **parameters)
    assert public_side(market, "continuous").value(effort) == definition(*effort)


@pytest.mark.parametrize(
    ("kind", "parameters"),
    [*(case[:2] for case in VALUATIONS), ("table", {"agents": "b", "sets": sets(b=0.1)})],
)
def test_a_valuation_can_be_made_again_and_pickled(kind, parameters):
    market = with_valuation(MARKET, kind, **parameters)
    again = with_valuation(MARKET, market.valuation.kind, **market.valuation.parameters)
    copy = pickle.loads(pickle.dumps(market))
    assert market.valuation(ONES) == again.valuation(ONES) == copy.valuation(ONES) > 0


@pytest.mark.parametrize(("weights", "value"), [(None, 3), ({"x, y": 5, "y,z": 2, "y": 1}, 8)])
def test_commas_separate_topics_unless_they_are_part_of_one(weights, value):
    topics = {"topics": ["x, y", "y,z", "y"]}
    market = Market.from_columns(revenues=ONES, values=ONES, attributes=topics)
    assert with_valuation(market, "coverage", weights=weights).valuation(ONES) == value


def test_the_reference_pages_examples():
    page = Path(__file__).parents[2] / "docs/reference/valuations.md"
    market = Market.from_columns(
        names=["atlas", "radar"],
        revenues=[1, 1],
        values=[8, 4],
        attributes={"category": ["news", "other"]},
    )
    values = {}
    for text in re.findall(r"```toml\n(\[valuation\].*?)```", page.read_text(), re.DOTALL):
        parameters = tomllib.loads(text)["valuation"]
        kind = parameters.pop("kind")
        values[kind] = with_valuation(market, kind, **parameters).valuation(ONES[:2])
    assert values == {"capped": 10, "coverage": 9, "diminishing": 10, "xos": 6, "table": 7}


@given(st.lists(st.integers(1, 4), min_size=7, max_size=7), st.booleans())
def test_a_table_is_taken_just_when_the_definition_allows(values, rising):
    groups = [frozenset(g) for size in (1, 2, 3) for g in itertools.combinations("abc", size)]
    worth = dict(zip(groups, sorted(values) if rising else values, strict=True))
    table = [{"agents": group, "value": value} for group, value in worth.items()]
    if all(worth[s] <= worth[s | t] <= worth[s] + worth[t] for s in groups for t in groups):
        valuation = with_valuation(MARKET, "table", sets=table).valuation
        assert all(valuation([int(name in s) for name in "abc"]) == worth[s] for s in groups)
    else:
        with pytest.raises(AutarkicError, match=r"not (monotone|subadditive)"):
            with_valuation(MARKET, "table", sets=table)


AB = {"agents": ["a", "b"]}


@pytest.mark.parametrize(
    ("kind", "parameters", "message"),
    [
        ("caped", {}, "did you mean 'capped'"),
        ("linear", {"cap": 1}, "unknown parameter 'cap'"),
        ("capped", {"cap": -1}, "must not be negative"),
        ("capped", {"cap": float("nan")}, "'cap' must be a number"),
        ("coverage", {"column": "topic"}, "did you mean 'topics'"),
        ("coverage", {"column": "topics", "covers": {}}, "not both"),
        ("coverage", {"covers": {"z": []}}, "unknown agent 'z'"),
        ("coverage", {"weights": {"map": 1}}, "agent 'a' covers a topic .* did you mean 'map'"),
        ("diminishing", {}, "give 'curve'"),
        ("diminishing", {"curves": {"fun": [[1, 1]]}}, "'news' has no curve"),
        ("diminishing", {"curves": {"nws": [[1, 1]]}, "curve": [[1, 1]]}, "did you mean 'news'"),
        ("diminishing", {"curve": [[1, 1], [2, 3]]}, r"steeper on the way to \[2, 3\]"),
        ("diminishing", {"curve": [[1, 2], [2, 1]]}, "must not fall"),
        ("diminishing", {"curve": [[0, 2]]}, "must move right"),
        ("diminishing", {"curve": []}, "needs a point"),
        ("diminishing", {"curve": [1, 2]}, "entry 1 must have 2 entries"),
        ("xos", {}, "either 'columns' or 'clauses'"),
        ("xos", {"clauses": [{"a": -1}]}, "'a' in clause 1 must not be negative"),
        ("xos", {"columns": "category"}, "'a' in column 'category' must be a number"),
        ("table", {**AB, "sets": sets(a=1)}, r"incomplete: 'sets' lacks \{b\}, \{a, b\}\."),
        ("table", {**AB, "sets": sets(a=3, b=1, ab=2)}, r"\{a\} is worth 3, but \{a, b\} is w"),
        ("table", {**AB, "sets": sets(a=1, b=1, ab=3)}, r"\{a\} is worth 1 and \{b\} is worth 1"),
        ("table", {**AB, "sets": sets(ab=1, ba=1)}, "listed twice"),
        ("table", {**AB, "sets": sets(c=1)}, "not listed in 'agents'"),
        ("table", {**AB, "sets": sets(a=1, b=1, ab=1, **{"": 1})}, "not 0 without effort"),
        ("table", {"sets": [{"agent": ["a"], "value": 1}]}, "did you mean 'agents'"),
        ("table", {"sets": [{"value": 1}]}, "needs both"),
    ],
)
def test_bad_parameters(kind, parameters, message):
    with pytest.raises(AutarkicError, match=message):
        with_valuation(MARKET, kind, **parameters)


def test_a_large_table_is_refused_at_once():
    with pytest.raises(AutarkicError, match="at most 14 agents"):
        with_valuation(Market.from_columns(revenues=[1] * 60, values=[1] * 60), "table", sets=[])


def from_plugin(folder, made):
    code = "from autarkic_gambit import Best, Least, Linear"
    path = write_plugin(folder, code, valuations=f"{{'own': lambda market, top=2: {made}}}")
    return with_valuation(MARKET, "own", plugins=[path])


def test_a_plugins_valuations(tmp_path):
    form = from_plugin(tmp_path, "[Least(Linear(market.values), top), Linear({0: 1})]")
    assert public_side(form, "continuous").value([HALF, 1, 0]) == Fraction(5, 2)
    plain = from_plugin(tmp_path, "lambda effort: 0.1 if any(effort) else 0")
    assert plain.valuation(ONES) == Fraction(1, 10)
    with pytest.raises(AutarkicError, match="--effort integral"):
        public_side(plain, 2)


@pytest.mark.parametrize(
    ("made", "message"),
    [
        ("None", "`return` missing"),
        ("Linear([-1])", "must not be negative"),
        ("Linear(payment=[1])", "effort alone"),
        ("Best(Linear([1]), Linear([1]) + 2)", "must be 0, not 2"),
        ("lambda effort: 1", "must be 0, not 1"),
        ("lambda effort: 1 / sum(effort)", r"line 5: ZeroDivisionError.*\n  effort: none"),
    ],
)
def test_bad_plugin_valuations(tmp_path, made, message):
    with pytest.raises(AutarkicError, match=message):
        from_plugin(tmp_path, made)
