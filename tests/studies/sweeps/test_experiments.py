"""Shares, money, simulated bidders and the tick that variants share."""

import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from autarkic_gambit import AutarkicError, TargetedBafo, generate, solve, sweep
from autarkic_gambit.studies.sweeps.jobs import perform
from autarkic_gambit.studies.sweeps.results_file import COLUMNS
from autarkic_gambit.studies.sweeps.spec import read_spec
from tests.markets import EXAMPLES
from tests.studies.sweeps.specs import write_spec

PAIR = '[[markets]]\nfile = "market.csv"\n'
MONEY = ("least_profit", "most_profit", "least_surplus", "most_surplus", "top_profit_share")


def jobs_of(folder, text):
    return list(read_spec(write_spec(folder, text), folder / "r.csv").jobs())


def rows_of(folder, text):
    rows = []
    for job in jobs_of(folder, text):
        (scratch := folder / str(job.number)).mkdir()
        rows.append(job.heading() | perform(job, scratch))
    assert [row["message"] for row in rows if row["status"] != "ok"] == []
    return rows


def money(row):
    return [row.get(key) for key in MONEY]


def test_the_first_bidder_takes_what_a_share_leaves(tmp_path):
    """The funder raises 1 net. Half the creator's effort costs 0.5, and all of it costs 1."""
    settings = '[settings]\ntarget = ["50%", "100%"]\ntick = 0.25\norder = ["market", "reversed"]'
    half, whole, reversed_half, _ = rows_of(tmp_path, PAIR + settings)
    assert (half["target"], half["worst_value"], money(half)) == ("5", 5, [0.5, 0.5, 0, 0, 1])
    assert (whole["worst_value"], money(whole)) == (10, [0, 0, 0, 0, None])
    assert money(reversed_half) == [0.5, 0.5, 0, 0, 1]


def test_under_limits_the_first_tenth_is_the_forecasts(tmp_path):
    (row,) = rows_of(
        tmp_path,
        '[[markets]]\nfamily = "creators"\nsize = 11\n'
        '[settings]\ntarget = "60%"\nengine = "bounds"\norder = "reversed"',
    )
    market = generate("creators", size=11, seed=0)
    found = solve(market, TargetedBafo("60%"), engine="bounds", order="reversed", tick=0.1)
    paid, effort = found.forecast.payments, found.forecast.effort
    profits = [paid[agent.name] - agent.cost * effort[agent.name] for agent in market.agents]
    assert 0 < row["top_profit_share"] == float(sum(profits[-2:]) / sum(profits)) < 1
    assert row["least_profit"] == float(found.totals.profit.least) < row["most_profit"]
    assert row["variant"] == "targeted target=60%"


def test_simulated_bidders(tmp_path):
    myopic, marked_up = rows_of(
        tmp_path,
        PAIR + '[settings]\ncommand = "simulate"\ntarget = "50%"\ntick = 0.25\n'
        'effort = 2\nbidders = ["myopic", "markup:share=0.1"]',
    )
    assert (myopic["scope"], myopic["worst_value"], myopic["first_best"]) == ("simulated", 5, 10)
    assert money(myopic) == [0.5, 0.5, 0, 0, 1]
    # Both bid 1.1, and the revenue of 2 buys half of the creator's effort.
    assert money(marked_up) == [0.15, 0.15, 0.35, 0.35, 2 / 3]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "settings", "ticks"),
    [
        ("[4, 8, 30]", 'mechanism = ["guess", "targeted"]\nengine = "bounds"', {"0.1"}),
        (3, 'protocol = ["sequential", "sealed"]\ntarget = "50%"', {"0.2"}),
        (3, 'command = ["solve", "simulate", "learn"]\nepisodes = 10', {"0.5"}),
        (3, 'engine = "bounds"\n[[mechanisms]]\ntick = 2\n[[mechanisms]]', {"2", "0.1"}),
    ],
)
def test_variants_share_a_tick_unless_they_name_one(tmp_path, size, settings, ticks):
    text = f'[[markets]]\nfamily = "creators"\nsize = {size}\n[settings]\n{settings}'
    assert {row["tick"] for row in rows_of(tmp_path, text)} == ticks


