"""The auction log: what a replay notices, and what a crash, a full disk or a rival leaves."""

import errno
import hashlib
import io
import json
import re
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
    assert json.loads(before.splitlines()[0])["format"] == 3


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
        (replacing('"format": 3', '"format": 4'), "upgrade"),
        (replacing(', "decimal": null', ""), "lacks the key 'decimal'"),
        (replacing('"decimal": null', '"decimal": []'), "neither point nor comma"),
        (replacing('"format": 3', '"format": 2'), "unknown key 'decimal'"),
        (lambda text: re.sub(', "salt": "[^"]*"', "", text), "lacks the key 'salt'"),
        (replacing('"agent": "gaming"', '"agent": "history"'), "has been changed"),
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
    ],
)
def test_an_edit_that_changes_no_step_shows_against_a_receipt(autarkic, log, edit):
    paid = autarkic("run", MARKET, "--resume", log, "--json").json["payments"]
    receipt = hash_of(log.read_text().splitlines()[:4])
    log.write_text(edit(log.read_text()))
    assert "does not hold the hash" in autarkic("run", MARKET, "--resume", log).err
    rehash(log)
    assert autarkic("run", MARKET, "--resume", log, "--json").json["payments"] == paid
    done = autarkic("run", MARKET, "--resume", log, "--check", receipt)
    assert (done.status, done.out) == (2, "")
    assert "the log has been changed" in done.err


def hash_of(lines):
    return hashlib.sha256("".join(f"{line}\n" for line in lines).encode()).hexdigest()


def rehash(log):
    lines, *events = log.read_text().splitlines()
    lines = [lines]
    for event in map(json.loads, events):
        lines.append(json.dumps(event | {"previous": hash_of(lines)}))
    log.write_text("\n".join([*lines, ""]))


def test_the_hashes_that_bidders_are_given_are_checked_even_in_a_mailed_copy(
    autarkic, tmp_path, monkeypatch
):
    log = tmp_path / "log"
    monkeypatch.setattr(sys, "stdin", io.StringIO("3\ndecline\n4.5\n4\n"))
    said = autarkic("run", MARKET, "--target", 1, "--log", log).err
    hashes, lines = re.findall("[0-9a-f]{64}", said), log.read_text().splitlines()
    assert hashes == [hash_of(lines[:count]) for count in range(1, 6)]
    assert said.index(hashes[0]) < said.index("your bid for")
    log.write_bytes(("\ufeff" + "\r\n\r\n".join(lines)).encode())
    done = autarkic("run", MARKET, "--resume", log, *(f"--check={each}" for each in hashes))
    assert done.status == 0
    assert "is the commitment" in done.err
    assert "receipt of 'gaming' in round 1: declined" in done.err
    assert "receipt of 'medicine' in round 1: bid 4.5" in done.err
    assert "all 64" in autarkic("run", MARKET, "--resume", log, "--check", "abc").err
    log.write_text("\n".join(lines[:-1]))
    assert "finished" in autarkic("run", MARKET, "--resume", log, "--check", hashes[0]).err


def test_a_log_of_format_1_goes_on_in_that_format_and_has_no_commitment(autarkic, tmp_path):
    whole, log = (STORED / "format-1.jsonl").read_text(), tmp_path / "log"
    log.write_text("".join(whole.splitlines(keepends=True)[:3]))
    assert autarkic("run", MARKET, "--resume", log, "--bids", BIDS).status == 0
    assert log.read_text() == whole
    header = hash_of(whole.splitlines()[:1])
    assert "has format 1" in autarkic("run", MARKET, "--resume", log, "--check", header).err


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


def test_a_resumed_auction_reads_amounts_as_it_did(autarkic, tmp_path, monkeypatch):
    market, log = tmp_path / "market.csv", tmp_path / "log"
    market.write_text("name;revenue;value\na;6.000 €;1\nb;0 €;1\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdin", io.StringIO("1.500\n"))
    assert autarkic("run", market, "--target", 2, "--decimal", "comma", "--log", log).status == 2
    monkeypatch.setattr(sys, "stdin", io.StringIO("2.600\n"))
    paid = autarkic("run", market, "--resume", log, "--json").json["payments"]
    assert paid == {"a": 1500, "b": 2600}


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


def unsalted(content):
    return re.sub(rb', "(salt|previous)": "\w+"', b"", content).splitlines()


def test_a_disk_that_fills_midway_pays_nothing_and_can_be_resumed(autarkic, log):
    whole, other = log.read_bytes(), log.with_name("my log")
    with full_disk(len(whole) - 9):
        done = autarkic("run", MARKET, "--bids", BIDS, "--log", other, *LADDER)
    assert (done.status, done.out) == (2, "")
    assert f"go on with --resume '{other}'" in done.err
    assert unsalted(other.read_bytes()) == unsalted(whole)[:-1]
    assert autarkic("run", MARKET, "--resume", other).status == 0
    assert unsalted(other.read_bytes()) == unsalted(whole)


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


def test_a_setting_that_the_log_lacks_cannot_be_added(tmp_path):
    log, bids = tmp_path / "log", {"funder": 1, "creator": 1}
    run(PAIR, TargetedBafo(5), bids, log=log)
    header = json.loads(log.read_text().splitlines()[0])
    del header["settings"]["protocol"]
    log.write_text(json.dumps(header) + "\n")
    with pytest.raises(AutarkicError, match="keeps its settings"):
        run(PAIR, TargetedBafo(5), bids, resume=log, protocol="sealed")
