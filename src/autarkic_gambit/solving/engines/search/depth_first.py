"""Depth-first search for the results of every equilibrium, with each seat's bids from high to low.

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
Option: TypeAlias = tuple[int, State, Results]
Reply: TypeAlias = tuple[int, State, Result]


class Search:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._known: list[dict[State, Results]] = [{} for _ in range(len(space.seats) + 1)]

    def replies(self, seat: int, state: State) -> list[Reply]:
        """Each bid that the seat makes in some equilibrium, with each result that it then has."""
        return self._best_replies(seat, self.tried(seat, state))

    def tried(self, seat: int, state: State) -> list[Option]:
        """The bids that the cuts leave. It keeps its own stack, since rounds can be long."""
        under_way = [(state, self._try_bids(seat, state))]
        before = self.space.before
        results: Results | None = None
        while True:
            state, trying = under_way[-1]
            try:
                unsolved = trying.send(results)
            except StopIteration as finished:
                under_way.pop()
                tried: list[Option] = finished.value
                if not under_way:
                    return tried
                turn = seat + len(under_way)
                if len(tried) == 1 and len(tried[0][2]) == 1:
                    results = (before(tried[0][2][0], turn),)
                else:
                    results = tuple({before(r, turn) for *_, r in self._best_replies(turn, tried)})
                self._known[turn][state] = results
            else:
                under_way.append((unsolved, self._try_bids(seat + len(under_way), unsolved)))
                results = None

    def _try_bids(self, seat: int, state: State) -> Generator[State, Results | None, list[Option]]:
        """Yields each state that has still to be solved, and is sent its results."""
        space, seats = self.space, self.space.seats
        limit, after = space.options(seat, state)
        known, level, settled = self._known[seat + 1], space.level, space.settled
        cost, steps = seats.costs[seat], seats.steps
        tried: list[Option] = []
        floor: Level = 0
        surely_hired = False
        for bid in seats.bids_up_to(seat, limit):
            if (bid - cost) * steps < floor:
                break
            child = after(bid)
            if (results := known.get(child)) is None:
                result = settled(seat + 1, child)
                results = (yield child) if result is None else (result,)
            assert results
            least = level(results[0], seat)
            if least and len(results) > 1:
                least = min(level(result, seat) for result in results)
            tried.append((bid, child, results))
            if least:
                surely_hired, floor = True, max(floor, (bid - cost) * least)
        if not surely_hired and (out := seats.bid_above(seat, limit)) is not None:
            child = after(out)
            if (results := known.get(child)) is None:
                result = settled(seat + 1, child)
                results = (yield child) if result is None else (result,)
            assert results
            tried.insert(0, (out, child, results))
        return tried

    def _best_replies(self, seat: int, tried: list[Option]) -> list[Reply]:
        cost, level = self.space.seats.costs[seat], self.space.level

        def preference(reply: Reply) -> tuple[Level, Level]:
            effort = level(reply[2], seat)
            return ((reply[0] - cost) * effort, 0) if reply[0] > cost else (0, effort)

        by_bid = ([(bid, child, r) for r in results] for bid, child, results in reversed(tried))
        return surviving(by_bid, preference)
