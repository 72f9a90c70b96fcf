"""Candidates from HiGHS, through cvxpy. Nothing here is trusted: callers check it exactly."""

import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import cvxpy
import highspy
import numpy as np
import scipy.sparse
from cvxpy.reductions.solvers.conic_solvers.highs_conif import HIGHS

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.integer_form import Point, WholeProgram, WholeRow
from autarkic_gambit.optimise.programs.revised_simplex import Basis

# Rows and variables past this magnitude are scaled down to it.
_LARGEST = 2**20
_WEIGHT_OF_NEXT_OBJECTIVE = 1e-5
_LONG_ROW = 20_000
# For each coefficient of the program.
_SECONDS_A_PIVOT, _SECONDS_A_STEP, _SECONDS_A_NODE = 1e-8, 1e-6, 2e-6
_SECONDS_TO_STOP = 0.3


@dataclass(frozen=True)
class Candidate:
    """The discrete variables of the solver's best point, and the first objective that it saw
    there. `finished` is its word that this is the best, or that there is no point."""

    levels: list[int] | None
    finished: bool
    objective: Fraction = ZERO


class _Interruptible(HIGHS):  # type: ignore[misc]
    """cvxpy's own interface to HiGHS holds back Ctrl-C until the end, and hides the basis."""

    def __init__(self, deadline: Deadline, size: int) -> None:
        self.highs = highspy.Highs()
        self._deadline, self._size = deadline, size

    def name(self) -> str:
        return "INTERRUPTIBLE_HIGHS"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> dict[str, Any]:
        highs, matrix = self.highs, data["A"].tocsc()
        for option, setting in {"output_flag": False, **solver_opts}.items():
            highs.setOptionValue(option, setting)
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = data["c"]
        model.col_lower_, model.col_upper_ = data["lower_bounds"], data["upper_bounds"]
        model.row_lower_, model.row_upper_ = np.full(len(data["b"]), -np.inf), data["b"]
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        if whole := set(data["int_vars_idx"]):
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[column in whole] for column in range(matrix.shape[1])]
        highs.passModel(model)
        self._run()
        return {}

    def _run(self) -> None:
        highs, stop, done = self.highs, threading.Event(), threading.Event()

        def run() -> None:
            try:
                highs.run()
            finally:
                done.set()

        nodes = 0

        # HiGHS calls back at the same steps on any machine, so the calls measure its work.
        def follow(event: Any, seconds: float = _SECONDS_A_PIVOT) -> None:
            self._deadline.spend(seconds * self._size)
            event.interrupt(stop.is_set() or self._deadline.passed)

        def follow_branching(event: Any) -> None:
            nonlocal nodes
            before, nodes = nodes, max(nodes, event.data_out.mip_node_count)
            follow(event, _SECONDS_A_STEP + _SECONDS_A_NODE * (nodes - before))

        highs.cbSimplexInterrupt.subscribe(follow)
        highs.cbIpmInterrupt.subscribe(follow)
        highs.cbMipInterrupt.subscribe(follow_branching)
        try:
            # Not a daemon: one that returned while Python exits would abort the process.
            threading.Thread(target=run, daemon=False).start()
            while not done.wait(0.1):
                pass
        finally:
            stop.set()
            done.wait(_SECONDS_TO_STOP)


def relaxed_basis(program: WholeProgram, deadline: Deadline) -> Basis | None:
    """The basis at which the solver ends if no variable need be whole."""
    scales = _column_scales(program)
    goals, _, _ = _matrix(program.objectives, scales)
    goal = np.zeros(len(scales))
    for place, row in enumerate(goals.toarray()):
        goal += row * (1e3 * _WEIGHT_OF_NEXT_OBJECTIVE**place / (np.abs(row).max() or 1))
    # On a few very long rows the interior-point method is the quicker.
    method = "ipm" if len(scales) > _LONG_ROW * max(len(program.constraints), 1) else "simplex"
    basis = _solve(program, scales, goal, 0, deadline, presolve="off", solver=method).getBasis()
    if not basis.valid:
        return None
    basic, top = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
    columns = list(map(int, basis.col_status))
    rows = list(map(int, basis.row_status))[: len(program.constraints)]
    return Basis(
        basic=[column for column, status in enumerate(columns) if status == basic],
        tight={row for row, status in enumerate(rows) if status != basic},
        at_top={column for column, status in enumerate(columns) if status == top},
    )


