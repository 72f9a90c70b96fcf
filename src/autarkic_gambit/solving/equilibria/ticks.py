"""The ticks that a game may be given: the one asked for, or the defaults. `choice` picks one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.errors import LimitError
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    AmountLike,
    common_denominator,
    decimal_places,
    positive,
    scaled,
)
from autarkic_gambit.model.grid import (
    DEFAULT_PROFILES,
    DEFAULT_PROFILES_IF_COARSE,
    BidGrid,
    default_tick,
    finest_tick,
    useful_tick,
)
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.engines.gambit import MAX_LEAVES
from autarkic_gambit.solving.engines.threshold.conditions import amounts_of_slack
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.budget import budget_of
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.size import outgrows

# An amount such as 1/3 has no last decimal place.
PLACES_IF_ENDLESS = 6
OTHER_COMMANDS = "`autarkic benchmarks`, `simulate` and `run` work on markets of any size"


@dataclass(frozen=True)
class Ticks:
    """`game` has the tick that was given, or else one that keeps the whole tree small.

    If that one is coarse or there is none, `finer` has the same game on the ticks to try instead,
    from the finest up. `finest` has it on the finest tick of all, unless an amount was given.
    """

    game: FiniteGame
    finer: tuple[FiniteGame, ...] = ()
    finest: FiniteGame | None = None


def ticks_for(game: FiniteGame, tick: AmountLike | None) -> Ticks:
    """`game` has all its settings but the tick."""
    if tick is not None and not (isinstance(tick, str) and tick == "finest"):
        return Ticks(game.with_tick(positive(tick, "tick")))
    last = game.with_tick(last_decimal_place(game))
    finest = on_finest_tick(last)
    if tick is not None:
        return Ticks(last, finest=finest)
    if game.auction.shape.irregular:
        return Ticks(game.with_tick(_tick_for_whole_tree(game)))
    rounds = [game.mover_costs(stage) for stage in largest_rounds(game.auction)]
    small = default_tick(rounds, game.grid.cap, game.grid.below_cost)
    reason = theorem.uncovered(game)
    if not small and reason and THRESHOLD.objection(game):
        raise LimitError(
            f"with {max(map(len, rounds)):,} bidders in a round, no tick up to the cap keeps it "
            f"within {DEFAULT_PROFILES_IF_COARSE:,} bid profiles. The bounds engine has no such "
            f"limit, but {reason}. {OTHER_COMMANDS}"
        )
    game = game.with_tick(small) if small else last
    if reason:
        return Ticks(game)
    costs = [game.costs[agent] for agent in game.auction.order]
    if small and (small <= last.grid.tick or not game.grid.why_coarse(costs)):
        return Ticks(game, finest=finest)
    coarser = (tick for tick in fine_ticks(last)[1:] if not small or tick < small)
    return Ticks(game, (last, *map(game.with_tick, coarser)), finest)


def on_finest_tick(game: FiniteGame) -> FiniteGame:
    """From the game on the market's last decimal place. A margin's amounts may have more."""
    terms, tick = game.auction.terms, game.grid.tick
    if budget_of(terms).funds is terms.surplus:
        return game
    parts = common_denominator([tick, *amounts_of_slack(game)])
    places = decimal_places(Fraction(1, parts))
    finest = Fraction(1, parts if places is None else 10**places)
    return game if finest == tick else game.with_tick(finest)


def fine_ticks(game: FiniteGame) -> list[Fraction]:
    """The last decimal place, and then by tens up to a tenth of the bidders' median cost."""
    ticks = [last_decimal_place(game)]
    coarsest = median_cost(game) / 10
    while ticks[-1] * 10 <= coarsest:
        ticks.append(ticks[-1] * 10)
    return ticks


def fitting_tick(game: FiniteGame, fits: Callable[[FiniteGame], bool]) -> Fraction | None:
    """The finest round tick at which the game `fits`, unless that is too coarse to be of use."""
    return useful_tick(game.grid.cap, _costs(game), lambda tick: fits(game.with_tick(tick)))


def median_cost(game: FiniteGame) -> Fraction:
    # Whole numbers sort far faster than fractions do.
    costs = _costs(game) or [ZERO]
    scale = common_denominator(costs)
    whole = sorted(scaled(costs, scale))
    return Fraction(whole[len(whole) // 2] + whole[~(len(whole) // 2)], 2 * scale)


def _costs(game: FiniteGame) -> list[Fraction]:
    return [game.costs[agent] for agent in game.auction.order]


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
    return last_place_of((*market.revenues, *game.costs, *market.values))


def last_place_of(amounts: Iterable[Fraction]) -> Fraction:
    denominators = {amount.denominator for amount in amounts}
    places = (decimal_places(Fraction(1, denominator)) for denominator in denominators)
    return Fraction(1, 10 ** max(PLACES_IF_ENDLESS if p is None else p for p in places))
