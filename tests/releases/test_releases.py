"""What worked with a release keeps working.

Each release has a folder: its public names (python.json), its flags (flags.json), files that it
wrote or read (stored/), and the JSON that its commands gave on those files (answers.json).
"""

import dataclasses
import inspect
import json
import re
import shlex
import shutil
import socket
from fractions import Fraction
from pathlib import Path

import pytest

import autarkic_gambit
from tests.web.servers import ORGANISER
from tests.web.servers import command as serving

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
# These keys must stay, but may change: the wording, the engine, or which equilibrium is shown.
FREE = {"engine", "warnings", "cause", "profiles", "groups"}
FREE |= {"expected_effort", "expected_payments", "climb"}
NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


def recorded(file, is_slow=lambda key: False):
    return [
        pytest.param(
            release, key, was, id=f"{release.name} {key}", marks=[pytest.mark.slow] * is_slow(key)
        )
        for release in RELEASES
        for key, was in json.loads((release / file).read_text()).items()
    ]


@pytest.mark.parametrize(("release", "name", "was"), recorded("python.json"))
def test_a_public_name_keeps_its_members_and_arguments(release, name, was):
    assert name in autarkic_gambit.__all__
    thing = getattr(autarkic_gambit, name)
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    assert set(was["members"]) <= {*dir(thing), *(field.name for field in fields)}
    if was["keywords"]:
        parameters = inspect.signature(thing).parameters.values()
        named = [p for p in parameters if p.kind in NAMED and not p.name.startswith("_")]
        positional = [p.name for p in named if p.kind is p.POSITIONAL_OR_KEYWORD]
        assert positional[: len(was["positional"])] == was["positional"]
        assert set(was["keywords"]) <= {p.name for p in named}
        assert {p.name for p in named if p.default is p.empty} <= set(was["required"])


@pytest.mark.parametrize(("release", "command", "was"), recorded("flags.json"))
def test_a_command_keeps_its_flags(release, command, was, autarkic, capsys):
    with pytest.raises(SystemExit):
        autarkic(*command.split(), "--help")
    assert set(was) <= set(re.findall(r"--[a-z][a-z-]+", capsys.readouterr().out))


def as_released(now, was):
    """`now` without the keys that are new, and with the free ones as they were."""
    if isinstance(now, dict) and isinstance(was, dict):
        kept = (key for key in now if key in was)
        return {key: was[key] if key in FREE else as_released(now[key], was[key]) for key in kept}
    if isinstance(now, list) and isinstance(was, list) and len(now) == len(was):
        return list(map(as_released, now, was))
    return now


@pytest.mark.parametrize(
    ("release", "line", "was"),
    recorded("answers.json", is_slow=lambda line: line.startswith(("solve", "sweep"))),
)
def test_stored_files_give_the_same_answers(release, line, was, autarkic, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release / "stored", tmp_path / "stored"))
    now = autarkic(*shlex.split(line), "--json", "--exact").json
    if "--tick" not in line and "grid" in was and now["grid"]["tick"] != was["grid"]["tick"]:
        # A default tick that misled may become finer, if the answer stays as exact.
        assert Fraction(now["grid"]["tick"]) < Fraction(was["grid"]["tick"])
        assert now["scope"] == was["scope"]
        now = autarkic(*shlex.split(line), "--tick", was["grid"]["tick"], "--json", "--exact").json
    if outcomes := now.get("outcomes"):
        outcomes.sort(key=lambda outcome: json.dumps([outcome["effort"], outcome["payments"]]))
        for outcome in outcomes:
            # Several profiles of bids can lead to one outcome, so only the names are compared.
            outcome["bids"] = sorted(outcome["bids"])
    assert as_released(now, was) == was


@pytest.mark.slow
@pytest.mark.parametrize("secret", sorted(Path(__file__).parent.glob("*/stored/*.jsonl.secret")))
def test_links_that_were_sent_out_still_open(secret, tmp_path):
    shutil.copy(secret, tmp_path / "log.secret")
    shutil.copy(secret.with_suffix(""), tmp_path / "log")
    sent = re.findall(r"(\w+),http://.*/(\w+)", secret.with_name("links.csv").read_text())
    sent.append((ORGANISER, json.loads(secret.read_text())["organiser"][-40:]))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with serving(tmp_path, secret.with_name("creators.csv"), "--port", port) as (_, web):
        assert web.links == {name: f"http://127.0.0.1:{port}/{token}" for name, token in sent}
        assert web.post("gaming", bid=2).json()["earlier_bids"] == {"gossip": "3", "gaming": "2"}