def relaxed_point(program: WholeProgram) -> list[float] | None:
    """The solver's optimum in the first objective, for variables from 0 to 1, if it finds one."""
    scales = [1] * len(program.lower)
    goal = _matrix(program.objectives, scales)[0].toarray()[0]
    # Rows are about this large. Against a smaller goal, HiGHS stops short of the optimum.
    goal *= 1e6 / abs(goal).max()
    highs = _solve(program, scales, goal, 0, NEVER, solver="ipm")
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return list(highs.getSolution().col_value) if solved else None


def whole_candidate(
    program: WholeProgram, deadline: Deadline, *, nodes: int | None = None, margin: float = 0.0
) -> Candidate:
    """The solver's best in the first objective, with each constraint kept by `margin`."""
    scales = _column_scales(program)
    goal, _, (divisor,) = _matrix(program.objectives[:1], scales)
    # By default HiGHS stops within 0.01% of the optimum, and calls that optimal.
    options: dict[str, object] = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    options["mip_feasibility_tolerance"] = 1e-8
    if nodes is not None:
        options["mip_max_nodes"] = nodes
    if len(program.constraints) <= 2:
        # Presolve takes quadratic time on one long row, and cannot be interrupted.
        options["presolve"] = "off"
    highs = _solve(
        program, scales, goal.toarray()[0], program.discrete, deadline, margin, **options
    )
    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Candidate(None, status == highspy.HighsModelStatus.kInfeasible)
    point: Point = highs.getSolution().col_value[: program.discrete]
    levels = [min(max(round(x), program.lower[c]), program.upper[c]) for c, x in enumerate(point)]
    objective = Fraction(-info.objective_function_value) * divisor + program.objectives[0].constant
    return Candidate(levels, status == highspy.HighsModelStatus.kOptimal, objective)


def _solve(
    program: WholeProgram,
    scales: list[int],
    goal: Any,
    discrete: int,
    deadline: Deadline,
    margin: float = 0.0,
    **options: object,
) -> Any:
    bounds = [
        np.array([bound / scale for bound, scale in zip(side, scales, strict=True)])
        for side in (program.lower, program.upper)
    ]
    whole = (np.arange(discrete),) if discrete else False
    variables = cvxpy.Variable(len(scales), bounds=bounds, integer=whole)
    matrix, constants, _ = _matrix(program.constraints or [WholeRow({})], scales)
    margins = margin * abs(matrix).max(axis=1).toarray().ravel()
    problem = cvxpy.Problem(
        cvxpy.Maximize(goal @ variables), [matrix @ variables + constants >= margins]
    )
    solver = _Interruptible(deadline, matrix.nnz)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data, chain, _ = problem.get_problem_data(solver)
    if deadline.is_on_the_clock:
        options["time_limit"] = deadline.seconds_left
    chain.solve_via_data(problem, data, solver_opts=options)
    return solver.highs


def _column_scales(program: WholeProgram) -> list[int]:
    return [
        1 if column < program.discrete else max(-low, high, 1)
        for column, (low, high) in enumerate(zip(program.lower, program.upper, strict=True))
    ]


def _matrix(rows: Sequence[WholeRow], scales: list[int]) -> tuple[Any, Any, list[int]]:
    """The rows as floats, their constants, and the number by which each was divided."""
    starts, columns, entries, constants, divisors = [0], [], [], [], []
    for row in rows:
        weights = [weight * scales[column] for column, weight in row.weights.items()]
        largest = max(map(abs, weights), default=1)
        divisor = 1 << (largest // _LARGEST).bit_length()
        columns += list(row.weights)
        entries += [weight / divisor for weight in weights]
        starts.append(len(columns))
        # A constant far beyond its row's reach says no more than one just beyond it.
        far = divisor * 10**15
        constants.append(min(max(row.constant, -far), far) / divisor)
        divisors.append(divisor)
    shape = len(rows), len(scales)
    matrix = scipy.sparse.csr_array((entries, columns, starts), shape=shape, dtype=float)
    return matrix, np.array(constants), divisors
