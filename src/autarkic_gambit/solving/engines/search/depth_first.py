"""Depth-first search for the results of every equilibrium, trying bids from high to low.

Three cuts hold for every wish that the theorem covers:

1. *Lost.* A bid that leaves nothing alive ends in no trade. The mover was then in every live
   allocation, so bidding its cost gets it hired, which it prefers. The bid is never played.
2. *Out.* Bids at which no live allocation hires the mover lead to the same subgame, so one stands
   for all. It is worth nothing to the mover, so it is solved only if the floor is nothing too.
3. *Under the floor.* Once even full effort at a bid is worth less than the floor so far, neither
   that bid nor a lower one can survive or raise the floor.

Being hired is not monotone in an agent's own bid, so the bids between are tried one by one.
Each state is solved once.
"""

from collections.abc import Generator
from typing import TypeAlias

from autarkic_gambit.solving.engines.search.space import Level, Result, Space, State
from autarkic_gambit.solving.games.floor import surviving

Results: TypeAlias = tuple[Result, ...]
# A bid, the state after it, and results from there.
TriedBid: TypeAlias = tuple[int, State, Results]
BestReply: TypeAlias = tuple[int, State, Result]


class Search:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._known: list[dict[State, Results]] = [{} for _ in range(len(space.turns) + 1)]

    def replies(self, turn: int, state: State) -> list[BestReply]:
        """Each bid that the bidder makes in some equilibrium, with each result that it then has."""
        return self._best_replies(turn, self.tried(turn, state))

    def tried(self, turn: int, state: State) -> list[TriedBid]:
        """The bids that the cuts leave. It keeps its own stack, since rounds can be long."""
        under_way = [(state, self._try_bids(turn, state))]
        before = self.space.before
        results: Results | None = None
        while True:
            state, trying = under_way[-1]
            try:
                unsolved = trying.send(results)
            except StopIteration as finished:
                under_way.pop()
                tried: list[TriedBid] = finished.value
                if not under_way:
                    return tried
                deepest = turn + len(under_way)
                if len(tried) == 1 and len(tried[0][2]) == 1:
                    results = (before(tried[0][2][0], deepest),)
                else:
                    results = tuple(
                        {before(r, deepest) for *_, r in self._best_replies(deepest, tried)}
                    )
                self._known[deepest][state] = results
            else:
                under_way.append((unsolved, self._try_bids(turn + len(under_way), unsolved)))
                results = None

    def _try_bids(
        self, turn: int, state: State
    ) -> Generator[State, Results | None, list[TriedBid]]:
        """Yields each state that has still to be solved, and is sent its results."""
        space, turns = self.space, self.space.turns
        limit, after = space.options(turn, state)
        known, level, settled = self._known[turn + 1], space.level, space.settled
        cost, steps = turns.costs[turn], turns.steps
        tried: list[TriedBid] = []
        floor: Level = 0
        surely_hired = False
        for bid in turns.bids_up_to(turn, limit):
            if (bid - cost) * steps < floor:
                break
            child = after(bid)
            if (results := known.get(child)) is None:
                result = settled(turn + 1, child)
                results = (yield child) if result is None else (result,)
            assert results
            least = level(results[0], turn)
            if least and len(results) > 1:
                least = min(level(result, turn) for result in results)
            tried.append((bid, child, results))
            if least:
                surely_hired, floor = True, max(floor, (bid - cost) * least)
        if not surely_hired and (out := turns.bid_above(turn, limit)) is not None:
            child = after(out)
            if (results := known.get(child)) is None:
                result = settled(turn + 1, child)
                results = (yield child) if result is None else (result,)
            assert results
            tried.insert(0, (out, child, results))
        return tried

    def _best_replies(self, turn: int, tried: list[TriedBid]) -> list[BestReply]:
        cost, level = self.space.turns.costs[turn], self.space.level

        def preference(reply: BestReply) -> tuple[Level, Level]:
            effort = level(reply[2], turn)
            return ((reply[0] - cost) * effort, 0) if reply[0] > cost else (0, effort)

        by_bid = ([(bid, child, r) for r in results] for bid, child, results in reversed(tried))
        return surviving(by_bid, preference)
