"""Running jobs on this machine. Its workers are threads that talk through pipes: no port opens."""

import itertools
import pickle
import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.studies.sweeps.jobs import Job
from autarkic_gambit.studies.sweeps.processes import usable_cores
from autarkic_gambit.studies.sweeps.results_file import RESUMABLE, ResultRow
from autarkic_gambit.studies.sweeps.worker import dismiss, run_job

# On Windows, Ctrl-C is heard only between waits.
_SECONDS_A_WAIT = 0.5


def run_locally(
    jobs: Iterator[Job], workers: int | None, save: Callable[[Job, ResultRow], None]
) -> None:
    """Run the jobs on `workers` at a time, by default one for each core."""
    sweep, threads = secrets.token_hex(8), workers or usable_cores()
    running: dict[Future[Any], Job] = {}
    # Jobs run in processes of their own, so the workers can be threads of this one. Then none
    # outlives it, and a script that calls `sweep` needs no `if __name__ == "__main__"`.
    with ThreadPoolExecutor(threads) as pool:
        try:
            while True:
                for job in itertools.islice(jobs, 2 * threads - len(running)):
                    running[_submit(pool, sweep, job)] = job
                if not running:
                    return
                for future in wait(running, _SECONDS_A_WAIT, FIRST_COMPLETED).done:
                    save(running.pop(future), _cells(future))
        finally:
            dismiss(sweep)


def _submit(pool: ThreadPoolExecutor, sweep: str, job: Job) -> Future[Any]:
    try:
        return pool.submit(run_job, sweep, pickle.dumps(job))
    except RuntimeError as error:
        raise AutarkicError(f"cannot start a worker ({error}); try fewer --workers") from error


def _cells(future: Future[ResultRow]) -> ResultRow:
    try:
        return future.result()
    except AutarkicError as error:
        raise AutarkicError(f"{error}. {RESUMABLE}") from error
