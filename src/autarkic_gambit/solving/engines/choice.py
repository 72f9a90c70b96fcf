"""The engines, and the order in which to try them on a game, before anything is built."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from autarkic_gambit.errors import AutarkicError, LimitError, unknown
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import count_text, exact_text
from autarkic_gambit.model.grid import finest_tick
from autarkic_gambit.solving.engines.array.engine import ARRAY, MOST_WORK
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.gambit import GAMBIT, QUICK_GAMBIT
from autarkic_gambit.solving.engines.search.engine import SEARCH
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds

# `auto` goes through them in this order. To add an engine, add it here.
ENGINES = {engine.name: engine for engine in (GAMBIT, SEARCH, ARRAY, THRESHOLD, BOUNDS)}

# The array engine lists every outcome where threshold play lists one, which is worth this wait.
QUICK_WORK = 60 * SECOND
# A search goes on as long as the next exact engine would take, within the outer two of these. If
# there is no such engine, it has the middle one.
LEAST_SEARCH, USUAL_SEARCH, MOST_SEARCH = SECOND // 2, 6 * SECOND, 40 * SECOND

OTHER_COMMANDS = "`autarkic benchmarks` and `autarkic run` work on markets of any size"


@dataclass(frozen=True)
class Attempt:
    """An engine, why it is taken, and the work that it may count before it gives way."""

    engine: Engine
    reason: str
    allowance: int = MOST_SEARCH


def engine_named(name: str) -> Engine | None:
    """None for `auto`."""
    if name != "auto" and name not in ENGINES:
        raise unknown("engine", str(name), ["auto", *ENGINES])
    return ENGINES.get(name)


def attempts(
    game: FiniteGame, rounds: Sequence[Round], asked: Engine | None, most_work: int = MOST_WORK
) -> list[Attempt]:
    """Those that may solve the game, in turn. Only an engine that counts its work can give way."""
    able = [e for e in ([asked] if asked else ENGINES.values()) if not e.objection(game)]
    work = {engine: total_work(engine, game, rounds) for engine in able}
    if asked:
        limited = asked is ARRAY or most_work < MOST_WORK
        return [Attempt(e, "as asked") for e in able if not limited or work[e] <= most_work]
    profiles = max(map(game.profile_count, largest_rounds(game.auction)))
    size = f"the largest round has {count_text(profiles)} bid profiles"
    patience = QUICK_GAMBIT if ARRAY in able or THRESHOLD in able else most_work
    if GAMBIT in able and work[GAMBIT] <= patience:
        return [Attempt(GAMBIT, size)]
    if THRESHOLD in able and work.get(ARRAY, MOST_WORK) > QUICK_WORK:
        return [Attempt(THRESHOLD, f"{size}, too many to go through quickly")]
    able = [engine for engine in able if engine is not GAMBIT and work[engine] <= most_work]
    next_exact = next((work[e] for e in able if e.work and e.finds == "all"), USUAL_SEARCH)
    allowance = min(max(next_exact, LEAST_SEARCH), MOST_SEARCH)
    slow = f"{size}, and Gambit would not answer within seconds"
    too_large = f"{size}, and no exact engine answers within its limit of work"
    return [Attempt(e, too_large if e.finds == "limits" else slow, allowance) for e in able]


def total_work(engine: Engine, game: FiniteGame, rounds: Sequence[Round]) -> int:
    """0 for an engine that cannot tell. Rounds differ in size only by their bidders."""
    if engine.work is None:
        return 0
    copies = Counter(stage.bidders for stage in rounds)
    examples = {stage.bidders: stage for stage in rounds}
    return sum(copies[bidders] * engine.work(game, stage) for bidders, stage in examples.items())


def fitting_tick(game: FiniteGame, fits: Callable[[FiniteGame], bool]) -> str | None:
    """The flag for the finest round tick at which the game `fits`."""
    tick = finest_tick(game.grid.cap, lambda trial: fits(game.with_tick(trial)))
    return None if tick is None else f"--tick {exact_text(tick)}"


def refusal(game: FiniteGame, rounds: Sequence[Round], asked: Engine | None) -> AutarkicError:
    """The error for a game with no `attempts`."""
    engine = asked or (GAMBIT if game.auction.protocol == "sealed" else ARRAY)
    if not (objection := engine.objection(game)):
        profiles = sum(map(game.profile_count, rounds))
        tick = fitting_tick(game, lambda trial: total_work(engine, trial, rounds) <= MOST_WORK)
        return LimitError(
            f"the {len(rounds):,} rounds have {count_text(profiles)} bid profiles in all, which is "
            f"past the {engine.name} engine's limit of about an hour. Ask for fewer rounds or "
            "--samples" + (f"; or {tick} would fit" if tick else "")
        )

    def fits(trial: FiniteGame) -> bool:
        return not engine.objection(trial)

    def is_quick(trial: FiniteGame) -> bool:
        return fits(trial) and total_work(engine, trial, largest_rounds(game.auction)) <= QUICK_WORK

    ways = []
    # Only the limits of the engines that go through every profile depend on the tick.
    if not engine.proves and (tick := fitting_tick(game, is_quick) or fitting_tick(game, fits)):
        ways.append(f"{tick} would fit, and a finer one with a lower --cap")
    if able := [other for other in ENGINES.values() if other.work and not other.objection(game)]:
        if able[0].finds == "limits":
            ways.append("--engine auto would try the search, and else --engine bounds gives limits")
        else:
            ways.append(f"--engine {able[0].name} would solve it")
    else:
        if not engine.proves and game.auction.protocol != "sealed":
            ways.append(f"The bounds engine has no size limit, but {BOUNDS.objection(game)}")
        ways.append(OTHER_COMMANDS)
    return LimitError(
        f"the {engine.name} engine cannot solve this game: {objection}. " + ". ".join(ways)
    )
