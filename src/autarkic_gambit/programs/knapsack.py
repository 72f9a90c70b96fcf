"""The 0-1 knapsack problem, exactly: a dynamic program over an expanding core.

1. Sort the items by profit per weight, and pack them until one does not fit.
2. Let the items nearest that break change sides, one more at a time. Keep each packing that no
   other beats in both weight and profit, and that its linear bound does not rule out.
3. Now and then, complete each packing with one item from outside the core.
4. Stop when no packing is left, or the best meets a bound that also counts the items packed.
   That bound is what settles strongly correlated instances.

The method is that of Martello, Pisinger and Toth, "Dynamic Programming and Strong Bounds for the
0-1 Knapsack Problem" (1999).
"""

import bisect
import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from autarkic_gambit.programs.deadline import Deadline
from autarkic_gambit.programs.fractional_knapsack import by_ratio

# Limits on the packings held at once and in all. Numbers past 64 bits count for more.
_MOST_PACKINGS = 4_000_000
_MOST_WORK = 150_000_000
_FIRST_PAUSE = 2_000


@dataclass(frozen=True)
class Packing:
    """The items packed. They are the best if `profit` equals `bound`."""

    items: set[int]
    profit: int
    bound: int


def pack(
    profits: Sequence[int],
    weights: Sequence[int],
    capacity: int,
    deadline: Deadline,
    seed: Collection[int] = (),
) -> Packing:
    """Profits and weights are positive, and `seed` is a packing that fits."""
    order = [item for item in by_ratio(profits, weights) if weights[item] <= capacity]
    if sum(weights[item] for item in order) <= capacity:
        total = sum(profits[item] for item in order)
        return Packing(set(order), total, total)
    capacity -= capacity % math.gcd(*(weights[item] for item in order))
    core = _Core([profits[item] for item in order], [weights[item] for item in order], capacity)
    core.offer({place for place, item in enumerate(order) if item in seed})
    core.search(deadline)
    return Packing({order[place] for place in core.best_items}, core.best, core.bound)


