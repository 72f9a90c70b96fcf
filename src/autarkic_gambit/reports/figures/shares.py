"""A sweep's values as shares of the benchmarks, tallied one row at a time."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.studies.sweeps.results_file import ResultRow

BENCHMARKS = {"first_best": "first-best", "maximin_share": "maximin share"}
# The constant of the paper's bound for a ladder on a random split.
_LADDER_LOSS = 40


@dataclass
class Tally:
    count: int = 0
    total: float = 0
    low: float = math.inf
    high: float = -math.inf

    def add(self, share: float) -> None:
        self.count += 1
        self.total += share
        self.low, self.high = min(self.low, share), max(self.high, share)

    @property
    def mean(self) -> float:
        return self.total / self.count if self.count else math.nan


@dataclass
class Shares:
    """For each benchmark: the worst equilibrium, the guarantee and the worst-case bound.

    A row of bounds has its lower limit counted as the worst equilibrium. `best` has the best
    equilibrium or the upper limit, and `bounded` counts those rows.
    """

    value: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    guarantee: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    bound: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))

    best: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    bounded: int = 0

    def add(self, row: ResultRow) -> None:
        self.bounded += row["scope"] == "bounds"
        for benchmark in BENCHMARKS:
            if whole := row[benchmark]:
                self.value[benchmark].add(row["worst_value"] / whole)
                self.best[benchmark].add(row["best_value"] / whole)
                if row["guarantee"] is not None:
                    self.guarantee[benchmark].add(row["guarantee"] / whole)
                if (bound := _worst_case(row, benchmark)) is not None:
                    self.bound[benchmark].add(bound)


def _worst_case(row: ResultRow, benchmark: str) -> float | None:
    """The share that the paper proves for such settings, if it proves one."""
    if row["require"] or row["guarantee"] is None:
        return None
    if benchmark == "first_best":
        if not row["worst_ratio"] or (first_best := row["first_best_exact"]) is None:
            return None
        in_range = Fraction(row["lower"]) <= first_best <= Fraction(row["upper"])
        return 1 / float(row["worst_ratio"]) if in_range else None
    if row["mechanism"] != "ladder" or row["effort"] != "continuous":
        return None
    if row["group"] or row["below_cost"]:
        return None
    return float((1 - Fraction(row["epsilon"])) * (1 - Fraction(row["delta"])) / _LADDER_LOSS)
