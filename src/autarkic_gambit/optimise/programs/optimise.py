"""The best effort of a program, for every valuation and effort setting.

A program maximises one objective, then a second among the ties, and so on. A valuation made of
linear forms is the largest of some concave clauses. Each clause gives one linear or mixed-integer
program for `methods`, and the best of their optima is the answer. With finite effort, and few
allocations or a plain Python function, every allocation is tried instead.

With a linear valuation and only a budget and a target, continuous effort takes one sort by value
per unit of subsidy. Finite effort is then a knapsack: its capacity is the surplus of the agents who
pay for themselves, and each other agent is an item that weighs the subsidy it needs.

Selection calls HiGHS only where the exact methods need it, and always breaks ties by its rule.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.model.amounts import Amounts, Proof, weakest
from autarkic_gambit.model.forms import Best
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.enumeration import can_list, list_allocations
from autarkic_gambit.optimise.programs.integer_form import Point, whole_program
from autarkic_gambit.optimise.programs.methods import search
from autarkic_gambit.optimise.programs.program import Optimum, Program, linear_programs
from autarkic_gambit.optimise.programs.simplex import lexicographic_maximum
from autarkic_gambit.support import progress

MAX_COEFFICIENTS = 10_000_000
MAX_CONSTRAINTS = 20_000

_FEW_VARIABLES = 12
# What it takes to build a program and to check its answer.
_SECONDS_A_COEFFICIENT = 1e-5
_FEW_ALLOCATIONS = 2**12


@dataclass(frozen=True)
class BestFound:
    """The best effort found. If `proof` is `none`, `bound` limits the first objective, or is None
    where nothing is known."""

    effort: Amounts | None
    proof: Proof = "exact"
    bound: Fraction | None = None


def optimise(program: Program) -> Optimum:
    """The allowed effort of highest rank."""
    return _settled(attempt(program, break_ties=True))


def best_effort(program: Program) -> Optimum:
    """An allowed effort that is best in the first objective, with ties broken anyhow."""
    return _settled(attempt(program))


def _settled(found: BestFound) -> Optimum:
    if found.proof == "none":
        raise AutarkicError(
            "the solver found no optimum that passes the exact check, as can happen when a large "
            "market's amounts span many orders of magnitude. Round the amounts, or use "
            "--effort continuous"
        )
    return Optimum(found.effort, found.proof)


def attempt(
    program: Program, deadline: Deadline = NEVER, *, break_ties: bool = False, seeded: bool = False
) -> BestFound:
    """The best effort that can be found in time. With `seeded`, cvxpy supplies a candidate first
    whatever the size, if the valuation is one that it can read."""
    if not break_ties:
        program = replace(program, objectives=program.objectives[:1])
    form, steps = program.market.valuation.form, program.market.steps
    if not isinstance(form, Best) or (not seeded and can_list(program, _FEW_ALLOCATIONS)):
        return _by_listing(program, deadline)
    if not program.group:
        nothing = program.effort_of(())
        return BestFound(nothing if program.allows(nothing) else None)
    variables = len(program.group) + max(map(len, form.clauses))
    if steps is None and variables <= _FEW_VARIABLES and not seeded:
        optima = map(lexicographic_maximum, linear_programs(program))
        return BestFound(_best(program, [program.effort_of(x) for x in optima if x is not None]))

    check_size(program)
    with progress.task("optimising"):
        found = _by_clause(program, len(form.clauses), deadline, break_ties, seeded)
        if found.proof != "exact" and can_list(program) and not deadline.passed:
            return _by_listing(program, deadline)
    return found


def check_size(program: Program) -> None:
    form = program.market.valuation.form
    clauses = form.clauses if isinstance(form, Best) else ()
    own = [*program.constraints, *(piece for goal in program.objectives for piece in goal.pieces)]
    pieces = [[piece for term in clause for piece in term.pieces] for clause in clauses]
    coefficients = sum(len(piece.effort) for rows in pieces for piece in (*rows, *own))
    constraints = max(
        (sum(len(row.effort) > 1 for row in (*rows, *own)) for rows in pieces), default=0
    )
    for count, limit, what in (
        (coefficients, MAX_COEFFICIENTS, "coefficients"),
        (constraints, MAX_CONSTRAINTS, "constraints on several agents"),
    ):
        if count > limit:
            raise LimitError(
                f"the program has {count:,} {what}; the limit is {limit:,}. Use fewer agents, or "
                "a valuation or predicates with fewer parts"
            )


def _by_listing(program: Program, deadline: Deadline) -> BestFound:
    listing = list_allocations(program, deadline)
    return BestFound(listing.best(), "exact" if listing.complete else "none")


def _by_clause(
    program: Program, clauses: int, deadline: Deadline, break_ties: bool, seeded: bool
) -> BestFound:
    efforts, proofs, bounds, open_bounds = [], [], [], []
    for place, linear in enumerate(linear_programs(program)):
        whole = whole_program(linear, program.market.steps, break_ties=break_ties)
        rows = (*whole.constraints, *whole.objectives)
        deadline.spend(_SECONDS_A_COEFFICIENT * sum(len(row.weights) + 3 for row in rows))
        found = search(whole, deadline.share(clauses - place), seeded=seeded)
        if found.point is not None:
            efforts.append(_effort_at(program, found.point))
        if found.bound is not None:
            bounds.append(found.bound * whole.unit)
        if found.proof == "none":
            open_bounds.append(bounds[-1])
        else:
            proofs.append(found.proof)
    best = _best(program, efforts)
    if best is not None and not program.allows(best):
        raise AssertionError("an optimum broke its constraints; please report this")
    if open_bounds:
        bound = max(open_bounds)
        level = None if best is None else program.rank(best)[0]
        if level is None or level < bound or (level == bound and break_ties):
            return BestFound(best, "none", max(bounds))
    return BestFound(best, weakest(proofs))


def _effort_at(program: Program, point: Point) -> Amounts:
    steps = program.market.steps or 1
    levels = point[: len(program.group)]
    shares = {level: Fraction(level, steps) for level in set(levels)}
    return program.effort_of(tuple(shares[level] for level in levels))


def _best(program: Program, efforts: list[Amounts]) -> Amounts | None:
    return efforts[0] if len(efforts) == 1 else max(efforts, key=program.rank, default=None)
