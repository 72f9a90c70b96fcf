"""The game's tick: the one that was given, or the defaults to try."""

import statistics
from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.errors import LimitError
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, decimal_places, positive
from autarkic_gambit.model.grid import (
    DEFAULT_PROFILES,
    DEFAULT_PROFILES_IF_COARSE,
    BidGrid,
    default_tick,
    finest_tick,
)
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.engines.choice import OTHER_COMMANDS
from autarkic_gambit.solving.engines.gambit import MAX_LEAVES
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.size import outgrows

# An amount such as 1/3 has no last decimal place.
PLACES_IF_ENDLESS = 6


@dataclass(frozen=True)
class Ticks:
    """`game` has the tick that was given, or else one that keeps the whole tree small.

    If that one is coarse or there is none, `finer` has the same game on the ticks to try instead,
    from the finest up.
    """

    game: FiniteGame
    finer: tuple[FiniteGame, ...] = ()


def ticks_for(game: FiniteGame, tick: AmountLike | None) -> Ticks:
    """`game` has all its settings but the tick."""
    if isinstance(tick, str) and tick == "finest":
        return Ticks(game.with_tick(last_decimal_place(game)))
    if tick is not None:
        return Ticks(game.with_tick(positive(tick, "tick")))
    if game.auction.shape.irregular:
        return Ticks(game.with_tick(_tick_for_whole_tree(game)))
    rounds = [game.mover_costs(stage) for stage in largest_rounds(game.auction)]
    small = default_tick(rounds, game.grid.cap, game.grid.below_cost)
    finest, reason = last_decimal_place(game), theorem.uncovered(game)
    if not small and reason and THRESHOLD.objection(game):
        raise LimitError(
            f"with {max(map(len, rounds)):,} bidders in a round, no tick up to the cap keeps it "
            f"within {DEFAULT_PROFILES_IF_COARSE:,} bid profiles. The bounds engine has no such "
            f"limit, but {reason}. {OTHER_COMMANDS}"
        )
    game = game.with_tick(small or finest)
    costs = [game.costs[agent] for agent in game.auction.order]
    if reason or (small and (small <= finest or not game.grid.why_coarse(costs))):
        return Ticks(game)
    finer = (tick for tick in fine_ticks(game) if not small or tick < small)
    return Ticks(game, tuple(map(game.with_tick, finer)))


def fine_ticks(game: FiniteGame) -> list[Fraction]:
    """The last decimal place, and then by tens up to a tenth of the bidders' median cost."""
    ticks = [last_decimal_place(game)]
    coarsest = statistics.median(game.costs[agent] for agent in game.auction.order) / 10
    while ticks[-1] * 10 <= coarsest:
        ticks.append(ticks[-1] * 10)
    return ticks


def _tick_for_whole_tree(game: FiniteGame) -> Fraction:
    cap, costs = game.grid.cap, [game.costs[agent] for agent in game.auction.order]
    if not any(cost < cap for cost in costs):
        return ONE
    # With one bid each, an endless plan shows at once. Counting by levels would take minutes.
    WholeTree(replace(game, grid=BidGrid(ONE, ZERO))).check_size((game.auction.plan, None))

    def within(leaves: int) -> Fraction | None:
        too_fine: list[Fraction] = []

        def fits(tick: Fraction) -> bool:
            # A tick has all the bids of its multiples, so its tree needs no counting after theirs.
            if cap > tick * leaves or any(other % tick == 0 for other in too_fine):
                return False
            if is_too_fine := outgrows(game.with_tick(tick), leaves, MAX_DEPTH):
                too_fine.append(tick)
            return not is_too_fine

        return finest_tick(cap, fits)

    if tick := within(DEFAULT_PROFILES) or within(MAX_LEAVES):
        return tick
    raise LimitError(
        f"this plan needs its whole tree, and no tick up to the cap keeps that within "
        f"{MAX_LEAVES:,} leaves; try fewer agents. `solve` takes any size only if the mechanism "
        "is declared truthful"
    )


def last_decimal_place(game: FiniteGame) -> Fraction:
    market = game.auction.market
    denominators = {a.denominator for a in (*market.revenues, *game.costs, *market.values)}
    places = (decimal_places(Fraction(1, denominator)) for denominator in denominators)
    return Fraction(1, 10 ** max(PLACES_IF_ENDLESS if p is None else p for p in places))
