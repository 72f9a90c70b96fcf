"""The whole tree of a small game, with each node marked if some pure SPE passes through it.

The engines keep one path to each outcome, and a picture needs them all:

1. From the leaves up, find the results of each node's equilibria, by the rule of the floor.
2. From the root down, hand each child those of its results that the nodes above it keep.

A falling price offers the same bids as naming one, and its floor is the same, so one node stands
for an agent's whole descent. With sealed bids the marked leaves are the pure Nash equilibria.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from itertools import product
from operator import itemgetter
from typing import TypeAlias, assert_never

from autarkic_gambit.mechanisms.stages import (
    Ask,
    BiddingStage,
    Branch,
    Lottery,
    Pay,
    Round,
    Settle,
    Stage,
    successors,
)
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.games.continuations import SETTLED, Ending
from autarkic_gambit.solving.games.exits import exits_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.floor import surviving
from autarkic_gambit.solving.games.preferences import NOT_HIRED, Preference, plus
from autarkic_gambit.solving.games.size import outgrows

MOST_LEAVES = 50
# Stages are followed by recursion.
MOST_DEPTH = 100

# Each agent's expected preference, in the market's order.
PreferenceProfile: TypeAlias = tuple[Preference, ...]


@dataclass(eq=False)
class Node:
    """A move by `mover` among `bids`, a draw among `branches`, or a leaf that pays `deal`."""

    children: Sequence[Node] = ()
    mover: int | None = None
    bids: Sequence[Fraction] = ()
    branches: Sequence[Branch] = ()
    deal: Deal | None = None
    preferences: PreferenceProfile = field(default=(), repr=False)
    played: bool = False

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    @cached_property
    def depth(self) -> int:
        return max((child.depth + 1 for child in self.children), default=0)

    @cached_property
    def results(self) -> set[PreferenceProfile]:
        """Those of the subgame's equilibria, if every bid is seen."""
        below = [child.results for child in self.children]
        if self.branches:
            return {_mixed(self.branches, parts) for parts in product(*below)}
        if (mover := self.mover) is None:
            return {self.preferences}
        return set(surviving(below, itemgetter(mover)))


def is_small(game: FiniteGame) -> bool:
    # A path may pass any number of agents who have only one bid, so a round may be of any depth.
    return not outgrows(
        game, MOST_LEAVES, MOST_DEPTH if game.auction.shape.irregular else sys.maxsize
    )


def marked_tree(game: FiniteGame) -> Node:
    """For a game that `is_small`. An agent with only one bid gets no node."""
    root = _grown(game, game.auction.plan, None)
    # Nobody moves before an opening draw, so its branches are played independently.
    subgames = root.children if root.branches else [root]
    if game.auction.protocol == "sealed":
        equilibria = [list(_nash_paths(subgame)) for subgame in subgames]
        if all(equilibria):
            for node in (node for paths in equilibria for path in paths for node in path):
                node.played = True
    else:
        for subgame in subgames:
            mark_paths(subgame, subgame.results)
    root.played = subgames[0].played
    return root


def _grown(game: FiniteGame, stage: Stage, standing: Deal | None) -> Node:
    match stage:
        case Lottery():
            children = [_grown(game, drawn, standing) for drawn in successors(stage)]
            return Node(children, branches=list(stage.branches()))
        case Round() | Ask():
            return _bidding(game, stage, standing)
        case Pay() | Settle():
            ending = Ending(game.auction.paid(stage, standing), SETTLED)
            preferences = tuple(game.preference(agent, ending) for agent in range(len(game.costs)))
            return Node(deal=ending.deal, preferences=preferences)
        case _:
            assert_never(stage)


def _bidding(game: FiniteGame, stage: BiddingStage, standing: Deal | None) -> Node:
    exits = exits_of(game, stage)
    level = [
        _grown(game, following, deal or standing)
        for deal, following in (exits.ways[place] for place in exits.places)
    ]
    for mover, bids in reversed(list(zip(game.movers(stage), game.choices(stage), strict=True))):
        if (size := len(bids)) > 1:
            level = [Node(level[at : at + size], mover, bids) for at in range(0, len(level), size)]
    return level[0]


def _mixed(branches: Sequence[Branch], parts: Sequence[PreferenceProfile]) -> PreferenceProfile:
    chances = [branch.probability for branch in branches]
    return tuple(
        reduce(lambda total, term: plus(total, *term), zip(chances, held, strict=True), NOT_HIRED)
        for held in zip(*parts, strict=True)
    )


def mark_paths(node: Node, kept: set[PreferenceProfile]) -> None:
    """`kept` are the results at `node` that are part of an equilibrium of the whole game."""
    node.played = bool(kept)
    below = [child.results for child in node.children]
    if node.branches:
        mixes = [parts for parts in product(*below) if _mixed(node.branches, parts) in kept]
        handed = [{parts[place] for parts in mixes} for place in range(len(below))]
    else:
        handed = [results & kept for results in below]
    for child, results in zip(node.children, handed, strict=True):
        mark_paths(child, results)


def _nash_paths(root: Node) -> Iterator[list[Node]]:
    """The nodes along each profile of sealed bids from which nobody gains by moving alone."""

    def path(actions: Sequence[int]) -> list[Node]:
        nodes = [root]
        for action in actions:
            nodes.append(nodes[-1].children[action])
        return nodes

    moves = [(n.mover, range(len(n.bids))) for n in path([0] * root.depth) if n.mover is not None]
    for actions in product(*(options for _, options in moves)):
        nodes = path(actions)
        if all(
            path([*actions[:turn], other, *actions[turn + 1 :]])[-1].preferences[mover]
            <= nodes[-1].preferences[mover]
            for turn, (mover, options) in enumerate(moves)
            for other in options
        ):
            yield nodes
