"""Which engine solves a game, and on which tick. Every caller asks here.

Work is counted and never timed, so the same game always gets the same choice.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import TypeVar

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import Round, Stage
from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, count_text, exact_text
from autarkic_gambit.model.grid import finest_tick
from autarkic_gambit.solving.engines.array.engine import ARRAY, MOST_WORK
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.catalogue import ENGINES, engine_named
from autarkic_gambit.solving.engines.engine import Engine, Finds
from autarkic_gambit.solving.engines.gambit import GAMBIT, QUICK_GAMBIT
from autarkic_gambit.solving.engines.search.prospects import is_hopeless
from autarkic_gambit.solving.engines.theorem import needs_whole_tree
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.engines.work import SECOND, OutOfWorkError, allowing, current_allowance
from autarkic_gambit.solving.equilibria.induction import Induction, SolvedPlan
from autarkic_gambit.solving.equilibria.openings import Opening
from autarkic_gambit.solving.equilibria.refusals import refusal
from autarkic_gambit.solving.equilibria.ticks import (
    Ticks,
    fine_ticks,
    fitting_tick,
    last_decimal_place,
)
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds

Found = TypeVar("Found")

# The array engine lists every outcome where threshold play lists one, which is worth this wait.
QUICK_WORK = 60 * SECOND
# Threshold play is worth this wait, in place of limits. It is a fifth of that for a ladder.
PATIENT_WORK = 300 * SECOND
# A search goes on as long as the next exact engine would take, within the outer two of these. If
# there is no such engine, it has the middle one.
LEAST_SEARCH, USUAL_SEARCH, MOST_SEARCH = SECOND // 2, 6 * SECOND, 40 * SECOND
# Where threshold play can answer, a search that is all but sure to fail gets only this much.
TOKEN_SEARCH = SECOND // 5
# A default tick misleads if it moves the value past the finest tick's limits by this share of the
# first-best. Each finer tick then gets so much work.
MISLEADING, WORK_TO_REFINE = Fraction(1, 100), 5 * SECOND


@dataclass(frozen=True)
class Choice:
    """An engine, why it is taken, and the work that it may count before it gives way."""

    engine: Engine
    reason: str
    allowance: int = MOST_SEARCH


@dataclass(frozen=True)
class FinestTick:
    """Proved limits on the value at the finest tick, which show a default tick to be misleading.

    Attributes:
        tick: That tick.
        least_value: No equilibrium there has less value.
        most_value: None has more.
    """

    tick: Fraction
    least_value: Fraction
    most_value: Fraction


@dataclass(frozen=True)
class Solved:
    """`work` is what the engine counted or estimated. `finest` shows a default tick to mislead."""

    game: FiniteGame
    engine: Engine
    reason: str
    plan: SolvedPlan
    roots: Sequence[Stage] = ()
    work: int = 0
    finest: FinestTick | None = None


def solve_on_best_tick(ticks: Ticks, opened: Sequence[Opening], name: str) -> Solved:
    """With the engine of that `name`, or `auto`. A default tick that misleads is made finer."""
    roots, asked = [opening.stage for opening in opened], engine_named(name)
    solved, finest = first_to_solve(ticks, roots, name), ticks.finest
    if not finest or solved.game.grid.tick <= last_decimal_place(finest):
        return solved
    limits = _limits_at(finest, opened)
    if not _misleads(solved, opened, limits):
        return solved
    for game in _refinements(solved.game, finest, roots):
        finer = solve_within(game, roots, WORK_TO_REFINE, asked=asked)
        if finer and finer.plan.scope == solved.plan.scope:
            solved = finer
            break
    return replace(solved, finest=limits) if _misleads(solved, opened, limits) else solved


def first_to_solve(
    ticks: Ticks, roots: Sequence[Stage], name: str, *, exact: bool = False
) -> Solved:
    """With the engine of that `name`, or `auto`. Limits alone will not do if `exact`."""
    asked, game = engine_named(name), ticks.game
    if irregular := game.irregular:
        if asked not in (None, GAMBIT):
            raise AutarkicError(
                f"the {name} engine cannot solve this game: {needs_whole_tree(game)}. "
                "--engine gambit would take it"
            )
        solved = WholeTree(game).solve([(root, None) for root in roots])
        return Solved(game, GAMBIT, f"on the plan's whole tree, since {irregular}", solved)
    rounds = list(Induction(game, roots).rounds())
    offered = cache(lambda trial, most: _choices(trial, rounds, asked, most))

    def offered_one(trial: FiniteGame) -> list[Choice]:
        return [choice for choice in offered(trial, QUICK_WORK) if choice.engine.finds == "one"]

    def listed(trial: FiniteGame, most: int = QUICK_WORK) -> Solved | None:
        """Threshold play counts as a list only if nothing else is offered."""
        able = [choice for choice in offered(trial, most) if choice.engine.finds != "limits"]
        if not (listing := [choice for choice in able if choice.engine.finds == "all"]):
            return _first(trial, roots, able)
        if not asked and is_hopeless(game, rounds) and offered_one(ticks.finest or game):
            listing = [replace(choice, allowance=TOKEN_SEARCH) for choice in listing]
        return _first(trial, roots, listing)

    if ticks.finer:
        if found := on_finest_that_works(ticks.finer, listed):
            return found
        # An engine that goes through every profile is left with the coarse tick, and a warning.
        game = game if asked and not asked.proves else ticks.finer[0]
    was_tried = game in ticks.finer and (asked is None or asked.work is None)
    if not was_tried and (found := listed(game, MOST_WORK)):
        return found
    for trial in filter(None, (game, ticks.finest)):
        if found := _first(trial, roots, offered_one(trial)):
            return found
    able = offered(game, QUICK_WORK if was_tried else MOST_WORK)
    if found := _first(game, roots, [c for c in able if c.engine.finds == "limits" and not exact]):
        return found
    if searches := [choice.engine for choice in able if choice.engine.work is None]:
        raise past_the_limit(game, roots, searches[0])
    raise refusal(game, rounds, asked, QUICK_WORK)


def solve_within(
    game: FiniteGame,
    roots: Sequence[Stage],
    work: int,
    *,
    finds: Sequence[Finds] = ("all", "one"),
    asked: Engine | None = None,
    lists_outcomes: bool = True,
) -> Solved | None:
    """For a caller that solves many games: an answer that takes at most so much `work`.

    `finds` are the kinds of answer that will do, the best first. Of each, the quickest is tried.
    """
    rounds = list(Induction(game, roots).rounds())
    engines = [e for e in ([asked] if asked else ENGINES.values()) if e.finds in finds]
    costs = {e: e.work_on(game, rounds) for e in engines if not e.objection(game)}
    ranked = sorted(costs, key=lambda e: (finds.index(e.finds), not e.work, costs[e]))
    able = [e for e in ranked if costs[e] <= work or e.finds == "limits"]
    able = [engine for engine in able if not engine.objection_to(game, rounds)]
    allowance = min(work, TOKEN_SEARCH) if THRESHOLD in able and is_hopeless(game, rounds) else work
    in_turn = [
        Choice(engine, "it is the quickest exact engine on this grid", allowance) for engine in able
    ]
    solved = _first(game, roots, in_turn, lists_outcomes=lists_outcomes)
    return solved and replace(solved, work=solved.work or costs[solved.engine])


def for_subgames(game: FiniteGame, stage: Round, asked: Engine | None) -> list[Choice]:
    """The exact engines to try in turn on many subgames of a round. One search serves them all."""
    engines = [e for e in ([asked] if asked else ENGINES.values()) if e.finds != "limits"]
    work = {e: e.work_on(game, [stage]) for e in engines if not e.objection(game)}
    if game.grid.below_cost:
        work.pop(THRESHOLD, None)
    if has_thresholds := THRESHOLD in work and not THRESHOLD.objection_to(game, [stage]):
        work = {e: own for e, own in work.items() if e is THRESHOLD or own <= QUICK_WORK}
    able = sorted(work, key=lambda engine: (engine.finds != "all", work[engine]))
    allowance = MOST_SEARCH if asked else 2 * USUAL_SEARCH
    if has_thresholds and is_hopeless(game, [stage]):
        allowance = TOKEN_SEARCH
    return [Choice(engine, "", allowance) for engine in able]


def least_work(game: FiniteGame, rounds: Sequence[Round]) -> int | None:
    """That of the quickest engine that can tell, or None if none can solve the game."""
    able = (engine for engine in ENGINES.values() if engine.work and not engine.objection(game))
    return min((engine.work_on(game, rounds) for engine in able), default=None)


def on_finest_that_works(
    games: Sequence[FiniteGame], solve: Callable[[FiniteGame], Found | None]
) -> Found | None:
    """`games` are from the finest tick up. If the coarsest fails, the rest are taken to fail."""
    if (finest := solve(games[0])) or len(games) == 1:
        return finest
    coarsest = solve(games[-1])
    return coarsest and next(filter(None, map(solve, games[1:-1])), coarsest)


def past_the_limit(game: FiniteGame, roots: Sequence[Stage], engine: Engine) -> LimitError:
    def fits(allowance: int, trial: FiniteGame) -> bool:
        probe = Choice(engine, "", allowance)
        return trial.grid.tick > game.grid.tick and _first(trial, roots, [probe]) is not None

    ticks = (fitting_tick(game, partial(fits, each)) for each in (LEAST_SEARCH, USUAL_SEARCH))
    tick = next(filter(None, ticks), None)
    way = f"--tick {exact_text(tick)} would fit" if tick else "No coarser tick of any use would fit"
    return LimitError(
        f"the {engine.name} engine passed its limit of work on this game. {way}. A higher target "
        "leaves less to search, and `solve` with no --engine answers at any size"
    )


def _choices(
    game: FiniteGame, rounds: Sequence[Round], asked: Engine | None, most_work: int
) -> list[Choice]:
    able = [e for e in ([asked] if asked else ENGINES.values()) if not e.objection(game)]
    work = {engine: engine.work_on(game, rounds) for engine in able}
    if asked:
        limited = asked is ARRAY or (most_work < MOST_WORK and asked.finds == "all")
        fits = (e for e in able if not limited or work[e] <= most_work)
        return [Choice(e, "as asked") for e in fits if not e.objection_to(game, rounds)]
    profiles = max(map(game.profile_count, largest_rounds(game.auction)))
    size = f"the largest round has {count_text(profiles)} bid profiles"
    patience = QUICK_GAMBIT if ARRAY in able or THRESHOLD in able else most_work
    if GAMBIT in able and work[GAMBIT] <= patience:
        return [Choice(GAMBIT, size)]
    too_many = f"{size}, too many to go through quickly"
    is_large = work.get(ARRAY, MOST_WORK) > QUICK_WORK
    if THRESHOLD in able and is_large and _asks_for_thresholds(game.auction.terms):
        return [Choice(THRESHOLD, too_many)]
    patience = PATIENT_WORK // 5 if game.auction.has_many_rounds else PATIENT_WORK
    able = [
        engine
        for engine in able
        if engine is not GAMBIT
        and work[engine] <= (patience if engine.finds == "one" else most_work)
        and not engine.objection_to(game, rounds)
    ]
    next_exact = next((work[e] for e in able if e.work and e.finds == "all"), USUAL_SEARCH)
    allowance = min(max(next_exact, LEAST_SEARCH), MOST_SEARCH)
    reasons = {
        "all": f"{size}, and Gambit would not answer within seconds",
        "one": too_many,
        "limits": f"{size}, and no exact engine answers within its limit of work",
    }
    spared = ARRAY if THRESHOLD in able and is_large else None
    return [Choice(e, reasons[e.finds], allowance) for e in able if e is not spared]


def _asks_for_thresholds(terms: Terms) -> bool:
    """One who selects by max-surplus, and reads no bid otherwise, gets no search first."""
    return terms.maximises_surplus and all(predicate.ignores_bids for predicate in terms.required)


def _first(
    game: FiniteGame,
    roots: Sequence[Stage],
    in_turn: Iterable[Choice],
    *,
    lists_outcomes: bool = True,
) -> Solved | None:
    for choice in in_turn:
        engine = choice.engine
        with suppress(OutOfWorkError), allowing(choice.allowance if engine.work is None else None):
            plan = Induction(game, roots, lists_outcomes=lists_outcomes).solve(engine)
            spent = 0 if engine.work else choice.allowance - current_allowance().left
            return Solved(game, engine, choice.reason, plan, roots, spent)
    return None


def _limits_at(finest: FiniteGame, opened: Sequence[Opening]) -> FinestTick:
    bounded = Induction(finest, [opening.stage for opening in opened]).solve(BOUNDS)
    return FinestTick(finest.grid.tick, *_values(bounded, opened))


def _values(plan: SolvedPlan, opened: Sequence[Opening]) -> tuple[Fraction, Fraction]:
    by_root = [
        (o.weight, [r.value for r in own]) for o, own in zip(opened, plan.results, strict=True)
    ]
    least, most = (sum((p * end(values) for p, values in by_root), ZERO) for end in (min, max))
    return least, most


def _misleads(solved: Solved, opened: Sequence[Opening], limits: FinestTick) -> bool:
    least, most = _values(solved.plan, opened)
    if (gap := max(limits.least_value - least, most - limits.most_value)) <= 0:
        return False
    game = solved.game
    plain = replace(game.auction.terms, required=())
    return gap > MISLEADING * (most_value(plain, range(len(game.costs)), game.costs)[0] or ZERO)


def _refinements(game: FiniteGame, finest: FiniteGame, roots: Sequence[Stage]) -> list[FiniteGame]:
    """The finest tick, the coarsest fine one, and the finest that the arrays can afford."""
    rounds = list(Induction(game, roots).rounds())

    def is_quick(tick: Fraction) -> bool:
        return ARRAY.work_on(game.with_tick(tick), rounds) <= WORK_TO_REFINE

    ticks = {fine_ticks(game)[-1], finest_tick(game.grid.cap, is_quick) or game.grid.tick}
    between = (tick for tick in sorted(ticks) if finest.grid.tick < tick < game.grid.tick)
    return [finest, *map(game.with_tick, between)]
