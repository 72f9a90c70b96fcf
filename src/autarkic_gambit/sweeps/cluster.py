"""Running jobs on Dask, a few at a time, so that memory does not grow with the sweep."""

import itertools
import logging
import pickle
import queue
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
from dask.system import CPU_COUNT
from dask.utils import key_split
from distributed import Client, KilledWorker, LocalCluster
from distributed.stealing import WorkStealing

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.extras import DISTRIBUTION
from autarkic_gambit.sweeps.jobs import Job
from autarkic_gambit.sweeps.results_file import ResultRow
from autarkic_gambit.sweeps.worker import dismiss, release, run_job

JOBS_A_THREAD = 4
SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2

_LOOPBACK = "127.0.0.1"
_LOCAL_CONFIGURATION: dict[str, object] = {
    # Dask always opens an HTTP port. Without routes it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # The workers end with the scheduler, so silence only means that the machine was asleep.
    "distributed.scheduler.worker-ttl": None,
    # Records for a dashboard would make memory grow with the sweep.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.low-level-log-length": 10,
    "distributed.admin.system-monitor.log-length": 10,
}


def run_locally(
    jobs: Iterator[Job], count: int, workers: int | None, save: Callable[[ResultRow], None]
) -> None:
    """Run the `count` jobs on workers of our own, by default one for each core."""
    sweep = secrets.token_hex(8)
    # Jobs run in processes of their own, so the workers can be threads of this one. Then none
    # outlives it, and a script that calls `sweep` needs no `if __name__ == "__main__"`.
    with (
        dask.config.set(_LOCAL_CONFIGURATION),
        LocalCluster(
            n_workers=min(workers or CPU_COUNT, count),
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            # Of Dask's extensions only this one is needed, and another keeps a record of every job.
            scheduler_kwargs={"dashboard": False, "extensions": {"stealing": WorkStealing}},
            extensions={},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        try:
            _run(client, sweep, jobs, save)
        finally:
            dismiss(sweep)


def run_on(scheduler: str, jobs: Iterator[Job], save: Callable[[ResultRow], None]) -> None:
    """Run the jobs on an existing cluster, and leave it as it was."""
    sweep = secrets.token_hex(8)
    with _connected(scheduler) as client:
        try:
            _run(client, sweep, jobs, save)
        finally:
            # Keepers that this does not reach end by themselves.
            with suppress(Exception):
                client.run(dismiss, sweep, on_error="ignore", callback_timeout=SECONDS_TO_CONNECT)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    with ExitStack() as stack:
        # Dask logs tracebacks for the failures that are reported here in a sentence.
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise AutarkicError(
                f"cannot join the scheduler at {quoted(scheduler)}: {error}. Give the address "
                "that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
            ) from error
        yield stack.enter_context(client)


def _run(client: Any, sweep: str, jobs: Iterator[Job], save: Callable[[ResultRow], None]) -> None:
    running: dict[Any, Job] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    keys = ((f"autarkic-{sweep}", number) for number in itertools.count())

    def submit(job: Job) -> None:
        with warnings.catch_warnings():
            # A market travels with its job: one that was scattered is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = client.submit(
                run_job, sweep, release(), pickle.dumps(job), key=next(keys), priority=-job.number
            )
        running[future] = job
        future.add_done_callback(finished.put)

    try:
        for threads in _thread_counts(client):
            room = JOBS_A_THREAD * max(threads, 1) - len(running)
            for job in itertools.islice(jobs, max(room, 0)):
                submit(job)
            if not running:
                return
            with suppress(queue.Empty):
                future = finished.get(timeout=_SECONDS_BETWEEN_COUNTS)
                job = running.pop(future)
                try:
                    cells = future.result()
                except KilledWorker:
                    # Dask blames a job that was on several lost workers, but no job runs in one.
                    submit(job)
                except Exception as error:
                    raise _cluster_error(client, error) from error
                else:
                    save(job.heading() | cells | {"release": release()})
                future.release()
                # Dask would remember the last 100,000 keys.
                key_split.cache_clear()
    finally:
        for future in running:
            future.release()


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
            f"workers all need {DISTRIBUTION} {release()}"
        )
    return AutarkicError(f"{cause}. Finished rows are saved, and the same command does the rest")
