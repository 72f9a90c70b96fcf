"""What is kept of a solved subgame: its distinct results, and how to reach each."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import compress
from operator import add
from typing import NamedTuple, TypeAlias

from autarkic_gambit.errors import LimitError
from autarkic_gambit.solving.gambit.tree import CHANCE, GameTree, Move, Payoff, Payoffs, Profile

MAX_PROFILES = 100_000


class Equilibrium(NamedTuple):
    """One subgame perfect equilibrium of a subgame, or a leaf."""

    payoffs: Payoffs
    # The outcome at the leaf where play ends, if chance has no say in that.
    outcome: int | None = None
    # What is played in this subgame, outside the smaller ones. Elsewhere it is the first action.
    moves: Sequence[Move] = ()
    # The smaller subgames and leaves that play reaches, with what happens in each.
    reached: Sequence[tuple[int, "Equilibrium"]] = ()


# The results of each leaf and each subgame solved so far, by its root.
SolvedSubgames: TypeAlias = Mapping[int, Sequence[Equilibrium]]
# Two results are the same if this gives the same for both.
Identity: TypeAlias = Callable[[Equilibrium], Hashable]


def path_of_play(result: Equilibrium) -> Hashable:
    """An `Identity` for everything that happens with positive probability.

    Under it each smaller subgame keeps one object for each of its paths, so `id` tells them apart.
    """
    return frozenset((node, id(inner)) for node, inner in result.reached)


def plus(payoffs: Payoffs, more: Iterable[Payoff]) -> Payoffs:
    return tuple(map(add, payoffs, more))


def worst_for(player: int, results: Sequence[Equilibrium]) -> Equilibrium:
    if len(results) == 1:
        return results[0]
    return min(results, key=lambda result: result.payoffs[player])


def past_limit(cause: str, limit: int) -> LimitError:
    return LimitError(
        f"{cause}, past the limit of {limit:,}; raise it with --max-profiles "
        "(max_profiles in Python)"
    )


def check_profiles(what: str, profiles: int, limit: int) -> None:
    if profiles > limit:
        size = f"{profiles:,}" if profiles < 10**15 else f"about 1e{math.log10(profiles):.0f}"
        raise past_limit(f"{what} has {size} pure strategy profiles", limit)


def full_profile(tree: GameTree, solved: SolvedSubgames, result: Equilibrium) -> list[int]:
    """An action for every information set, in an equilibrium of the whole game with this result.

    A subgame that play does not reach goes as badly as it can for the player who first left the
    path towards it. Nobody else can get there by deviating alone.
    """
    profile = [0] * len(tree.infosets)
    subgames = [(0, result)] if tree.children[0] else []
    while subgames:
        root, result = subgames.pop()
        for infoset, action in result.moves:
            profile[infoset] = action
        reached = dict(result.reached)
        pending = [(root, CHANCE)]
        while pending:
            node, deviator = pending.pop()
            player, played = tree.mover(node).player, profile[tree.infoset_of[node]]
            for action, child in enumerate(tree.children[node]):
                if not tree.children[child]:
                    continue
                blamed = player if deviator == CHANCE and action != played else deviator
                if child not in solved:
                    pending.append((child, blamed))
                elif child in reached:
                    subgames.append((child, reached[child]))
                else:
                    subgames.append((child, worst_for(blamed, solved[child])))
    return profile


def reached_infosets(tree: GameTree, profile: Profile) -> set[int]:
    """The information sets that play reaches with positive probability."""
    nodes = [0] if tree.children[0] else []
    for node in nodes:
        children, mover = tree.children[node], tree.mover(node)
        if mover.player == CHANCE:
            played = list(compress(children, mover.probabilities))
        else:
            played = [children[profile[tree.infoset_of[node]]]]
        nodes += [child for child in played if tree.children[child]]
    return {tree.infoset_of[node] for node in nodes}
