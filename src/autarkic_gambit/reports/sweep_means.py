"""A sweep's figures as means over seeds, tallied one row at a time for its tables and pictures."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.reports.certainty import row_notes
from autarkic_gambit.studies.sweeps.results_file import ResultRow

BENCHMARKS = {"first_best": "first-best", "maximin_share": "maximin share"}
# The constant of the paper's bound for a ladder on a random split.
_LADDER_LOSS = 40


class Tally:
    """The rows of one seed, such as its bidding orders, count together as one observation.

    They must come together, as they do in a finished file.
    """

    def __init__(self) -> None:
        self.least, self.greatest = math.inf, -math.inf
        self._seed: object = None
        self._rows, self._total = 0, 0.0
        # Of the earlier seeds: their count, their mean, and their squared deviations from it.
        self._earlier = 0, 0.0, 0.0

    def add(self, amount: float, seed: object) -> None:
        if seed != self._seed:
            self._earlier, self._seed, self._rows, self._total = self._moments, seed, 0, 0.0
        self._rows += 1
        self._total += amount
        self.least, self.greatest = min(self.least, amount), max(self.greatest, amount)

    @property
    def _moments(self) -> tuple[int, float, float]:
        """By Welford's update, which loses no digits to large amounts."""
        if not self._rows:
            return self._earlier
        count, mean, squares = self._earlier
        step = self._total / self._rows - mean
        return count + 1, mean + step / (count + 1), squares + step * step * count / (count + 1)

    @property
    def seeds(self) -> int:
        return self._moments[0]

    @property
    def mean(self) -> float:
        return self._moments[1] if self.seeds else math.nan

    @property
    def standard_error(self) -> float:
        count, _, squares = self._moments
        return math.sqrt(squares / (count - 1) / count) if count > 1 else math.nan


@dataclass
class Interval:
    """A figure's least and most over the equilibria, or limits on those."""

    low: Tally = field(default_factory=Tally)
    high: Tally = field(default_factory=Tally)

    def __bool__(self) -> bool:
        return self.low.seeds > 0

    @property
    def standard_error(self) -> float:
        """The greater of the two ends'."""
        return max(self.low.standard_error, self.high.standard_error)


@dataclass
class Means:
    """Of some jobs. `figures` has the keys of `_figures`, and `notes` is a set in order."""

    jobs: int = 0
    solved: int = 0
    ticks: set[str] = field(default_factory=set)
    notes: dict[str, None] = field(default_factory=dict)
    figures: defaultdict[str, Interval] = field(default_factory=lambda: defaultdict(Interval))

    def add(self, row: ResultRow) -> None:
        self.jobs += 1
        if row["status"] != "ok":
            return
        self.solved += 1
        self.ticks.update(filter(None, [row.get("tick")]))
        self.notes |= dict.fromkeys(row_notes(row))
        seed = row["market"], row["size"], row["seed"]
        for name, low, high in _figures(row):
            self.figures[name].low.add(low, seed)
            self.figures[name].high.add(high, seed)


class Case(NamedTuple):
    """The effort setting changes the benchmarks, so it goes with the market and not the variant."""

    market: str
    size: int | None
    effort: str
    variant: str

    @classmethod
    def of(cls, row: ResultRow) -> "Case":
        effort = describe_effort(effort_steps(row["effort"] or GameOptions.effort))
        return cls(row["market"], row["size"], effort, re.sub(r" effort=\w+", "", row["variant"]))

    @property
    def sized_market(self) -> str:
        return self.market + ("" if self.size is None else f", size {self.size}")


def means_by_case(rows: Iterable[ResultRow], most: int | None = None) -> dict[Case, Means]:
    """Of all cases, or of the first so many."""
    cases: dict[Case, Means] = defaultdict(Means)
    for row in rows:
        if (case := Case.of(row)) in cases or len(cases) != most:
            cases[case].add(row)
    return dict(cases)


def ticks_text(ticks: Iterable[str]) -> str:
    rising = sorted(set(ticks), key=Fraction)
    return " to ".join(dict.fromkeys(rising[:1] + rising[-1:]))


def _figures(row: ResultRow) -> Iterator[tuple[str, float, float]]:
    """Each figure that the row has, with its two ends. An older file has none on money."""
    if (worst := row["worst_value"]) is not None:
        yield "value", worst, row["best_value"]
        for benchmark in BENCHMARKS:
            if not (whole := row[benchmark]):
                continue
            yield benchmark, worst / whole, row["best_value"] / whole
            if (promised := row["guarantee"]) is not None:
                yield f"guarantee/{benchmark}", promised / whole, promised / whole
            if (bound := _worst_case(row, benchmark)) is not None:
                yield f"bound/{benchmark}", bound, bound
    for name in ("profit", "surplus"):
        if (least := row.get(f"least_{name}")) is not None:
            yield name, least, (most := row[f"most_{name}"])
            yield f"{name}/agents", least / row["agents"], most / row["agents"]
    if (share := row.get("top_profit_share")) is not None:
        yield "top_profit_share", share, share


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
