"""The manual's Caddyfile, in a real Caddy on loopback, which signs its own certificate."""

import os
import re
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

from autarkic_gambit import TargetedBafo
from tests.markets import PAIR
from tests.web.servers import ORGANISER, Visitor, client, eventually, form_on, program, served

pytestmark = pytest.mark.slow

MANUAL = Path(__file__).parents[2] / "docs" / "how-to" / "serve-an-auction.md"
ON_THIS_MACHINE = """{
    admin off
    default_bind 127.0.0.1
    auto_https disable_redirects
    local_certs
    skip_install_trust
    ocsp_stapling off
"""


@pytest.fixture
def origin():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return f"https://127.0.0.1:{free.getsockname()[1]}"


@contextmanager
def caddy(folder, origin, web, stripping=None):
    """Stand at `origin` in front of `web`. Yields a client and the file of Caddy's output."""
    text = re.search(r"(?s)```text\n\{\n(.*?)```", MANUAL.read_text(encoding="utf-8"))[1]
    site = f"{origin} {{\n" + (f"uri strip_prefix {stripping}\n" if stripping else "")
    assert text.count("auction.example.org {\n") == text.count("127.0.0.1:8000") == 1
    text = text.replace("127.0.0.1:8000", urlsplit(web.links[ORGANISER]).netloc)
    (folder / "Caddyfile").write_text(
        ON_THIS_MACHINE + text.replace("auction.example.org {\n", site)
    )
    homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(folder))
    line, said = [program("caddy"), "run"], folder / "caddy.txt"
    options = {"cwd": folder, "env": {"PATH": os.defpath, **homes}, "stderr": subprocess.STDOUT}
    with (
        said.open("w") as output,
        subprocess.Popen(line, stdout=output, **options) as process,
        client() as session,
    ):

        def is_up():
            assert process.poll() is None, said.read_text()
            with suppress(httpx.TransportError):
                return session.get(origin)

        try:
            eventually(is_up)
            yield session, said
        finally:
            process.kill()


def through(base, web, session):
    return Visitor({name: base + link[-41:] for name, link in web.links.items()}, session)


@pytest.mark.parametrize(("path", "stripping"), [("", None), ("/a/b", None), ("/a/b", "/a/b")])
def test_an_auction_at_any_public_address(tmp_path, log, origin, path, stripping):
    with (
        served(PAIR, TargetedBafo(10), public_url=origin + path, log=log) as direct,
        caddy(tmp_path, origin, direct, stripping) as (session, _),
    ):
        web, browser = through(origin + path, direct, session), {"accept": "text/html"}
        session.follow_redirects = True
        page = web.page("funder", "/")
        for button in ({"bid": "0.75"}, {"confirmed": "yes"}):
            page = session.post(page.url, data=form_on(page) | button, headers=browser)
        assert (str(page.url), "bid 0.75." in page.text) == (web.links["funder"], True)
        assert web.post("creator", {"origin": origin}, bid=1).status_code == 200
        web.until("creator", "finished")
        page = web.page(ORGANISER, "/")
        download = page.url.join(re.search(r'href="([^"]+)" download', page.text)[1])
        assert "funder,1,0.75,0.75" in session.get(download).text


def test_the_server_never_closes_a_connection_that_caddy_may_post_on(tmp_path, log, origin):
    def kept(port):
        ours = psutil.Process().net_connections()
        return {each.raddr for each in ours if each.raddr and each.laddr.port == port}

    with (
        served(PAIR, TargetedBafo(10), public_url=origin, log=log) as direct,
        caddy(tmp_path, origin, direct) as (session, _),
    ):
        before = kept(port := urlsplit(direct.links["funder"]).port)
        # Left to itself, uvicorn closes after 5 s.
        time.sleep(5.5)
        assert through(origin, direct, session).post("funder", bid=1).status_code == 200
        assert kept(port) == before != set()


def test_while_the_server_is_down_a_page_keeps_trying_and_no_link_is_logged(tmp_path, log, origin):
    with ExitStack() as server:
        direct = server.enter_context(served(PAIR, TargetedBafo(10), public_url=origin, log=log))
        with caddy(tmp_path, origin, direct) as (session, said):
            server.close()
            web = through(origin, direct, session)
            for reply in (web.page("funder"), web.post("funder", bid=1)):
                assert (reply.status_code, reply.headers["refresh"]) == (502, "5")
            eventually(lambda: "certificate obtained" in said.read_text())
    assert web.links["funder"][-40:] not in said.read_text()
