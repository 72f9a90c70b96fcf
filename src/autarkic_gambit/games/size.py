"""How large a game's tree is, found without building it."""

from collections import Counter

from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.games.leaves import round_leaves
from autarkic_gambit.mechanisms.stages import Lottery, Round, Settle, Stage


def round_depth(game: FiniteGame, stage: Round) -> int:
    """The most moves on a path through one round."""
    counts = [game.grid.count(game.costs[agent]) for agent in game.movers(stage)]
    return sum(counts) - len(counts) if game.auction.protocol == "descending" else len(counts)


def outgrows(game: FiniteGame, most_leaves: int, most_depth: int) -> bool:
    """Whether the whole tree passes either limit. It stops at the first stage that shows so."""
    finished = 0
    copies: Counter[tuple[Stage, int]] = Counter([(game.auction.plan, 0)])
    while copies:
        if finished + sum(n * _width(game, s) for (s, _), n in copies.items()) > most_leaves:
            return True
        following: Counter[tuple[Stage, int]] = Counter()
        for (stage, depth), count in copies.items():
            if depth > most_depth:
                return True
            if isinstance(stage, Settle):
                finished += count
            elif isinstance(stage, Lottery):
                following.update({(b.stage, depth + 1): count for b in stage.branches()})
            else:
                leaves, deeper = round_leaves(game, stage), depth + round_depth(game, stage)
                wins = sum(leaves.deals[place] is not None for place in leaves.places)
                following[stage.on_win, deeper] += count * wins
                following[stage.on_loss, deeper] += count * (len(leaves.places) - wins)
        copies = +following
    return False


def _width(game: FiniteGame, stage: Stage) -> int:
    if isinstance(stage, Round):
        return game.profile_count(stage)
    return stage.size if isinstance(stage, Lottery) else 1
