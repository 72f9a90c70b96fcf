"""An exact solver for large linear programs: the revised dual simplex method, with long steps.

1. Take any basis, such as a floating-point solver's. Put every other variable at the bound that
   the objectives prefer. No point ranks higher, so the basis gives a bound at all times.
2. While a basic variable is out of bounds, sort the variables that can mend it by what they lose.
   Move the cheapest to their other bounds, and pivot on the one that finishes the job.

With one constraint this is a single sort. Ties are broken by the variables themselves, in a fixed
order, so no basis repeats. Each row of the basis's inverse is whole numbers over one denominator.
Step 2 is the bound-flipping ratio test, as in Koberstein, "The Dual Simplex Method, Techniques for
a Fast and Stable Implementation" (2005).

For example, maximise 9x + 6y for x and y in [0, 1], where 5 - 3x - 4y must be at least 0. Step 1
puts both at 1, which bounds the objective by 15 and leaves the constraint 2 short. For each unit of
that, lowering x loses 3 and lowering y loses 1.5. So y goes first, and half of its range is enough.

>>> from autarkic_gambit.optimise.programs.integer_form import WholeRow
>>> budget, value = WholeRow({0: -3, 1: -4}, constant=5), WholeRow({0: 9, 1: 6})
>>> simplex = Simplex(WholeProgram([0, 0], [1, 1], [budget], [value], discrete=0, ranked=0))
>>> simplex.point(), simplex.objectives()
([1, 1], [Fraction(15, 1)])
>>> simplex.solve(), simplex.point(), simplex.objectives()
(True, [1, Fraction(1, 2)], [Fraction(12, 1)])
"""

import copy
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.integer_form import Rational, WholeProgram

Sparse = dict[int, int]

_SECONDS_AN_ENTRY = 7e-7


@dataclass(frozen=True)
class Basis:
    """Variables between their bounds, the constraints that hold them, and those at the top."""

    basic: list[int]
    tight: set[int]
    at_top: set[int]