class _Core:
    """Items are in order of ratio. A packing is the room that it leaves, and its profit."""

    def __init__(self, profits: list[int], weights: list[int], capacity: int) -> None:
        self._profits, self._weights, self._capacity = profits, weights, capacity
        self._break = bisect.bisect(list(itertools.accumulate(weights)), capacity)
        self._room = capacity - sum(weights[: self._break])
        self._profit = sum(profits[: self._break])
        self.best, self.best_items = self._profit, set(range(self._break))
        self.bound = self._profit + self._room * profits[self._break] // weights[self._break]

        reach = 2 * (sum(profits) * max(weights) + sum(weights) * max(profits))
        self._kind: Any = np.int64 if reach < 2**63 else object
        self._cost = 1 if reach < 2**63 else 8 + reach.bit_length() // 200
        self._rooms = np.array([self._room], dtype=self._kind)
        self._totals = np.array([self._profit], dtype=self._kind)
        # For each step: the item, the number of packings before, and where each new one is from.
        self._steps: list[tuple[int, int, Any]] = []
        self._first, self._next = self._break, self._break

    def offer(self, items: set[int]) -> None:
        profit = sum(self._profits[item] for item in items)
        if profit > self.best:
            self.best, self.best_items = profit, items

    def search(self, deadline: Deadline) -> None:
        work, pause, counted = 0, _FIRST_PAUSE, False
        inside, outside = range(self._break - 1, -1, -1), range(self._break, len(self._profits))
        for item in itertools.chain.from_iterable(itertools.zip_longest(outside, inside)):
            if item is None:
                continue
            if self.best >= self.bound or not len(self._rooms):
                break
            load = len(self._rooms) * self._cost
            if load > _MOST_PACKINGS or work > _MOST_WORK or deadline.passed:
                return
            self._first, self._next = min(self._first, item), max(self._next, item + 1)
            if self._may_change_sides(item):
                self._expand(item)
                work += load
            if work > pause and len(self._rooms):
                pause = work * 3 // 2
                self._complete_from_outside()
                if not counted and work > 20 * len(self._profits):
                    counted = True
                    self.bound = min(self.bound, self._counting_bound(deadline))
        self.bound = self.best

    def _change(self, item: int) -> tuple[int, int]:
        """The room and the profit gained as an item changes sides."""
        sign = 1 if item >= self._break else -1
        return -sign * self._weights[item], sign * self._profits[item]

    def _may_change_sides(self, item: int) -> bool:
        room, profit = self._change(item)
        lead = (self._profit + profit - self.best - 1) * self._weights[self._break]
        return lead + (self._room + room) * self._profits[self._break] >= 0

    def _expand(self, item: int) -> None:
        room, profit = self._change(item)
        rooms = np.concatenate([self._rooms, self._rooms + room])
        totals = np.concatenate([self._totals, self._totals + profit])
        origins = np.argsort(-rooms, kind="stable")
        totals = totals[origins]
        keep = np.concatenate([[True], totals[1:] > np.maximum.accumulate(totals)[:-1]])
        origins, totals = origins[keep], totals[keep]
        rooms = rooms[origins]
        keep = np.concatenate([rooms[:-1] != rooms[1:], [True]])
        origins, rooms, totals = origins[keep], rooms[keep], totals[keep]

        fitting = int(np.count_nonzero(rooms >= 0))
        self._steps.append((item, len(self._rooms), origins))
        if fitting and totals[fitting - 1] > self.best:
            self.offer(self._items_of(fitting - 1))
        # Spare room earns at most the next ratio, and overweight costs at least the one before.
        keep = np.zeros(len(rooms), dtype=bool)
        for part, edge in ((slice(fitting), self._next), (slice(fitting, None), self._first - 1)):
            if 0 <= edge < len(self._profits):
                lead = (totals[part] - (self.best + 1)) * self._weights[edge]
                keep[part] = lead + rooms[part] * self._profits[edge] >= 0
        self._steps[-1] = item, len(self._rooms), origins[keep].astype(np.int32)
        self._rooms, self._totals = rooms[keep], totals[keep]

    def _items_of(self, packing: int) -> set[int]:
        items = set(range(self._break))
        for item, count, origins in reversed(self._steps):
            changed, packing = divmod(int(origins[packing]), count)
            if changed:
                items ^= {item}
        return items

    def _complete_from_outside(self) -> None:
        items = [*range(self._first), *range(self._next, len(self._profits))]
        if not items:
            return
        rooms, profits = np.array([self._change(item) for item in items], dtype=self._kind).T
        partners: Any = np.searchsorted(-self._rooms, rooms, side="right") - 1
        totals = np.where(partners >= 0, self._totals[partners] + profits, 0)
        place = int(np.argmax(totals))
        if totals[place] > self.best:
            self.offer(self._items_of(int(partners[place])) ^ {items[place]})

    def _counting_bound(self, deadline: Deadline) -> int:
        """A better packing has no more items than the lightest that fit, and no fewer than the
        richest that beat the best. A toll on each item brings that into the linear bound."""
        lightest = itertools.accumulate(sorted(self._weights))
        richest = itertools.accumulate(sorted(self._profits, reverse=True))
        most = bisect.bisect(list(lightest), self._capacity)
        fewest = bisect.bisect(list(richest), self.best) + 1
        if most <= self._break:
            count, low, high = most, 0, max(self._profits)
        elif fewest > self._break:
            count, low, high = fewest, -max(self._profits) - max(self._weights), 0
        else:
            return self.bound
        bound = self.bound
        for _ in range(80):
            if low > high or deadline.passed:
                break
            toll = (low + high) // 2
            profit, packed = self._linear_bound(toll)
            bound = min(bound, profit + toll * count)
            low, high = (toll + 1, high) if packed > count else (low, toll - 1)
        return max(bound, self.best)

    def _linear_bound(self, toll: int) -> tuple[int, int]:
        """The most profit after tolls if items may be split, and how many items that touches."""
        profits = [profit - toll for profit in self._profits]
        room, total, packed = self._capacity, 0, 0
        for item in by_ratio(profits, self._weights):
            if self._weights[item] > room:
                return total + room * profits[item] // self._weights[item], packed + (room > 0)
            room, total, packed = room - self._weights[item], total + profits[item], packed + 1
        return total, packed
