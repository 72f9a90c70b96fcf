"""An exact solver for small linear programs: the lexicographic dual simplex method.

1. Put each variable at the bound that the objectives prefer. No point ranks higher.
2. While a constraint or a bound is broken, pivot on it along the column that loses least.
3. If no column can mend it, the program is infeasible.

The variables themselves are the last objectives, so the optimum is unique and no basis repeats.
Pivots are fraction-free (Bareiss): every entry stays a whole number over one denominator.
On a handful of variables this is up to twice as fast as `revised_simplex`, with its set-up.
"""

from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, Amounts, common_denominator, scaled
from autarkic_gambit.optimise.programs.program import Affine, LinearProgram

# A column holds the objectives, then the variables, then the constraints.
Column = list[int]


def lexicographic_maximum(program: LinearProgram) -> Amounts | None:
    """The variables at the optimum, or None if the constraints cannot all hold."""
    tops = [ONE] * program.efforts + list(program.ceilings)
    first_variable = len(program.objectives)
    ranked = first_variable + len(tops)
    rows = [
        *program.objectives,
        *(Affine({c: ONE}) for c in range(len(tops))),
        *program.constraints,
    ]
    point, columns, units = _starting_tableau(rows, tops)
    denominator = 1
    while broken := _most_broken(point, denominator, first_variable, program.efforts, ranked):
        row, sign, shortfall = broken
        pivot = None
        for column in columns:
            if sign * column[row] > 0 and (pivot is None or _loses_less(column, pivot, row)):
                pivot = column
        if pivot is None:
            return None
        rate = sign * pivot[row]
        for column in columns:
            if column is not pivot:
                column[:] = _eliminated(column, pivot, rate, sign * column[row], denominator)
        point = _eliminated(point, pivot, rate, shortfall, denominator)
        denominator = rate
    return tuple(Fraction(point[r], denominator * units[r]) for r in range(first_variable, ranked))


def _starting_tableau(
    rows: list[Affine], tops: list[Fraction]
) -> tuple[Column, list[Column], Column]:
    """Each row's level at the start, its rate as each variable leaves its bound, and its unit."""
    at_top = [
        next(row.weights[variable] for row in rows if row.weights.get(variable)) > 0
        for variable in range(len(tops))
    ]
    columns = [[0] * len(rows) for _ in tops]
    point, units = [], []
    for place, row in enumerate(rows):
        level = row.constant
        for variable, weight in row.weights.items():
            if at_top[variable]:
                level += weight if tops[variable] is ONE else weight * tops[variable]
        amounts = [level, *row.weights.values()]
        unit = common_denominator(amounts)
        whole_level, *weights = scaled(amounts, unit)
        for variable, whole in zip(row.weights, weights, strict=True):
            columns[variable][place] = -whole if at_top[variable] else whole
        point.append(whole_level)
        units.append(unit)
    return point, columns, units


def _most_broken(
    point: Column, denominator: int, first_variable: int, efforts: int, first_constraint: int
) -> tuple[int, int, int] | None:
    """A row out of bounds, the direction in which it must move, and its negative slack."""
    for row in range(first_variable, first_variable + efforts):
        if point[row] < 0:
            return row, 1, point[row]
        if point[row] > denominator:
            return row, -1, denominator - point[row]
    worst = min(range(first_constraint, len(point)), key=point.__getitem__, default=None)
    return None if worst is None or point[worst] >= 0 else (worst, 1, point[worst])


def _loses_less(column: Column, other: Column, row: int) -> bool:
    """Whether `column` gives up less of the objectives for each unit by which it mends `row`."""
    rate, other_rate = abs(column[row]), abs(other[row])
    for entry, other_entry in zip(column, other, strict=True):
        if difference := entry * other_rate - other_entry * rate:
            return difference > 0
    return False


def _eliminated(column: Column, pivot: Column, rate: int, entry: int, denominator: int) -> Column:
    return [(a * rate - b * entry) // denominator for a, b in zip(column, pivot, strict=True)]
