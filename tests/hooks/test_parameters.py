import enum
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Literal

import pytest

from autarkic_gambit import AutarkicError
from autarkic_gambit.hooks.parameters import converted, keywords_for, parse_request


class Side(enum.Enum):
    LEFT = "left"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cap", {}),
        ("cap:", {}),
        (" cap : most = 3 , at-least=1/3,", {"most": "3", "at_least": "1/3"}),
        ("cap:agent=a,agent=b=c:d", {"agent": ["a", "b=c:d"]}),
        ('cap:"agent=Lee, J",agent="Roe, ""R"""', {"agent": ["Lee, J", 'Roe, "R"']}),
    ],
)
def test_requests(text, expected):
    assert parse_request(text) == ("cap", expected)


def test_a_list_without_its_key_is_explained():
    with pytest.raises(AutarkicError, match="repeat the key"):
        parse_request("exclusive:agent=a,b")


@pytest.mark.parametrize(
    ("wanted", "item", "expected"),
    [
        (Fraction, "0.1", Fraction(1, 10)),
        (float, "0.3", Fraction(3, 10)),
        (int, "1e3", 1000),
        (bool, "No", False),
        (str, "007", "007"),
        (list[str], "ab", ["ab"]),
        (Sequence[int], ["1", "2"], [1, 2]),
        (tuple[int, ...], "1", (1,)),
        (tuple[str, int], ["1", "2"], ("1", 2)),
        (frozenset[str], ["a", "a"], frozenset("a")),
        (int | None, "2", 2),
        (int | str, "x", "x"),
        (Annotated[int, "note"], "2", 2),
        (Literal["low", 2], "2", 2),
        (Side, "left", Side.LEFT),
        (dict[str, Fraction], {"a": 0.1}, {"a": Fraction(1, 10)}),
    ],
)
def test_conversion(wanted, item, expected):
    found = converted(item, wanted, "'p'")
    assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("wanted", "item", "message"),
    [
        (Fraction, "nan", "must be a number"),
        (Fraction, True, "must be a number"),
        (Fraction, ["1", "2"], "takes one value"),
        (bool, "maybe", "yes or no"),
        (Literal["low", "high"], "lwo", "did you mean 'low'"),
        (list[int], {"a": 1}, "must be a list"),
        (dict[str, int], [1], "must be a table"),
        (complex, "1", "annotate it as"),
    ],
)
def test_refusals(wanted, item, message):
    with pytest.raises(AutarkicError, match=message):
        converted(item, wanted, "'p'")


def test_parameters_without_plain_annotations():
    def factory(market, most, name, count: "int", code="0", share=0.1, **rest: int): ...

    given = {"most": "1/3", "name": "bo", "count": "2", "code": "01", "other": "4"}
    assert keywords_for(factory, given) == {
        "most": Fraction(1, 3),
        "name": "bo",
        "count": 2,
        "code": "01",
        "share": Fraction(1, 10),
        "other": 4,
    }


def test_misspelt_and_missing_parameters():
    def factory(market, most: int): ...

    with pytest.raises(AutarkicError, match="unknown parameter 'mots'; did you mean 'most'"):
        keywords_for(factory, {"mots": "1"})
    with pytest.raises(AutarkicError, match="'most' is missing"):
        keywords_for(factory, {})
    with pytest.raises(AutarkicError, match="must take the market"):
        keywords_for(lambda: None, {})
