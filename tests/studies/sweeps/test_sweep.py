"""Sweeps on real workers: local ones, and a cluster that the test starts on loopback."""

import json
import os
import shutil
import signal
import threading
from contextlib import ExitStack
from fractions import Fraction

import psutil
import pytest

from autarkic_gambit import BafoLadder, GuessAndBafo, generate, maximin_share, solve, sweep
from tests.studies.sweeps.specs import (
    acting_jobs,
    acting_spec,
    naming,
    started,
    sweeping,
    untimed_rows,
    wait_until,
    wait_until_gone,
    write_spec,
)

STUDY = """
seed = [1, 2]
[[markets]]
family = "creators"
[settings]
tick = 1
engine = "array"
order = "random"
[[mechanisms]]
mechanism = "guess"
[[mechanisms]]
mechanism = "ladder"
epsilon = 0.5
samples = 4
"""


def saved_rows(folder):
    path = folder / "r.csv"
    return max(path.read_bytes().count(b"\n") - 1, 0) if path.exists() else 0


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return sweep(write_spec(folder, STUDY), folder / "r.csv", workers=1)


@pytest.fixture
def cluster(tmp_path_factory):
    """The address of a scheduler, and a function that starts a worker in a folder of its own."""
    folder = tmp_path_factory.mktemp("cluster")
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(*words):
            return stack.enter_context(started("dask", *words, *quiet, folder=folder))

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", "at.json")
        wait_until(
            lambda: (folder / "at.json").exists() and "}" in (folder / "at.json").read_text()
        )
        address = json.loads((folder / "at.json").read_text())["address"]

        def start_worker(threads=1, nanny="--no-nanny"):
            return start("worker", address, "--nthreads", threads, nanny)

        yield address, scheduler, start_worker


@pytest.mark.slow
def test_each_row_is_what_solve_gives(study):
    rows = list(study.rows())
    assert [(row["seed"], row["variant"]) for row in rows] == [
        (seed, name) for seed in (1, 2) for name in ("guess", "ladder")
    ]
    for row in rows:
        market = generate("creators", seed=row["seed"])
        sampled = row["variant"] == "ladder"
        expected = solve(
            market,
            BafoLadder(epsilon=0.5) if sampled else GuessAndBafo(),
            samples=4 if sampled else None,
            **{key: row[key] for key in ("tick", "engine", "order", "seed")},
        )
        assert row["worst_value_exact"] == expected.worst_value
        assert row["best_value"] == float(expected.best_value)
        assert row["first_best_exact"] == expected.first_best
        assert row["guarantee_exact"] == expected.guarantee.value
        assert row["guarantee_holds"] is (None if sampled else True)
        assert (
            row["maximin_share_exact"] == row["maximin_bound_exact"] == maximin_share(market).value
        )
        assert (row["scope"], row["proof"]) == (expected.scope, expected.proof)
        interval = expected.estimate.interval if sampled else (None, None)
        assert (row["estimate_low"], row["estimate_high"]) == interval
    assert isinstance(study.to_frame()["worst_value_exact"][0], Fraction)


def test_a_finished_sweep_is_only_reported(study, tmp_path, autarkic):
    shutil.copytree(study.output.parent, tmp_path, dirs_exist_ok=True)
    words = ("sweep", tmp_path / "spec.toml", "-o", tmp_path / "r.csv")
    report = autarkic(*words, "--json").json
    assert (report["jobs"], report["resumed"], report["statuses"]["ok"]) == (4, 4, 4)
    assert (tmp_path / "r.csv").read_bytes() == study.output.read_bytes()
    shares = [r["worst_value"] / r["first_best"] for r in study.rows() if r["variant"] == "guess"]
    assert f"{sum(shares) / 2:.1%}" in autarkic(*words).out

    (tmp_path / "r.csv").write_text(study.output.read_text().replace(",true,true,", ",false,true,"))
    broken = autarkic(*words)
    assert (broken.status, "The guarantee is broken in 2." in broken.out) == (1, True)

    (tmp_path / "spec.toml").write_text(STUDY.replace("[1, 2]", "[1, 3]"))
    assert "another spec" in autarkic(*words).err


