import csv
from fractions import Fraction

import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "market.csv").write_text("name,revenue,cost,value\nfunder,1,,0\ncreator,0,1,2\n")
    (tmp_path / "costs.csv").write_text("name,cost\nfunder,0\nfunder,0.5\n")


def test_a_market_with_possible_costs_and_its_saved_mechanism(autarkic, tmp_path):
    words = ["market.csv", "--costs", "costs.csv", "-o", "best.csv", "--json", "--exact"]
    document = autarkic("truthful", *words).json
    assert (document["ratio"], document["bafo_ratio"]) == (pytest.approx(1.5), 2)
    assert document["settings"]["possible_costs"] == {"funder": ["0", "1/2"], "creator": ["1"]}
    assert document["bafo"] == {"mechanism": "targeted", "target": "1"}
    rows = list(csv.DictReader((tmp_path / "best.csv").read_text().splitlines()))
    creator = [Fraction(row["effort"]) for row in rows if row["name"] == "creator"]
    assert creator == [Fraction(2, 3), Fraction(1, 3)]


def test_harmonic_reports_both_halves_of_the_bound(autarkic):
    document = autarkic("truthful", "--family", "harmonic", "--json").json
    assert document["settings"] == {"family": "harmonic", "size": 10, "seed": 0}
    assert document["surplus"] == pytest.approx(2)
    assert document["chance"]["samples"] == 2000
    assert "a value of at most 1.36567" in autarkic("truthful", "--family", "harmonic").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "give either a market"),
        ("market.csv --family two-agent", "give either a market"),
        ("market.csv", "--costs FILE"),
        ("market.csv --costs costs.csv --size 3", "--size applies only"),
        ("--family two-agents", "did you mean 'two-agent'"),
        ("--family two-agent --seed 0", "--seed applies only"),
        ("--family two-agent --costs costs.csv", "--costs applies only"),
        ("--family two-agent --sheet 1", "--sheet applies only"),
        ("--family two-agent --size 0", "at least 2"),
        ("--family two-agent --size 100000", "limited to"),
        ("--family two-agent -o best.json", "end its name in .csv"),
    ],
)
def test_bad_flags_have_status_2(autarkic, words, message):
    finished = autarkic("truthful", *words.split())
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err
