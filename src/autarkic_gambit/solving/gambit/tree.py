"""A Gambit game tree, read once into plain lists, since each call to pygambit is slow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from autarkic_gambit.support import progress

# Whole payoffs stay integers, which compare many times faster than fractions.
Payoff: TypeAlias = int | Fraction
Payoffs: TypeAlias = tuple[Payoff, ...]
# An information set and one of its actions, both by index.
Move: TypeAlias = tuple[int, int]
# The index of an action for each information set. Those of chance are not read.
Profile: TypeAlias = Sequence[int]

CHANCE = -1


@dataclass(frozen=True, slots=True)
class Infoset:
    handle: Any
    player: int
    size: int
    # Empty unless the player is CHANCE.
    probabilities: Payoffs


@dataclass(frozen=True)
class GameTree:
    """Nodes and information sets are numbered as a depth-first walk meets them; the root is 0."""

    game: Any
    players: int
    infosets: list[Infoset]
    # The roots of the subgames, each after those inside it.
    subgames: list[int]
    # One entry for each node:
    handles: list[Any]
    children: list[Sequence[int]]
    infoset_of: list[int]
    outcome_of: list[int | None]
    # One entry for each of the game's outcomes:
    payoffs: list[Payoffs]

    def mover(self, node: int) -> Infoset:
        return self.infosets[self.infoset_of[node]]

    def paid_at(self, node: int) -> Payoffs:
        outcome = self.outcome_of[node]
        return (0,) * self.players if outcome is None else self.payoffs[outcome]


def plain(number: Any) -> Payoff:
    """One of pygambit's decimals or rationals as an integer or a fraction."""
    top, bottom = number.as_integer_ratio()
    return int(top) if bottom == 1 else Fraction(top, bottom)


def read_tree(game: Any) -> GameTree:
    players = list(game.players)
    payoffs = [tuple(plain(outcome[player]) for player in players) for outcome in game.outcomes]
    tree = GameTree(game, len(players), [], [], list(game.nodes), [], [], [], payoffs)
    numbers: dict[tuple[int, int], int] = {}
    inner: dict[Any, int] = {}
    # For each node that is still to come, the list of children that it belongs in.
    places: list[list[int]] = [[]]
    with progress.task("reading the game", len(tree.handles)) as advance:
        for node, handle in enumerate(tree.handles):
            places.pop().append(node)
            outcome = handle.outcome
            tree.outcome_of.append(outcome.number if outcome else None)
            if handle.is_terminal:
                tree.children.append(())
                tree.infoset_of.append(-1)
                continue
            player, number = handle.player.number, handle.infoset.number
            if numbers.setdefault((player, number), len(numbers)) == len(tree.infosets):
                tree.infosets.append(_read_infoset(handle))
            tree.infoset_of.append(numbers[player, number])
            children: list[int] = []
            tree.children.append(children)
            places += [children] * tree.mover(node).size
            inner[handle] = node
            advance(tree.mover(node).size)
    chance_moves = [k for k in tree.infoset_of if k >= 0 and tree.infosets[k].player == CHANCE]
    if len(set(chance_moves)) == len(chance_moves):
        tree.subgames.extend(inner[subgame.root] for subgame in game.subgames)
    else:
        tree.subgames.extend(_subgames_of_players(tree))
    return tree


def forgetful_infoset(tree: GameTree) -> int | None:
    """An information set whose nodes follow different moves of its own player, if there is one."""
    follows: dict[int, Move | None] = {}
    pending: list[tuple[int, dict[int, Move]]] = [(0, {})] if tree.children[0] else []
    while pending:
        node, last = pending.pop()
        infoset, player = tree.infoset_of[node], tree.mover(node).player
        if player != CHANCE and follows.setdefault(infoset, last.get(player)) != last.get(player):
            return infoset
        for action, child in enumerate(tree.children[node]):
            if tree.children[child]:
                pending.append((child, last | {player: (infoset, action)}))
    return None


def _subgames_of_players(tree: GameTree) -> Iterator[int]:
    """The nodes below which every player's information set is whole.

    Gambit also asks that of chance's information sets. A file that reuses one for a repeated coin
    would lose subgames by that, and gain equilibria that are not perfect.
    """
    last_member = {infoset: node for node, infoset in enumerate(tree.infoset_of)}
    first_member = {infoset: node for node, infoset in reversed(list(enumerate(tree.infoset_of)))}
    # For each subtree: its last node, and the span of the information sets that it touches.
    last, low, high = (list(range(len(tree.children))) for _ in range(3))
    for node in reversed(range(len(tree.children))):
        if children := tree.children[node]:
            if tree.mover(node).player != CHANCE:
                low[node] = first_member[tree.infoset_of[node]]
                high[node] = last_member[tree.infoset_of[node]]
            last[node] = last[children[-1]]
            low[node] = min(low[other] for other in (node, *children))
            high[node] = max(high[other] for other in (node, *children))
            if (low[node], high[node]) == (node, last[node]):
                yield node


def _read_infoset(node: Any) -> Infoset:
    # `node.infoset` is a view of the node, which pygambit's profiles do not take.
    handle = next(iter(node.infoset.actions)).infoset
    if handle.is_chance:
        probabilities = tuple(plain(action.prob) for action in handle.actions)
        return Infoset(handle, CHANCE, len(probabilities), probabilities)
    return Infoset(handle, handle.player.number, len(handle.actions), ())
