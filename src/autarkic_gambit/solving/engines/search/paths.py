"""The second pass: from the root, the paths that equilibria take, and so the payments.

A node is a state, with the result that the earlier bidders were counting on. Every edge of this
graph lies on the path of some equilibrium, and every such path is in it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from autarkic_gambit.solving.engines.search.depth_first import Search
from autarkic_gambit.solving.engines.search.space import Level, Result, State
from autarkic_gambit.solving.games.ranges import AgentRange, Range, Totals

# A bid, the bidder's effort, and the number of the next bidder's node.
Edge: TypeAlias = tuple[int, Level, int]
# The bids so far, as nested pairs with the latest outermost.
Trail: TypeAlias = tuple[int, Any] | None
# A whole allocation, and each bidder's bid on one path to it.
BidPath: TypeAlias = tuple[Result, list[int]]

WORK_PER_EDGE = 2_500


class Paths:
    def __init__(self, search: Search, first: int = 0, start: State = None) -> None:
        """From the root, or else of the bidders from `first` on, in the state `start`."""
        space = self._space = search.space
        self._edges: list[list[list[Edge]]] = []
        nodes: dict[tuple[State, Result | None], int] = {(start if first else space.root, None): 0}
        for turn in range(first, len(space.turns)):
            following: dict[tuple[State, Result | None], int] = {}
            edges: list[list[Edge]] = [[] for _ in nodes]
            for state in dict.fromkeys(state for state, _ in nodes):
                replies = search.replies(turn, state)
                space.allowance.spend(WORK_PER_EDGE * len(replies))
                for bid, child, result in replies:
                    node = nodes.get((state, space.before(result, turn) if turn > first else None))
                    if node is not None:
                        after = following.setdefault((child, result), len(following))
                        edges[node].append((bid, space.level(result, turn), after))
            self._edges.append(edges)
            nodes = following
        ends = (result for _, result in nodes) if self._edges else [space.settled(first, start)]
        self.allocations = [result for result in ends if result is not None]

    def ranges(self) -> dict[int, AgentRange]:
        turns, ranges = self._space.turns, {}
        for agent, edges in zip(turns.agents, self._edges, strict=True):
            hirings = {(level, bid * level) for node in edges for bid, level, _ in node}
            levels, payments = zip(*hirings, strict=True)
            ranges[agent] = AgentRange(
                *(Fraction(extreme(levels), turns.steps) for extreme in (min, max)),
                *(Fraction(extreme(payments), turns.steps * turns.scale) for extreme in (min, max)),
            )
        return ranges

    def totals(self) -> Totals:
        turns = self._space.turns
        return Totals(
            revenue=self._total(lambda turn, bid: turns.revenues[turn]),
            payments=self._total(lambda turn, bid: bid),
            surplus=self._total(lambda turn, bid: turns.revenues[turn] - bid),
            profit=self._total(lambda turn, bid: bid - turns.costs[turn]),
        )

    def _total(self, per_effort: Callable[[int, int], int]) -> Range:
        """The least and the greatest sum along a path."""
        turns = self._space.turns
        least: list[Level] = [0] * len(self.allocations)
        most = least
        for turn, edges in reversed(list(enumerate(self._edges))):
            steps = [[(per_effort(turn, bid) * x, after) for bid, x, after in own] for own in edges]
            least = [min(amount + least[after] for amount, after in own) for own in steps]
            most = [max(amount + most[after] for amount, after in own) for own in steps]
        return Range(*(Fraction(end[0], turns.steps * turns.scale) for end in (least, most)))

    def outcomes(self) -> Iterator[BidPath]:
        """One path for each distinct effort and payments. Losers' bids alone make no new one."""
        waiting: list[tuple[int, dict[int, Trail]]] = [(0, {0: None})]
        while waiting:
            turn, trails = waiting.pop()
            if turn == len(self._edges):
                node, trail = next(iter(trails.items()))
                yield self.allocations[node], _bids(trail)
                continue
            alike: defaultdict[object, dict[int, Trail]] = defaultdict(dict)
            for node, trail in trails.items():
                edges = self._edges[turn][node]
                self._space.allowance.spend(WORK_PER_EDGE // 5 * len(edges))
                for bid, level, after in edges:
                    alike[level and (level, bid)].setdefault(after, (bid, trail))
            waiting += [(turn + 1, each) for each in reversed(alike.values())]

    def to(self, allocation: Result) -> list[int]:
        """The bids on one path that ends in this allocation."""
        node, bids = self.allocations.index(allocation), []
        for edges in reversed(self._edges):
            node, bid = _leading_to(node, edges)
            bids.append(bid)
        return bids[::-1]


def _leading_to(wanted: int, edges: Sequence[Sequence[Edge]]) -> tuple[int, int]:
    return next(
        (node, bid) for node, own in enumerate(edges) for bid, _, after in own if after == wanted
    )


def _bids(trail: Trail) -> list[int]:
    bids = []
    while trail:
        bid, trail = trail
        bids.append(bid)
    return bids[::-1]
