"""How large a game's tree is, found without building it."""

from collections import Counter
from typing import assert_never

from autarkic_gambit.mechanisms.shape import MAX_PLAN_DEPTH, too_deep
from autarkic_gambit.mechanisms.stages import (
    Ask,
    BiddingStage,
    Lottery,
    Pay,
    Round,
    Settle,
    Stage,
    successors,
)
from autarkic_gambit.solving.games.exits import exits_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.support import progress

COUNTING = "counting the leaves of the tree"


def round_depth(game: FiniteGame, stage: BiddingStage) -> int:
    """The most moves on a path through one round."""
    counts = [game.grid.count(game.costs[agent]) for agent in game.movers(stage)]
    return sum(counts) - len(counts) if game.auction.protocol == "descending" else len(counts)


def outgrows(game: FiniteGame, most_leaves: int, most_depth: int) -> bool:
    """Whether the whole tree passes either limit. It stops at the first stage that shows so."""
    with progress.task(COUNTING):
        return _outgrows(game, most_leaves, most_depth)


def _outgrows(game: FiniteGame, most_leaves: int, most_depth: int) -> bool:
    finished = 0
    copies: Counter[tuple[Stage, int]] = Counter([(game.auction.plan, 0)])
    for _ in range(1 + MAX_PLAN_DEPTH):
        if finished + sum(n * _width(game, s) for (s, _), n in copies.items()) > most_leaves:
            return True
        following: Counter[tuple[Stage, int]] = Counter()
        for (stage, depth), count in copies.items():
            if depth > most_depth:
                return True
            match stage:
                case Settle() | Pay():
                    finished += count
                case Lottery():
                    for drawn in successors(stage):
                        following[drawn, depth + 1] += count
                case Round() | Ask():
                    exits, deeper = exits_of(game, stage), depth + (round_depth(game, stage) or 1)
                    for place, profiles in Counter(exits.places).items():
                        following[exits.ways[place][1], deeper] += count * profiles
                case _:
                    assert_never(stage)
        if not (copies := following):
            return False
    raise too_deep()


def _width(game: FiniteGame, stage: Stage) -> int:
    if isinstance(stage, BiddingStage):
        return game.profile_count(stage)
    return stage.size if isinstance(stage, Lottery) else 1
