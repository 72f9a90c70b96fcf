"""Sweeps over markets, mechanisms and settings."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import ClassVar

from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.reports import sweep as report
from autarkic_gambit.reports import sweep_tables
from autarkic_gambit.studies.sweeps import result, run


@dataclass(frozen=True)
class Sweep(Views, result.Sweep):
    _report: ClassVar[Report] = report

    def write_table(self, path: str | PathLike[str]) -> None:
        """Write the means over seeds, as `--table` does.

        Args:
            path: A file that ends in `.tex` (for LaTeX with booktabs), `.md` or `.csv`.

        Raises:
            AutarkicError: `path` has another ending, holds the rows, or cannot be written.
        """
        sweep_tables.write_table(self, path)


def sweep(
    spec: str | PathLike[str],
    output: str | PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    plugins: Iterable[str | PathLike[str]] = (),
) -> Sweep:
    """Solve every job of a spec that has no row yet in the results file.

    A job that fails becomes a row that says so.

    Args:
        spec: The TOML file that lists the markets, mechanisms and settings.
        output: The CSV file of results, with one row for each job.
        workers: How many local workers to start. None is one for each core.
        scheduler: The address of a Dask cluster, to use in place of local workers.
        plugins: Files to load besides those of the spec.

    Returns:
        The counts of jobs by status, and a way to read the rows.

    Raises:
        AutarkicError: The spec is invalid, `output` belongs to another spec or cannot be written,
            the workers cannot start, or the cluster cannot be reached. A cluster also needs the
            `dask` extra.
    """
    return Sweep._of(run.sweep(spec, output, workers=workers, scheduler=scheduler, plugins=plugins))
