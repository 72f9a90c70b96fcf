"""The supervisor: a program that runs each job that it is sent in a process of the job's own.

A thread cannot be stopped inside Gambit or HiGHS, but a process can, and nothing that it does
reaches the next job. On Linux the supervisor imports the solvers once and forks for each job, so a
job starts at once. Elsewhere each job gets a new interpreter.

After the line `READY`, jobs and replies are pickles on standard input and output. A reply is a row,
or an `AutarkicError` if the machine is at fault. When its input ends, as it does when its worker is
killed, the supervisor ends the job and itself.
"""

import faulthandler
import gc
import multiprocessing
import os
import pickle
import queue
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

import psutil

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks.discovery import load_plugins
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.studies.sweeps.jobs import Job, perform
from autarkic_gambit.studies.sweeps.processes import family, resident_bytes, start_method
from autarkic_gambit.studies.sweeps.results_file import ResultRow
from autarkic_gambit.studies.sweeps.worker import READY

# A sweep that was killed cannot dismiss the supervisors of a cluster.
IDLE_SECONDS = 60
_ORPHAN_GRACE_SECONDS = 10
_SECONDS_BETWEEN_LOOKS = 0.05

# Jobs, and None once the input has ended. No job is sent while another runs.
_requests: queue.SimpleQueue[Job | None] = queue.SimpleQueue()


def main() -> NoReturn:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    _silence(0, 1)
    if start_method() == "fork":
        # Otherwise a job would hide the supervisor's death from the worker.
        os.register_at_fork(after_in_child=replies.close)
        _warm_up()
    _silence(2)
    signal.signal(signal.SIGTERM, lambda *_: _requests.put(None))
    # Windows can wait on a pipe only by reading it. This thread holds no lock that a job needs.
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    with suppress(queue.Empty, EOFError, OSError):  # The worker is idle, or gone.
        _send(READY, replies)
        while job := _requests.get(timeout=IDLE_SECONDS):
            _send(pickle.dumps(_reply(job)), replies)
    os._exit(0)


def _listen(requests: BinaryIO) -> None:
    try:
        while True:
            _requests.put(pickle.load(requests))
    finally:
        _requests.put(None)


def _send(data: bytes, replies: BinaryIO) -> None:
    while data:
        data = data[replies.write(data) :]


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


def _reply(job: Job) -> ResultRow | AutarkicError:
    try:
        row = _attempt(job)
        # The process may have been killed from outside, through no fault of the job.
        return _attempt(job) if row["status"] == "crashed" else row
    except OSError as error:
        return AutarkicError(f"a worker cannot start a job: {error}")


def _attempt(job: Job) -> ResultRow:
    with _started(job) as (process, receiver):
        while not _has_news(receiver):
            pass
        if crash := _received(process, receiver):
            return crash
        started = time.perf_counter()
        row = _watch(job, process, receiver, started)
        return {"seconds": round(time.perf_counter() - started, 3)} | row


@contextmanager
def _started(job: Job) -> Iterator[tuple[Any, Any]]:
    """The job's process and the pipe from it. Nothing that it starts outlasts the block."""
    context: Any = multiprocessing.get_context(start_method())
    receiver, sender = context.Pipe(duplex=False)
    scratch = tempfile.TemporaryDirectory(prefix="autarkic-job-", ignore_cleanup_errors=True)
    with receiver, scratch:
        process = context.Process(target=_work, args=(job, Path(scratch.name), sender))
        with sender:
            process.start()
        try:
            yield process, receiver
        finally:
            _end(process)


def _has_news(receiver: Any) -> bool:
    if not _requests.empty():
        raise EOFError
    try:
        return bool(receiver.poll(_SECONDS_BETWEEN_LOOKS))
    except BrokenPipeError:  # How Windows says that the sender has ended.
        return True


def _watch(job: Job, process: Any, receiver: Any, started: float) -> ResultRow:
    while not _has_news(receiver):
        if time.perf_counter() - started > job.time_limit:
            message = f"stopped at its time limit of {exact_text(job.time_limit)} s"
            return {"status": "timeout", "message": message}
        if job.memory_limit and resident_bytes(process.pid) > job.memory_limit:
            message = f"stopped at its memory limit of {job.memory_limit / 1e6:,.0f} MB"
            return {"status": "limit", "message": message}
    return _received(process, receiver)


def _received(process: Any, receiver: Any) -> ResultRow:
    try:
        row: ResultRow | str = receiver.recv()
    except (EOFError, OSError):
        return _crash(process)
    if isinstance(row, str):
        raise OSError(row)
    return row


def _crash(process: Any) -> ResultRow:
    process.join(_ORPHAN_GRACE_SECONDS)
    status = process.exitcode or 0
    if status >= 0:
        return {"status": "crashed", "message": f"its process ended with status {status}"}
    hint = ", perhaps for lack of memory" if -status == signal.SIGKILL else ""
    return {"status": "crashed", "message": f"its process was ended by signal {-status}{hint}"}


def _end(process: Any) -> None:
    has_groups = hasattr(os, "killpg")
    for member in [] if has_groups or not process.is_alive() else family(process.pid):
        with suppress(psutil.Error):
            member.kill()
    process.kill()
    process.join()
    if has_groups:
        # The supervisor leads a process group, which holds any program that a plugin has run.
        handler = signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(os.getpid(), signal.SIGTERM)
        signal.signal(signal.SIGTERM, handler)


def _work(job: Job, scratch: Path, sender: Any) -> None:
    """In the job's process: send an empty row when ready, then its row or why it cannot start."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    orphaned = threading.Thread(target=_end_with_supervisor, daemon=True)
    orphaned.start()
    try:
        if start_method() != "fork":
            _warm_up()
        # In a folder without files, a job does the same on every machine.
        os.chdir(tempfile.mkdtemp(dir=scratch))
        # This timer ends an orphan even inside a solver that holds the interpreter's lock.
        faulthandler.dump_traceback_later(float(job.time_limit) + _ORPHAN_GRACE_SECONDS, exit=True)
        sender.send({})
        sender.send(perform(job, scratch))
    except Exception as error:
        sender.send(f"{type(error).__name__}: {error}")
    # Without process groups, its children can be found only while it lives.
    orphaned.join()


def _end_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(1)


if __name__ == "__main__":
    main()
