"""The method of `programs.simplex` on many tableaus at once, still in whole numbers.

A batch has the axes (column, row, tableau). Its last column is the current point, and its rows are
the objectives, then the variables, then the constraints.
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
