"""No acknowledged step is lost, whatever another program does to an open log."""

import errno
import fcntl
import os
from contextlib import closing

import pytest

from autarkic_gambit import AutarkicError, LiveAuction, TargetedBafo, run
from autarkic_gambit.files.journal import Journal
from tests.markets import CREATORS
from tests.systems import failing_locks

BIDS = {"gossip": 3, "gaming": 2, "medicine": 4, "history": 1}


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def auction(log):
    """With the first two bids taken."""
    with LiveAuction(CREATORS, TargetedBafo(1), log=log) as opened:
        opened.answer("gossip", 3)
        opened.answer("gaming", 2)
        yield opened


def save_as_an_editor(log, content):
    log.with_name("draft").write_bytes(content)
    log.with_name("draft").replace(log)


def first_line(log):
    return log.read_bytes().splitlines(keepends=True)[0]


def logged_bids(log, rest=()):
    return run(CREATORS, TargetedBafo(1), {name: BIDS[name] for name in rest}, resume=log).bids


mishaps = pytest.mark.parametrize(
    "mishap",
    [
        lambda log: log.unlink(),
        lambda log: log.rename(log.with_name("moved")),
        lambda log: save_as_an_editor(log, log.read_bytes()),
        lambda log: save_as_an_editor(log, log.read_bytes().rstrip()),
        lambda log: save_as_an_editor(log, first_line(log)),
        lambda log: log.write_bytes(first_line(log)),
        lambda log: os.utime(log, (0, 0)),
    ],
    ids=["removed", "moved", "saved", "trimmed", "older", "older in place", "touched"],
)


@mishaps
def test_the_log_is_made_whole_and_locked_again(auction, log, mishap):
    mishap(log)
    auction.answer("medicine", 4)
    with pytest.raises(AutarkicError, match="another auction is writing"):
        logged_bids(log)
    auction.answer("history", 1)
    assert logged_bids(log) == BIDS


@mishaps
def test_so_it_is_when_the_auction_is_stopped(auction, log, mishap):
    mishap(log)
    auction.close()
    assert logged_bids(log, ["medicine", "history"]) == BIDS


def test_a_log_that_is_replaced_during_a_write(auction, log, monkeypatch):
    def sync(descriptor):
        monkeypatch.undo()
        save_as_an_editor(log, log.read_bytes())

    monkeypatch.setattr(os, "fsync", sync)
    auction.answer("medicine", 4)
    auction.answer("history", 1)
    assert logged_bids(log) == BIDS


@pytest.mark.parametrize("failure", [None, errno.ENOSYS])
def test_a_resumed_log_is_put_back_private_after_a_change_of_folder(log, monkeypatch, failure):
    monkeypatch.chdir(log.parent)
    LiveAuction(CREATORS, TargetedBafo(1), log="log").close()
    with failing_locks(failure), LiveAuction(CREATORS, TargetedBafo(1), resume="log") as resumed:
        (elsewhere := log.with_name("elsewhere")).mkdir()
        monkeypatch.chdir(elsewhere)
        log.unlink()
        with pytest.warns(UserWarning, match="whole again"):
            resumed.answer("gossip", 3)
    assert log.stat().st_mode & 0o077 == 0
    assert logged_bids(log, list(BIDS)[1:]) == BIDS


@pytest.mark.parametrize("save", [save_as_an_editor, lambda log, text: log.write_bytes(text)])
def test_other_text_is_left_alone_and_bids_wait_until_the_log_is_back(auction, log, save):
    whole = log.read_bytes()
    save(log, edited := whole.replace(b'"answer": "3"', b'"answer": "9"'))
    os.utime(log, (0, 0))
    for _ in range(2):
        with pytest.raises(AutarkicError, match=r"other text.*Every step so far is in"):
            auction.answer("medicine", 4)
    (kept,) = log.parent.glob("*.kept")
    assert (log.read_bytes(), kept.read_bytes()) == (edited, whole)
    kept.replace(log)
    auction.answer("medicine", 4)
    auction.answer("history", 1)
    assert logged_bids(log) == BIDS


def test_of_two_auctions_on_a_replaced_log_only_one_goes_on(auction, log):
    save_as_an_editor(log, log.read_bytes())
    with LiveAuction(CREATORS, TargetedBafo(1), resume=log) as rival:
        with pytest.raises(AutarkicError, match="another auction is writing"):
            auction.answer("medicine", 9)
        rival.answer("medicine", 4)
    with pytest.raises(AutarkicError, match="other text"):
        auction.answer("medicine", 9)
    assert logged_bids(log, ["history"]) == BIDS


def test_any_journal_refuses_a_line_that_would_vanish(log):
    with closing(Journal(log, "sweep", os.O_CREAT)) as journal:
        log.unlink()
        with pytest.raises(OSError, match="replaced or removed"):
            journal.append(b"row\n")


@pytest.mark.parametrize(
    ("failure", "syncs"), [(None, ["full"]), (errno.ENOTSUP, ["full", "plain"]), (errno.EIO, None)]
)
def test_on_macos_an_answer_waits_for_the_drive(auction, monkeypatch, failure, syncs):
    seen = []

    def control(descriptor, command):
        seen.append({51: "full"}[command])
        if failure:
            raise OSError(failure, os.strerror(failure))

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append("plain"))
    if syncs:
        auction.answer("medicine", 4)
        assert seen == syncs
    else:
        with pytest.raises(AutarkicError, match="cannot write"):
            auction.answer("medicine", 4)
