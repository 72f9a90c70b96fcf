import json
import os
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from autarkic_gambit.support import extras
from tests.hooks.markets import write_plugin

CREATORS = Path(__file__).parents[2] / "examples" / "creators.csv"
CODE = '''
    from fractions import Fraction
    from autarkic_gambit import FromBids, Linear

    def floor(market, least: Fraction, strict: bool = False):
        """Pay \\x1b[31m at least so much."""
        return lambda effort, bids: all(b >= least for x, b in zip(effort, bids) if x)

    def veto(market):
        return lambda effort, bids: bids[3] <= 4

    def written(market):
        return FromBids(lambda bids: Linear(bids) <= 9)
'''


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plugin(tmp_path, CODE, predicates="{'floor': floor, 'veto': veto, 'budget': written}")
    return "--plugin", "mine.py"


def test_list(autarkic, mine):
    entries = autarkic("plugins", "list", *mine, "--json").json["entries"]
    entries = {(entry["plugin"], entry["name"]): entry for entry in entries}
    assert entries["mine", "floor"] == {
        "kind": "predicate",
        "name": "floor",
        "plugin": "mine",
        "source": "mine.py",
        "parameters": [
            {"name": "least", "type": "number", "required": True, "default": None},
            {"name": "strict", "type": "yes|no", "required": False, "default": "no"},
        ],
        "forms": ["plain"],
        "summary": "Pay \x1b[31m at least so much.",
    }
    assert entries["mine", "budget"]["forms"] == ["from-bids"]
    assert entries["builtin", "exclusive"]["forms"] == ["linear", "plain"]
    assert all(entry["forms"] for entry in entries.values())
    text = autarkic("plugins", "list", *mine).out
    assert "least=NUMBER [strict=no]" in text
    assert "mine/budget" in text
    assert "\x1b" not in text


def test_check_passes(autarkic, mine):
    done = autarkic(
        "plugins", "check", CREATORS, *mine, "--require", "mine/budget", "--effort", 1, "--tick", 4
    )
    assert done.status == 0
    assert done.out.startswith("The audit passed.")
    assert "tried every case (3,072)" in done.out


def test_check_fails_with_a_counterexample(autarkic, mine):
    words = ("plugins", "check", CREATORS, *mine, "--require", "floor:least=4", "--effort", 1)
    done = autarkic(*words, "--tick", 1, "--json", "--exact")
    document = json.loads(done.out)
    assert (done.status, document["passed"], document["settings"]["cap"]) == (1, False, "12")
    example = document["checks"][0]["counterexample"]
    assert (example["held_at"]["history"], example["failed_at"]["history"]) == ("4", "17/5")
    assert "is not price monotonic" in autarkic(*words).out


def test_solve_names_the_cause_of_a_broken_guarantee(autarkic, mine):
    grid = ("--effort", 1, "--tick", 1, "--cap", 5)
    done = autarkic("solve", CREATORS, *mine, "--require", "veto", *grid)
    assert done.status == 1
    assert "history, who is not hired, raised its bid from 4 to 5" in " ".join(done.out.split())


def test_check_says_when_it_was_given_nothing(autarkic):
    assert "no predicate or rule was named" in autarkic("plugins", "check", CREATORS).err


@pytest.mark.parametrize("words", [(), ("lisst",), ("check",), ("list", "--tick", 1)])
def test_bad_flags(autarkic, words):
    assert autarkic("plugins", *words).status == 2


def test_new_depends_on_where_this_copy_came_from(autarkic, tmp_path, monkeypatch):
    url = "git+https://example.org/a%20b.git@0123abc"
    monkeypatch.setattr(extras, "origin", lambda: url)
    assert autarkic("plugins", "new", tmp_path / "My_wish").status == 0
    project = tomllib.loads((tmp_path / "My_wish/pyproject.toml").read_text())["project"]
    assert project["dependencies"] == [f"autarkic-gambit @ {url}"]
    assert project["entry-points"] == {"autarkic_gambit": {"My_wish": "autarkic_my_wish"}}

    monkeypatch.setattr(extras, "origin", (tmp_path / "gone.whl").as_uri)
    assert "which is gone" in autarkic("plugins", "new", tmp_path / "second").err
    monkeypatch.setattr(extras, "origin", lambda: None)
    assert "no record of where" in autarkic("plugins", "new", tmp_path / "third").err
    assert not (tmp_path / "third").exists()


@pytest.mark.parametrize("name", ["taken", "my wish", "3d", "gambit", "builtin", "no/such", "."])
def test_new_refuses_and_overwrites_nothing(autarkic, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").mkdir()
    assert autarkic("plugins", "new", name).status == 2
    assert list(tmp_path.rglob("*")) == [tmp_path / "taken"]


@pytest.mark.parametrize("kind", ["rule", "valuation", "mechanism"])
def test_each_kind_of_new_plugin_passes_its_own_tests(autarkic, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(extras, "origin", tmp_path.as_uri)
    assert autarkic("plugins", "new", tmp_path / f"my-{kind}", "--kind", kind).status == 0
    monkeypatch.syspath_prepend(tmp_path / f"my-{kind}/src")
    names = runpy.run_path(str(tmp_path / f"my-{kind}/tests/test_autarkic_my_{kind}.py"))
    tests = [test for name, test in names.items() if name.startswith("test_")]
    assert tests
    for test in tests:
        test()


@pytest.mark.slow
def test_a_new_plugin_installs_passes_its_tests_and_solves_a_market(autarkic, tmp_path):
    package, site = tmp_path / "my-wish", tmp_path / "site"

    def python(*words, cwd=tmp_path):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, "-m", *map(str, words)]
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert autarkic("plugins", "new", package).status == 0
    python("pip", "install", "--no-deps", "--target", site, package)
    assert "2 passed" in python("pytest", cwd=package)
    solve = ("solve", CREATORS, "--effort", "integral", "--tick", 1, "--cap", 7, "--json")
    solved = json.loads(python("autarkic_gambit", *solve, "--require", "my-wish:most=4"))
    assert (solved["worst_value"], solved["first_best"]) == (9, 12)
