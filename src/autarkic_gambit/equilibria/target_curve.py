"""The value of a one-round game at other targets, on the same grid and within a budget of work.

The budget is spent by estimate and not by the clock, so the same game gives the same points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from autarkic_gambit import progress
from autarkic_gambit.engines.array.engine import ARRAY, round_work
from autarkic_gambit.engines.engine import Engine
from autarkic_gambit.engines.gambit import GAMBIT
from autarkic_gambit.engines.threshold.engine import THRESHOLD
from autarkic_gambit.equilibria.guarantees import AttainableAtCost
from autarkic_gambit.equilibria.induction import Induction
from autarkic_gambit.equilibria.solution import Solution
from autarkic_gambit.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO, Proof, power_of_ten_below, weakest
from autarkic_gambit.wishes.selection import selector

# Work is in the array engine's units, of roughly a nanosecond.
BUDGET = 5 * 10**9
WORK_TO_START = 2 * 10**7
WORK_PER_GAMBIT_LEAF = 150_000
# The fewest show target 0, the limit, and just past it.
FEWEST_SOLVES, MOST_SOLVES = 3, 28


@dataclass(frozen=True)
class CurvePoint:
    """The extremes over all equilibria at `target`, which are None if there is no pure one."""

    target: Fraction
    worst_value: Fraction | None
    best_value: Fraction | None


@dataclass(frozen=True)
class TargetCurve:
    """`limit` is the most value that the wish allows at true costs, or 0 if it never holds.

    `chosen` are the solution's own targets, and `others` were solved here by `engine`. There are
    no others if `limit` is 0, or if even the fewest would pass the budget.
    """

    limit: Fraction
    chosen: tuple[CurvePoint, ...]
    others: tuple[CurvePoint, ...]
    engine: str
    proof: Proof


def target_curve(solution: Solution, budget: int = BUDGET) -> TargetCurve:
    """For a mechanism that holds one round among everyone."""
    game = solution._game
    (stage,) = largest_rounds(game.auction)
    chosen = tuple(CurvePoint(d.target, d.worst_value, d.best_value) for d in solution.draws) or (
        CurvePoint(stage.target, solution.worst_value, solution.best_value),
    )
    attainable = AttainableAtCost(game.auction.terms, game.costs)
    limit = attainable(stage.bidders) or ZERO
    engine, work = _quickest(game, stage)
    affordable = min(budget // (work + WORK_TO_START), MOST_SOLVES)
    targets = []
    if limit and affordable >= FEWEST_SOLVES:
        targets = sorted(_spread(limit, affordable) - {point.target for point in chosen})

    solve: Callable[[FiniteGame, Round], tuple[CurvePoint, Proof]]
    solve = _selected_at_cost if engine is THRESHOLD else partial(_solved, engine)
    others, proofs = [], [solution.proof, attainable.proof]
    with progress.task("solving other targets", len(targets)) as advance:
        for target in targets:
            point, proof = solve(game, Round(stage.bidders, target))
            others.append(point)
            proofs.append(proof)
            advance(1)
    return TargetCurve(limit, chosen, tuple(others), engine.name, weakest(proofs))


def _quickest(game: FiniteGame, stage: Round) -> tuple[Engine, int]:
    """The engine, and its work at one target. All engines give the same values."""
    work, profiles = round_work(game, stage), game.profile_count(stage)
    if not THRESHOLD.objection(game):
        return THRESHOLD, work // profiles
    if not ARRAY.objection(game):
        return ARRAY, work
    return GAMBIT, work + WORK_PER_GAMBIT_LEAF * profiles


def _spread(limit: Fraction, most: int) -> set[Fraction]:
    """At most so many targets: round steps from 0, the limit, and one just past it."""
    nudge = power_of_ten_below(limit / 100)
    least_step = limit / (most - 2)
    unit = power_of_ten_below(least_step / 2)
    step = math.ceil(least_step / unit) * unit
    steps = (step * count for count in range(math.ceil(limit / step)))
    return {*steps, limit, (limit // nudge + 1) * nudge}


def _solved(engine: Engine, game: FiniteGame, stage: Round) -> tuple[CurvePoint, Proof]:
    solved = Induction(game, [stage]).solve(engine)
    values = [result.value for result in solved.results[0]]
    return CurvePoint(
        stage.target, min(values, default=None), max(values, default=None)
    ), solved.proof


def _selected_at_cost(game: FiniteGame, stage: Round) -> tuple[CurvePoint, Proof]:
    """Under threshold play that is the allocation of every equilibrium; no prices are needed."""
    selected = selector(game.auction.wish(stage))(tuple(game.bids_at_cost(stage)))
    value = ZERO if selected.effort is None else game.auction.market.valuation(selected.effort)
    return CurvePoint(stage.target, value, value), selected.proof
