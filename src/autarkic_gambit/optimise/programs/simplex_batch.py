"""The method of `programs.simplex` on many tableaus at once, still in whole numbers.

A batch has the axes (column, row, tableau). Its last column is the current point, and its rows are
the objectives, then the variables, then the constraints. Each other column says how the rows
change as one variable leaves its bound. In each pass, for all tableaus together:

1. Find the bound or constraint that is most broken. If none is, the tableau is solved.
2. Among the columns that mend it, take the one that loses least. If none does, it is infeasible.
3. Pivot, and divide by the previous pivot, which leaves no remainder. That is from Bareiss,
   "Sylvester's Identity and Multistep Integer-Preserving Gaussian Elimination" (1968).

For example, maximise 9x + 6y for x and y in [0, 1], where 5 - 3x - by must be at least 0, for b = 4
and for b = 6. Both start at x = y = 1, and one pivot on y mends both:

>>> def tableau(b):  # Rows: the objective, x, y, the constraint.
...     lower_x, lower_y, point = [-9, -1, 0, 3], [-6, 0, -1, b], [15, 1, 1, 5 - 3 - b]
...     return [lower_x, lower_y, point]
>>> batch = np.stack([tableau(4), tableau(6)], axis=-1)
>>> points, denominators = lexicographic_maxima(batch, objectives=1, efforts=2)
>>> points.T.tolist(), denominators.tolist()  # 12 at (1, 1/2), and 11 at (1, 1/3).
([[48, 4, 2], [66, 6, 2]], [4, 6])
"""

import numpy as np

from autarkic_gambit.model.integers import Array

# A pivot subtracts two products of entries, which must fit in 64 bits.
_LARGEST_ENTRY = 2**31 - 1


def lexicographic_maxima(batch: Array, objectives: int, efforts: int) -> tuple[Array, Array]:
    """Each optimum's objectives and efforts, and their denominator, which is 0 if infeasible."""
    variables, height, count = batch.shape[0] - 1, batch.shape[1], batch.shape[2]
    ranked, kept = objectives + variables, objectives + efforts
    bounded = np.arange(objectives, kept)
    slack_rows = np.concatenate([bounded, bounded, np.arange(ranked, height)])
    slack_signs = np.repeat([1, -1, 1], [efforts, efforts, height - ranked])

    points, denominators = np.zeros((kept, count), object), np.zeros(count, object)
    places, denominator = np.arange(count), np.ones(count, batch.dtype)
    while len(places):
        if batch.dtype != object and max(batch.max(), -batch.min()) > _LARGEST_ENTRY:
            batch, denominator = batch.astype(object), denominator.astype(object)
        point, each = batch[-1], np.arange(len(places))
        slacks = np.concatenate([point[bounded], denominator - point[bounded], point[ranked:]])
        broken = slacks.argmin(axis=0)
        entries = batch[:, slack_rows[broken], each] * slack_signs[broken]
        entries[-1] = slacks[broken, each]

        solved = entries[-1] >= 0
        points[:, places[solved]] = point[:kept, solved]
        denominators[places[solved]] = denominator[solved]
        going = np.flatnonzero(~solved & (entries[:-1] > 0).any(axis=0))
        batch, entries = batch.take(going, axis=2), entries.take(going, axis=1)
        places, denominator, each = places[going], denominator[going], each[: len(going)]

        chosen = _cheapest_columns(batch[:-1, :ranked], entries[:-1])
        pivot, rate = batch[chosen, :, each].T, entries[chosen, each]
        batch *= rate
        batch -= np.ascontiguousarray(pivot) * entries[:, None, :]
        batch //= denominator
        batch[chosen, :, each] = pivot.T
        denominator = rate
    return points, denominators


def _cheapest_columns(columns: Array, rates: Array) -> Array:
    """Of the columns with a positive rate, the one that loses least for each unit of it."""
    chosen = np.zeros(rates.shape[1], np.intp)
    best, best_rate = columns[0], rates[0]
    for place in range(1, len(columns)):
        column, rate = columns[place], rates[place]
        better = (rate > 0) & ((best_rate <= 0) | is_greater(column * best_rate, best * rate))
        chosen[better] = place
        best, best_rate = np.where(better, column, best), np.where(better, rate, best_rate)
    return chosen


def is_greater(rows: Array, others: Array) -> Array:
    """Compares lexicographically, down the first axis."""
    greater = np.zeros(rows.shape[1], bool)
    for above, level in zip((rows > others)[::-1], (rows == others)[::-1], strict=True):
        greater = above | (level & greater)
    return greater