@pytest.mark.slow
def test_a_failing_job_is_a_row_and_costs_no_other(tmp_path, capfd):
    acts = ["raise", "exit-at-once", "abort", "hang", "nothing"]
    before = set(psutil.Process().children(recursive=True))
    result = sweep(acting_spec(tmp_path, acts, time_limit=4), tmp_path / "r.csv", workers=1)
    rows = list(result.rows())
    assert [row["status"] for row in rows] == ["error", "crashed", "crashed", "timeout", "ok"]
    assert "failed at mine.py, line 18: RuntimeError: first line; second line" in rows[0]["message"]
    assert rows[1]["message"] == "its process ended with status 3"
    assert rows[3]["message"] == "stopped at its time limit of 4 s"
    assert rows[4]["worst_value"] == 10
    assert "1 ended in an error, 1 ran out of time and 2 crashed" in str(result)
    assert capfd.readouterr() == ("", "")
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not naming(tmp_path)


@pytest.mark.slow
def test_a_sweep_opens_no_port_and_once_stopped_leaves_nothing_and_does_only_the_rest(tmp_path):
    acting_spec(tmp_path, ["first", "wait", "last"])
    for stops, stop in enumerate((signal.SIGINT, signal.SIGKILL)):
        with sweeping(tmp_path, "--workers", 1) as user:
            wait_until(
                lambda n=stops: len(acting_jobs(tmp_path, "wait")) > n and saved_rows(tmp_path)
            )
            children = user.children(recursive=True)
            assert len(children) == 2
            sockets = [c for process in (user, *children) for c in process.net_connections("all")]
            assert [c for c in sockets if c.laddr or c.status == psutil.CONN_LISTEN] == []
            os.killpg(user.pid, stop)
            assert user.wait(60) == (130 if stop == signal.SIGINT else -signal.SIGKILL)
            wait_until_gone(children)
    said = (tmp_path / "stderr").read_text()
    assert "of 3 rows are saved, and the same command does the rest" in said
    assert "Traceback" not in said

    kept = (tmp_path / "r.csv").read_text().splitlines()
    with (tmp_path / "r.csv").open("a") as file:
        file.write("2,market.csv,,2,0,tor")
    (tmp_path / "go").touch()
    result = sweep(tmp_path / "spec.toml", tmp_path / "r.csv", workers=1)
    assert (result.resumed, result.statuses["ok"]) == (len(kept) - 1, 3)
    assert set(kept) < set((tmp_path / "r.csv").read_text().splitlines())
    assert len(acting_jobs(tmp_path, "first")) == 1


@pytest.mark.slow
def test_a_cluster_loses_nothing_with_a_worker(cluster, study, tmp_path, autarkic):
    address, scheduler, start_worker = cluster
    acting_spec(tmp_path, ["first", "wait", "last", "raise"])
    doomed = start_worker()
    with sweeping(tmp_path, "--scheduler", address) as user:
        wait_until(lambda: acting_jobs(tmp_path, "wait"))
        # From here on, only what the sweep has sent can reach a worker.
        for name in ("market.csv", "mine.py"):
            (tmp_path / name).unlink()
        children = doomed.children(recursive=True)
        doomed.kill()
        wait_until_gone(children)

        survivors = [start_worker(), start_worker()]
        wait_until(lambda: len(acting_jobs(tmp_path, "wait")) == 2)
        (tmp_path / "go").touch()
        assert user.wait(120) == 0
    assert [row["status"] for row in untimed_rows(tmp_path / "r.csv")] == ["ok"] * 3 + ["error"]

    spec = study.output.with_name("spec.toml")
    sweep(spec, tmp_path / "study.csv", scheduler=address)
    assert untimed_rows(tmp_path / "study.csv") == untimed_rows(study.output)
    assert not [child for worker in survivors for child in worker.children(recursive=True)]

    (tmp_path / "go").unlink()
    threading.Thread(
        target=lambda: (
            wait_until(lambda: len(acting_jobs(tmp_path, "wait")) == 3) and scheduler.kill()
        )
    ).start()
    lost = autarkic(
        "sweep",
        acting_spec(tmp_path, ["wait"]),
        "-o",
        tmp_path / "lost.csv",
        "--scheduler",
        address,
    )
    assert (lost.status, "the scheduler was lost" in lost.err) == (2, True)


