"""The 0-1 knapsack problem, exactly: a dynamic program over an expanding core.

1. Sort the items by profit per weight, and pack them until one does not fit.
2. Let the items nearest that break change sides, one more at a time. Keep each packing that no
   other beats in both weight and profit, and that its linear bound does not rule out.
3. Now and then, complete each packing with one item from outside the core.
4. Stop when no packing is left, or the best meets a bound that also counts the items packed.
   That bound is what settles strongly correlated instances.
5. If the list grows long, as when large profits nearly equal their weights, meet in the middle:
   deal the items into two lists, and pair them. Then 40 items need 2^20 packings, not 2^40. If many
   items have one ratio, `subset_sum` is tried first.

Steps 1 to 4 are the method of Martello, Pisinger and Toth, "Dynamic Programming and Strong Bounds
for the 0-1 Knapsack Problem" (1999). Step 5 is that of Horowitz and Sahni, "Computing Partitions
with Applications to the Knapsack Problem" (1974).

Take profits 6, 10 and 12, weights 1, 2 and 3, and a capacity of 5. Step 1 packs the first two
items, which leaves room 2 at profit 16; write that (2, 16). Letting the third item in adds
(-1, 28). Letting the second out adds (4, 6) and (1, 18), and 18 is the best that fits so far. Only
(-1, 28) can still beat it, and letting the first item out turns that into (0, 22).

>>> from autarkic_gambit.optimise.programs.deadline import NEVER
>>> pack([6, 10, 12], [1, 2, 3], 5, NEVER)
Packing(items={1, 2}, profit=22, bound=22)
"""

import bisect
import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio
from autarkic_gambit.optimise.programs.pareto_front import ParetoFront
from autarkic_gambit.optimise.programs.subset_sum import MOST_PAIRED, earliest_levels

# Limits on the packings held at once and in all. Numbers past 64 bits count for more.
_MOST_PACKINGS = 4_000_000
_MOST_WORK = 150_000_000
_FIRST_PAUSE = 2_000
# The load at which to meet in the middle, and the limits on each half and on one meeting.
_LONG_LIST = 250_000
_LONGEST_HALF = 2**21
_MOST_MEETING_WORK = 2**24
# Losses are counted in this many parts of the slack, rounded down, so that they fit in 64 bits.
_PARTS = 2**40
_SECONDS_A_STEP, _SECONDS_A_PACKING = 5e-5, 1e-7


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
        self._largest = sum(weights), sum(profits)
        self._front = ParetoFront(self._room, self._profit, *self._largest)
        self._first, self._next = self._break, self._break

    def offer(self, items: set[int]) -> None:
        profit = sum(self._profits[item] for item in items)
        if profit > self.best:
            self.best, self.best_items = profit, items

    def search(self, deadline: Deadline) -> None:
        work, pause, counted, met = 0, _FIRST_PAUSE, False, False
        inside, outside = range(self._break - 1, -1, -1), range(self._break, len(self._profits))
        for item in itertools.chain.from_iterable(itertools.zip_longest(outside, inside)):
            if item is None:
                continue
            load = len(self._front) * self._cost
            if load > _LONG_LIST and self.best < self.bound and not met:
                met = True
                self._fill_with_equals(deadline)
                self._meet_in_the_middle(deadline)
            if self.best >= self.bound or not load:
                break
            if load > _MOST_PACKINGS or work > _MOST_WORK or deadline.passed:
                return
            self._first, self._next = min(self._first, item), max(self._next, item + 1)
            if self._loss(item) <= self._slack():
                self._expand(item)
                work += load
                deadline.spend(_SECONDS_A_STEP + _SECONDS_A_PACKING * load)
            if work > pause and len(self._front):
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

    def _loss(self, item: int) -> int:
        """How far the linear bound falls if an item changes sides, times the break's weight."""
        room, profit = self._change(item)
        return -profit * self._weights[self._break] - room * self._profits[self._break]

    def _slack(self) -> int:
        """The most that the losses in a packing can add up to, if it is to beat the best."""
        lead = (self._profit - self.best - 1) * self._weights[self._break]
        return lead + self._room * self._profits[self._break]

    def _offer_changes(self, items: set[int]) -> None:
        self.offer(items.symmetric_difference(range(self._break)))

    def _expand(self, item: int) -> None:
        front = self._front
        front.add(item, *self._change(item))
        fitting = int(np.count_nonzero(front.rooms >= 0))
        if fitting and front.profits[fitting - 1] > self.best:
            self._offer_changes(front.changed(fitting - 1))
        # Spare room earns at most the next ratio, and overweight costs at least the one before.
        rooms, profits = (np.asarray(part, self._kind) for part in (front.rooms, front.profits))
        keep = np.zeros(len(front), dtype=bool)
        for part, edge in ((slice(fitting), self._next), (slice(fitting, None), self._first - 1)):
            if 0 <= edge < len(self._profits):
                lead = (profits[part] - (self.best + 1)) * self._weights[edge]
                keep[part] = lead + rooms[part] * self._profits[edge] >= 0
        front.keep(keep)

    def _complete_from_outside(self) -> None:
        if items := [*range(self._first), *range(self._next, len(self._profits))]:
            changes = np.array([self._change(item) for item in items], dtype=self._kind)
            if pair := self._front.best_pair(*changes.T):
                self._offer_changes(self._front.changed(pair[0]) | {items[pair[1]]})

    def _fill_with_equals(self, deadline: Deadline) -> None:
        """Among items of the break's ratio, the fullest packing is the best."""
        losses = [self._loss(item) for item in range(len(self._profits))]
        equals = [item for item, loss in enumerate(losses) if not loss]
        if len(equals) <= MOST_PAIRED:
            return
        weights, room = [self._weights[item] for item in equals], self._room
        room += sum(self._weights[equals[0] : self._break])
        if levels := earliest_levels(weights, [1] * len(equals), room, deadline):
            self.offer({*range(equals[0]), *itertools.compress(equals, levels)})
            if min(filter(None, losses), default=math.inf) > self._slack():
                self.bound = self.best

    def _meet_in_the_middle(self, deadline: Deadline) -> None:
        """A meeting that leaves items out proves nothing, but its packing may shorten the next."""
        before = None
        while before != self.best < self.bound:
            before = self.best
            if self._meet(deadline):
                self.bound = self.best

    def _meet(self, deadline: Deadline) -> bool:
        """Offer the best pair from two lists. Returns whether they held every item that matters."""
        slack, work, complete = self._slack(), 0, True
        halves = [ParetoFront(self._room, 0, *self._largest), ParetoFront(0, 0, *self._largest)]
        losses = [np.zeros(1, np.int64)] * 2
        # The profits of a tie-break have a digit for each item, and would fill the memory.
        longest = _LONGEST_HALF // (1 + self._largest[1].bit_length() // 200)
        for loss, item in sorted((self._loss(item), item) for item in range(len(self._profits))):
            if loss > slack:
                break
            side = int(len(halves[1]) < len(halves[0]))
            half = halves[side]
            work += len(half)
            deadline.spend(_SECONDS_A_PACKING * len(half) * self._cost)
            if 2 * len(half) > longest or work > _MOST_MEETING_WORK or deadline.passed:
                complete = False
                break
            both = np.concatenate([losses[side], losses[side] + loss * _PARTS // (slack or 1)])
            sums = both[half.add(item, *self._change(item))]
            half.keep(sums <= _PARTS)
            losses[side] = sums[sums <= _PARTS]
        first, second = halves
        if pair := first.best_pair(second.rooms, second.profits):
            self._offer_changes(first.changed(pair[0]) | second.changed(pair[1]))
        return complete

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
