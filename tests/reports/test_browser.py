"""The page as headless Chromium lays it out and prints it."""

import json
import os
import shutil
import subprocess
from itertools import pairwise

import pytest

from autarkic_gambit import (
    Agent,
    BafoLadder,
    Market,
    TargetedBafo,
    explain,
    generate,
    solve,
)
from tests.markets import CREATORS
from tests.reports.pages import AWKWARD, MILLIONS, NAMES, Page

QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
# The page allows no scripts, so they run in another that holds it in a frame of a phone's width.
PROBE = """<!DOCTYPE html><iframe src="page.html" width="390"></iframe><output></output><script>
onload = () => {
  const page = frames[0].document, root = page.documentElement;
  // Each word or number, in the order of the text, with its box on each line that it is on.
  const words = selector => [...page.querySelectorAll(selector)].flatMap(element => {
    const walker = page.createTreeWalker(element, NodeFilter.SHOW_TEXT), found = [];
    while (walker.nextNode())
      for (const word of walker.currentNode.data.matchAll(/[\\p{L}]+|[0-9]([0-9,.]*[0-9])?/gu)) {
        const range = page.createRange();
        range.setStart(walker.currentNode, word.index);
        range.setEnd(walker.currentNode, word.index + word[0].length);
        found.push([word[0], [...range.getClientRects()].map(box => [box.bottom, box.x])]);
      }
    return found;
  });
  document.querySelector("output").textContent = JSON.stringify({
    images: [...page.images].map(image => image.naturalWidth > 0),
    // How far each picture was shrunk to fit, unless it may scroll.
    scales: [...page.querySelectorAll("picture:not(.wide) img")].map(i => i.width / i.naturalWidth),
    scripts: page.scripts.length,
    overflow: root.scrollWidth - root.clientWidth,
    scrolling: [...page.querySelectorAll(".table")].some(t => t.scrollWidth > t.clientWidth),
    cells: [...page.querySelectorAll("td")].map(cell => cell.innerText),
    broken: words("h1, p, td, dd").filter(([, boxes]) => boxes.length > 1).map(([word]) => word),
    prose: words("p, figcaption, pre"),
  });
};
</script>"""
LONG = "W" * 300
MARKETS = {
    "awkward names": (Market([*AWKWARD.agents, Agent(LONG, 3, 2, 1)]), {"tick": 1, "cap": 2}, 4),
    "200 agents": (generate("creators", size=200), {"select": "max-surplus"}, 5),
}


@pytest.fixture
def chromium(tmp_path):
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")
    # Chromium will not start as root with its sandbox on.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []

    def open_file(name, *flags):
        command = [program, *QUIET, *as_root, f"--user-data-dir={tmp_path / 'profile'}", *flags]
        address = (tmp_path / name).as_uri()
        done = subprocess.run([*command, address], capture_output=True, check=True, timeout=120)
        return done.stdout.decode()

    return open_file


def on_a_phone(chromium, tmp_path, result):
    result.write_html(tmp_path / "page.html")
    (tmp_path / "probe.html").write_text(PROBE)
    probed = Page(chromium("probe.html", "--allow-file-access-from-files", "--dump-dom"))
    return json.loads(probed.texts["output"][0])


WIDE_TABLES = {
    "long names and millions": lambda: solve(MILLIONS, TargetedBafo(500), tick=2_000_000),
    "ranges of bids": lambda: explain(MILLIONS, TargetedBafo(500), agent="Bob", tick=500_000),
    "a climb": lambda: solve(CREATORS, BafoLadder(epsilon=0.9), engine="bounds", samples=2),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WIDE_TABLES)
def test_no_column_is_hidden_and_no_name_or_number_breaks(chromium, tmp_path, name):
    seen = on_a_phone(chromium, tmp_path, WIDE_TABLES[name]())
    assert seen["cells"]
    assert (seen["scrolling"], seen["overflow"], seen["broken"]) == (False, 0, [])


@pytest.mark.slow
def test_right_to_left_names_leave_each_sentence_in_order(chromium, tmp_path):
    market = Market(Agent(name, 1, 1, 1) for name in ("אב", "فرع", "שרה"))
    why = explain(market, TargetedBafo(3), agent="שרה", tick=1)
    words = on_a_phone(chromium, tmp_path, why)["prose"]
    assert "after אב 1 and فرع 1" in " ".join(word for word, _ in words)
    # Another font may sit a little lower on the same line.
    for (_, [(line, x)]), (word, [(next_line, next_x)]) in pairwise(words):
        assert next_line > line + 8 or next_x > x, word


@pytest.mark.slow
@pytest.mark.parametrize("name", MARKETS)
def test_the_page_shows_its_pictures_fits_a_phone_and_prints(chromium, tmp_path, name):
    market, options, pictures = MARKETS[name]
    seen = on_a_phone(chromium, tmp_path, solve(market, effort="integral", **options))
    assert seen["images"] == [True] * pictures
    assert min(seen["scales"]) > 0.85
    assert seen["scripts"] == seen["overflow"] == 0
    assert set(market.names) & {*NAMES, LONG} <= set(seen["cells"])

    chromium("page.html", f"--print-to-pdf={tmp_path / 'page.pdf'}")
    assert 2 <= (tmp_path / "page.pdf").read_bytes().count(b"/Type /Page\n") <= 10
