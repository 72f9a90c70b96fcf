"""Exact branch and bound, depth first, over the exact simplex method."""

import math

from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.integer_form import Point, Rational, WholeProgram
from autarkic_gambit.optimise.programs.revised_simplex import Simplex

_WORK_OF_A_NODE = 60
_SECONDS_A_NODE = 1e-4


def branch_and_bound(
    program: WholeProgram, root: Simplex, best: Point | None, work: int, deadline: Deadline
) -> tuple[Point | None, bool]:
    """The best point found within so much work, starting from `best`, and whether it is proved."""
    to_beat = None if best is None else program.rank(best)
    nodes = [root]
    while nodes:
        node = nodes.pop()
        before = node.work if node is root else 0
        feasible = node.solve(deadline)
        work -= node.work - before + _WORK_OF_A_NODE
        deadline.spend(_SECONDS_A_NODE)
        if feasible is None or work < 0:
            return best, False
        if not feasible or (to_beat is not None and not _may_beat(program, node, to_beat)):
            continue
        values = node.basic_values()
        split = [v for v, value in values.items() if v < program.discrete and value.denominator > 1]
        if not split:
            best = node.point()
            to_beat = program.rank(best)
            continue
        variable = min(split)
        below = math.floor(values[variable])
        nodes.append(node.branch(variable, node.lower[variable], below))
        nodes.append(node.branch(variable, below + 1, node.upper[variable]))
    return best, True


def _may_beat(program: WholeProgram, node: Simplex, to_beat: tuple[Rational, ...]) -> bool:
    objectives = node.objectives()
    for place, (bound, level) in enumerate(zip(objectives, to_beat, strict=False), start=1):
        if bound != level:
            # A fraction of a unit is no gain, but it leaves open what would break the tie.
            return bound >= level + 1 if place == len(to_beat) else bound > level
    return tuple(node.point()[: program.ranked]) > to_beat[len(objectives) :]
