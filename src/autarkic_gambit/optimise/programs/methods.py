"""The best point of one program, by the cheapest method that proves it.

1. One constraint over whole variables: the exact knapsack.
2. Solve the linear relaxation exactly, from the solver's basis if it has many constraints.
3. Branch and bound exactly, for a fixed amount of work.
4. Ask the solver. Fix the variables that its point shows no optimum can move, and try 3 again.
5. Otherwise accept the floating-point solver's optimum, one objective at a time.
"""

import math
from dataclasses import replace

from autarkic_gambit.errors import warn
from autarkic_gambit.optimise.programs.as_knapsack import (
    is_knapsack,
    solve_knapsack,
    without_floors,
)
from autarkic_gambit.optimise.programs.branch_and_bound import branch_and_bound
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.integer_form import Incumbent, Point, Rational, WholeProgram
from autarkic_gambit.optimise.programs.revised_simplex import Simplex

_FEW_CONSTRAINTS = 30
_BRANCHING_WORK = 1_000_000
# Exact work goes on this many times as long where the solver is likely to err.
_PATIENCE = 20
_MOST_SEEDED = 100
_SEED_NODES = 20
_SLOW_TIES = (
    "so many allocations are almost equally good that selecting one may take very long, as when "
    "bids are nearly in proportion to values. Coarser amounts, or --effort continuous, avoid that"
)


def search(program: WholeProgram, deadline: Deadline = NEVER, *, seeded: bool = False) -> Incumbent:
    """With `seeded`, the solver supplies the first candidate even where exact work needs none."""
    eased = without_floors(program)
    if program.discrete and not is_knapsack(eased):
        # Here a floor helps, since it rules out whole branches.
        return _branch(program, deadline, Incumbent(_seed(program, deadline) if seeded else None))
    if not program.discrete:
        found = _continuous(eased, deadline, seeded)
    else:
        found = solve_knapsack(eased, deadline, _seed(eased, deadline) if seeded else None)
        if found.proof == "none" and not deadline.passed:
            if program.ranked > _MOST_SEEDED and deadline == NEVER:
                warn(_SLOW_TIES)
            found = _branch(eased, deadline, found)
    if found.point is None or all(row.at(found.point) >= 0 for row in program.constraints):
        return found
    return replace(found, point=None)


def relaxation(program: WholeProgram, deadline: Deadline, seeded: bool = False) -> Simplex:
    start = None
    if (seeded or len(program.constraints) > _FEW_CONSTRAINTS) and not deadline.passed:
        from autarkic_gambit.optimise.programs.highs import relaxed_basis

        start = relaxed_basis(program, deadline.share(2)) if program.lower else None
    return Simplex(program, start, deadline)


def _continuous(program: WholeProgram, deadline: Deadline, seeded: bool) -> Incumbent:
    simplex = relaxation(program, deadline, seeded)
    # One constraint takes one sort, which is as quick as any stopgap.
    feasible = simplex.solve(deadline if len(program.constraints) > 1 else NEVER)
    if feasible is None:
        return Incumbent(None, "none", simplex.objectives()[0])
    return Incumbent(simplex.point() if feasible else None)


def _seed(program: WholeProgram, deadline: Deadline) -> Point | None:
    """The solver's quick answer for the variables that the relaxation is least sure of."""
    from autarkic_gambit.optimise.programs.highs import whole_candidate
    from autarkic_gambit.optimise.programs.lexicographic_mip import checked

    if program.discrete > _MOST_SEEDED:
        simplex = relaxation(program, deadline)
        if not simplex.solve(deadline):
            return None
        program = program.within(*simplex.bounds_of_core(_MOST_SEEDED, program.discrete))
    if deadline.passed:
        return None
    return checked(program, whole_candidate(program, deadline.share(2), nodes=_SEED_NODES).levels)


def _branch(program: WholeProgram, deadline: Deadline, known: Incumbent) -> Incumbent:
    root = relaxation(program, deadline)
    feasible = root.solve(deadline)
    if feasible is False:
        return Incumbent(None)
    bound: Rational = math.floor(root.objectives()[0])
    bound = bound if known.bound is None else min(bound, known.bound)
    best, proved = branch_and_bound(program, root, known.point, _BRANCHING_WORK, deadline)
    if proved:
        return Incumbent(best)
    if deadline.passed:
        return Incumbent(best, "none", bound)

    from autarkic_gambit.optimise.programs.lexicographic_mip import break_ties, improve

    goal = program.objectives[0]

    def narrowed(point: Point | None) -> WholeProgram:
        if point is None:
            return program
        return program.within(*root.bounds_to_reach(goal.at(point), program.discrete))

    finished = best is not None and goal.at(best) == bound
    if not finished:
        best, finished = improve(narrowed(best), best, deadline, goal, may_tighten=True)
    core = narrowed(best)
    if best is not None:
        if goal.at(best) == bound and len(program.rank(best)) == 1:
            return Incumbent(best)
        start = relaxation(core, deadline)
        work = _BRANCHING_WORK * (_PATIENCE if core.strains_floats else 1)
        best, proved = branch_and_bound(core, start, best, work, deadline)
        if proved:
            return Incumbent(best)
    if finished and best is not None:
        best, finished = break_ties(core, best, deadline)
    return Incumbent(best, "solver" if finished else "none", bound)
