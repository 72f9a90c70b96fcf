"""Connections that say nothing keep no bidder out."""

import resource
import signal
import socket
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from autarkic_gambit import TargetedBafo
from autarkic_gambit.web import connections, requests
from tests.markets import EXAMPLES, PAIR
from tests.web.servers import command, served

HALF_A_POST = "POST {} HTTP/1.1\r\nHost: here\r\nContent-Length: 9\r\n\r\nbid"


def connected(web, saying=""):
    link = urlsplit(web.links["funder"])
    connection = socket.create_connection((link.hostname, link.port), timeout=60)
    connection.sendall(saying.format(link.path).encode())
    return connection


def heard_until_closed(connection):
    heard = b""
    with suppress(ConnectionResetError):
        while more := connection.recv(65536):
            heard += more
    return heard


@pytest.mark.parametrize(
    ("saying", "reply"),
    [
        ("", b""),
        ("GET {} HTTP/1.1\r\nHo", b""),
        (HALF_A_POST, b"HTTP/1.1 408"),
        ("GET {} HTTP/1.1\r\nHost: here\r\n\r\nGE", b"HTTP/1.1 200"),
    ],
)
def test_a_silent_connection_is_dropped(log, monkeypatch, saying, reply):
    monkeypatch.setattr(connections, "FIRST_REQUEST_SECONDS", 0.3)
    monkeypatch.setattr(connections, "IDLE_SECONDS", 0.1)
    monkeypatch.setattr(requests, "MAX_BODY_SECONDS", 0.4)
    with served(PAIR, TargetedBafo(10), log=log) as web, connected(web, saying) as connection:
        assert heard_until_closed(connection)[:12] == reply


def test_one_that_has_been_used_is_kept_for_longer_than_a_proxy_keeps_it(log, monkeypatch):
    assert connections.IDLE_SECONDS > 120
    monkeypatch.setattr(connections, "FIRST_REQUEST_SECONDS", 0.3)
    with served(PAIR, TargetedBafo(10), log=log) as web:
        link = urlsplit(web.links["funder"])
        with closing(HTTPConnection(link.netloc)) as connection:
            for pause in (0.5, 0):
                connection.request("GET", link.path)
                assert b"your turn" in connection.getresponse().read()
                time.sleep(pause)


@pytest.mark.parametrize("saying", ["", HALF_A_POST])
def test_past_the_limit_the_longest_idle_makes_way(log, monkeypatch, saying):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 5)
    monkeypatch.setattr(connections, "FIRST_REQUEST_SECONDS", 600)
    monkeypatch.setattr(requests, "MAX_BODY_SECONDS", 600)
    with served(PAIR, TargetedBafo(10), log=log) as web, ExitStack() as held:
        idle = [held.enter_context(connected(web, saying)) for _ in range(20)]
        assert web.post("funder", bid=1).status_code == 200
        assert [heard_until_closed(each) for each in idle[:16]] == [b""] * 16


@pytest.mark.slow
def test_more_idle_connections_than_the_server_has_files_stop_no_bid_and_print_nothing(tmp_path):
    def few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))

    words = (EXAMPLES / "pair.csv", "--target", 10, "--payments", "pay.csv")
    with command(tmp_path, *words, preexec_fn=few_files) as (process, web), ExitStack() as held:
        for name in ("funder", "creator"):
            for _ in range(200):
                held.enter_context(connected(web))
            assert web.post(name, {"connection": "close"}, bid=1).status_code == 200
        web.until("creator", "finished")
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert (process.returncode, len(said.splitlines())) == (0, 3), said
    assert "creator,1,1,1" in (tmp_path / "pay.csv").read_text()
