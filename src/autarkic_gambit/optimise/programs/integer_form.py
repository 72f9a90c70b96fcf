"""A linear program in whole numbers, with every variable between two bounds."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import ONE, Proof, common_denominator, scaled
from autarkic_gambit.optimise.programs.program import Affine, LinearProgram

Rational: TypeAlias = int | Fraction
Point: TypeAlias = Sequence[Rational]

_WIDEST_SPAN = 10**7


@dataclass(frozen=True)
class WholeRow:
    weights: Mapping[int, int]
    constant: int = 0

    def at(self, point: Point) -> Rational:
        # Few coordinates are fractions, and adding the whole ones first is far quicker.
        terms = [weight * point[column] for column, weight in self.weights.items()]
        whole = sum(term for term in terms if type(term) is int)
        return sum((term for term in terms if type(term) is not int), whole + self.constant)

    def highest(self, lower: Sequence[int], upper: Sequence[int]) -> int:
        terms = (w * (upper[c] if w > 0 else lower[c]) for c, w in self.weights.items())
        return sum(terms, self.constant)

    def lowest(self, lower: Sequence[int], upper: Sequence[int]) -> int:
        return self.highest(upper, lower)

    def moved(self, columns: Sequence[int]) -> "WholeRow":
        """The same row in a program where variable `c` is at `columns[c]`."""
        return WholeRow({columns[c]: w for c, w in self.weights.items()}, self.constant)

    def at_least(self, level: Rational) -> "WholeRow":
        """The constraint that this row reaches `level`."""
        weights = {c: w * level.denominator for c, w in self.weights.items()}
        return WholeRow(weights, self.constant * level.denominator - level.numerator)


@dataclass(frozen=True)
class WholeProgram:
    """Keep each constraint at or above 0; maximise the objectives in turn, and then the first
    `ranked` variables in turn.

    The first `discrete` variables must be whole. If there are any, each objective is whole at
    the best point for given values of them. A unit of the first objective is worth `unit`.
    """

    lower: Sequence[int]
    upper: Sequence[int]
    constraints: Sequence[WholeRow]
    objectives: Sequence[WholeRow]
    discrete: int
    ranked: int
    unit: Fraction = ONE

    def rank(self, point: Point) -> tuple[Rational, ...]:
        return (*(row.at(point) for row in self.objectives), *point[: self.ranked])

    def better(self, *points: Point | None) -> Point | None:
        return max((point for point in points if point is not None), key=self.rank, default=None)

    @property
    def strains_floats(self) -> bool:
        """Whether some variable counts for too little in a row for a solver to see it."""
        for row in (*self.objectives, *self.constraints):
            sizes = [abs(w) * (self.upper[c] - self.lower[c]) for c, w in row.weights.items()]
            if sizes and max(sizes) > min(sizes) * _WIDEST_SPAN:
                return True
        return False

    def within(self, lower: Sequence[int], upper: Sequence[int]) -> "WholeProgram":
        """The program between narrower bounds, rid of fixed variables and idle constraints."""
        lower, upper = list(lower), list(upper)
        kept = []
        for row in _without_fixed(self.constraints, lower, upper):
            if row.lowest(lower, upper) >= 0:
                continue
            if len(row.weights) == 1 and row.highest(lower, upper) >= 0:
                ((column, weight),) = row.weights.items()
                if column < self.discrete or row.constant % weight == 0:
                    if weight > 0:
                        lower[column] = -(row.constant // weight)
                    else:
                        upper[column] = row.constant // -weight
                    continue
            kept.append(row)
        constraints = [self._divided(row) for row in _without_fixed(kept, lower, upper)]
        objectives = _without_fixed(self.objectives, lower, upper)
        return replace(
            self, lower=lower, upper=upper, constraints=constraints, objectives=objectives
        )

    def _divided(self, row: WholeRow) -> WholeRow:
        """Whole variables cannot use the remainder of a constant, so it is rounded away."""
        all_whole = max(row.weights, default=0) < self.discrete
        factor = math.gcd(*row.weights.values(), 0 if all_whole else row.constant)
        if factor <= 1:
            return row
        return WholeRow({c: w // factor for c, w in row.weights.items()}, row.constant // factor)


@dataclass(frozen=True)
class Incumbent:
    """The best point known, which was checked exactly, and a bound on the first objective.

    Unless `proof` is `none`, the point is the best, and no point means that there is none.
    Unless it is `exact`, there is a `bound`, which is always proved exactly.
    """

    point: Point | None
    proof: Proof = "exact"
    bound: Rational | None = None


def _without_fixed(rows: Iterable[WholeRow], lower: list[int], upper: list[int]) -> list[WholeRow]:
    fixed = {column for column, low in enumerate(lower) if low == upper[column]}
    return [
        row
        if fixed.isdisjoint(row.weights)
        else WholeRow(
            {c: w for c, w in row.weights.items() if c not in fixed},
            row.constant + sum(w * lower[c] for c, w in row.weights.items() if c in fixed),
        )
        for row in rows
    ]


def whole_row(row: Affine) -> tuple[WholeRow, int]:
    """The row times the least number that makes it whole, and that number."""
    amounts = [row.constant, *row.weights.values()]
    scale = common_denominator(amounts)
    constant, *weights = scaled(amounts, scale)
    return WholeRow(dict(zip(row.weights, weights, strict=True)), constant), scale


def whole_program(program: LinearProgram, steps: int | None, *, break_ties: bool) -> WholeProgram:
    """Count effort in steps, and each least of rows in a unit that makes it whole with them."""
    efforts = program.efforts
    scales = dict.fromkeys(range(efforts), steps) if steps and steps > 1 else {}
    lower, upper = [0] * efforts, [steps or 1] * efforts

    def rescaled(row: Affine) -> tuple[WholeRow, int]:
        weights = {c: w / scales[c] if c in scales else w for c, w in row.weights.items() if w}
        return whole_row(Affine(weights, row.constant))

    ceilings: list[list[Affine]] = [[] for _ in program.ceilings]
    for row in program.constraints:
        last = max(row.weights, default=-1)
        if last >= efforts and row.weights[last] < 0:
            rest = {c: w for c, w in row.weights.items() if c != last}
            ceilings[last - efforts].append(Affine(rest, row.constant))
    for column, rows in enumerate(ceilings, start=efforts):
        pieces = [rescaled(row) for row in rows]
        common = scales[column] = math.lcm(*(scale for _, scale in pieces))
        lower.append(min(row.lowest(lower, upper) * (common // scale) for row, scale in pieces))
        upper.append(min(row.highest(lower, upper) * (common // scale) for row, scale in pieces))

    objectives = [rescaled(row) for row in program.objectives or (Affine({}),)]
    first, scale = objectives[0]
    factor = math.gcd(first.constant, *first.weights.values()) or 1
    first = WholeRow({c: w // factor for c, w in first.weights.items()}, first.constant // factor)
    return WholeProgram(
        lower,
        upper,
        [rescaled(row)[0] for row in program.constraints],
        [first, *(row for row, _ in objectives[1:] if break_ties)],
        discrete=efforts if steps else 0,
        ranked=efforts if break_ties else 0,
        unit=Fraction(factor, scale),
    ).within(lower, upper)
