"""Selection for a whole block under a finite effort setting and a fixed linear rule.

For one allocation, each constraint and each part of the ranking is a sum with one term for each
bid. The parts (score, value, surplus, place in the list) are packed into one whole number, and a
running maximum over the allocations finds every cell's choice. A predicate that is not a fixed
form is asked only at the cells where an allocation would otherwise take the lead.

1. List the allocations that reach the target, and write each constraint and the key as such sums.
2. In each block, skip the allocations that are valid nowhere, or beaten everywhere.
3. For each of the others, set its key to 0 where a constraint fails, and keep each cell's maximum.
4. The lowest bits of that maximum are the chosen allocation's place, or 0 if none is valid.

For example, a budget of 5 must buy a value of 6 at the most surplus. Agent a is worth 9 and bids 3;
agent b is worth 6 and bids 1, 2 or 3. By falling value, the list is both, a alone and b alone, at
places 3, 2 and 1. The key is 4 times the surplus, plus the place:

>>> surplus = _Sum(base=np.array([5, 5, 5]), rates=np.array([-1, -1]))
>>> key = surplus.then(4, _Sum(base=np.array([3, 2, 1]), rates=np.array([0, 0])))
>>> steps, bids = np.array([[1, 1], [1, 0], [0, 1]]), np.array([[3, 3, 3], [1, 2, 3]])
>>> keys = key.base[:, None] + (steps * key.rates) @ bids
>>> keys.tolist()  # A row for each allocation, and a column for each cell.
[[7, 3, -1], [10, 10, 10], [17, 13, 9]]
>>> (keys.max(axis=0) % 4).tolist()  # b is hired until it bids 3, when the tie goes to value.
[1, 1, 2]
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autarkic_gambit.mechanisms.wishes.candidates import candidates
from autarkic_gambit.mechanisms.wishes.selection import is_listed
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.forms import Least, Linear
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.solving.engines.array.blocks import Layout

_SHORTEST_ROW = 1_000


def covers(terms: Terms, group: tuple[int, ...]) -> bool:
    return isinstance(terms.rule.form, Least) and is_listed(terms, group)


@dataclass(frozen=True)
class _Sum:
    """`base[allocation]`, plus each member's `rates` times its steps times its whole bid."""

    base: Array
    rates: Array

    def then(self, radix: int, lesser: "_Sum") -> "_Sum":
        """Ranks by this, then by `lesser`, which lies from 0 to under `radix`."""
        return _Sum(self.base * radix + lesser.base, self.rates * radix + lesser.rates)


