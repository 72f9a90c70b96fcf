"""Sweeps: many markets, seeds, mechanisms and settings, with one row of results for each."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from autarkic_gambit import __version__
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.discovery import listed_plugins
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.studies.sweeps.jobs import Job
from autarkic_gambit.studies.sweeps.local import run_locally
from autarkic_gambit.studies.sweeps.result import Sweep
from autarkic_gambit.studies.sweeps.results_file import (
    STATUSES,
    ResultRow,
    ResultsFile,
    open_results,
    read_results,
)
from autarkic_gambit.studies.sweeps.spec import Spec, read_spec
from autarkic_gambit.support import progress
from autarkic_gambit.support.extras import require_extra

MAX_WORKERS = 256


def sweep(
    spec: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> Sweep:
    """Solve every job of the TOML file `spec` that has no row yet in the CSV file `output`.

    The jobs run on `workers` local workers, by default one for each core, or on the Dask cluster
    whose `scheduler` has that address. `plugins` are files to load besides those of the spec.
    A job that fails becomes a row that says so.
    """
    _check_arguments(output, workers, scheduler)
    if scheduler is not None:
        require_extra("dask", "--scheduler")
    path = Path(output)
    added = _plugin_files(plugins)
    checked = read_spec(spec, path, added)
    with open_results(path, checked.digest, checked.count) as results:
        resumed = checked.count - results.missing
        if results.missing:
            _fill(results, checked, workers, scheduler)
        results.put_in_order()
    statuses: Counter[str] = Counter(dict.fromkeys(STATUSES, 0))
    broken = 0
    for row in read_results(path):
        statuses[row["status"]] += 1
        broken += row["guarantee_holds"] is False
    settings = {
        "spec": os.fspath(spec),
        "output": os.fspath(output),
        "plugins": added,
        "digest": checked.digest,
    }
    return Sweep(
        FrozenMap(settings), path.absolute(), checked.count, resumed, FrozenMap(statuses), broken
    )


def _check_arguments(output: object, workers: int | None, scheduler: str | None) -> None:
    if not isinstance(output, str | os.PathLike):
        raise AutarkicError(f"expected a path for the results, not {quoted(output)}")
    if workers is not None and scheduler is not None:
        raise AutarkicError("--workers does not apply with --scheduler: a cluster has its own")
    if workers is not None and not 1 <= whole_number(workers, "--workers") <= MAX_WORKERS:
        raise AutarkicError(f"--workers must be from 1 to {MAX_WORKERS}, not {workers}")
    # Given no address, Dask would start a cluster of its own choosing.
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise AutarkicError(
            f"--scheduler needs an address such as tcp://127.0.0.1:8786, not {quoted(scheduler)}"
        )


def _plugin_files(plugins: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    files = []
    for plugin in listed_plugins(plugins):
        if not isinstance(plugin, str | os.PathLike):
            raise AutarkicError(
                f"only a plugin's file can be sent to workers, not {quoted(plugin)}"
            )
        files.append(os.fspath(plugin))
    return tuple(files)


def _cluster_module() -> ModuleType:
    try:
        from autarkic_gambit.studies.sweeps import cluster
    except Exception as error:
        # Dask reads the user's configuration as it is imported.
        cause = quoted(" ".join(str(error).split()), 300)
        raise AutarkicError(f"Dask cannot start: {cause}") from error
    return cluster


def _fill(results: ResultsFile, spec: Spec, workers: int | None, scheduler: str | None) -> None:
    jobs = (job for job in spec.jobs(results.shares_ticks) if not results.has(job.number))
    try:
        with progress.task("sweeping", results.missing) as advance:

            def save(job: Job, cells: ResultRow) -> None:
                results.add(job.heading() | cells | {"release": __version__})
                advance(1)

            if scheduler is None:
                run_locally(jobs, workers, save)
            else:
                _cluster_module().run_on(scheduler, jobs, save)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            f"{spec.count - results.missing:,} of {spec.count:,} rows are saved, and the same "
            "command does the rest."
        ) from None
