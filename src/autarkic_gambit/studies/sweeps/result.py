"""What `sweep` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from autarkic_gambit.studies.sweeps.results_file import ResultRow, read_results


@dataclass(frozen=True)
class Sweep:
    """A finished sweep.

    Attributes:
        settings: The spec, the output, the added plugins, and a digest of the jobs' inputs.
        output: The file that holds the rows.
        jobs: The number of jobs.
        resumed: How many of them had their rows already.
        statuses: The number of jobs with each status.
        broken: In how many the guarantee did not hold.
    """

    settings: Mapping[str, object]
    output: Path
    jobs: int
    resumed: int
    statuses: Mapping[str, int]
    broken: int

    def rows(self) -> Iterator[ResultRow]:
        """Read the results file.

        Returns:
            Each job's row by column, one at a time. An empty cell is None. Amounts are floats,
                and fractions in the columns that end in `_exact`.
        """
        return read_results(self.output)