@pytest.mark.slow
def test_a_job_that_takes_its_worker_down_is_given_up_and_the_others_are_not(cluster, tmp_path):
    address, _, start_worker = cluster
    start_worker(2, "--nanny")
    acting_spec(tmp_path, ["kill_worker", "wait", "last"])
    with sweeping(tmp_path, "--scheduler", address) as user:
        # Until now, the job that waits has been on each worker that was lost.
        wait_until(lambda: len(acting_jobs(tmp_path, "kill_worker")) >= 2)
        (tmp_path / "go").touch()
        assert user.wait(120) == 0
    rows = untimed_rows(tmp_path / "r.csv")
    assert [row["status"] for row in rows] == ["crashed", "ok", "ok"]
    assert "its worker was lost" in rows[0]["message"]
    assert len(acting_jobs(tmp_path, "kill_worker")) == 3


@pytest.mark.slow
def test_a_job_outlives_the_killing_of_its_supervisor_and_of_itself(tmp_path):
    acting_spec(tmp_path, ["wait"])
    with sweeping(tmp_path) as user:
        [first] = wait_until(lambda: acting_jobs(tmp_path, "wait"))
        job = psutil.Process(first)
        job.parent().kill()
        wait_until_gone([job])
        [second] = wait_until(lambda: set(acting_jobs(tmp_path, "wait")) - {first})
        psutil.Process(second).kill()
        (tmp_path / "go").touch()
        assert user.wait(120) == 0
    assert [row["status"] for row in untimed_rows(tmp_path / "r.csv")] == ["ok"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--workers", 0], "from 1 to 256"),
        (["--workers", 2, "--scheduler", "x"], "does not apply"),
        (["--scheduler", ""], "needs an address"),
        (["--scheduler", "nonsense://"], "cannot join the scheduler"),
        (["--table", "t.pdf"], "name a .tex, .md or .csv file"),
        (["--table", "r.csv"], "would overwrite"),
        (["-o", "r.xlsx"], "ends in .csv"),
        (["-o", "market.csv"], "does not hold a sweep's results"),
    ],
)
def test_bad_flags(tmp_path, monkeypatch, autarkic, flags, message):
    monkeypatch.chdir(tmp_path)
    finished = autarkic("sweep", write_spec(tmp_path, STUDY), "-o", "r.csv", *flags)
    assert finished.status == 2
    assert message in finished.err
    assert not (tmp_path / "r.csv").exists()


def test_a_missing_extra_gives_its_install_command(tmp_path, monkeypatch, autarkic):
    monkeypatch.setattr("autarkic_gambit.support.extras.has_extra", lambda extra: False)
    spec = write_spec(tmp_path, STUDY)
    finished = autarkic("sweep", spec, "-o", tmp_path / "r.csv", "--scheduler", "nonsense://")
    assert "pip install" in finished.err
    assert not (tmp_path / "r.csv").exists()


@pytest.mark.slow
def test_a_deficit_has_a_column_and_a_place_in_the_summary(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from autarkic_gambit import Pay, hookimpl\n"
        "@hookimpl\n"
        "def autarkic_mechanisms():\n"
        "    return {'lavish': lambda market: Pay([1, 1], [2, 1])}\n"
    )
    (tmp_path / "spec.toml").write_text(
        'plugins = "mine.py"\n[[markets]]\nfamily = "subsidy"\n'
        '[settings]\ntick = 1\nmechanism = ["lavish", "targeted"]\n'
    )
    result = sweep(tmp_path / "spec.toml", tmp_path / "rows.csv", workers=1)
    assert [row["budget_balanced"] for row in result.rows()] == [False, True]
    assert "pass the revenue (see budget_balanced): 1." in " ".join(str(result).split())
