"""What to say when no engine can solve a game. Each way out is checked before it is offered."""

from collections.abc import Sequence

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import count_text, exact_text
from autarkic_gambit.solving.engines.array.engine import ARRAY, MOST_WORK
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.catalogue import ENGINES
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.equilibria.ticks import (
    OTHER_COMMANDS,
    fitting_tick,
    last_decimal_place,
    on_finest_tick,
)
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds


def refusal(
    game: FiniteGame, rounds: Sequence[Round], asked: Engine | None, quick_work: int
) -> AutarkicError:
    """A tick is suggested at which the engine needs at most `quick_work`, if there is one."""
    engine = asked or (GAMBIT if game.auction.protocol == "sealed" else ARRAY)
    if not (objection := engine.objection(game) or engine.objection_to(game, rounds)):
        profiles = sum(map(game.profile_count, rounds))
        tick = fitting_tick(game, lambda trial: engine.work_on(trial, rounds) <= MOST_WORK)
        return LimitError(
            f"the {len(rounds):,} rounds have {count_text(profiles)} bid profiles in all, which is "
            f"past the {engine.name} engine's limit of about an hour. Ask for fewer rounds or "
            "--samples" + (f"; or --tick {exact_text(tick)} would fit" if tick else "")
        )

    def fits(trial: FiniteGame, by: Engine = engine) -> bool:
        return not (by.objection(trial) or by.objection_to(trial, rounds))

    def is_quick(trial: FiniteGame) -> bool:
        return fits(trial) and engine.work_on(trial, largest_rounds(game.auction)) <= quick_work

    ways = []
    # A coarser tick helps only the engines that go through every profile.
    if not engine.proves and (tick := fitting_tick(game, is_quick) or fitting_tick(game, fits)):
        ways.append(f"--tick {exact_text(tick)} would fit, and a finer one with a lower --cap")
    elif engine.proves and fits(finest := on_finest_tick(game.with_tick(last_decimal_place(game)))):
        ways.append(f"--tick {exact_text(finest.grid.tick)} would do")
    if able := [other for other in ENGINES.values() if other.work and fits(game, other)]:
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
