"""A damaged file gives a result, or an error of ours that is safe to show."""

import random

import pytest

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.bids import read_bids
from autarkic_gambit.files.markets import read_market
from autarkic_gambit.files.possible_costs import read_possible_costs
from autarkic_gambit.model.text import printable
from tests.files.saving import saved, workbook, workbook_bytes
from tests.files.test_pabulib import TOWN

ROUNDS = 400
PIECES = [
    *(bytes([byte]) for byte in b"\"',;\t\n\r\0\x1b\xff\xe9\x80 -./0e9[]{}<>=#$:"),
    *(b"", b"1e999", b"true", b"null", b"[]", b"{}", b"name", b"Total", b"\xff\xfe", b"\\ud800"),
]
TABLE = (
    'name;revenue;cost;value;strategic;bid;round;w\nZoé;1.250,5 €;1/3;2;yes;1;1;0,5\n"b";0;1;3;no;2'
)
TOML = """format = 1
agents = [{name = "a", revenue = 1.5, cost = "1/3", value = 2, attributes = {topics = ["x"]}}]
valuation = {kind = "coverage", weights = {x = 0.5}}"""
JSON = """{"agents": [{"name": "a", "revenue": 1.5, "cost": 1, "value": 2, "strategic": false}],
"valuation": {"kind": "capped", "cap": 1}}"""


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start = draw.randint(0, len(data))
        end = start + draw.choice([0, 0, 1, 1, 3, 8, draw.choice([20, len(data)])])
        data = data[:start] + draw.choice(PIECES) + data[end:]
    return data


def survives(read, path):
    """Whether there was a result. Anything but our own error fails the test."""
    try:
        read(path)
    except AutarkicError as error:
        message = str(error).replace("\n", "")
        assert path.name in message
        assert printable(message) == message
        return False
    return True


@pytest.mark.parametrize(
    ("name", "data", "read"),
    [
        ("m.csv", TABLE.encode(), read_market),
        ("m.txt", TABLE.encode("utf-16"), read_market),
        ("m.tsv", TABLE.replace(";", "\t").encode("cp1252"), read_market),
        ("bids.csv", TABLE.encode(), lambda path: read_bids(path, ["Zoé", "b"])),
        ("costs.csv", TABLE.encode(), lambda path: read_possible_costs(path, ["Zoé", "b"])),
        ("m.toml", TOML.encode(), read_market),
        ("m.json", JSON.encode(), read_market),
        ("m.pb", TOWN.encode(), read_market),
        ("ballots.pb", TOWN.replace("votes", "other").encode(), read_market),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_damaged_text(tmp_path, name, data, read):
    assert survives(read, saved(tmp_path, data, name))
    draw = random.Random(name)
    files = (saved(tmp_path, damaged(data, draw), name) for _ in range(ROUNDS))
    assert {survives(read, path) for path in files} == {True, False}


def test_damaged_workbooks(tmp_path):
    book = workbook(m=[["name", "revenue", "value", "kind"], ["a", 1.5, 2, True], ["b", 1, 2]])
    book["m"].merge_cells("D2:D3")
    whole = workbook_bytes(book)
    draw = random.Random(0)

    def change(name, data):
        return damaged(data, draw) if draw.random() < (0.6 if "sheet" in name else 0.1) else data

    files = [damaged(whole, draw) for _ in range(ROUNDS)]
    files += [workbook_bytes(book, change) for _ in range(ROUNDS // 4)]
    assert {survives(read_market, saved(tmp_path, data, "m.xlsx")) for data in files} == {
        True,
        False,
    }
