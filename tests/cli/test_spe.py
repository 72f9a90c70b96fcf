from pathlib import Path

import pytest

from autarkic_gambit.reports import spe

PITCH = Path(__file__).parents[2] / "examples" / "pitch.efg"


def test_json_has_each_payoff_vector_with_a_full_profile(autarkic):
    assert autarkic("spe", PITCH, "--json", "--exact").json == {
        "bonus": None,
        "format": 1,
        "settings": {"game": str(PITCH), "max_profiles": 100_000, "all_paths": False},
        "players": ["Creator", "Platform"],
        "payoffs": [["3", "0"], ["3/2", "3/2"]],
        "profiles": [
            {"Creator": {"pitch": pitch}, "Platform": {"after high": reply, "after low": "accept"}}
            for pitch, reply in [("high price", "accept"), ("low price", "refuse")]
        ],
        "paths": [
            {"Creator": {"pitch": f"{price} price"}, "Platform": {f"after {price}": "accept"}}
            for price in ("high", "low")
        ],
    }


def test_the_report_marks_what_is_off_the_path(autarkic):
    lines = [line.split() for line in autarkic("spe", PITCH).out.splitlines()]
    assert ["Platform", "after", "high", "accept", "[refuse]"] in lines


def test_all_paths_lists_those_with_equal_payoffs(autarkic, tmp_path):
    path = tmp_path / "meeting.nfg"
    path.write_text('NFG 1 R "" { "a" "b" } { { "x" "y" } { "x" "y" } } 1 1 0 0 0 0 1 1')
    assert autarkic("spe", path, "--json").json["payoffs"] == [[1, 1]]
    shown = " ".join(autarkic("spe", path, "--all-paths").out.split())
    assert "follow 2 paths of play, with 1 distinct vector of expected payoffs" in shown
    assert "1 a (strategy): x; b (strategy): x 2 a (strategy): y; b (strategy): y" in shown


def test_labels_cannot_steer_the_terminal(autarkic, tmp_path):
    path = tmp_path / "game.efg"
    path.write_text(PITCH.read_text().replace("Creator", "\x1b[2JCreator"))
    finished = autarkic("spe", path)
    assert finished.status == 0
    assert "renames player" in finished.err
    assert "\x1b" not in finished.out + finished.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.efg"], "cannot read missing.efg"),
        ([PITCH.parent], "cannot read"),
        ([PITCH, "--max-profiles", "0"], "whole number from 1"),
    ],
)
def test_bad_input_has_status_2(autarkic, words, message):
    finished = autarkic("spe", *words)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_json_that_would_be_huge_is_refused(autarkic, monkeypatch):
    monkeypatch.setattr(spe, "MAX_JSON_ACTIONS", 9)
    assert "hold 10 actions" in autarkic("spe", PITCH, "--json").err
