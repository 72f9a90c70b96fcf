"""The auction log: what a replay notices, and what a crash, a full disk or a rival leaves."""

import errno
import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from autarkic_gambit import AutarkicError, TargetedBafo, run
from tests.markets import EXAMPLES, PAIR
from tests.systems import customised, failing_locks, full_disk

MARKET, BIDS = EXAMPLES / "creators.csv", EXAMPLES / "creators-bids.csv"
LADDER = ["--mechanism", "ladder", "--start", "1", "--epsilon", "0.9", "--seed", "6"]
# Written by the first release.
STORED = Path(__file__).parent / "logs"


@pytest.fixture
def log(autarkic, tmp_path):
    path = tmp_path / "auction.jsonl"
    assert autarkic("run", MARKET, "--bids", BIDS, "--log", path, *LADDER).status == 0
    return path


@pytest.mark.slow
def test_a_log_cut_at_any_point_resumes_to_the_same_log(autarkic, log):
    whole = log.read_bytes()
    for size in range(whole.index(b"\n") + 1, len(whole), 17):
        log.write_bytes(whole[:size] + b"\0" * (size % 2))
        assert autarkic("run", MARKET, "--bids", BIDS, "--resume", log).status == 0
        assert log.read_bytes().rstrip() == whole.rstrip()


def test_a_finished_log_replays_with_no_bids_and_is_private(autarkic, log):
    before = log.read_bytes()
    replayed = autarkic("run", MARKET, "--resume", log, "--json", "--exact").json
    original = autarkic("run", MARKET, "--bids", BIDS, *LADDER, "--json", "--exact").json
    assert replayed["payments"] == original["payments"]
    assert log.read_bytes() == before
    assert log.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["format-1", "guess", "sealed", "descending", "torn"])
def test_a_log_of_format_1_still_opens(autarkic, tmp_path, name):
    log = Path(shutil.copy(STORED / f"{name}.jsonl", tmp_path))
    whole_lines = log.read_text().rpartition("\n")[0]
    done = autarkic("run", MARKET, "--resume", log, "--bids", BIDS, "--json", "--exact")
    hired = json.loads(log.read_text().splitlines()[-1])["hired"]
    assert {
        name: Fraction(paid) for name, paid in done.json["payments"].items() if paid != "0"
    } == {name: Fraction(deal["payment"]) for name, deal in hired.items()}
    assert log.read_text().startswith(whole_lines)
    assert ("was cut short" in done.err) == (name == "torn")


def replacing(old, new):
    return lambda text: text.replace(old, new, 1)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text.replace('"3.5"', '"3.25"', 3), "has been changed"),
        (replacing('"won": true', '"won": false'), "has been changed"),
        (replacing('"won": true', '"won": 1'), "has been changed"),
        (replacing('"round": 1,', '"round": 1.0,'), "has been changed"),
        (replacing('"branch": "0x1"', '"branch": "0x0"'), "has been changed"),
        (replacing("the coin: go on", "the coin: stop"), "has been changed"),
        (replacing(', "note": "the coin: go on"', ""), "has been changed"),
        (replacing('"won": true', '"won": true, "note": "void"'), "has been changed"),
        (replacing('"answer"', '"answer": "9", "answer"'), "line 3, which repeats the key"),
        (replacing('"payment"', '"payment": "9", "payment"'), "repeats the key 'payment'"),
        (replacing('"seed"', '"seed": 7, "seed"'), "line 1, which repeats the key 'seed'"),
        (replacing('"format"', '"paid": true, "format"'), "unknown key 'paid'"),
        (replacing('{"event": "round"', "{oops"), "damaged at line 5"),
        (lambda text: text[:-9] + "\n", "damaged at line"),
        (lambda text: text[:-9] + "\r\n", "damaged at line"),
        (lambda text: text[:-1] + "x", "damaged at line"),
        (lambda text: text + "paid in full", "damaged at line"),
        (lambda text: text + '{"event": "bi', "which follows the result"),
        (lambda text: text + text.splitlines()[-1], "has been changed"),
        (replacing('"format": 1', '"format": 2'), "upgrade"),
        (replacing('"kind"', '"sort"'), "not an auction log"),
        (replacing('"effort"', '"log": "x", "effort"'), "setting"),
        (lambda text: "", "delete it, and start with --log"),
        (lambda text: text[:99], "delete it, and start with --log"),
    ],
)
def test_a_changed_log_is_refused_and_left_as_it_is(autarkic, log, edit, message):
    log.write_bytes(edited := edit(log.read_text()).encode())
    done = autarkic("run", MARKET, "--resume", log)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert log.read_bytes() == edited


