"""`autarkic run`: prompts, files, and a log that survives a crash."""

import io
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.markets import EXAMPLES

MARKET, BIDS = EXAMPLES / "creators.csv", EXAMPLES / "creators-bids.csv"
LADDER = ["--mechanism", "ladder", "--start", "1", "--epsilon", "0.9", "--seed", "6"]
STORED_LOG = Path(__file__).parent / "logs" / "format-1.jsonl"


@pytest.fixture
def typing(monkeypatch):
    return lambda *lines: monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join([*lines, ""])))


def test_bids_from_a_file(autarkic):
    result = autarkic("run", MARKET, "--target", 12, "--bids", BIDS, "--json", "--exact").json
    assert (result["traded"], result["value"], result["proof"]) == (True, "27/2", "exact")
    assert result["payments"] == {"gossip": "3", "gaming": "7/2", "medicine": "9/2", "history": "1"}
    assert autarkic("run", MARKET, "--target", 14, "--bids", BIDS, "--json").json["traded"] is False


def test_strategic_costs_are_never_read(autarkic, tmp_path):
    (tmp_path / "m.csv").write_text("name,revenue,cost,value\na,2,secret,1\n")
    (tmp_path / "b.csv").write_text("name,bid\na,1\n")
    done = autarkic(
        "run", tmp_path / "m.csv", "--target", 1, "--bids", tmp_path / "b.csv", "--json"
    )
    assert done.json["payments"] == {"a": 1}


def test_prompts_announce_the_terms_and_ask_again(autarkic, typing):
    typing("three", "-1", "3", "3.5", "9/2", "4")
    done = autarkic("run", MARKET, "--target", 12, "--json")
    assert done.json["value"] == 13.5
    assert done.err.count("Try again") == 2
    assert (
        done.err.count("The value must be at least 12.") == done.err.count("Rule: max-value") == 4
    )
    assert "Earlier bids: gossip 3; gaming 3.5\n" in done.err


def test_sealed_bids_stay_hidden(autarkic, typing):
    typing("3.125", "3.625x", "3.625", "4.5", "4")
    done = autarkic("run", MARKET, "--target", 12, "--protocol", "sealed")
    assert done.status == 0
    assert "3.125" not in done.err
    assert "3.625" not in done.err


def test_a_descending_price_at_the_prompt(autarkic, typing):
    typing("a", "5", "accept", "f", "0.7")
    words = ["--target", 10, "--protocol", "descending", "--tick", 0.5, "--json"]
    assert autarkic("run", EXAMPLES / "pair.csv", *words).json["bids"] == {
        "funder": 1,
        "creator": 1,
    }


def test_a_missing_bid_names_the_agent_and_the_round(autarkic, tmp_path):
    bids = tmp_path / "bids.csv"
    bids.write_text("name,bid,round\ngossip,3,1\nhistory,4,\ngaming,3,\nmedicine,4,\n")
    words = ["--mechanism", "ladder", "--group", "gossip,history", "--seed", 1]
    done = autarkic("run", MARKET, "--bids", bids, *words)
    assert done.status == 2
    assert "no bid from 'gossip' for round 3" in done.err


def test_payments_are_saved_and_the_rounding_is_stated(autarkic, tmp_path):
    words = ["--target", 12, "--select", "max-surplus", "--unit", "0.3"]
    done = autarkic("run", MARKET, "--bids", BIDS, "--payments", tmp_path / "pay.csv", *words)
    assert "rounded down to a multiple of 0.3" in done.out
    lines = (tmp_path / "pay.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[0] == "name,effort,bid,payment,payment_rounded_down"
    assert lines[2] == "gaming,1,3.5,3.5,3.3"


def start(log, *words):
    command = [sys.executable, "-m", "autarkic_gambit", "run", MARKET, "--log", log, *words]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, **pipes, text=True)


def answer(auction, bids):
    """Type each bid, and return once the next one is being asked for."""
    for bid in [*bids, None]:
        while not auction.stderr.readline().startswith("  Earlier bids"):
            assert auction.poll() is None
        if bid is not None:
            print(bid, file=auction.stdin, flush=True)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_auction_resumes_and_asks_for_no_bid_twice(autarkic, typing, tmp_path, stop):
    typing(*["2"] * 99)
    whole = autarkic("run", MARKET, *LADDER, "--json", "--exact")
    asked = whole.err.count("your bid")
    assert asked > 5

    log = tmp_path / "auction.jsonl"
    with start(log, *LADDER) as auction:
        answer(auction, ["2"] * 5)
        assert "another auction is writing" in autarkic("run", MARKET, "--resume", log).err
        auction.send_signal(stop)
        auction.wait()
        if stop == signal.SIGINT:
            assert auction.returncode == 130
            assert f"--resume {log}" in auction.stderr.read()
    typing(*["2"] * 99)
    resumed = autarkic("run", MARKET, "--resume", log, "--json", "--exact")
    assert resumed.json == whole.json
    assert resumed.err.count("your bid") == asked - 5


@pytest.fixture
def log(autarkic, tmp_path):
    path = tmp_path / "auction.jsonl"
    assert autarkic("run", MARKET, "--bids", BIDS, "--log", path, *LADDER).status == 0
    return path


