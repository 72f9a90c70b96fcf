"""Choosing the default grid and the engine, before anything is built."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.engines.array.engine import ARRAY, MOST_WORK, round_work
from autarkic_gambit.engines.engine import Engine
from autarkic_gambit.engines.gambit import GAMBIT
from autarkic_gambit.engines.threshold.engine import THRESHOLD, uncovered
from autarkic_gambit.equilibria.induction import Induction
from autarkic_gambit.errors import AutarkicError, LimitError, unknown
from autarkic_gambit.games.finite import FiniteGame, largest_rounds, mover_costs
from autarkic_gambit.model.amounts import (
    ZERO,
    AmountLike,
    Amounts,
    count_text,
    decimal_places,
    exact_text,
    non_negative,
    positive,
)
from autarkic_gambit.model.grid import (
    DEFAULT_PROFILES_IF_COARSE,
    BidGrid,
    default_tick,
    finest_tick,
)

ENGINES = {engine.name: engine for engine in (GAMBIT, ARRAY, THRESHOLD)}

# Gambit answers within seconds up to this many leaves in all. Loading a round costs a few more.
QUICK_LEAVES = 25_000
LEAVES_TO_LOAD = 50
# About a minute of the array engine, which lists every outcome where threshold play lists one.
QUICK_WORK = 6 * 10**10
# An amount such as 1/3 has no last decimal place.
PLACES_IF_ENDLESS = 6

_OTHER_COMMANDS = "`autarkic benchmarks` and `autarkic run` work on markets of any size"


def finite_game(
    auction: Auction,
    costs: Amounts,
    tick: AmountLike | None,
    cap: AmountLike | None,
    below_cost: bool,
) -> FiniteGame:
    top = sum(auction.market.revenues, ZERO) if cap is None else non_negative(cap, "cap")
    step = (
        _default_tick(auction, costs, top, below_cost) if tick is None else positive(tick, "tick")
    )
    return FiniteGame(auction, costs, BidGrid(step, top, below_cost))


def _default_tick(auction: Auction, costs: Amounts, cap: Fraction, below_cost: bool) -> Fraction:
    rounds = mover_costs(auction, costs, largest_rounds(auction))
    if tick := default_tick(rounds, cap, below_cost):
        return tick
    if reason := uncovered(auction, below_cost):
        raise LimitError(
            f"with {max(map(len, rounds)):,} bidders in a round, no tick up to the cap keeps it "
            f"within {DEFAULT_PROFILES_IF_COARSE:,} bid profiles. Threshold play has no such "
            f"limit, but {reason}. {_OTHER_COMMANDS}"
        )
    places = map(decimal_places, {*auction.market.revenues, *costs, *auction.market.values})
    return Fraction(1, 10 ** max(PLACES_IF_ENDLESS if p is None else p for p in places))


def choose_engine(induction: Induction, name: str) -> tuple[Engine, str]:
    """The engine, and why it was taken."""
    engine, reason = _chosen(induction, name)
    if engine is ARRAY:
        _check_total_work(induction)
    return engine, reason


def _check_total_work(induction: Induction) -> None:
    rounds = list(induction.rounds())
    # Rounds differ in size only by their bidders.
    copies = Counter(stage.bidders for stage in rounds)
    examples = {stage.bidders: stage for stage in rounds}.values()

    def fits(game: FiniteGame) -> bool:
        return sum(copies[s.bidders] * round_work(game, s) for s in examples) <= MOST_WORK

    if not fits(induction.game):
        profiles = sum(copies[s.bidders] * induction.game.profile_count(s) for s in examples)
        tick = fitting_tick(induction.game, fits)
        raise LimitError(
            f"the {len(rounds):,} rounds have {count_text(profiles)} bid profiles in all, which is "
            f"past the array engine's limit of about an hour. Ask for fewer rounds or --samples"
            + (f"; or {tick} would fit" if tick else "")
        )


def _chosen(induction: Induction, name: str) -> tuple[Engine, str]:
    game = induction.game
    if name != "auto":
        if name not in ENGINES:
            raise unknown("engine", str(name), ["auto", *ENGINES])
        if ENGINES[name].objection(game):
            raise _refusal(game, ENGINES[name])
        return ENGINES[name], "as asked"

    able = [engine for engine in ENGINES.values() if not engine.objection(game)]
    if not able:
        raise _refusal(game, GAMBIT if game.auction.protocol == "sealed" else ARRAY)
    profiles = max(map(game.profile_count, largest_rounds(game.auction)))
    size = f"the largest round has {count_text(profiles)} bid profiles"
    leaves = (game.profile_count(stage) + LEAVES_TO_LOAD for stage in induction.rounds())
    if GAMBIT in able and (len(able) == 1 or _within(leaves, QUICK_LEAVES)):
        return GAMBIT, size
    work = (round_work(game, stage) for stage in induction.rounds())
    if ARRAY in able and (THRESHOLD not in able or _within(work, QUICK_WORK)):
        return ARRAY, f"{size}, and Gambit would not answer within seconds"
    return able[-1], f"{size}, too many to go through quickly"


def _within(parts: Iterable[int], most: int) -> bool:
    return all(total <= most for total in accumulate(parts))


def fitting_tick(game: FiniteGame, fits: Callable[[FiniteGame], bool]) -> str | None:
    """The flag for the finest round tick at which the game `fits`."""
    tick = finest_tick(
        game.grid.cap, lambda t: fits(replace(game, grid=replace(game.grid, tick=t)))
    )
    return None if tick is None else f"--tick {exact_text(tick)}"


def _refusal(game: FiniteGame, engine: Engine) -> AutarkicError:
    ways = []

    def fits(trial: FiniteGame) -> bool:
        return not engine.objection(trial)

    def is_quick(trial: FiniteGame) -> bool:
        work = (round_work(trial, stage) for stage in largest_rounds(trial.auction))
        return fits(trial) and _within(work, QUICK_WORK)

    quick = fitting_tick(game, is_quick) if engine is ARRAY else None
    if engine is not THRESHOLD and (tick := quick or fitting_tick(game, fits)):
        ways.append(f"{tick} would fit, and a finer one with a lower --cap")
    able = [other.name for other in ENGINES.values() if not other.objection(game)]
    if able:
        ways.append(f"--engine {able[0]} would solve it")
    else:
        if engine is not THRESHOLD and game.auction.protocol != "sealed":
            ways.append(f"Threshold play has no size limit, but {THRESHOLD.objection(game)}")
        ways.append(_OTHER_COMMANDS)
    return LimitError(
        f"the {engine.name} engine cannot solve this game: {engine.objection(game)}. "
        + ". ".join(ways)
    )