@pytest.mark.parametrize(
    "edit",
    [
        replacing('"answer": "3.5"', '"answer": "3.25"'),
        replacing('"unit": null', '"unit": "1"'),
        replacing('"plugins": []', '"plugins": ["other.py"]'),
        lambda text: "\ufeff" + text.replace("\n", "\r\n\r\n"),
    ],
)
def test_the_edits_that_the_manual_says_a_replay_cannot_notice(autarkic, log, edit):
    paid = autarkic("run", MARKET, "--resume", log, "--json").json["payments"]
    assert edit(log.read_text()) != log.read_text()
    log.write_bytes(edit(log.read_text()).encode())
    assert autarkic("run", MARKET, "--resume", log, "--json").json["payments"] == paid


def test_a_log_is_never_lost_or_used_for_another_auction(autarkic, log, tmp_path):
    before = log.read_bytes()
    other = tmp_path / "other.csv"
    other.write_text(MARKET.read_text().replace("gossip,6", "gossip,7"))
    assert "another market" in autarkic("run", other, "--resume", log).err
    assert "keeps its settings" in autarkic("run", MARKET, "--resume", log, "--start", 2).err
    assert "already exists" in autarkic("run", MARKET, "--target", 1, "--log", log).err
    assert "would overwrite" in autarkic("run", MARKET, "--resume", log, "--payments", log).err
    assert log.read_bytes() == before
    log.write_text("")
    assert "empty, so delete it" in autarkic("run", MARKET, "--target", 1, "--log", log).err


def test_a_logged_bid_cannot_be_changed_by_a_file(autarkic, log, tmp_path):
    (tmp_path / "b.csv").write_text(BIDS.read_text().replace("gossip,3", "gossip,2"))
    done = autarkic("run", MARKET, "--resume", log, "--bids", tmp_path / "b.csv")
    assert done.status == 2
    assert "changes the bid of 'gossip' in round 2" in done.err


@pytest.mark.parametrize(
    ("trouble", "way_out"),
    [
        (lambda: full_disk(0), "make room"),
        (lambda: full_disk(40), "make room"),
        (lambda: failing_locks(errno.ENOLCK), "another folder"),
    ],
)
def test_a_log_that_cannot_start_leaves_no_stub(autarkic, tmp_path, trouble, way_out):
    words = ("run", MARKET, "--bids", BIDS, "--log", tmp_path / "new.jsonl", *LADDER)
    with trouble():
        done = autarkic(*words)
    assert (done.status, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert "new.jsonl" in done.err
    assert way_out in done.err
    assert autarkic(*words).status == 0


def test_a_disk_that_fills_midway_pays_nothing_and_can_be_resumed(autarkic, log):
    whole, other = log.read_bytes(), log.with_name("my log")
    with full_disk(len(whole) - 9):
        done = autarkic("run", MARKET, "--bids", BIDS, "--log", other, *LADDER)
    assert (done.status, done.out) == (2, "")
    assert f"go on with --resume '{other}'" in done.err
    assert other.read_bytes().splitlines() == whole.splitlines()[:-1]
    assert autarkic("run", MARKET, "--resume", other).status == 0
    assert other.read_bytes() == whole


@pytest.mark.parametrize("failure", [None, errno.ENOSYS, errno.EOPNOTSUPP])
def test_of_two_resumes_only_one_goes_on(tmp_path, failure):
    log = tmp_path / "log"

    def while_a_rival_tries(request):
        with pytest.raises(AutarkicError, match="another auction is writing"):
            run(PAIR, TargetedBafo(10), lambda request: 0, resume=log)
        return 1

    with failing_locks(failure):
        with pytest.raises(AutarkicError, match="no bid"):
            run(PAIR, TargetedBafo(10), {}, log=log)
        result = run(PAIR, TargetedBafo(10), while_a_rival_tries, resume=log)
    assert result.payments == {"funder": 1, "creator": 1}
    assert list(tmp_path.iterdir()) == [log]


@pytest.mark.slow
def test_without_fcntl_a_second_resume_is_refused_until_the_first_is_killed(log, tmp_path):
    log.write_text(log.read_text().splitlines()[0] + "\n")
    command = [sys.executable, "-m", "autarkic_gambit", "run", MARKET, "--resume", log]
    options = {"env": customised(tmp_path, "import sys; sys.modules['fcntl'] = None"), "text": True}

    def resume():
        return subprocess.run([*command, "--bids", BIDS], capture_output=True, **options)

    pipes = dict.fromkeys(("stdin", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes, **options) as first:
        while "Earlier bids" not in first.stderr.readline():
            assert first.poll() is None
        second = resume()
        first.kill()
    assert (second.returncode, second.stdout) == (2, "")
    assert "another auction is writing" in second.stderr
    assert resume().returncode == 0
