"""`autarkic serve`: its files, its address, and going on after a stop."""

import inspect
import os
import signal
import socket

import pytest

from autarkic_gambit import AutarkicError, LiveAuction, TargetedBafo, read_market, serve
from autarkic_gambit.web.links import Site, read_site
from autarkic_gambit.web.network import base_url
from tests.markets import EXAMPLES
from tests.web.servers import ORGANISER, command

PAIR = EXAMPLES / "pair.csv"
# Nobody answers, so it ends by itself.
UNATTENDED = ["--links", "links.csv", "--turn-limit", "0.001", "--linger", 0, "--port", 0]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_takes_the_options_of_a_live_auction():
    taken = inspect.signature(serve).parameters
    assert inspect.signature(LiveAuction).parameters.items() <= taken.items()


def test_the_links_are_private_and_stay_only_with_their_key(autarkic, tmp_path):
    def links(*words):
        done = autarkic("serve", PAIR, *UNATTENDED, *words)
        assert done.status == 0
        return (tmp_path / "links.csv").read_text(), done.err

    first, _ = links("--target", 10, "--log", "log", "--public-url", "https://a.example/x/")
    assert first.startswith("name,link\nfunder,https://a.example/x/")
    assert {file.name: file.stat().st_mode & 0o077 for file in tmp_path.iterdir()} == {
        "log": 0,
        "log.secret": 0,
        "links.csv": 0,
    }
    assert links("--resume", "log")[0] == first
    (tmp_path / "log.secret").unlink()
    again, said = links("--resume", "log", "--public-url", "https://a.example/x/")
    assert "the links are new" in said
    assert set(again.split()) & set(first.split()) == {"name,link"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "needs --log"),
        (["--log", "links.csv"], "would overwrite"),
        (["--log", "log", "--links", "links.pdf"], "end its name"),
        (["--log", "log", "--links", "-"], "go to a file"),
        (["--log", "log", "--public-url", "a.example"], "must be like"),
        (["--log", "log", "--port", 70000], "from 0 to 65535"),
        (["--log", "log", "--port", "taken"], "another --port"),
        (["--log", "mine"], "mine.secret should hold"),
    ],
)
def test_a_bad_start_leaves_no_file(autarkic, tmp_path, words, message):
    (tmp_path / "mine.secret").write_text("mine")
    with socket.create_server(("127.0.0.1", 0)) as other:
        words = [other.getsockname()[1] if word == "taken" else word for word in words]
        done = autarkic("serve", PAIR, "--target", 10, *UNATTENDED, *words)
    assert (done.status, message in done.err) == (2, True), done.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_plugins_failure_stops_the_server_and_keeps_the_answers(tmp_path):
    def broken(effort, bids):
        raise RuntimeError("oops")

    market = read_market(PAIR)
    options = {"effort": "integral", "require": broken, "port": 0, "turn_limit": "0.001"}
    with pytest.raises(AutarkicError, match="oops"):
        serve(market, TargetedBafo(0), log="log", links="links.csv", **options)
    assert (tmp_path / "log").read_text().count("timed out") == 2


def test_the_names_of_the_key_and_the_links_are_put_on_disk(autarkic, tmp_path, monkeypatch):
    listings = []

    def sync(descriptor):
        if os.path.samestat(os.fstat(descriptor), tmp_path.stat()):
            listings.append({file.name for file in tmp_path.iterdir()})

    monkeypatch.setattr(os, "fsync", sync)
    assert autarkic("serve", PAIR, "--target", 10, *UNATTENDED, "--log", "log").status == 0
    assert listings == [{"log"}, {"log", "log.secret"}, {"log", "log.secret", "links.csv"}]


def test_a_resumed_server_keeps_the_latest_decimal_mark(autarkic, tmp_path):
    def kept(*words):
        assert autarkic("serve", PAIR, *UNATTENDED, *words).status == 0
        return read_site(tmp_path / "log.secret").decimal

    assert kept("--target", 10, "--log", "log", "--decimal", "comma") == "comma"
    assert kept("--resume", "log", "--decimal", "point") == kept("--resume", "log") == "point"
    (tmp_path / "log.secret").unlink()
    assert kept("--resume", "log") == "comma"


@pytest.mark.slow
def test_everyone_sees_the_result_though_the_payments_cannot_be_saved(tmp_path):
    with command(tmp_path, PAIR, "--target", 10, "--payments", "pay.csv") as (process, web):
        (tmp_path / "pay.csv").mkdir()
        web.post("funder", bid="0.75")
        web.post("creator", bid="1.25")
        assert web.until("creator", "finished")["payment"] == "1.25"
        assert "funder,1,0.75,0.75" in web.page(ORGANISER, "/payments.csv").text
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, "hires 2 agents" in out) == (2, True)
    assert err.index("cannot write pay.csv") < err.index("--resume log") < err.index("stay up")


def test_any_address_but_loopback_warns_that_it_needs_https(recwarn):
    assert base_url(Site(), "127.0.0.1") == "http://127.0.0.1:8000"
    assert base_url(Site(host="::1"), "::1") == "http://[::1]:8000"
    assert not recwarn
    with pytest.warns(UserWarning, match="HTTPS in front"):
        assert "0.0.0.0" not in base_url(Site(host="0.0.0.0"), "0.0.0.0")


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_server_goes_on_with_the_same_links_and_answers(tmp_path, stop):
    with command(tmp_path, PAIR, "--target", 10) as (process, before):
        receipt = before.post("funder", bid="0.75").json()["receipt"]
        process.send_signal(stop)
        said = process.communicate()[1]
        if stop == signal.SIGINT:
            assert (process.returncode, "--resume log" in said) == (130, True)
    with command(tmp_path, PAIR, "--payments", "pay.csv") as (process, web):
        assert web.links == before.links
        assert web.post("funder", bid="0.75").json()["receipt"] == receipt
        web.post("creator", bid="1.25")
        web.until("creator", "finished")
        assert "funder,1,0.75,0.75" in (tmp_path / "pay.csv").read_text()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, "hires 2 agents" in out) == (0, True)
    assert not any(web.links[name][-40:] in said + out + err for name in ("funder", "creator"))
