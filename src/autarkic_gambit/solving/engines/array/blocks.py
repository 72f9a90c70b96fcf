"""Blocks of bid profiles, and the narrowing of one to the cells that end an equilibrium.

In a block the last movers, its inner ones, make every bid, and the others' bids are fixed. Cells
are flat, with the first inner mover varying fastest, because NumPy reduces quickest over the
slow axes and the last mover is narrowed first.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import Selector
from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.model.integers import Array
from autarkic_gambit.solving.games.continuations import Continuations, Ending
from autarkic_gambit.solving.games.finite import FiniteGame

# Blocks of about this many cells stay in the processor's cache, yet dwarf Python's overhead.
USUAL_CELLS = 2**18
FEWEST_CELLS = 2**13
MOST_CELLS = 2**20


@dataclass(frozen=True, eq=False)
class Layout:
    """`choices` holds the bids of each mover who has a choice, in turn. `fixed` holds the rest."""

    game: FiniteGame
    stage: Round
    continuations: Continuations
    select: Selector
    choices: dict[int, Amounts]
    fixed: Amounts

    @cached_property
    def inner(self) -> list[int]:
        inner: list[int] = []
        cells = 1
        for agent in reversed(self.choices):
            grown = cells * len(self.choices[agent])
            if inner and grown > (MOST_CELLS if cells < FEWEST_CELLS else USUAL_CELLS):
                break
            inner.insert(0, agent)
            cells = grown
        return inner

    @cached_property
    def outer(self) -> list[int]:
        return list(self.choices)[: len(self.choices) - len(self.inner)]

    @cached_property
    def counts(self) -> list[int]:
        return [len(self.choices[agent]) for agent in self.inner]

    @property
    def cells(self) -> int:
        return math.prod(self.counts)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(reversed(self.counts))

    def options(self, agent: int) -> Amounts:
        return self.choices.get(agent, (self.fixed[agent],))

    def along(self, place: int, by_action: Array) -> Array:
        """One entry for each bid of the inner mover at `place`, shaped to broadcast."""
        return by_action.reshape([-1] + [1] * place)

    def spread(self, place: int, by_action: Array) -> Array:
        """The same entries, with one for every cell."""
        return np.broadcast_to(self.along(place, by_action), self.shape).ravel()

    def bids(self, outer_moves: Sequence[Fraction], cell: int = 0) -> Amounts:
        """Everyone's bids at a cell. Cell 0 has each inner mover's lowest."""
        bids = list(self.fixed)
        for agent, bid in zip(self.outer, outer_moves, strict=True):
            bids[agent] = bid
        for agent, count in zip(self.inner, self.counts, strict=True):
            cell, action = divmod(cell, count)
            bids[agent] = self.choices[agent][action]
        return tuple(bids)

    def profiles(self, bids: Amounts) -> list[Amounts]:
        """Everyone's bids at each cell of the block around `bids`."""
        options = (self.choices[a] if a in self.inner else (bid,) for a, bid in enumerate(bids))
        in_market_order = list(product(*options))
        places = np.arange(self.cells).reshape([len(self.choices[a]) for a in sorted(self.inner)])
        cells = places.transpose([sorted(self.inner).index(a) for a in reversed(self.inner)])
        return [in_market_order[place] for place in cells.ravel().tolist()]


# From the outer movers' bids to the block's equilibrium endings, each with bids that lead there.
BlockSolver: TypeAlias = Callable[[Amounts], tuple[dict[Ending, Amounts], Proof]]


def surviving_cells(counts: Sequence[int], keys: Callable[[int], Array]) -> Array:
    """The cells that end some subgame perfect equilibrium of a block.

    `keys(place)` orders the cells as the inner mover at `place` prefers them. Cells may go on
    past the movers' axes, with one copy for each continuation, among which nobody chooses.
    From the last mover to the first, a mover's floor is the best, over its bids, of its worst
    surviving result after that bid, and the results under the floor are dropped.
    """
    alive = None
    for place in reversed(range(len(counts))):
        earlier = math.prod(counts[:place])
        key = keys(place).reshape(-1, counts[place], earlier)
        if alive is None:
            alive = key >= key.min(axis=0).max(axis=0)
        else:
            alive = alive.reshape(key.shape)
            # Every subgame has an equilibrium, so the filler never is the minimum.
            worst = np.where(alive, key, np.array(key.max(), key.dtype)).min(axis=0)
            alive &= key >= worst.max(axis=0)
    return np.flatnonzero(True if alive is None else alive)
