"""Auctions served on loopback, in this process or by the command."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event, Thread

import httpx
import pytest

from autarkic_gambit import LiveAuction
from autarkic_gambit.web import network
from autarkic_gambit.web.app import application
from autarkic_gambit.web.links import Links, Site
from autarkic_gambit.web.served_auction import ServedAuction

ORGANISER = None


@dataclass
class Visitor:
    """Holds every link, by name."""

    links: dict
    client: httpx.Client

    def state(self, name):
        return self.client.get(self.links[name], headers={"accept": "application/json"}).json()

    def page(self, name, suffix=""):
        return self.client.get(self.links[name] + suffix)

    def post(self, name, headers=None, **fields):
        return self.client.post(self.links[name], json={"round": 1} | fields, headers=headers)

    def submit(self, name, headers=None, **fields):
        return self.client.post(self.links[name], data={"round": 1} | fields, headers=headers)

    def until(self, name, status):
        return eventually(lambda: (state := self.state(name))["status"] == status and state)


def key_on(page):
    return re.search(r'name="key" value="(\w+)"', page.text)[1]


def form_on(page):
    """The hidden fields of the page's first form."""
    form = page.text.partition("</form>")[0]
    return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form))


def words_on(page):
    body = re.search(r"(?s)<main>(.*?)(<script>|</main>)", page.text)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.sub("</?b(di)?>", "", body))).split())


def eventually(look, seconds=120):
    end = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < end
        time.sleep(0.03)
    return found


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on PATH")
    return found


def client():
    # The only TLS here is a test's own, and loading certificates is slow.
    return httpx.Client(trust_env=False, verify=False, timeout=60)


@contextmanager
def served(market, mechanism, turn_limit=0, public_url=None, decimal=None, **options):
    site, stop = Site(port=0), Event()

    def conduct():
        served_auction.conduct(lambda: not stop.is_set())
        if auction.finished:
            served_auction.publish(auction.result())

    with network.listen(site) as listener, LiveAuction(market, mechanism, **options) as auction:
        base = f"http://127.0.0.1:{listener.getsockname()[1]}"
        links = Links(site.key, auction.commitment, market.names)
        served_auction = ServedAuction(auction, turn_limit)
        addresses = {it.name: f"{base}/{it.token}" for it in [links.organiser, *links.bidders]}
        app = application(served_auction, links, public_url or base, decimal)
        with network.running(app, listener), client() as session:
            (thread := Thread(target=conduct)).start()
            try:
                yield Visitor(addresses, session)
            finally:
                stop.set()
                served_auction._has_news.set()
                thread.join()


@contextmanager
def command(folder, *words, **options):
    """Run `autarkic serve` in `folder`, on the log `log`. Yields the process and a visitor."""
    table = folder / "links.csv"
    table.unlink(missing_ok=True)
    start = ["--resume", "log"] if (folder / "log").exists() else ["--log", "log", "--port", 0]
    line = [sys.executable, "-m", "autarkic_gambit", "serve", *words, *start, "--links", table]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with (
        subprocess.Popen(
            list(map(str, line)), cwd=folder, text=True, **pipes, **options
        ) as process,
        client() as session,
    ):
        try:
            eventually(lambda: table.exists() or process.poll() is not None)
            assert table.exists(), process.stderr.read()
            with table.open(encoding="utf-8-sig", newline="") as file:
                links = {row["name"]: row["link"] for row in csv.DictReader(file)}
            links[ORGANISER] = json.loads((folder / "log.secret").read_text())["organiser"]
            yield process, Visitor(links, session)
        finally:
            process.kill()
