"""Trying ticks and engines in turn, until one answers within its limit of work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import Stage
from autarkic_gambit.solving.engines.choice import (
    LEAST_SEARCH,
    QUICK_WORK,
    USUAL_SEARCH,
    Attempt,
    attempts,
    engine_named,
    fitting_tick,
    refusal,
)
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.engines.theorem import needs_whole_tree
from autarkic_gambit.solving.engines.work import OutOfWorkError, allowing
from autarkic_gambit.solving.equilibria.induction import Induction, SolvedPlan
from autarkic_gambit.solving.equilibria.ticks import Ticks
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.games.finite import FiniteGame

Found = TypeVar("Found")


@dataclass(frozen=True)
class Answer:
    game: FiniteGame
    engine: Engine
    reason: str
    solved: SolvedPlan


def first_answer(ticks: Ticks, roots: Sequence[Stage], name: str, *, exact: bool = False) -> Answer:
    """With the engine of that `name`, or `auto`. Limits alone will not do if `exact`."""
    asked, game = engine_named(name), ticks.game
    if irregular := game.auction.shape.irregular:
        if asked not in (None, GAMBIT):
            raise AutarkicError(
                f"the {name} engine cannot solve this game: {needs_whole_tree(game)}. "
                "--engine gambit would take it"
            )
        solved = WholeTree(game).solve([(root, None) for root in roots])
        return Answer(game, GAMBIT, f"on the plan's whole tree, since {irregular}", solved)
    if ticks.finer:
        if answer := on_finest_that_works(ticks.finer, partial(_exactly, roots, asked)):
            return answer
        # An engine that goes through every profile is left with the coarse tick, and a warning.
        game = game if asked and not asked.proves else ticks.finer[0]
    rounds = list(Induction(game, roots).rounds())
    able = [a for a in attempts(game, rounds, asked) if not exact or a.engine.finds != "limits"]
    if not able:
        raise refusal(game, rounds, asked)
    already_tried = game in ticks.finer and (asked is None or asked.work is None)
    for attempt in able:
        if already_tried and attempt.engine.finds != "limits":
            continue
        if answer := _tried(game, roots, attempt):
            return answer
    raise past_the_limit(game, roots, able[0].engine)


def on_finest_that_works(
    games: Sequence[FiniteGame], solve: Callable[[FiniteGame], Found | None]
) -> Found | None:
    """`games` are from the finest tick up. If the coarsest fails, the rest are taken to fail."""
    if (finest := solve(games[0])) or len(games) == 1:
        return finest
    coarsest = solve(games[-1])
    return coarsest and next(filter(None, map(solve, games[1:-1])), coarsest)


def _exactly(roots: Sequence[Stage], asked: Engine | None, game: FiniteGame) -> Answer | None:
    able = attempts(game, list(Induction(game, roots).rounds()), asked, QUICK_WORK)
    answers = (_tried(game, roots, attempt) for attempt in able if attempt.engine.finds != "limits")
    return next(filter(None, answers), None)


def _tried(game: FiniteGame, roots: Sequence[Stage], attempt: Attempt) -> Answer | None:
    engine = attempt.engine
    try:
        with allowing(attempt.allowance if engine.work is None else None):
            return Answer(game, engine, attempt.reason, Induction(game, roots).solve(engine))
    except OutOfWorkError:
        return None


def past_the_limit(game: FiniteGame, roots: Sequence[Stage], engine: Engine) -> LimitError:
    def fits(allowance: int, trial: FiniteGame) -> bool:
        probe = Attempt(engine, "", allowance)
        return trial.grid.tick > game.grid.tick and _tried(trial, roots, probe) is not None

    ticks = (fitting_tick(game, partial(fits, each)) for each in (LEAST_SEARCH, USUAL_SEARCH))
    tick = next(filter(None, ticks), None)
    way = f"{tick} would fit" if tick else "No coarser tick was found that fits"
    return LimitError(
        f"the {engine.name} engine passed its limit of work on this game. {way}. A higher target "
        "leaves less to search, and `solve --engine bounds` gives proved limits at any size"
    )
