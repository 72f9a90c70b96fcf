"""Load `autarkic serve` on loopback: bidders finish a round while 200 pages refresh."""

import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from threading import Event
from urllib.parse import urlsplit

from measure import Measured, report

PAGES = 200
# Twice as often as a real page does.
REFRESH_SECONDS = 1
JSON = {"Accept": "application/json", "Content-Type": "application/json"}
# A plain rule, so that every allocation is scored in Python.
SLOW_RULE = """
from autarkic_gambit import hookimpl

@hookimpl
def autarkic_selection_rules():
    return {"slow": lambda market: lambda effort, bids: sum(effort)}
"""


class Visitor:
    """One link and its connection. Each reply's seconds go to `times`."""

    def __init__(self, link, times):
        parts = urlsplit(link)
        self._connection = HTTPConnection(parts.hostname, parts.port)
        self._path, self._times = parts.path, times

    def ask(self, body=None, headers=JSON):
        started = time.perf_counter()
        self._connection.request("POST" if body else "GET", self._path, body, headers)
        reply = self._connection.getresponse()
        content = reply.read()
        self._times.append(time.perf_counter() - started)
        if reply.status != 200:
            raise RuntimeError(f"status {reply.status}: {content[:200]}")
        return content

    def close(self):
        self._connection.close()


def hold(links, at_once):
    """Return the seconds that the round took, and those of each reply."""
    times, finished = [], Event()

    def watch(number):
        with closing(Visitor(links[number * len(links) // PAGES], times)) as page:
            pause = number / PAGES * REFRESH_SECONDS
            while not finished.wait(pause):
                page.ask(headers={})
                pause = REFRESH_SECONDS

    def bid(number):
        with closing(Visitor(links[number], times)) as bidder:
            state = json.loads(bidder.ask())
            bidder.ask(json.dumps({"round": state["round"], "bid": f"{number % 7}.25"}))

    with ThreadPoolExecutor(PAGES) as pages, ThreadPoolExecutor(at_once) as bidders:
        watching = [pages.submit(watch, number) for number in range(PAGES)]
        try:
            started = time.perf_counter()
            list(bidders.map(bid, range(len(links))))
            with closing(Visitor(links[0], times)) as first:
                while json.loads(first.ask())["status"] != "finished":
                    time.sleep(0.1)
            seconds = time.perf_counter() - started
        finally:
            finished.set()
    for page in watching:
        page.result()
    return seconds, sorted(times)


def load(job, agents, at_once, *flags):
    with tempfile.TemporaryDirectory(dir=".") as folder:
        draw = random.Random(1).randrange
        rows = "".join(f"creator{n},{draw(12)},{draw(1, 20)}\n" for n in range(agents))
        Path(folder, "market.csv").write_text(f"name,revenue,value\n{rows}")
        Path(folder, "slow.py").write_text(SLOW_RULE)
        words = ["serve", "market.csv", "--log", "log", "--links", "links.csv", "--port", "0"]
        server = subprocess.Popen(
            [sys.executable, "-m", "autarkic_gambit", *words, "--target", "1", *flags],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        try:
            if "has the links" not in (said := server.stderr.readline()):
                sys.exit(said)
            with Path(folder, "links.csv").open() as table:
                seconds, times = hold([row["link"] for row in csv.DictReader(table)], at_once)
        finally:
            server.terminate()
        usage = os.wait4(server.pid, 0)[2]
    unit = 1 if sys.platform == "darwin" else 1024
    note = (
        f"{len(times):,} replies, 95% within {times[len(times) * 95 // 100]:.3f} s and all within "
        f"{times[-1]:.2f} s; load average {os.getloadavg()[0]:.1f}"
    )
    return job, Measured(seconds, usage.ru_maxrss * unit / 1e6, ""), note


def jobs():
    yield load("1,000 bidders in turn", 1000, 1)
    yield load("1,000 sealed bids, 20 at a time", 1000, 20, "--protocol", "sealed")
    slow = ["--effort", "integral", "--plugin", "slow.py", "--select", "slow"]
    yield load("17 bidders, and a selection that is slow in Python", 17, 1, *slow)


if __name__ == "__main__":
    report(jobs())