@pytest.mark.slow
def test_a_variant_past_a_limit_on_the_shared_tick_takes_its_own(tmp_path):
    (tmp_path / "asks.py").write_text(
        "from autarkic_gambit import Ask, Settle, hookimpl\n"
        "def thrice(market):\n"
        "    def ask(left):\n"
        "        return Ask([0, 1], lambda bids: ask(left - 1)) if left else Settle()\n"
        "    return ask(3)\n"
        "@hookimpl\n"
        "def autarkic_mechanisms():\n"
        "    return {'thrice': thrice}\n"
    )
    text = f'plugins = "asks.py"\n{PAIR}[settings]\nmechanism = ["targeted", "thrice"]'
    plain, deep = rows_of(tmp_path, text)
    assert Fraction(deep["tick"]) > Fraction(plain["tick"])
    assert f"shared tick of {plain['tick']}, so it has its own" in deep["message"]


@pytest.mark.slow
def test_an_older_file_goes_on_with_the_ticks_that_it_began_with(tmp_path):
    spec = write_spec(tmp_path, '[[markets]]\nfamily = "creators"\nsize = 3')
    older = [column for column in COLUMNS if not column.startswith(MONEY)]
    (tmp_path / "r.csv").write_text(",".join(older) + "\n")
    result = sweep(spec, tmp_path / "r.csv", workers=1)
    (row,) = result.rows()
    assert list(row) == older
    assert Fraction(row["tick"]) == solve(generate("creators", size=3, seed=0)).grid.tick
    assert row["tick"] != "0.1"
    assert "profit" not in str(result)


def test_the_example_holds_the_ladder_only_up_to_100_agents(tmp_path):
    spec = read_spec(EXAMPLES / "experiment.toml", tmp_path / "r.csv")
    jobs = list(spec.jobs())
    assert len(jobs) == spec.count == 5 * 2 * (4 * 5 + 3)
    assert {job.agents for job in jobs if "ladder" in job.variant.label} == {10, 30, 100}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('[settings]\ntarget = ["50%", "150%"]', "market.csv: .*'150%' is over 100%"),
        ('[settings]\ntarget = "half%"', "market.csv: .*'half%' is no share"),
        ('[settings]\nbidders = "cost"', 'only with command = "simulate"'),
        ('[settings]\ncommand = "simulate"\nbidders = "myopc"', "myopic"),
        ("[[mechanisms]]\nmax_agents = 1", "there is no job"),
        ("[[mechanisms]]\nmax_agents = [2, 3]", "one whole number"),
    ],
)
def test_refusals(tmp_path, settings, message):
    with pytest.raises(AutarkicError, match=message):
        jobs_of(tmp_path, PAIR + settings)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_file_gives_a_table(release, tmp_path, autarkic, monkeypatch):
    stored = Path(__file__).parents[2] / "releases" / release / "stored"
    monkeypatch.chdir(shutil.copytree(stored, tmp_path / "stored"))
    assert autarkic("sweep", "sweep.toml", "-o", "finished.csv", "--table", "t.md").status == 0
    assert "| creators, size 4, tick 1 | guess" in Path("t.md").read_text()
    assert Path("finished.csv").read_bytes() == (stored / "finished.csv").read_bytes()


@pytest.mark.slow
def test_the_example_runs_where_its_baselines_are_installed_too(tmp_path, monkeypatch):
    package = EXAMPLES.parent / "plugins/autarkic-baselines/src/autarkic_baselines"
    shutil.copytree(package, tmp_path / package.name)
    (record := tmp_path / "autarkic_baselines-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: autarkic-baselines\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[autarkic_gambit]\nbaselines = {package.name}\n")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    words = [sys.executable, "-m", "autarkic_gambit", "solve", EXAMPLES / "pair.csv"]
    words += ["--mechanism", "posted-price", "--plugin", package / "__init__.py"]
    assert subprocess.run(words, capture_output=True, check=False).returncode == 0
    with (tmp_path / package.name / "__init__.py").open("a") as installed:
        installed.write("CHANGED = True\n")
    assert b"several plugins" in subprocess.run(words, capture_output=True, check=False).stderr
