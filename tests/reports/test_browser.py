"""The page as headless Chromium lays it out and prints it."""

import json
import os
import shutil
import subprocess

import pytest

from autarkic_gambit import Agent, Market, generate, solve
from tests.reports.pages import AWKWARD, NAMES, Page

QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
# The page allows no scripts, so they run in another that holds it in a frame of a phone's width.
PROBE = """<!DOCTYPE html><iframe src="page.html" width="390"></iframe><output></output><script>
onload = () => {
  const page = frames[0].document, root = page.documentElement;
  document.querySelector("output").textContent = JSON.stringify({
    images: [...page.images].map(image => image.naturalWidth > 0),
    // How far each picture was shrunk to fit, unless it may scroll.
    scales: [...page.querySelectorAll("picture:not(.wide) img")].map(i => i.width / i.naturalWidth),
    scripts: page.scripts.length,
    overflow: root.scrollWidth - root.clientWidth,
    scrolling: [...page.querySelectorAll(".table")].some(t => t.scrollWidth > t.clientWidth),
    cells: [...page.querySelectorAll("td")].map(cell => cell.innerText),
  });
};
</script>"""
LONG = "W" * 300
MARKETS = {
    "awkward names": (Market([*AWKWARD.agents, Agent(LONG, 3, 2, 1)]), {"tick": 1, "cap": 2}, 4),
    "200 agents": (generate("creators", size=200), {"select": "max-surplus"}, 4),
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


@pytest.mark.slow
def test_a_long_name_leaves_the_pay_in_view(chromium, tmp_path):
    market = Market([Agent("Marguerite Featherstonehaugh", 30_000, 12_861.64, 1)], currency="$")
    assert not on_a_phone(chromium, tmp_path, solve(market, tick=5_000))["scrolling"]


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
