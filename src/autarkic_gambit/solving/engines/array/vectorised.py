"""Blocks whose allocations are selected all at once, in whole numbers.

An allocator gives each inner mover's effort as a whole share of a denominator that depends on
its own bid alone. Here those shares become whole keys in the order of the mover's preferences.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

from autarkic_gambit.model.amounts import Amounts, Proof, common_denominator, scaled
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.model.outcome import deal_at
from autarkic_gambit.solving.engines.array.blocks import Layout, surviving_cells
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.preferences import NOT_HIRED, Preference, preference


class Allocator(Protocol):
    def denominators(self, agent: int) -> list[int]:
        """One for each of the agent's bids."""

    def allocate(self, bids: Amounts) -> tuple[Array, list[Array]]:
        """For each cell of the block around `bids`: a choice, and each inner mover's share.

        The choice is 0 where the wish cannot hold. Cells with the same choice, which hire the
        same inner movers at the same bids, end in the same deal.
        """


class VectorisedBlocks:
    def __init__(self, layout: Layout, allocator: Allocator) -> None:
        self._layout = layout
        self._allocator = allocator
        self._keys = [
            _Keys(layout, place, allocator.denominators(agent))
            for place, agent in enumerate(layout.inner)
        ]

    def __call__(self, outer_moves: Amounts) -> tuple[dict[Ending, Amounts], Proof]:
        choices, shares = self._allocator.allocate(self._layout.bids(outer_moves))
        won = choices > 0

        def keys(place: int) -> Array:
            return self._keys[place](won, shares[place])

        return surviving_endings(self._layout, outer_moves, choices, shares, keys), "exact"


def surviving_endings(
    layout: Layout,
    outer_moves: Amounts,
    choices: Array,
    shares: Sequence[Array],
    keys: Callable[[int], Array],
) -> dict[Ending, Amounts]:
    """The block's equilibrium endings. One cell of each is selected again, in fractions."""
    cells = surviving_cells(layout.counts, keys)
    labels, rest = choices[cells].astype(np.int64), cells
    for count, share in zip(layout.counts, shares, strict=True):
        rest, action = np.divmod(rest, count)
        labels = labels * (count + 1) + (action + 1) * (share[cells] > 0)
    _, examples = np.unique(np.where(choices[cells], labels, -1), return_index=True)

    found = {}
    for cell in cells[examples].tolist():
        bids = layout.bids(outer_moves, cell)
        effort = layout.select(bids).effort
        deal = deal_at(layout.game.auction.market, effort, bids) if effort else None
        (ending,) = layout.continuations.endings(deal)
        found[ending] = bids
    return found


def break_even(layout: Layout, agent: int) -> Preference:
    """The preference in this round's deal at which winning the round is as good as losing it."""
    (won,), (lost,) = layout.continuations.won, layout.continuations.lost
    after_win, after_loss = (
        won.preferences.get(agent, NOT_HIRED),
        lost.preferences.get(agent, NOT_HIRED),
    )
    return (
        (after_loss[0] - after_win[0]) / won.fallback,
        (after_loss[1] - after_win[1]) / won.fallback,
    )


class _Keys:
    """One mover's preferences as whole numbers.

    With D the largest denominator, two different utilities are at least 1/D^2 apart, so
    multiplying by D(D + 1) and rounding down keeps their order. It also leaves a gap above 0
    in which the shares at zero utility fit. Keys are doubled, so that a lost round, whose rank
    may be any fraction, can sit between two of them.
    """

    def __init__(self, layout: Layout, place: int, denominators: Sequence[int]) -> None:
        agent = layout.inner[place]
        self._cost, self._bids = layout.game.costs[agent], layout.choices[agent]
        self._denominators = denominators
        margins = [bid - self._cost for bid in self._bids]
        stretch = max(denominators) * (max(denominators) + 1)
        gains = scaled(margins, common_denominator(margins) * stretch)
        self._rates = [
            divmod(gain, denominator) if gain else (1, 0)
            for gain, denominator in zip(gains, denominators, strict=True)
        ]
        largest = 2 * (max(map(abs, gains)) + stretch)
        kind = integer_type(largest + 2)
        self._lost = np.array(self._lost_key(layout, agent, -largest), kind)
        wholes, remainders = (np.array(column, kind) for column in zip(*self._rates, strict=True))
        self._wholes = layout.spread(place, wholes)
        self._fractions = None
        if remainders.any():
            below = layout.spread(place, np.array(denominators, kind))
            self._fractions = layout.spread(place, remainders), below

    def __call__(self, won: Array, shares: Array) -> Array:
        shares = shares.astype(self._wholes.dtype, copy=False)
        keys = self._wholes * shares
        if self._fractions:
            keys += self._fractions[0] * shares // self._fractions[1]
        return np.where(won, keys + keys, self._lost)

    def _key(self, action: int, share: int) -> int:
        whole, remainder = self._rates[action]
        return 2 * (whole * share + remainder * share // self._denominators[action])

    def _preference(self, action: int, share: int) -> Preference:
        effort = Fraction(share, self._denominators[action])
        return preference(self._cost, effort, effort * self._bids[action])

    def _lost_key(self, layout: Layout, agent: int, lowest: int) -> int:
        even = break_even(layout, agent)
        if even == NOT_HIRED:
            return 0
        return max(self._just_above(a, even, lowest) for a in range(len(self._bids)))

    def _just_above(self, action: int, even: Preference, lowest: int) -> int:
        """The key of this bid's best preference that is at most `even`, plus 1 if it is less."""
        full = self._denominators[action]
        low, high = (full, 0) if self._bids[action] < self._cost else (0, full)
        if self._preference(action, low) > even:
            return lowest
        if self._preference(action, high) <= even:
            low = high
        while abs(high - low) > 1:
            middle = (low + high) // 2
            low, high = (
                (middle, high) if self._preference(action, middle) <= even else (low, middle)
            )
        return self._key(action, low) + (self._preference(action, low) < even)
