"""What `sweep` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from autarkic_gambit.sweeps.results_file import ResultRow, read_results


@dataclass(frozen=True)
class Sweep:
    """A finished sweep, whose rows are in the file `output`.

    `statuses` counts the jobs by their status. `resumed` of them had their rows already, and in
    `broken` of them the guarantee did not hold.
    """

    settings: Mapping[str, object]
    output: Path
    jobs: int
    resumed: int
    statuses: Mapping[str, int]
    broken: int

    def rows(self) -> Iterator[ResultRow]:
        """Each job's row by column, read from the file one at a time. An empty cell is None.

        Amounts are floats, and fractions in the columns that end in `_exact`.
        """
        return read_results(self.output)
