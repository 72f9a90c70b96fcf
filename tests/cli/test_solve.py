"""`autarkic solve` and `autarkic export`, and what all commands share."""

import subprocess
import sys
from fractions import Fraction

import pytest

from autarkic_gambit.cli.main import COMMANDS
from tests.markets import EXAMPLES

MARKET = EXAMPLES / "creators.csv"


def test_json_holds_numbers_or_exact_strings(autarkic):
    words = ["solve", MARKET, "--target", 12, "--tick", 1, "--cap", 9, "--json"]
    near, exact = autarkic(*words).json, autarkic(*words, "--exact").json
    assert (near["format"], near["worst_value"], near["first_best"]) == (1, 73 / 6, 603 / 34)
    assert (exact["worst_value"], exact["first_best"]) == ("73/6", "603/34")
    assert exact["grid"] == {"tick": "1", "cap": "9", "below_cost": False}
    assert exact["outcomes"][0]["bids"]["history"] == "9"
    assert (exact["engine"], exact["scope"], exact["proof"]) == ("gambit", "all", "exact")


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--mechanism", "guess", "--weights", "optimal", "--effort", 2, "--below-cost"],
        ["--mechanism", "ladder", "--epsilon", "2/3", "--group", "history,gossip"],
    ],
)
def test_the_settings_give_the_same_result_again(autarkic, words):
    first = autarkic("solve", MARKET, "--tick", 3, "--json", *words).json
    settings = dict(first["settings"])
    again = [settings.pop("market")]
    for key, item in settings.items():
        flag = "--" + key.replace("_", "-")
        if item is True:
            again += [flag]
        elif item not in (None, False, []):
            again += [flag, ",".join(item) if isinstance(item, list) else item]
    assert autarkic("solve", *again, "--json").json == first


def test_the_report_says_who_is_paid_what_and_on_which_grid(autarkic):
    done = autarkic("solve", MARKET, "--target", 7, "--effort", "integral", "--tick", 1)
    text = " ".join(done.out.split())
    assert text.startswith("In every equilibrium the value is 12;")
    assert "medicine 1 4.25 4.25 4.25" in text
    assert "raises 12, pays 11.75 and keeps 0.25" in text
    assert "The guarantee held" in text
    assert "multiples of 1 above it, up to 12" in text


def test_many_outcomes_are_shown_as_ranges(autarkic, tmp_path):
    path = tmp_path / "rivals.csv"
    path.write_text("name,revenue,cost,value\nessays,0,1,3\nmaps,0,0,3\ngames,2,0,4\n")
    words = ["--target", 5, "--tick", 1, "--cap", 4, "--effort", 1, "--select", "max-surplus"]
    text = " ".join(autarkic("solve", path, *words).out.split())
    assert "ranges over 3 equilibrium outcomes" in text
    assert "maps 1 0 0 to 2" in text


def test_names_stay_text(autarkic, tmp_path):
    path = tmp_path / "names.csv"
    rows = '"Żółć, sp.",2,1,0\n[/bold]\x1b[31m東京,0,1,10\n'
    path.write_text("name,revenue,cost,value\n" + rows, encoding="utf-8")
    done = autarkic("solve", path, "--tick", 0.5, "--order", '[/bold]\x1b[31m東京,"Żółć, sp."')
    assert done.status == 0
    assert "Żółć, sp." in done.out
    assert "[/bold]\\x1b[31m東京" in done.out
    assert "\x1b" not in done.out + done.err


def test_a_broken_guarantee_has_status_1(autarkic, tmp_path):
    (tmp_path / "floor.py").write_text(
        "from autarkic_gambit import hookimpl\n"
        "@hookimpl\n"
        "def autarkic_predicates():\n"
        "    return {'envy': lambda market: lambda x, b: b[3] < 4 or not x[0]}\n"
    )
    words = ["--plugin", tmp_path / "floor.py", "--require", "envy", "--effort", "integral"]
    done = autarkic("solve", MARKET, "--tick", 2, *words)
    assert done.status == 1
    assert "The audit found the cause" in done.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "absent.csv"], "absent.csv"),
        (["solve", MARKET, "--order", "gossip,gamin"], "did you mean 'gaming'"),
        (["solve", MARKET, "--order", "gossip"], "leaves out 'gaming'"),
        (["solve", MARKET, "--order", "gossip,gossip"], "twice"),
        (["solve", MARKET, "--epsilon", 0.5], "--epsilon does not apply"),
        (["solve", MARKET, "--samples", 5], "--samples applies only"),
        (["solve", MARKET, "--mechanism", "guess", "--target", 1], "--target does not apply"),
        (["solve", MARKET, "--mechanism", "predicted", "--prediction", 1], "--prediction-error"),
        (["solve", MARKET, "--tick", 0], "more than 0"),
        (["solve", MARKET, "--tick", "1e999999999"], "exponent"),
        (["solve", MARKET, "--target", "many"], "must be a number"),
        (["solve", MARKET, "--effort", "half"], "effort must be"),
        (["export", MARKET, "-o", MARKET], "would overwrite"),
        (["export", MARKET, "-o", "absent/game.efg"], "does not exist"),
        (["slove"], "did you mean 'solve'"),
    ],
)
def test_bad_input_has_status_2_and_a_short_message(autarkic, words, message):
    done = autarkic(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert len(done.err) < 400


def test_spe_on_an_export_agrees_with_solve(autarkic, tmp_path):
    words = [MARKET, "--target", 12, "--tick", 1, "--cap", 9]
    assert autarkic("export", *words, "-o", tmp_path / "game.efg").status == 0
    (payoffs,) = autarkic("spe", tmp_path / "game.efg", "--json", "--exact").json["payoffs"]
    gossip, gaming, medicine, history = map(Fraction, payoffs)
    assert (gossip, history) == (5 - 2, Fraction(1, 4) - Fraction(34, 10) / 36)
    assert 0 < gaming == medicine < Fraction(1, 100)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(autarkic, capsys, command):
    with pytest.raises(SystemExit) as stopped:
        autarkic(command, "--help")
    assert stopped.value.code == 0
    assert f"usage: autarkic {command}" in capsys.readouterr().out


def test_the_main_help_loads_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "autarkic_gambit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout
    assert not [name for name in ("numpy", "cvxpy", "pygambit", "rich") if name in done.stderr]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.csv", "name,revenue,value\na,1,1\n", "m.csv, row 1: the header lacks 'cost'"),
        ("m.csv", "name,revenue,cost,value\na,1,1,1\nb,1,,1\n", "m.csv, row 3, column 'cost'"),
        ("m.json", '[{"name": "a", "revenue": 1, "value": 1}]', "lacks 'cost'"),
    ],
)
def test_a_missing_cost_is_named_with_its_place(autarkic, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    assert message in autarkic("solve", tmp_path / name).err


def test_names_in_flags_match_however_their_accents_are_stored(autarkic, tmp_path):
    path = tmp_path / "m.csv"
    path.write_text("name,revenue,cost,value\nb,1,1,1\nZoe\u0308,1,1,1\n", encoding="utf-8")
    done = autarkic("solve", path, "--order", "Zo\u00eb,b", "--tick", 1, "--json")
    assert done.json["settings"]["order"] == ["Zoe\u0308", "b"]