class RunningMaximum:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._wish = wish = layout.game.auction.wish(layout.stage)
        self._steps = wish.terms.market.steps or 1
        listed = candidates(wish)
        claimed = [p for p in wish.predicates if p.ignores_bids and not isinstance(p.form, tuple)]
        for predicate in claimed:
            pairs = enumerate(map(listed.at, range(len(listed))))
            listed = listed.only([k for k, (x, v) in pairs if predicate.holds(x, layout.fixed, v)])
        self._listed = listed
        options = [layout.options(agent) for agent in wish.group]
        self._bid_scale = common_denominator(bid for bids in options for bid in bids)
        whole_bids = [scaled(bids, self._bid_scale) for bids in options]
        self._top_bids = np.array([bids[-1] for bids in whole_bids], object)

        priced = [p for p in wish.predicates if not p.ignores_bids]
        self._asked = [p for p in priced if not isinstance(p.form, tuple)]
        gates = [self._sums([s])[0] for p in priced if isinstance(p.form, tuple) for s in p.form]
        self._radix = 1 << len(listed).bit_length()
        ranking = self._ranking(gates[0])
        sums = [*gates, *ranking]
        largest = max(*map(self._magnitude, sums), *self._top_bids, self._radix)
        self._kind = integer_type(2 * largest)
        self._gate_count = len(gates)
        self._base = np.array([each.base for each in sums], self._kind)
        self._rates = np.array([each.rates for each in sums], self._kind)
        self._inner = [wish.group.index(agent) for agent in layout.inner]
        self._tabulate([np.array(whole_bids[member], self._kind) for member in self._inner])

    def denominators(self, agent: int) -> list[int]:
        return [self._steps] * len(self._layout.choices[agent])

    def _sums(self, forms: Sequence[Linear]) -> list[_Sum]:
        """The forms in whole numbers, all on one scale."""
        group, listed = self._wish.group, self._listed
        per_step = [[form.effort.get(a, ZERO) / self._steps for a in group] for form in forms]
        per_bid = [
            [form.payment.get(a, ZERO) / (self._steps * self._bid_scale) for a in group]
            for form in forms
        ]
        others = [[form.constant, form.value / listed.value_scale] for form in forms]
        scale = common_denominator(x for row in per_step + per_bid + others for x in row)
        sums = []
        for rows in zip(per_step, per_bid, others, strict=True):
            step, bid, (constant, worth) = (np.array(scaled(row, scale), object) for row in rows)
            sums.append(
                _Sum(
                    listed.steps @ step + listed.whole_values.astype(object) * worth + constant, bid
                )
            )
        return sums

    def _magnitude(self, total: _Sum) -> int:
        reach = (abs(total.rates) * (self._top_bids + 1)).sum() * self._steps
        return int(max(abs(total.base), default=0) + reach)

    def _ranking(self, surplus: _Sum) -> list[_Sum]:
        """Pieces whose least is above 0 and orders the valid allocations as the rule does."""
        terms, listed = self._wish.terms, self._listed
        count, no_rates = len(listed), surplus.rates * 0
        place = _Sum(np.arange(count, 0, -1).astype(object), no_rates)
        # The list is already in order of value and effort.
        ranking = surplus.then(self._radix, place)
        if terms.maximises_surplus:
            return [ranking]
        span = (max([0, *surplus.base]) + 1) * self._radix
        ranks = np.unique(-listed.value_ranks, return_inverse=True)[1].astype(object)
        ranking = _Sum(ranks, no_rates).then(span, ranking)
        if terms.maximises_value or not isinstance(terms.rule.form, Least):
            return [ranking]
        pieces = self._sums(terms.rule.form.pieces)
        lift = max(map(self._magnitude, pieces))
        return [_Sum(p.base + lift, p.rates).then(span * count, ranking) for p in pieces]

    def _tabulate(self, inner_bids: list[Array]) -> None:
        """Split the inner movers in two, so that a sum over a block is one outer addition."""
        counts, split = self._layout.counts, 1
        while split < len(counts) and math.prod(counts[:split]) < _SHORTEST_ROW:
            split += 1
        self._halves = []
        for half in (slice(split, None), slice(0, split)):
            table = np.zeros((len(counts[half]), math.prod(counts[half])), self._kind)
            for row, bids in enumerate(inner_bids[half]):
                table[row] = bids[
                    np.arange(table.shape[1]) // math.prod(counts[half][:row]) % len(bids)
                ]
            self._halves.append((self._inner[half], table))
        ends = np.array([[bids[0], bids[-1]] for bids in inner_bids], self._kind)
        swings = self._rates[:, self._inner, None] * ends
        self._steps_by_member = self._listed.steps.T.astype(self._kind)
        inner_steps = self._steps_by_member[self._inner]
        self._least = swings.min(axis=2) @ inner_steps
        self._most = swings.max(axis=2) @ inner_steps
        # Row 0 stands for no valid allocation; the rest count up from the end of the list.
        self._shares = np.insert(inner_steps[:, ::-1], 0, 0, axis=1).astype(np.int32)

    def _contenders(self, offsets: Array) -> list[int]:
        """Skip allocations that are valid nowhere in the block, or beaten everywhere."""
        least, most, gates = offsets + self._least, offsets + self._most, self._gate_count
        possible = (most[:gates] >= 0).all(axis=0)
        certain = (least[:gates] >= 0).all(axis=0) & (not self._asked)
        to_beat = max(least[gates:].min(axis=0)[certain], default=0)
        able = np.flatnonzero(possible & (most[gates:].min(axis=0) >= to_beat))
        if self._asked:
            return [int(allocation) for allocation in able]
        # Allocations that agree on the inner movers differ by their offsets alone, in every cell.
        fronts: dict[tuple[int, ...], list[list[int]]] = {}
        kept = []
        for allocation in able[np.argsort(-offsets[-1, able])].tolist():
            own = offsets[:, allocation].tolist()
            front = fronts.setdefault(tuple(self._listed.steps[allocation, self._inner]), [])
            if not any(all(map(operator.ge, other, own)) for other in front):
                front.append(own)
                kept.append(allocation)
        return kept

    def allocate(self, bids: Amounts) -> tuple[Array, list[Array]]:
        known = np.array(scaled((bids[a] for a in self._wish.group), self._bid_scale), self._kind)
        known[self._inner] = 0
        offsets = self._base + (self._rates * known) @ self._steps_by_member
        (slow_members, slow), (fast_members, fast) = self._halves
        best = np.zeros((slow.shape[1], fast.shape[1]), self._kind)
        profiles = self._layout.profiles(bids) if self._asked else []
        for allocation in self._contenders(offsets):
            rates = self._rates * self._steps_by_member[:, allocation]
            columns = (rates[:, slow_members] @ slow + offsets[:, allocation, None])[:, :, None]
            rows = rates[:, fast_members] @ fast
            key = columns[-1] + rows[-1]
            for piece in range(self._gate_count, len(rows) - 1):
                np.minimum(key, columns[piece] + rows[piece], out=key)
            for gate in range(self._gate_count):
                key *= rows[gate] >= -columns[gate]
            for predicate in self._asked:
                effort, value = self._listed.at(allocation)
                leading = np.flatnonzero(key > best).tolist()
                key.put([c for c in leading if not predicate.holds(effort, profiles[c], value)], 0)
            np.maximum(best, key, out=best)
        chosen = (best.ravel() & (self._radix - 1)).astype(np.intp)
        return chosen, [shares.take(chosen) for shares in self._shares]
