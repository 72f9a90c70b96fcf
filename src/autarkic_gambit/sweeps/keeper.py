"""The keeper: a program that runs each job that it is sent in a process of the job's own.

A thread cannot be stopped inside Gambit or HiGHS, but a process can. The keeper imports the solvers
once and forks for each job, so a job starts at once, and nothing that it does reaches the next.
Jobs and rows are pickles on standard input and output. When its input ends, as it does when its
worker is killed, the keeper ends the job and itself.
"""

import gc
import math
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import time
import warnings
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import BinaryIO

from autarkic_gambit.hooks.discovery import load_plugins
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.sweeps.jobs import Job, perform
from autarkic_gambit.sweeps.results_file import ResultRow

# A sweep that was killed cannot dismiss the keepers of a cluster.
IDLE_SECONDS = 60
_ORPHAN_GRACE_SECONDS = 10


def main() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _silence(0, 1)
    # Otherwise a job would hide the keeper's death from the worker.
    os.register_at_fork(after_in_child=replies.close)
    _warm_up()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        while wait([requests.fileno()], IDLE_SECONDS):
            job = pickle.load(requests)
            row = _attempt(job, requests)
            if row["status"] == "crashed":
                # The process may have been killed from outside, through no fault of the job.
                row = _attempt(job, requests)
            pickle.dump(row, replies)
            replies.flush()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        pass  # The worker is gone.


def _silence(*descriptors: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in descriptors:
        os.dup2(nowhere, descriptor)
    os.close(nowhere)


def _warm_up() -> None:
    """Do now what would count against the time limit of every job."""
    with warnings.catch_warnings(action="ignore"):
        for solver in ("pygambit", "cvxpy"):
            import_module(solver)
        load_plugins()
    gc.freeze()  # A collection in a job would otherwise copy every page that it shares.


def _attempt(job: Job, requests: BinaryIO) -> ResultRow:
    forking = multiprocessing.get_context("fork")
    receiver, sender = forking.Pipe(duplex=False)
    with receiver, tempfile.TemporaryDirectory(prefix="autarkic-job-") as scratch:
        process = forking.Process(target=_work, args=(job, Path(scratch), sender))
        started = time.perf_counter()
        process.start()
        try:
            sender.close()
            ready = wait([receiver, requests.fileno()], float(job.time_limit))
            if requests.fileno() in ready:
                raise EOFError
            timing = {"seconds": round(time.perf_counter() - started, 3)}
            if not ready:
                message = f"stopped at its time limit of {exact_text(job.time_limit)} s"
                return timing | {"status": "timeout", "message": message}
            try:
                row: ResultRow = receiver.recv()
            except (EOFError, OSError):
                process.join(_ORPHAN_GRACE_SECONDS)
                row = {"status": "crashed", "message": _cause_of_death(process.exitcode or 0)}
            return timing | row
        finally:
            process.kill()
            process.join()
            _end_what_the_job_started()


def _work(job: Job, scratch: Path, sender: Connection) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The alarm ends this process even if keeper and worker are killed together.
    signal.alarm(math.ceil(job.time_limit) + _ORPHAN_GRACE_SECONDS)
    _silence(2)
    # In a folder without files, a job does the same on every machine.
    os.chdir(tempfile.mkdtemp(dir=scratch))
    sender.send(perform(job, scratch))


def _end_what_the_job_started() -> None:
    """The keeper leads a process group, which holds any program that a plugin has run."""
    handler = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.killpg(os.getpid(), signal.SIGTERM)
    signal.signal(signal.SIGTERM, handler)


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"its process ended with status {status}"
    hint = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return f"its process was ended by signal {-status}{hint}"


if __name__ == "__main__":
    main()
