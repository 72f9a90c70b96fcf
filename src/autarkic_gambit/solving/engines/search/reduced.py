"""The reduced game: a small tree with the same equilibrium outcomes as the whole round.

It has the bids that the cuts leave, and one that stands for those that are out or lost. If that is
too large, it has only the bids that some equilibrium of their subgame makes, which leaves every
floor as it was. Of a mover's bids that never get it hired and lead to the same tree, one is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.solving.engines.search.depth_first import Search
from autarkic_gambit.solving.engines.search.space import State
from autarkic_gambit.solving.games.compiler import CompiledTree
from autarkic_gambit.solving.games.continuations import SETTLED, Ending
from autarkic_gambit.solving.games.efg import Nodes, PrefixTree, flattened, quoted_actions
from autarkic_gambit.solving.games.finite import FiniteGame

KeptBid: TypeAlias = tuple[int, State]


@dataclass(frozen=True, eq=False)
class Subtree:
    """`hires` has a bit for each bidder that some leaf hires. A leaf has no moves."""

    moves: Sequence[tuple[int, "Subtree"]] = ()
    allocation: int | None = None
    hires: int = 0
    leaves: int = 1


LOST = Subtree()


def reduced_tree(search: Search, most_leaves: int, most_if_wide: int) -> Subtree | None:
    """None if even the narrower tree has too many leaves."""
    if search.space.root is None:
        return _hopeless(search)
    return _tree(search, most_if_wide, wide=True) or _tree(search, most_leaves, wide=False)


def _hopeless(search: Search) -> Subtree:
    """With nothing alive every bid is lost, so each bidder's cost stands for all."""
    tree = LOST
    for cost in reversed(search.space.turns.costs):
        tree = Subtree([(cost, tree)])
    return tree


def _moves(search: Search, turn: int, state: State, wide: bool) -> list[KeptBid]:
    if not wide:
        return list({bid: child for bid, child, _ in search.replies(turn, state)}.items())
    moves = {bid: child for bid, child, _ in search.tried(turn, state)}
    limit, after = search.space.options(turn, state)
    if (above := search.space.turns.bid_above(turn, limit)) is not None:
        moves[above] = after(above)
    return sorted(moves.items())


def _tree(search: Search, most_leaves: int, *, wide: bool) -> Subtree | None:
    space, turns = search.space, range(len(search.space.turns))
    levels: list[dict[State, list[KeptBid]]] = []
    states = [space.root]
    for turn in turns:
        levels.append({state: _moves(search, turn, state, wide) for state in states})
        children = (child for moves in levels[-1].values() for _, child in moves)
        states = [child for child in dict.fromkeys(children) if child is not None]
        # Trees that turn out alike are merged below, so some more states may still fit.
        if len(states) > most_leaves * (1 if wide else 10):
            return None

    known: dict[object, Subtree] = {}
    trees: dict[State, Subtree] = {}
    for state in states:
        allocation = space.settled(len(turns), state)
        assert allocation is not None
        hires = sum(bool(space.level(allocation, turn)) << turn for turn in turns)
        trees[state] = known.setdefault(allocation, Subtree((), allocation, hires))
    for turn in reversed(turns):
        below, trees = trees | {None: LOST}, {}
        for state, moves in levels[turn].items():
            distinct: dict[object, tuple[int, Subtree]] = {}
            hires = leaves = 0
            for bid, child in moves:
                move = (bid, below[child])
                key = move if move[1].hires >> turn & 1 else move[1]
                if distinct.setdefault(key, move) is move:
                    hires, leaves = hires | move[1].hires, leaves + move[1].leaves
            if leaves > most_leaves:
                return None
            tree = Subtree(list(distinct.values()), None, hires, leaves)
            trees[state] = known.setdefault((turn, *distinct), tree)
    return trees[space.root]


def compiled(
    game: FiniteGame,
    search: Search,
    tree: Subtree,
    nodes: Nodes,
    drawn: tuple[str, str] | None = None,
) -> CompiledTree:
    """Each mover names a bid, whatever the protocol. The players are in the market's order.

    `drawn` is the name and the result of the draw before it, if there is one.
    """
    space, turns = search.space, search.space.turns
    players = sorted(turns.agents[turns.first_mover :])
    numbers = {agent: number for number, agent in enumerate(players, start=1)}
    places: dict[object, int] = {}
    deals: list[Deal | None] = []
    bids = list(turns.costs)

    def leaf(node: Subtree) -> int:
        paid = (bid for turn, bid in enumerate(bids) if node.hires >> turn & 1)
        place = places.setdefault((node.allocation, *paid), len(deals))
        if place == len(deals):
            deals.append(
                None
                if node.allocation is None
                else deal_at(
                    game.auction.market, space.effort(node.allocation), turns.profile(bids)
                )
            )
        return place

    def written(turn: int, node: Subtree) -> PrefixTree:
        if not node.moves:
            yield leaf(node)
        elif turn >= turns.first_mover:
            labels = (exact_text(turns.amount(bid)) for bid, _ in node.moves)
            yield nodes.move(numbers[turns.agents[turn]], quoted_actions(labels))
        for bid, child in node.moves:
            bids[turn] = bid
            following = written(turn + 1, child)
            if player := numbers.get(turns.agents[turn]):
                yield nodes.after(player, exact_text(turns.amount(bid)), following)
            else:
                yield following

    root = written(0, tree)
    items = flattened(iter([nodes.after(*drawn, root) if drawn else root]))
    return CompiledTree(players, items, [Ending(deal, SETTLED) for deal in deals], space.proof)
