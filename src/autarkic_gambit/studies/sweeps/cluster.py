"""Running jobs on a Dask cluster, a few at a time, so that memory does not grow with the sweep."""

import itertools
import logging
import pickle
import queue
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeAlias

from dask.utils import key_split
from distributed import Client, KilledWorker

from autarkic_gambit import __version__
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.studies.sweeps.jobs import Job
from autarkic_gambit.studies.sweeps.results_file import RESUMABLE, ResultRow
from autarkic_gambit.studies.sweeps.worker import dismiss, run_counted
from autarkic_gambit.support.extras import DISTRIBUTION

JOBS_A_THREAD = 4
SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2
# How often a job may start among others, and lose its worker, before it has to run alone.
_STARTS_IN_COMPANY = 2
_TOOK_ITS_WORKER = "its worker was lost each time, even when it ran alone; try a memory_limit"

_Save: TypeAlias = Callable[[Job, ResultRow], None]


def run_on(scheduler: str, jobs: Iterator[Job], save: _Save) -> None:
    """Run the jobs on an existing cluster, and end all that they started there."""
    sweep = secrets.token_hex(8)
    with _connected(scheduler) as client:
        try:
            # Any job that was on a lost worker may be innocent, so each gets a last start alone.
            for job in _run(client, sweep, jobs, save, alone=False):
                if _run(client, sweep, iter([job]), save, alone=True):
                    save(job, {"status": "crashed", "message": _TOOK_ITS_WORKER})
        finally:
            # Keepers that this does not reach end by themselves.
            with suppress(Exception):
                client.run(dismiss, sweep, on_error="ignore", callback_timeout=SECONDS_TO_CONNECT)
                client.set_metadata([DISTRIBUTION, sweep], None)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    with ExitStack() as stack:
        # Dask logs tracebacks for the failures that are reported here in a sentence.
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            raise AutarkicError(
                f"cannot join the scheduler at {quoted(scheduler)}: {quoted(error, 200)}. Give the "
                "address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
            ) from error
        yield stack.enter_context(client)


def _run(client: Any, sweep: str, jobs: Iterator[Job], save: _Save, *, alone: bool) -> list[Job]:
    """Return the jobs that have no row because their workers were lost."""
    running: dict[Any, Job] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    lost: list[Job] = []
    phase, most_starts = ("alone", 1) if alone else ("together", _STARTS_IN_COMPANY)

    def submit(job: Job) -> None:
        counter = [DISTRIBUTION, sweep, f"{phase} {job.number}"]
        with warnings.catch_warnings():
            # A market travels with its job: one that was scattered is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = client.submit(
                run_counted,
                *(sweep, __version__, pickle.dumps(job), counter, most_starts),
                key=(f"autarkic-{phase}-{sweep}", job.number),
                priority=-job.number,
            )
        running[future] = job
        future.add_done_callback(finished.put)

    try:
        for threads in _thread_counts(client):
            room = JOBS_A_THREAD * max(threads, 1) - len(running)
            for job in itertools.islice(jobs, max(room, 0)):
                submit(job)
            if not running:
                break
            with suppress(queue.Empty):
                future = finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
                job = running.pop(future)
                if (cells := _cells(client, future)) is None:
                    lost.append(job)
                else:
                    save(job, cells)
                future.release()
                # Dask would remember the last 100,000 keys.
                key_split.cache_clear()
    finally:
        for future in running:
            future.release()
    return lost


def _cells(client: Any, future: Any) -> ResultRow | None:
    try:
        cells: ResultRow | None = future.result()
    except KilledWorker:
        return None
    except Exception as error:
        raise _cluster_error(client, error) from error
    return cells


def _thread_counts(client: Any) -> Iterator[int]:
    """How many jobs the cluster can run at once, which changes as workers come and go."""
    warned = False
    while True:
        try:
            threads = sum(client.nthreads().values())
        except Exception as error:
            raise _cluster_error(client, error) from error
        if not threads and not warned:
            warn("the cluster has no workers; waiting for one")
        warned = not threads
        stale = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        while time.monotonic() < stale:
            yield threads


def _cluster_error(client: Any, error: Exception) -> AutarkicError:
    if isinstance(error, AutarkicError):
        cause = str(error)
    elif client.status != "running" or isinstance(error, OSError):
        cause = "the scheduler was lost"
    else:
        cause = (
            f"the cluster could not run a job ({quoted(error, 200)}). Its scheduler and its "
            f"workers all need {DISTRIBUTION} {__version__}"
        )
    return AutarkicError(f"{cause}. {RESUMABLE}")