class Simplex:
    """The rows are the objectives and then the constraints. Each row's level is a variable too,
    numbered after the program's own. `work` counts the entries read, the same on every machine."""

    def __init__(
        self, program: WholeProgram, start: Basis | None = None, deadline: Deadline = NEVER
    ) -> None:
        rows = [*program.objectives, *program.constraints]
        self._own, self._goals = len(program.lower), len(program.objectives)
        self._rows = [{**row.weights, self._own + r: -1} for r, row in enumerate(rows)]
        self._sizes = [max(map(abs, row.values())) for row in self._rows]
        self._columns: dict[int, Sparse] = defaultdict(dict)
        for r, row in enumerate(self._rows):
            for variable, weight in row.items():
                self._columns[variable][r] = weight
        tops = [max(row.highest(program.lower, program.upper), 0) for row in rows]
        self.lower = [*program.lower, *[0] * len(rows)]
        self.upper = [*program.upper, *tops]
        self.work = self._spent = 0

        self._basis = [self._own + r for r in range(len(rows))]
        self._inverse = [({r: 1}, 1) for r in range(len(rows))]
        # Basic variables rest at 0, so `_levels` is each row's sum over the other variables.
        self._resting = [0] * len(self.lower)
        self._levels = [row.constant for row in rows]
        self._last: set[int] = set()
        self._wanted_low: set[int] = set()
        if start:
            self._adopt(start, deadline, keep_ties=not program.ranked)
        self._rest_at_preferred_bounds()

    def solve(self, deadline: Deadline = NEVER) -> bool | None:
        """Whether the constraints can all hold, or None if time ran out."""
        while broken := self._most_broken():
            if self._is_late(deadline):
                return None
            if not self._mend(*broken):
                return False
        return True

    def _is_late(self, deadline: Deadline) -> bool:
        deadline.spend(_SECONDS_AN_ENTRY * (self.work - self._spent))
        self._spent = self.work
        return deadline.passed

    def objectives(self) -> list[Fraction]:
        return [self._value(row) for row in range(self._goals)]

    def basic_values(self) -> dict[int, Fraction]:
        return {v: self._value(row) for row, v in enumerate(self._basis) if v < self._own}

    def point(self) -> list[Rational]:
        point: list[Rational] = [*self._resting[: self._own]]
        for variable, value in self.basic_values().items():
            point[variable] = value.numerator if value.denominator == 1 else value
        return point

    def branch(self, variable: int, lower: int, upper: int) -> "Simplex":
        """A copy in which a basic variable has narrower bounds."""
        other = copy.copy(self)
        for name in ("lower", "upper", "_basis", "_inverse", "_resting", "_levels"):
            setattr(other, name, list(getattr(self, name)))
        other.lower[variable], other.upper[variable] = lower, upper
        other.work, other._spent = len(self.lower) // 20, 0
        return other

    def bounds_to_reach(self, level: Rational, discrete: int) -> tuple[list[int], list[int]]:
        """Bounds that every point keeps if its first objective reaches `level`."""
        lower, upper = self.lower[: self._own], self.upper[: self._own]
        room = math.floor((self._value(0) - level) * self._inverse[0][1])
        for variable, rate in self._rates(0).items():
            if variable < discrete and rate > 0:
                lower[variable] = max(lower[variable], upper[variable] - room // rate)
            elif variable < discrete and rate < 0:
                upper[variable] = min(upper[variable], lower[variable] + room // -rate)
        return lower, upper

    def bounds_of_core(self, size: int, discrete: int) -> tuple[list[int], list[int]]:
        """Bounds that fix all but the basic variables and the `size` that cost least to move."""
        lower, upper = self.lower[: self._own], self.upper[: self._own]
        rates, resting = self._rates(0), set(range(discrete)) - set(self._basis)
        for variable in sorted(resting, key=lambda v: (abs(rates.get(v, 0)), v))[size:]:
            lower[variable] = upper[variable] = self._resting[variable]
        return lower, upper

    def _adopt(self, start: Basis, deadline: Deadline, *, keep_ties: bool) -> None:
        leaving = {self._goals + constraint for constraint in start.tight}
        for variable in sorted(start.basic, key=lambda v: len(self._columns[v])):
            if self._is_late(deadline):
                break
            deadline.spend(_SECONDS_AN_ENTRY * len(self._inverse))
            column = self._column(variable)
            if rows := leaving & column.keys():
                row = min(rows, key=lambda r: (len(self._rows[r]), r))
                leaving.remove(row)
                self._pivot(row, variable, column)
        if keep_ties:
            # Any optimum will do, so ties are ranked to make the given one the best.
            self._last = set(self._basis)
            self._wanted_low = set(range(len(self.lower))) - start.at_top

    def _rest_at_preferred_bounds(self) -> None:
        gains = [self._rates(row) for row in range(self._goals)]
        basic, by_place = set(self._basis), self._rows_by_place()
        for variable, (low, high) in enumerate(zip(self.lower, self.upper, strict=True)):
            if variable not in basic:
                gain = 0
                for rates in gains:
                    gain = gain or rates.get(variable, 0)
                if not gain and low < high:
                    gain = self._tie_gains(variable, by_place, most=1)[0][1]
                if level := high if gain > 0 else low:
                    self._rest(variable, level)

    def _most_broken(self) -> tuple[int, int, int] | None:
        """A row out of bounds, the direction in which it must move, and by how much."""
        worst, worst_distance = None, (0, 1)
        for row in range(self._goals, len(self._basis)):
            entries, denominator = self._inverse[row]
            self.work += len(entries) + 4
            level, variable = _dot(entries, self._levels), self._basis[row]
            under = self.lower[variable] * denominator - level
            shortfall = max(under, level - self.upper[variable] * denominator)
            if shortfall > 0:
                length = sum(abs(entry) * self._sizes[r] for r, entry in entries.items())
                if shortfall * worst_distance[1] > worst_distance[0] * length:
                    worst = row, 1 if under > 0 else -1, shortfall
                    worst_distance = shortfall, length
        return worst

    def _mend(self, row: int, sign: int, shortfall: int) -> bool:
        lower, upper, resting = self.lower, self.upper, self._resting
        leaving = self._basis[row]
        rates = {
            v: sign * rate
            for v, rate in self._rates(row).items()
            if rate and v != leaving and resting[v] != (upper[v] if sign * rate > 0 else lower[v])
        }
        # Distinct ratios differ by at least 1 / spread, so whole quotients order them exactly.
        spread = max(map(abs, rates.values()), default=0) ** 2
        losses = [
            [-gains.get(v, 0) * spread // rate for v, rate in rates.items()]
            for gains in map(self._rates, range(self._goals))
        ]
        by_place = self._rows_by_place()

        def tie_loss(variable: int) -> list[tuple[int, int, int]]:
            entries = self._tie_gains(variable, by_place, most=len(by_place) + 1)
            ratios = ((place, -gain * spread // rates[variable]) for place, gain in entries)
            return [(0, place, loss) if loss < 0 else (1, -place, loss) for place, loss in ratios]

        def reach(variable: int) -> int:
            return abs(rates[variable]) * (upper[variable] - lower[variable])

        ranking = sorted(zip(*losses, rates, strict=True))
        for _, equals in itertools.groupby(ranking, key=lambda entry: entry[:-1]):
            tied = [entry[-1] for entry in equals]
            if len(tied) > 1 and sum(map(reach, tied)) >= shortfall:
                tied.sort(key=tie_loss)
            for variable in tied:
                shortfall -= reach(variable)
                if shortfall <= 0:
                    self._rest(variable, 0)
                    self._pivot(row, variable, self._column(variable))
                    self._rest(leaving, lower[leaving] if sign > 0 else upper[leaving])
                    return True
                self._rest(variable, upper[variable] if rates[variable] > 0 else lower[variable])
        return False

    def _place(self, variable: int) -> int:
        return variable + len(self.lower) if variable in self._last else variable

    def _rows_by_place(self) -> list[tuple[int, int]]:
        rows = range(self._goals, len(self._basis))
        return sorted((self._place(self._basis[row]), row) for row in rows)

    def _tie_gains(
        self, variable: int, by_place: list[tuple[int, int]], most: int
    ) -> list[tuple[int, int]]:
        """What raising a variable gains in each place of the tie-break, down to its own."""
        own, column = self._place(variable), self._columns[variable]
        gains: list[tuple[int, int]] = []
        for place, row in by_place:
            if place > own or len(gains) == most:
                break
            self.work += 1
            if rate := _sparse_dot(self._inverse[row][0], column):
                gains.append((place, -rate if self._basis[row] in self._wanted_low else rate))
        return [*gains, (own, -1 if variable in self._wanted_low else 1)]

    def _value(self, row: int) -> Fraction:
        entries, denominator = self._inverse[row]
        return Fraction(_dot(entries, self._levels), denominator)

    def _rates(self, row: int) -> Sparse:
        """How fast the row's basic variable rises with each variable, times its denominator."""
        rates: Sparse = {}
        for r, entry in self._inverse[row][0].items():
            self.work += len(self._rows[r])
            for variable, weight in self._rows[r].items():
                rates[variable] = rates.get(variable, 0) + entry * weight
        return rates

    def _column(self, variable: int) -> Sparse:
        column = self._columns[variable]
        rates = (_sparse_dot(entries, column) for entries, _ in self._inverse)
        return {row: rate for row, rate in enumerate(rates) if rate}

    def _rest(self, variable: int, level: int) -> None:
        change = level - self._resting[variable]
        self._resting[variable] = level
        for r, weight in self._columns[variable].items():
            self._levels[r] += weight * change

    def _pivot(self, row: int, variable: int, column: Sparse) -> None:
        pivot, pivot_rate = self._inverse[row][0], column[row]
        for other, rate in column.items():
            entries, denominator = self._inverse[other]
            if other == row:
                changed, denominator = dict(pivot), -1
            else:
                changed = {r: entry * pivot_rate for r, entry in entries.items()}
                for r, entry in pivot.items():
                    changed[r] = changed.get(r, 0) - entry * rate
            denominator *= pivot_rate
            factor = math.gcd(denominator, *changed.values()) * (1 if denominator > 0 else -1)
            reduced = {r: entry // factor for r, entry in changed.items() if entry}
            self._inverse[other] = reduced, denominator // factor
            self.work += len(changed) + 4
        self._basis[row] = variable


def _dot(entries: Sparse, dense: list[int]) -> int:
    return sum([entry * dense[r] for r, entry in entries.items()])


def _sparse_dot(first: Sparse, second: Sparse) -> int:
    return sum([first[r] * second[r] for r in first.keys() & second.keys()])