def test_a_log_cut_at_any_point_resumes_to_the_same_log(autarkic, log):
    whole = log.read_bytes()
    for size in range(whole.index(b"\n"), len(whole), 17):
        log.write_bytes(whole[:size])
        assert autarkic("run", MARKET, "--bids", BIDS, "--resume", log).status == 0
        assert log.read_bytes().rstrip() == whole.rstrip()


def test_a_finished_log_replays_with_no_bids_and_is_private(autarkic, log):
    before = log.read_bytes()
    replayed = autarkic("run", MARKET, "--resume", log, "--json", "--exact").json
    original = autarkic("run", MARKET, "--bids", BIDS, *LADDER, "--json", "--exact").json
    assert replayed["payments"] == original["payments"]
    assert log.read_bytes() == before
    assert log.stat().st_mode & 0o077 == 0


def test_a_log_of_format_1_still_replays(autarkic, tmp_path):
    log = shutil.copy(STORED_LOG, tmp_path)
    result = autarkic("run", MARKET, "--resume", log, "--json").json
    recorded = json.loads(STORED_LOG.read_text().splitlines()[-1])
    assert {name for name, effort in result["effort"].items() if effort} == set(recorded["hired"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"answer": "3.5"', '"answer": "3.25"', "has been changed"),
        ('"won": true', '"won": false', "has been changed"),
        ('"branch": "0x1"', '"branch": "0x0"', "has been changed"),
        ('{"event": "round"', "{oops", "damaged at line"),
        ('"format": 1', '"format": 2', "upgrade"),
        ('"kind"', '"sort"', "not an auction log"),
        ('"effort": "continuous"', '"log": "x", "effort": "continuous"', "setting"),
    ],
)
def test_a_changed_log_is_refused(autarkic, log, old, new, message):
    assert old in log.read_text()
    log.write_text(log.read_text().replace(old, new))
    done = autarkic("run", MARKET, "--resume", log)
    assert done.status == 2
    assert message in done.err


def test_a_log_is_never_lost_or_used_for_another_auction(autarkic, log, tmp_path):
    before = log.read_bytes()
    other = tmp_path / "other.csv"
    other.write_text(MARKET.read_text().replace("gossip,6", "gossip,7"))
    assert "another market" in autarkic("run", other, "--resume", log).err
    assert "keeps its settings" in autarkic("run", MARKET, "--resume", log, "--start", 2).err
    assert "already exists" in autarkic("run", MARKET, "--target", 1, "--log", log).err
    assert "would overwrite" in autarkic("run", MARKET, "--resume", log, "--payments", log).err
    assert log.read_bytes() == before


def test_files_are_written_even_if_nobody_reads_the_output(tmp_path):
    files = ["--payments", tmp_path / "pay.csv", "--html", tmp_path / "page.html"]
    with start(tmp_path / "log", "--target", "12", "--bids", BIDS, *files) as auction:
        auction.stdout.close()
        assert auction.stderr.read() == ""
    assert {file.name for file in tmp_path.iterdir()} == {"log", "pay.csv", "page.html"}


@pytest.mark.parametrize("name", ["=SUM(A1)", "@SUM(A1)", "+TOTAL(1)"])
def test_a_name_like_a_formula_is_an_agent_and_stays_text(autarkic, tmp_path, name):
    """Its revenue happens to be the sum of the others', as in a row of totals."""
    for source in (MARKET, BIDS):
        (tmp_path / source.name).write_text(source.read_text().replace("gossip", name))
    files = ["--bids", tmp_path / BIDS.name, "--payments", tmp_path / "pay.csv"]
    done = autarkic("run", tmp_path / MARKET.name, "--target", 12, *files)
    assert (done.status, done.err) == (0, "")
    assert f"\n'{name},1,3,3\n" in (tmp_path / "pay.csv").read_text()


def test_a_logged_bid_cannot_be_changed_by_a_file(autarkic, log, tmp_path):
    (tmp_path / "b.csv").write_text(BIDS.read_text().replace("gossip,3", "gossip,2"))
    done = autarkic("run", MARKET, "--resume", log, "--bids", tmp_path / "b.csv")
    assert done.status == 2
    assert "changes the bid of 'gossip' in round 2" in done.err


def test_a_replay_gives_the_rounded_payments_too(autarkic, tmp_path):
    words = ["--bids", BIDS, "--log", tmp_path / "log", "--unit", "0.01", "--json", *LADDER]
    paid = autarkic("run", MARKET, *words).json["rounded_payments"]
    replayed = autarkic("run", MARKET, "--resume", tmp_path / "log", "--json").json
    assert replayed["rounded_payments"] == paid
    assert paid["medicine"] == 1.92


def test_those_outside_the_paid_round_show_no_bid(autarkic, tmp_path):
    done = autarkic("run", MARKET, "--bids", BIDS, "--payments", tmp_path / "pay.csv", *LADDER)
    assert "gossip 0 0 gaming 1 3.5 3.5" in " ".join(done.out.split())
    assert "gossip,0,,0" in (tmp_path / "pay.csv").read_text()


def test_a_table_that_cannot_be_saved_is_refused_before_any_bid(autarkic, tmp_path):
    done = autarkic("run", MARKET, "--target", 1, "--payments", tmp_path / "pay.xls")
    assert done.status == 2
    assert "your bid" not in done.err
