"""A mixed-integer program in floating point: one objective at a time, then the tie-break.

Every point that the solver offers is checked exactly, and replaces the best so far only if it
ranks higher. The tie-break first finds the variables that differ at all between optima, which
takes one solve if the optimum is unique, and then settles those a block at a time.
"""

from dataclasses import replace

from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.highs import whole_candidate
from autarkic_gambit.optimise.programs.integer_form import Point, WholeProgram, WholeRow
from autarkic_gambit.optimise.programs.revised_simplex import Simplex

# Room to leave in each constraint, as a share of its largest weight, after the solver broke one.
_MARGINS = (0.0, 0.0, 0.0, 1e-11, 1e-9, 1e-7, 1e-5)
_HARMLESS_MARGIN = 1e-9
_LARGEST_BLOCK = 2**16


def checked(program: WholeProgram, levels: list[int] | None) -> Point | None:
    """The best point with these discrete variables, if the constraints allow one."""
    if levels is None:
        return None
    lower, upper = ([*levels, *side[len(levels) :]] for side in (program.lower, program.upper))
    rest = Simplex(program.within(lower, upper))
    return rest.point() if rest.solve() else None


def improve(
    program: WholeProgram,
    best: Point | None,
    deadline: Deadline,
    goal: WholeRow,
    *,
    may_tighten: bool = False,
) -> tuple[Point | None, bool]:
    """The solver's best point for `goal`, or `best` if it has none; and whether it finished."""
    asked = replace(program, objectives=[goal])
    for margin in _MARGINS:
        if deadline.passed or (margin and not may_tighten):
            break
        candidate = whole_candidate(asked, deadline, margin=margin)
        if candidate.levels is None:
            return best, candidate.finished and best is None and not margin
        if (point := checked(program, candidate.levels)) is not None:
            if best is not None and goal.at(point) < goal.at(best):
                point = best
            return point, candidate.finished and margin <= _HARMLESS_MARGIN
        change, inner = _distance(program, candidate.levels, range(program.discrete))
        if not inner:
            asked = replace(asked, constraints=[*asked.constraints, change.at_least(1)])
    # Among ties, near misses that the solver cannot tell from the best are all that it has.
    return best, not may_tighten and not deadline.passed


def break_ties(program: WholeProgram, best: Point, deadline: Deadline) -> tuple[Point, bool]:
    """Go on from a point that is best in the first objective."""
    finished = True

    def ask(among: WholeProgram, goal: WholeRow) -> Point:
        nonlocal best, finished
        point, done = improve(among, best, deadline, goal)
        best, finished = program.better(best, point) or best, finished and done
        return point or best

    tied = program
    for place, goal in enumerate(program.objectives):
        if place and goal.weights:
            ask(tied, goal)
        tied = replace(tied, constraints=[*tied.constraints, goal.at_least(goal.at(best))])

    first = best
    free = [c for c in range(program.ranked) if program.lower[c] < program.upper[c]]
    steady = set(_distance(program, first, free)[0].weights)
    while steady and finished:
        other = ask(tied, _distance(program, first, sorted(steady))[0])
        moved = {column for column in steady if other[column] != first[column]}
        if not moved:
            break
        steady -= moved

    lower, upper = list(program.lower), list(program.upper)
    for column in steady:
        lower[column] = upper[column] = int(best[column])
    waiting = [column for column in reversed(free) if column not in steady]
    while waiting and finished:
        block = [waiting.pop()]
        if best[block[0]] < upper[block[0]]:
            weights = {block[0]: 1}
            while waiting:
                span = upper[waiting[-1]] - lower[waiting[-1]] + 1
                if weights[block[0]] * span > _LARGEST_BLOCK:
                    break
                block.append(waiting.pop())
                weights = {c: w * span for c, w in weights.items()} | {block[-1]: 1}
            ask(tied.within(lower, upper), WholeRow(weights))
        for column in block:
            lower[column] = upper[column] = int(best[column])
    return best, finished


def _distance(
    program: WholeProgram, point: Point, columns: range | list[int]
) -> tuple[WholeRow, bool]:
    """The distance from `point` in the variables that are at a bound, and whether any is not."""
    weights, constant, inner = {}, 0, False
    for column in columns:
        low, high = program.lower[column], program.upper[column]
        if low < point[column] < high:
            inner = True
        elif low < high:
            weights[column] = 1 if point[column] == low else -1
            constant -= weights[column] * int(point[column])
    return WholeRow(weights, constant), inner
