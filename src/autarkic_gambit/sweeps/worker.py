"""What runs on a Dask worker. Each of its threads hands its jobs to a keeper of its own."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.extras import DISTRIBUTION

_ATTEMPTS = 3
_SECONDS_TO_END = 5
# One core a job; no threads to lose in a fork; the same order of sets in every keeper.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}

_lock = threading.Lock()
# By thread: the sweep that it served last, and its keeper.
_keepers: dict[int, tuple[str, "subprocess.Popen[bytes]"]] = {}
_dismissed: set[str] = set()


@cache
def release() -> str:
    return version(DISTRIBUTION)


def run_job(sweep: str, wanted_release: str, pickled_job: bytes) -> dict[str, Any] | None:
    """The cells that a job finds, or None if its sweep has ended. `sweep` names one run."""
    if release() != wanted_release:
        raise AutarkicError(f"a worker has release {release()}, not {wanted_release}")
    if not hasattr(os, "fork"):
        raise AutarkicError("a worker needs Linux or macOS; on Windows, use WSL")
    for _ in range(_ATTEMPTS):
        keeper: Any = _keeper_for(sweep)
        if keeper is None:
            return None
        # ValueError is from a pipe that `dismiss` has closed.
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            keeper.stdin.write(pickled_job)
            keeper.stdin.flush()
            row: dict[str, Any] = pickle.load(keeper.stdout)
            return row
        with _lock:
            _end_keeper(threading.get_ident())
    if keeper.returncode >= 0:
        raise AutarkicError("a worker cannot start the process for a job; see the worker's log")
    return {"status": "crashed", "message": "the process that watched over it kept being killed"}


def dismiss(sweep: str) -> None:
    """End the processes that serve `sweep` on this worker, and start no more."""
    with _lock:
        _dismissed.add(sweep)
        for thread in [thread for thread, (served, _) in _keepers.items() if served == sweep]:
            _end_keeper(thread)


def _keeper_for(sweep: str) -> "subprocess.Popen[bytes] | None":
    thread = threading.get_ident()
    with _lock:
        if sweep in _dismissed:
            return None
        keeper = _keepers[thread][1] if thread in _keepers else _start_keeper()
        _keepers[thread] = sweep, keeper
        return keeper


def _start_keeper() -> "subprocess.Popen[bytes]":
    search_path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.keeper"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ENVIRONMENT | {"PYTHONPATH": search_path},
        # Its own group can be ended as one, and does not hear the terminal's Ctrl-C.
        start_new_session=True,
    )


def _end_keeper(thread: int) -> None:
    if thread not in _keepers:
        return
    _, keeper = _keepers.pop(thread)
    # It is asked first, so that it can remove the job's files. Leaving the block closes its pipes.
    with suppress(BrokenPipeError), keeper:
        keeper.terminate()
        with suppress(subprocess.TimeoutExpired):
            keeper.wait(_SECONDS_TO_END)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(keeper.pid, signal.SIGKILL)
