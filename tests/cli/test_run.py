"""`autarkic run`: prompts, files, and a log that survives a crash."""

import io
import re
import signal
import subprocess
import sys

import pytest

from tests.markets import EXAMPLES

MARKET, BIDS = EXAMPLES / "creators.csv", EXAMPLES / "creators-bids.csv"
LADDER = ["--mechanism", "ladder", "--start", "1", "--epsilon", "0.9", "--seed", "6"]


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
        done.err.count("adds up to at least 12 (the target).")
        == done.err.count("The organiser picks")
        == 4
    )
    assert "Earlier bids: gossip 3; gaming 3.5\n" in done.err


def test_prompts_keep_the_currency(autarkic, typing, tmp_path):
    market = tmp_path / "market.csv"
    market.write_text("name,revenue,value\na,$2000,1\nb,$0,9\n")
    typing("1500", "f")
    flags = ["--target", 1, "--protocol", "descending", "--tick", 500]
    said = " ".join(autarkic("run", market, *flags).err.split())
    assert "a $2,000.00 1" in said
    assert "Earlier bids: a $1,500.00 b, your price is $2,000.00. Accept $1,500.00 (a)" in said


def test_declining_at_the_prompt_and_in_a_file(autarkic, typing, tmp_path):
    typing("3", "d", "4.5", "4")
    typed = autarkic("run", MARKET, "--target", 1, "--json", "--log", tmp_path / "log")
    assert "Sitting out: gaming\n" in typed.err
    assert "gossip 6 1" in " ".join(typed.err.split())
    assert (typed.json["effort"]["gaming"], typed.json["rounds"][0]["declined"]) == (0, ["gaming"])
    bids = tmp_path / "bids.csv"
    bids.write_text(BIDS.read_text().replace("3.5", "decline"))
    filed = autarkic("run", MARKET, "--target", 1, "--bids", bids, "--json")
    assert filed.json["payments"] == typed.json["payments"]
    assert "no bid from gaming" in autarkic("run", MARKET, "--resume", tmp_path / "log").out
    changed = autarkic("run", MARKET, "--resume", tmp_path / "log", "--bids", BIDS)
    assert "changes the bid of 'gaming'" in changed.err


@pytest.mark.parametrize(
    ("words", "lines"),
    [
        ([], ["15", "n", "1.5", "", "y", "d", "no", "0.5", "yes"]),
        (["--protocol", "sealed"], ["15", "1.5", "1.5", "3/2", "0.5", "0.5"]),
        (["--protocol", "descending", "--tick", 0.5], ["f", "n", "a", "f", "y", "0.5", "y"]),
    ],
)
def test_a_person_confirms_each_answer(autarkic, typing, monkeypatch, words, lines):
    typing(*lines)
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda *_: input())
    done = autarkic("run", EXAMPLES / "pair.csv", "--target", 10, "--json", *words)
    assert done.json["bids"] == {"funder": 1.5, "creator": 0.5}
    assert sys.stdin.read() == ""


def test_a_person_confirms_a_drop_to_0_and_hears_where_a_price_will_stop(
    autarkic, typing, monkeypatch
):
    typing("a", "a", "n", "f", "y", "1.2", "n", "0.3", "y")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    words = ["--target", 10, "--protocol", "descending", "--tick", 1, "--json"]
    done = autarkic("run", EXAMPLES / "pair.csv", *words)
    assert done.json["bids"] == {"funder": 1, "creator": 1}
    assert "Drop your price to 0, and so ask nothing" in done.err
    assert "Freeze your price at 2, the last step that is not below 1.2?" in done.err
    assert "stop at 1, the last step that is not below 0.3?" in done.err


def test_a_person_is_warned_before_confirming_and_shown_the_estimates(
    autarkic, typing, monkeypatch
):
    typing("10", "n", "1", "y", "1", "y")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    done = autarkic("run", EXAMPLES / "pair.csv", "--target", 10, "--publish-estimates", "--json")
    assert (done.json["value"], done.err.count("Warning:")) == (10, 2)
    assert "At this bid you cannot be hired" in done.err
    assert "funder 2 0 1" in " ".join(done.err.split())


def test_standing_bids_at_the_prompt(autarkic, typing):
    typing("3 s", "d s", "4 standing", "withdraw history", "3 s", "3 s", "3.5", "d", "d", "d")
    flags = ["--group", "gossip,history", "--delta", "1e-9", "--json"]
    done = autarkic("run", MARKET, *LADDER, *flags)
    assert "The auction has at most 10 rounds." in done.err
    assert "only an amount can be a standing bid" in done.err
    assert [it["bids"] for it in done.json["rounds"][2:5]] == [
        {"gossip": 3, "history": 3.5},
        {"gaming": 3, "medicine": 3},
        {"gossip": 3},
    ]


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


@pytest.mark.parametrize(
    ("words", "row", "message"),
    [
        (["--target", 12], "gossip,1,250", "cell '250'"),
        (["--mechanism", "guess"], "gossip,3,2", "cell '2'"),
        # The targets are 1.45 ** k up to the first that reaches 18, at k = 8, and one more.
        (LADDER, "gossip,3,11", "10 rounds"),
        (LADDER, "gossip,3,10", None),
    ],
)
def test_a_bid_needs_a_round_that_the_mechanism_has(autarkic, tmp_path, words, row, message):
    bids, log = tmp_path / "bids.csv", tmp_path / "log"
    bids.write_text(f"name,bid,round\ngossip,3,\n{row}\nhistory,4,\ngaming,3,\nmedicine,4,\n")
    done = autarkic("run", MARKET, "--bids", bids, "--log", log, *words)
    assert (done.status, log.exists()) == ((2, False) if message else (0, True))
    assert not message or ("row 3" in done.err and message in done.err)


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


@pytest.mark.slow
def test_files_are_written_even_if_nobody_reads_the_output(tmp_path):
    files = ["--payments", tmp_path / "pay.csv", "--html", tmp_path / "page.html"]
    with start(tmp_path / "log", "--target", "12", "--bids", BIDS, *files) as auction:
        auction.stdout.close()
        # A slow machine has time to show progress.
        assert (
            re.sub(r"(?m)^autarkic: .*\d:\d\d:\d\d (so far|left)\n", "", auction.stderr.read())
            == ""
        )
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
