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

Move: TypeAlias = tuple[int, State]


@dataclass(frozen=True, eq=False)
class Subtree:
    """`hires` has a bit for each seat that some leaf hires. A leaf has no moves."""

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
    """With nothing alive every bid is lost, so each seat's cost stands for all."""
    tree = LOST
    for cost in reversed(search.space.seats.costs):
        tree = Subtree([(cost, tree)])
    return tree


def _moves(search: Search, seat: int, state: State, wide: bool) -> list[Move]:
    if not wide:
        return list({bid: child for bid, child, _ in search.replies(seat, state)}.items())
    moves = {bid: child for bid, child, _ in search.tried(seat, state)}
    limit, after = search.space.options(seat, state)
    if (above := search.space.seats.bid_above(seat, limit)) is not None:
        moves[above] = after(above)
    return sorted(moves.items())


def _tree(search: Search, most_leaves: int, *, wide: bool) -> Subtree | None:
    space, seats = search.space, range(len(search.space.seats))
    levels: list[dict[State, list[Move]]] = []
    states = [space.root]
    for seat in seats:
        levels.append({state: _moves(search, seat, state, wide) for state in states})
        children = (child for moves in levels[-1].values() for _, child in moves)
        states = [child for child in dict.fromkeys(children) if child is not None]
        # Trees that turn out alike are merged below, so some more states may still fit.
        if len(states) > most_leaves * (1 if wide else 10):
            return None

    known: dict[object, Subtree] = {}
    trees: dict[State, Subtree] = {}
    for state in states:
        allocation = space.settled(len(seats), state)
        assert allocation is not None
        hires = sum(bool(space.level(allocation, seat)) << seat for seat in seats)
        trees[state] = known.setdefault(allocation, Subtree((), allocation, hires))
    for seat in reversed(seats):
        below, trees = trees | {None: LOST}, {}
        for state, moves in levels[seat].items():
            distinct: dict[object, tuple[int, Subtree]] = {}
            hires = leaves = 0
            for bid, child in moves:
                move = (bid, below[child])
                key = move if move[1].hires >> seat & 1 else move[1]
                if distinct.setdefault(key, move) is move:
                    hires, leaves = hires | move[1].hires, leaves + move[1].leaves
            if leaves > most_leaves:
                return None
            tree = Subtree(list(distinct.values()), None, hires, leaves)
            trees[state] = known.setdefault((seat, *distinct), tree)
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
    space, seats = search.space, search.space.seats
    players = sorted(seats.agents[seats.first_mover :])
    numbers = {agent: number for number, agent in enumerate(players, start=1)}
    places: dict[object, int] = {}
    deals: list[Deal | None] = []
    bids = list(seats.costs)

    def leaf(node: Subtree) -> int:
        paid = (bid for seat, bid in enumerate(bids) if node.hires >> seat & 1)
        place = places.setdefault((node.allocation, *paid), len(deals))
        if place == len(deals):
            deals.append(
                None
                if node.allocation is None
                else deal_at(
                    game.auction.market, space.effort(node.allocation), seats.profile(bids)
                )
            )
        return place

    def written(seat: int, node: Subtree) -> PrefixTree:
        if not node.moves:
            yield leaf(node)
        elif seat >= seats.first_mover:
            labels = (exact_text(seats.amount(bid)) for bid, _ in node.moves)
            yield nodes.move(numbers[seats.agents[seat]], quoted_actions(labels))
        for bid, child in node.moves:
            bids[seat] = bid
            following = written(seat + 1, child)
            if player := numbers.get(seats.agents[seat]):
                yield nodes.after(player, exact_text(seats.amount(bid)), following)
            else:
                yield following

    root = written(0, tree)
    items = flattened(iter([nodes.after(*drawn, root) if drawn else root]))
    return CompiledTree(players, items, [Ending(deal, SETTLED) for deal in deals], space.proof)
