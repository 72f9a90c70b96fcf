"""Whole variables under one constraint are a knapsack, tie-breaks included.

A floor under the first objective does not count as a constraint: the best point meets it or none
does. So a budget and a target make a knapsack, whether value or surplus comes first.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.integer_form import Incumbent, Point, WholeProgram, WholeRow
from autarkic_gambit.optimise.programs.knapsack import pack
from autarkic_gambit.optimise.programs.revised_simplex import Simplex
from autarkic_gambit.optimise.programs.subset_sum import MOST_PAIRED, bundles, earliest_levels

# The tie-break gives every variable its own digit of each profit.
_MOST_TIED = 20_000


def without_floors(program: WholeProgram) -> WholeProgram:
    goal = program.objectives[0].weights
    rows = [row for row in program.constraints if not _is_multiple(row.weights, goal)]
    return replace(program, constraints=rows)


def _is_multiple(weights: Mapping[int, int], goal: Mapping[int, int]) -> bool:
    if not goal or weights.keys() != goal.keys():
        return False
    column, step = next(iter(goal.items()))
    first = weights[column]
    return first * step > 0 and all(w * step == goal[c] * first for c, w in weights.items())


def is_knapsack(program: WholeProgram) -> bool:
    return program.discrete == len(program.lower) and len(program.constraints) <= 1


def solve_knapsack(program: WholeProgram, deadline: Deadline, seed: Point | None) -> Incumbent:
    goal = program.objectives[0]
    point, gap = _maximise(program, goal.weights, deadline, seed)
    if point is None:
        return Incumbent(None)
    level = goal.at(point)
    if gap:
        return Incumbent(point, "none", level + gap)
    if len(program.objectives) == 1 and not program.ranked:
        return Incumbent(point)

    relaxation = Simplex(program)
    relaxation.solve()
    tied = program.within(*relaxation.bounds_to_reach(level, program.discrete))
    free = [column for column, low in enumerate(tied.lower) if low < tied.upper[column]]
    if len(free) > MOST_PAIRED and (earliest := _among_equal_sums(tied, free, point, deadline)):
        return Incumbent(earliest)
    if len(free) > _MOST_TIED:
        return Incumbent(point, "none", level)
    best, gap = _maximise(tied, _one_objective(tied, free), deadline, point)
    return Incumbent(best, "none", level) if gap else Incumbent(best)


def _among_equal_sums(
    tied: WholeProgram, free: list[int], point: Point, deadline: Deadline
) -> Point | None:
    """The tie-break, if the objectives only measure how much of the constraint is used.

    Then the ties are the points that use as much of it as `point`, which is best in the first.
    """
    goal = tied.objectives[0].weights
    if len(tied.constraints) != 1 or not goal or free[-1] >= tied.ranked:
        return None
    sign = 1 if max(goal.values()) > 0 else -1
    sizes = {column: sign * weight for column, weight in goal.items()}
    rows = [row.weights for row in (*tied.constraints, *tied.objectives) if row.weights]
    if min(sizes.values()) <= 0 or not all(_is_parallel(row, sizes) for row in rows):
        return None
    columns, unit = sorted(sizes), math.gcd(*sizes.values())
    weights = [sizes[column] // unit for column in columns]
    counts = [tied.upper[column] - tied.lower[column] for column in columns]
    total = sum(w * int(point[c] - tied.lower[c]) for c, w in zip(columns, weights, strict=True))
    if (levels := earliest_levels(weights, counts, total, deadline)) is None:
        return None
    earliest = list(tied.upper)
    for column, level in zip(columns, levels, strict=True):
        earliest[column] = tied.lower[column] + level
    return earliest


def _is_parallel(weights: Mapping[int, int], other: Mapping[int, int]) -> bool:
    return _is_multiple(weights, other) or _is_multiple({c: -w for c, w in weights.items()}, other)


def _one_objective(program: WholeProgram, free: list[int]) -> dict[int, int]:
    """Profits whose sum ranks points as the objectives and the tie-break do."""
    ties = [WholeRow({column: 1}) for column in free if column < program.ranked]
    profits, digit = dict.fromkeys(free, 0), 1
    for row in reversed([*program.objectives, *ties]):
        for column, weight in row.weights.items():
            profits[column] += weight * digit
        bounds = program.lower, program.upper
        digit *= row.highest(*bounds) - row.lowest(*bounds) + 1
    return profits


def _maximise(
    program: WholeProgram, profits: Mapping[int, int], deadline: Deadline, seed: Point | None
) -> tuple[list[int] | None, int]:
    """The best point found, and how much more profit there may be."""
    (row,) = program.constraints or [WholeRow({})]
    point = []
    # An item moves one variable by some steps away from the bound that suits the constraint.
    moves: list[tuple[int, int]] = []
    seeded = set()
    for column, (low, high) in enumerate(zip(program.lower, program.upper, strict=True)):
        profit, weight = profits.get(column, 0), row.weights.get(column, 0)
        point.append(high if (weight or profit) > 0 else low)
        if profit * weight < 0:
            wanted = abs(int(seed[column]) - point[column]) if seed else 0
            for size in bundles(high - low):
                if size <= wanted:
                    wanted -= size
                    seeded.add(len(moves))
                moves.append((column, size if profit > 0 else -size))
    capacity = int(row.at(point))
    if capacity < 0:
        return None, 0
    gains = [profits[column] * size for column, size in moves]
    weights = [-row.weights[column] * size for column, size in moves]
    packing = pack(gains, weights, capacity, deadline, seeded)
    for item in packing.items:
        column, size = moves[item]
        point[column] += size
    return point, packing.bound - packing.profit
