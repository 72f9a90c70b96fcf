"""Checking that a strategy profile is subgame perfect, on Gambit's own exact node values.

A profile is subgame perfect if in no subgame a player gains by changing its moves there while
keeping them in the smaller subgames. This shares nothing with the search but the tree's shape.
"""

from collections import defaultdict
from collections.abc import Callable, Container
from typing import Any

from autarkic_gambit.solving.gambit.tree import (
    CHANCE,
    GameTree,
    Move,
    Payoff,
    Payoffs,
    Profile,
    plain,
)
from autarkic_gambit.support import progress


class CertificateError(RuntimeError):
    """Gambit's values contradict the search: a fault in this package, not in the game."""


def behavior_profile(tree: GameTree, profile: Profile) -> Any:
    """`profile` as an exact `pygambit.MixedBehaviorProfile`."""
    behavior = tree.game.mixed_behavior_profile(rational=True)
    for infoset, played in zip(tree.infosets, profile, strict=True):
        if infoset.player != CHANCE:
            behavior[infoset.handle] = [int(action == played) for action in range(infoset.size)]
    return behavior


def strategy_profile(game: Any, profile: Profile) -> Any:
    """One strategy for each player of a table, as an exact `pygambit.MixedStrategyProfile`."""
    weights = [
        [int(strategy == played) for strategy in range(len(player.strategies))]
        for player, played in zip(game.players, profile, strict=True)
    ]
    return game.mixed_strategy_profile(weights, rational=True)


def certify_table(game: Any, profile: Profile) -> None:
    if strategy_profile(game, profile).max_regret():
        raise CertificateError("the profile is not a Nash equilibrium of the table")


def certify(tree: GameTree, profile: Profile, payoffs: Payoffs) -> None:
    """Raise `CertificateError` unless `profile` is subgame perfect and pays `payoffs`."""
    with progress.task("certifying an equilibrium", len(tree.subgames)) as advance:
        players, value = list(tree.game.players), _node_values(tree, profile)
        if tuple(value(player, 0) for player in range(tree.players)) != payoffs:
            raise CertificateError("Gambit gives the profile other payoffs than the search did")
        roots = set(tree.subgames)
        for root in tree.subgames:
            for player in _movers(tree, root, roots):
                if _best_deviation(tree, root, roots, profile, player, value) > value(player, root):
                    raise CertificateError(
                        f"the profile is not subgame perfect: {players[player].label!r} gains by "
                        f"deviating in the subgame at node {root + 1}"
                    )
            advance(1)


def _node_values(tree: GameTree, profile: Profile) -> Callable[[int, int], Payoff]:
    """What a player expects from a node onwards."""
    if len(tree.children) == len(tree.children[0]) + 1 > 1 and tree.mover(0).player != CHANCE:
        # A lone move has nothing to evaluate, and Gambit's time is quadratic in its actions.
        end = tree.children[0][profile[0]]
        return lambda player, node: (
            tree.paid_at(node)[player] + (0 if node else tree.paid_at(end)[player])
        )
    behavior, players = behavior_profile(tree, profile), list(tree.game.players)

    def value(player: int, node: int) -> Payoff:
        if not tree.children[node]:
            return tree.paid_at(node)[player]
        return plain(behavior.node_value(players[player], tree.handles[node]))

    return value


def _movers(tree: GameTree, root: int, roots: Container[int]) -> set[int]:
    nodes = [root]
    for node in nodes:
        nodes += [c for c in tree.children[node] if tree.children[c] and c not in roots]
    return {tree.mover(node).player for node in nodes} - {CHANCE}


def _best_deviation(
    tree: GameTree,
    root: int,
    roots: Container[int],
    profile: Profile,
    player: int,
    value: Callable[[int, int], Payoff],
) -> Payoff:
    # What comes in while each of the player's moves is its latest, and what each move follows.
    gains: dict[Move | None, Payoff] = defaultdict(int)
    follows: dict[int, Move | None] = {}
    pending: list[tuple[int, Payoff, Move | None]] = [(root, 1, None)]
    while pending:
        node, weight, last = pending.pop()
        children = tree.children[node]
        if not children or (node != root and node in roots):
            gains[last] += weight * value(player, node)
            continue
        gains[last] += weight * tree.paid_at(node)[player]
        infoset, mover = tree.infoset_of[node], tree.mover(node)
        if mover.player == CHANCE:
            branches = zip(children, mover.probabilities, strict=True)
            pending += [(child, weight * p, last) for child, p in branches]
        elif mover.player == player:
            follows.setdefault(infoset, last)
            pending += [(child, weight, (infoset, a)) for a, child in enumerate(children)]
        else:
            pending.append((children[profile[infoset]], weight, last))
    for infoset, last in reversed(follows.items()):
        gains[last] += max(gains[infoset, a] for a in range(tree.infosets[infoset].size))
    return gains[None]
