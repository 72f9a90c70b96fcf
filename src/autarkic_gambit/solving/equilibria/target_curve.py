"""The value of a one-round game at other targets, on the same grid and within a budget of work.

The budget is spent by count and not by the clock, so the same game gives the same points.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import ZERO, Proof, power_of_ten_below, weakest
from autarkic_gambit.solving.engines.array.engine import selection_work
from autarkic_gambit.solving.engines.choice import ENGINES
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.work import SECOND, OutOfWorkError, allowing
from autarkic_gambit.solving.equilibria.induction import Induction
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.support import progress

BUDGET = 5 * SECOND
WORK_TO_START = SECOND // 50
# The fewest show target 0, the limit, and just past it.
FEWEST_SOLVES, MOST_SOLVES = 3, 28


@dataclass(frozen=True)
class CurvePoint:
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
    chosen: tuple[CurvePoint, ...]
    others: tuple[CurvePoint, ...]
    engines: tuple[Engine, ...]
    proof: Proof


def target_curve(solution: Solution, budget: int = BUDGET) -> TargetCurve:
    """For a mechanism that holds one round among everyone."""
    game, bounded = solution._game, solution.scope == "bounds"
    (stage,) = largest_rounds(game.auction)
    chosen = tuple(
        CurvePoint(d.target or ZERO, d.worst_value, d.best_value, bounded) for d in solution.draws
    ) or (CurvePoint(stage.target, solution.worst_value, solution.best_value, bounded),)
    limit = game.attainable(stage.bidders) or ZERO
    engines, solves = _plan(game, stage, budget)
    targets = []
    if limit and solves >= FEWEST_SOLVES:
        targets = sorted(_spread(limit, solves) - {point.target for point in chosen})

    others, used, proofs = [], [], [solution.proof]
    with progress.task("solving other targets", len(targets)) as advance:
        for target in targets:
            point, engine, proof = _solved(engines, game, Round(stage.bidders, target), budget)
            others.append(point)
            used.append(engine)
            proofs.append(proof)
            advance(1)
    return TargetCurve(limit, chosen, tuple(others), tuple(dict.fromkeys(used)), weakest(proofs))


def _plan(game: FiniteGame, stage: Round, budget: int) -> tuple[list[Engine], int]:
    """The engines to try at each target, and how many targets. Exact engines all agree."""
    able = [engine for engine in ENGINES.values() if not engine.objection(game)]
    work = {engine: engine.work(game, stage) for engine in able if engine.work}
    work |= {e: selection_work(game, stage) for e in work if e.finds == "one"}
    solves = {engine: min(budget // (work[engine] + WORK_TO_START), MOST_SOLVES) for engine in work}
    exact = sorted((engine for engine in work if engine.finds != "limits"), key=work.__getitem__)
    limits = [engine for engine in work if engine.finds == "limits"]
    if exact and (solves[exact[0]] >= MOST_SOLVES // 2 or not limits):
        return exact[:1], solves[exact[0]]
    if not limits:
        return [], 0
    return [*(engine for engine in able if not engine.work), limits[0]], solves[limits[0]]


def _spread(limit: Fraction, most: int) -> set[Fraction]:
    """At most so many targets: round steps from 0, the limit, and one just past it."""
    nudge = power_of_ten_below(limit / 100)
    least_step = limit / (most - 2)
    unit = power_of_ten_below(least_step / 2)
    step = math.ceil(least_step / unit) * unit
    steps = (step * count for count in range(math.ceil(limit / step)))
    return {*steps, limit, (limit // nudge + 1) * nudge}


def _solved(
    engines: Sequence[Engine], game: FiniteGame, stage: Round, budget: int
) -> tuple[CurvePoint, Engine, Proof]:
    engine = engines[0]
    if engine.finds == "one":
        # All equilibria end in the allocation selected at true costs, so no prices are needed.
        selected = selector(game.auction.wish(stage))(tuple(game.bids_at_cost(stage)))
        value = ZERO if selected.effort is None else game.auction.market.valuation(selected.effort)
        return CurvePoint(stage.target, value, value), engine, selected.proof
    try:
        with allowing(None if engine.work else budget // MOST_SOLVES):
            solved = Induction(game, [stage], lists_outcomes=False).solve(engine)
    except OutOfWorkError:
        return _solved(engines[1:], game, stage, budget)
    values = [result.value for result in solved.results[0]]
    worst, best = min(values, default=None), max(values, default=None)
    point = CurvePoint(stage.target, worst, best, solved.scope == "bounds" and worst != best)
    return point, engine, solved.proof
