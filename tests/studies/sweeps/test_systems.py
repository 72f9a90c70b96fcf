"""Local sweeps on other systems, and on machines in trouble. Each trouble is simulated."""

import os
import signal
import sys

import pytest

from autarkic_gambit import sweep
from autarkic_gambit.studies.sweeps.processes import start_method, usable_cores
from tests.studies.sweeps.specs import (
    acting_jobs,
    acting_spec,
    naming,
    sweeping,
    untimed_rows,
    wait_until,
    wait_until_gone,
)
from tests.systems import customised

PROGRESS = ("autarkic: sweeping", "autarkic: checking")
NO_FORK = "import os\ndel os.fork, os.register_at_fork\n"
LIKE_WINDOWS = f"""{NO_FORK}
import signal, sys
del os.killpg, os.sched_getaffinity, signal.alarm
sys.modules["fcntl"] = None
"""


def finish(folder, *flags, env):
    """The exit status of a sweep, and the lines that it said, apart from its progress."""
    with sweeping(folder, *flags, env=env) as user:
        status = user.wait(300)
    lines = (folder / "stderr").read_text().splitlines()
    (folder / "stderr").unlink()
    return status, [line for line in lines if not line.startswith(PROGRESS)]


def test_only_linux_forks(monkeypatch):
    for platform, method in {"linux": "fork", "darwin": "spawn", "win32": "spawn"}.items():
        monkeypatch.setattr(sys, "platform", platform)
        assert start_method() == method


@pytest.mark.slow
def test_without_fork_jobs_give_the_same_rows_and_leave_no_process(tmp_path):
    spec = acting_spec(tmp_path, ["nothing", "exit-at-once", "hang"], time_limit=2)
    status, said = finish(tmp_path, env=customised(tmp_path, LIKE_WINDOWS))
    assert (status, [line for line in said if "soft file lock" not in line]) == (0, [])
    assert acting_jobs(tmp_path, "hang")
    assert not naming(tmp_path)
    rows = untimed_rows(tmp_path / "r.csv")
    assert [row["status"] for row in rows] == ["ok", "crashed", "timeout"]
    assert rows == untimed_rows(sweep(spec, tmp_path / "forked.csv").output)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "stop"),
    [(LIKE_WINDOWS, signal.SIGINT), (NO_FORK, signal.SIGKILL)],
    ids=["windows", "macos"],
)
def test_without_fork_a_stopped_sweep_leaves_no_process_or_file(tmp_path, system, stop):
    acting_spec(tmp_path, ["hang"])
    (scratch := tmp_path / "scratch").mkdir()
    with sweeping(tmp_path, env=customised(tmp_path, system) | {"TMPDIR": str(scratch)}) as user:
        wait_until(lambda: naming(tmp_path))
        children = user.children(recursive=True)
        assert any("spawn_main" in " ".join(child.cmdline()) for child in children)
        user.send_signal(stop)
        assert user.wait(60) == (130 if stop == signal.SIGINT else -stop)
        wait_until_gone(children)
    assert not list(scratch.iterdir())


@pytest.mark.slow
def test_the_users_dask_configuration_does_not_reach_a_local_sweep(tmp_path):
    acting_spec(tmp_path, ["nothing"])
    (tmp_path / "dask.yaml").write_text("distributed: [")
    env = os.environ | {"DASK_CONFIG": str(tmp_path / "dask.yaml")}
    status, [said] = finish(tmp_path, "--scheduler", "nonsense://", env=env)
    assert status == 2
    assert "Dask cannot start" in said
    assert "dask.yaml" in said
    assert finish(tmp_path, env=env) == (0, [])


IN_THE_KEEPER = "import os, sys\nif any('supervisor' in word for word in sys.orig_argv): "


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "cause"),
    [
        ("import sys; sys.executable += '-gone'", "No such file"),
        (IN_THE_KEEPER + "sys.modules['psutil'] = None", "psutil"),
        (IN_THE_KEEPER + "os.fork = lambda: os.close(-1)", "Bad file descriptor"),
        (NO_FORK + "import sys; sys.modules['cvxpy'] = None", "cvxpy"),
    ],
    ids=["no python", "no supervisor", "no process", "no solver"],
)
def test_workers_that_cannot_start_are_a_short_error(tmp_path, trouble, cause):
    acting_spec(tmp_path, ["nothing"])
    status, [said] = finish(tmp_path, env=customised(tmp_path, trouble))
    assert status == 2
    assert "a worker cannot start" in said
    assert cause in said
    assert not (tmp_path / "r.csv").exists()


@pytest.mark.slow
def test_a_memory_limit_counts_a_job_and_what_it_starts(tmp_path):
    spec = acting_spec(tmp_path, ["eat", "feed", "nothing"])
    spec.write_text('memory_limit = "350 MB"\n' + spec.read_text())
    rows = list(sweep(spec, tmp_path / "r.csv", workers=1).rows())
    assert [row["status"] for row in rows] == ["limit", "limit", "ok"]
    assert rows[0]["message"] == "stopped at its memory limit of 350 MB"
    assert not naming(tmp_path)


@pytest.mark.slow
def test_a_job_that_kills_its_supervisor_is_given_up(tmp_path):
    result = sweep(acting_spec(tmp_path, ["kill_supervisor", "nothing"]), tmp_path / "r.csv")
    assert [row["status"] for row in result.rows()] == ["crashed", "ok"]
    assert len(acting_jobs(tmp_path, "kill_supervisor")) == 3


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
    ],
)
def test_a_containers_quota_limits_the_default_workers(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64))
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
