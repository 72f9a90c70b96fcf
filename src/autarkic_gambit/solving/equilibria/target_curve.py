"""The value of a one-round game at other targets, on the same grid and within a budget of work.

The budget is spent by count and not by the clock, so the same game gives the same points.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO, Proof, power_of_ten_below, weakest
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.choice import Solved, least_work, solve_within
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.support import progress

BUDGET = 5 * SECOND
WORK_TO_START = SECOND // 50
# The fewest show target 0, the limit, and just past it.
FEWEST_SOLVES, MOST_SOLVES = 3, 28


@dataclass(frozen=True)
class TargetPoint:
    """The extremes over all equilibria at `target`, which are None if there is no pure one.

    If it is `bounded` they are only limits.
    """

    target: Fraction
    worst_value: Fraction | None
    best_value: Fraction | None
    bounded: bool = False


@dataclass(frozen=True)
class TargetCurve:
    """`limit` is the most value that the wish allows at true costs, or 0 if it never holds.

    `chosen` are the solution's own targets, and `others` were solved here by `engines`. There are
    no others if `limit` is 0, or if even the fewest would pass the budget.
    """

    limit: Fraction
    chosen: tuple[TargetPoint, ...]
    others: tuple[TargetPoint, ...]
    engines: tuple[Engine, ...]
    proof: Proof


def target_curve(solution: Solution, budget: int = BUDGET) -> TargetCurve:
    """For a mechanism that holds one round among everyone."""
    game, bounded = solution._game, solution.scope == "bounds"
    (stage,) = largest_rounds(game.auction)
    chosen = tuple(
        TargetPoint(d.target or ZERO, d.worst_value, d.best_value, bounded) for d in solution.draws
    ) or (TargetPoint(stage.target, solution.worst_value, solution.best_value, bounded),)
    limit = game.attainable(stage.bidders) or ZERO
    solves = _solve_count(game, stage, budget)
    targets = []
    if limit and solves >= FEWEST_SOLVES:
        targets = sorted(_spread(limit, solves) - {point.target for point in chosen})

    others, used, proofs = [], [], [solution.proof]
    with progress.task("solving other targets", len(targets)) as advance:
        for target in targets:
            if found := _solved(game, Round(stage.bidders, target), budget // solves):
                others.append(found[0])
                used.append(found[1].engine)
                proofs.append(found[1].plan.proof)
            advance(1)
    return TargetCurve(limit, chosen, tuple(others), tuple(dict.fromkeys(used)), weakest(proofs))


def _solve_count(game: FiniteGame, stage: Round, budget: int) -> int:
    """How many targets to solve. Limits are cheap, so with them there can be the most."""
    each = least_work(game, [stage])
    return 0 if each is None else min(budget // (each + WORK_TO_START), MOST_SOLVES)


def _spread(limit: Fraction, most: int) -> set[Fraction]:
    """At most so many targets: round steps from 0, the limit, and one just past it."""
    nudge = power_of_ten_below(limit / 100)
    least_step = limit / (most - 2)
    unit = power_of_ten_below(least_step / 2)
    step = math.ceil(least_step / unit) * unit
    steps = (step * count for count in range(math.ceil(limit / step)))
    return {*steps, limit, (limit // nudge + 1) * nudge}


def _solved(game: FiniteGame, stage: Round, work: int) -> tuple[TargetPoint, Solved] | None:
    # Only the value is wanted, and one equilibrium of threshold play gives that.
    solved = solve_within(game, [stage], work, finds=("one", "all", "limits"), lists_outcomes=False)
    if solved is None:
        return None
    values = [result.value for result in solved.plan.results[0]]
    worst, best = min(values, default=None), max(values, default=None)
    return TargetPoint(
        stage.target, worst, best, solved.plan.scope == "bounds" and worst != best
    ), solved
