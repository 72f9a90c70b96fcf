"""Blocks with continuous effort and any fixed linear forms: one linear program for each cell.

An agent's bid changes only its own column of the program, so each cell's starting tableau is put
together from columns that are made once for each bid.

1. Write each clause's program at bids of 0 and at bids of 1. A column is affine in its own agent's
   bid, so those two give it for every bid.
2. Pick each cell's columns, and solve all the tableaus together with `programs.simplex_batch`.
3. Keep each cell's best clause, and turn the movers' efforts into keys, as in `vectorised`.

For example, a budget of 5 buys effort worth 9 from x, who bids 3, and worth 6 from y, who bids 4
or 6. That makes two cells, from one column for x and two for y:

>>> def program(bid):
...     budget = Affine({0: -bid, 1: -bid}, 5 * ONE)
...     return LinearProgram(2, (), (budget,), (Affine({0: 9 * ONE, 1: 6 * ONE}),))
>>> tableaus = _Tableaus(program(ZERO), program(ONE), options=[(3,), (4, 6)])
>>> points, denominators = tableaus.solve(actions=[np.array([0, 0]), np.array([0, 1])])
>>> [[str(Fraction(n, d)) for n in point] for point, d in zip(points.T, denominators)]
[['12', '1', '1/2'], ['11', '1', '1/3']]

Each cell's row is the value, and then the efforts of x and y.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from autarkic_gambit.mechanisms.wishes.selection import program_at
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, Proof, common_denominator, scaled
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.optimise.programs.program import Affine, LinearProgram, linear_programs
from autarkic_gambit.optimise.programs.simplex_batch import is_greater, lexicographic_maxima
from autarkic_gambit.solving.engines.array.blocks import Layout
from autarkic_gambit.solving.engines.array.vectorised import break_even, surviving_endings
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.preferences import NOT_HIRED

MOST_BIDDERS = 30
_ENTRIES_AT_ONCE = 2**18


def covers(terms: Terms, group: tuple[int, ...]) -> bool:
    fixed = terms.reads_only_payments and all(isinstance(p.form, tuple) for p in terms.required)
    return terms.market.steps is None and fixed and len(group) <= MOST_BIDDERS


def can_rank_losses(layout: Layout) -> bool:
    """Whether, for each inner mover, a lost round is like not being hired, or the worst of all."""
    evens = [break_even(layout, agent) for agent in layout.inner]
    return all(e == NOT_HIRED or (e < NOT_HIRED and not layout.game.grid.below_cost) for e in evens)


class SimplexBlocks:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        wish = layout.game.auction.wish(layout.stage)
        self._group = wish.group
        size = len(layout.fixed)
        free, paid = (linear_programs(program_at(wish, (bid,) * size)) for bid in (ZERO, ONE))
        options = [layout.options(agent) for agent in wish.group]
        self._clauses = [_Tableaus(*pair, options) for pair in zip(free, paid, strict=True)]
        self._actions = {
            agent: layout.spread(place, np.arange(layout.counts[place]))
            for place, agent in enumerate(layout.inner)
        }

    def __call__(self, outer_moves: Amounts) -> tuple[dict[Ending, Amounts], Proof]:
        layout = self._layout
        won, shares, denominators = self.allocate(layout.bids(outer_moves))

        def keys(place: int) -> Array:
            return self._keys(layout.inner[place], won, shares[place], denominators)

        # No loser's bid counts, so the hired and their bids already fix the deal.
        return surviving_endings(layout, outer_moves, won, shares, keys), "exact"

    def allocate(self, bids: Amounts) -> tuple[Array, list[Array], Array]:
        """For each cell: whether it is won, each inner mover's share, and their denominator."""
        layout = self._layout
        actions = [
            self._actions[agent]
            if agent in self._actions
            else np.full(layout.cells, layout.options(agent).index(bids[agent]))
            for agent in self._group
        ]
        points, denominators = self._best_clause(actions)
        efforts = points[-len(self._group) :]
        won = denominators > 0
        denominators[~won] = 1
        return won, [efforts[self._group.index(agent)] for agent in layout.inner], denominators

    def _best_clause(self, actions: Sequence[Array]) -> tuple[Array, Array]:
        first, *others = self._clauses
        points, denominators = first.solve(actions)
        for clause in others:
            rival, below = clause.solve(actions)
            ahead = is_greater(rival * denominators * first.units, points * below * clause.units)
            ahead = (below > 0) & (ahead | (denominators == 0))
            # Put on the first clause's units, by way of a larger denominator.
            stretch = math.lcm(*clause.units.ravel())
            points = np.where(ahead, rival * (first.units * stretch // clause.units), points)
            denominators = np.where(ahead, below * stretch, denominators)
        return points, denominators

    def _keys(self, agent: int, won: Array, shares: Array, denominators: Array) -> Array:
        """Whole numbers in the order of the mover's preferences, as argued in `vectorised`."""
        layout, largest = self._layout, denominators.max()
        margins = [bid - layout.game.costs[agent] for bid in layout.choices[agent]]
        gains = scaled(margins, common_denominator(margins) * (largest + 1))
        rates = [(gain or 1) * largest**2 for gain in gains]
        kind = integer_type(max(map(abs, rates)) * largest)
        products = np.array(rates, kind)[self._actions[agent]] * shares.astype(kind)
        lost = 0 if break_even(layout, agent) == NOT_HIRED else -1
        return np.where(won, products // denominators.astype(kind), np.array(lost, kind))


class _Tableaus:
    """Starting tableaus for one clause, from its program at bids of 0 and at bids of 1."""

    def __init__(self, free: LinearProgram, paid: LinearProgram, options: list[Amounts]) -> None:
        self._objectives, self._efforts = len(free.objectives), free.efforts
        variables = free.efforts + len(free.ceilings)
        own = [Affine({variable: ONE}) for variable in range(variables)]
        rows, rows_paid = ([*p.objectives, *own, *p.constraints] for p in (free, paid))
        columns = [
            [_column(rows, rows_paid, variable, bid) for bid in bids]
            for variable, bids in enumerate([*options, *[(ZERO,)] * len(free.ceilings)])
        ]
        constants = [row.constant for row in rows]
        units = [
            common_denominator([constant, *(each[place] for by_bid in columns for each in by_bid)])
            for place, constant in enumerate(constants)
        ]
        self.units = np.array(units[: self._objectives + self._efforts], object)[:, None]

        def whole(amounts: Sequence[Fraction]) -> list[int]:
            return [int(amount * unit) for amount, unit in zip(amounts, units, strict=True)]

        start = np.array(whole(constants), object)
        tables = [np.array([whole(each) for each in by_bid], object).T for by_bid in columns]
        rates, moves, reach = [], [], abs(start)
        for variable, table in enumerate(tables):
            # `reach` bounds every row by now, and a further variable is held under some rows.
            top = 1 if variable < self._efforts else reach.max()
            at_top = is_greater(table, table * 0)
            rates.append(np.where(at_top, -table, table))
            moves.append(np.where(at_top, table * top, 0))
            reach = (
                reach
                + np.maximum(table, 0 if variable >= self._efforts else -table).max(axis=1) * top
            )
        largest = max(abs(part).max() for part in (*rates, *moves, start)) * (variables + 1)
        kind = np.promote_types(integer_type(largest), np.int64)
        self._start = start.astype(kind)[:, None]
        self._rates = [table.astype(kind) for table in rates]
        self._moves = [table.astype(kind) for table in moves]

    def solve(self, actions: Sequence[Array]) -> tuple[Array, Array]:
        """Objectives and efforts over `units` and a denominator, which is 0 if infeasible."""
        at_once = _ENTRIES_AT_ONCE // (len(self._rates) * len(self._start)) + 1
        parts = []
        for first in range(0, len(actions[0]), at_once):
            chosen = [action[first : first + at_once] for action in actions]
            chosen += [chosen[0] * 0] * (len(self._rates) - len(chosen))
            columns = [t.take(a, axis=1) for t, a in zip(self._rates, chosen, strict=True)]
            moves = (t.take(a, axis=1) for t, a in zip(self._moves, chosen, strict=True))
            batch = np.stack([*columns, sum(moves, self._start)])
            parts.append(lexicographic_maxima(batch, self._objectives, self._efforts))
        points, denominators = zip(*parts, strict=True)
        return np.concatenate(points, axis=1), np.concatenate(denominators)


def _column(rows: list[Affine], paid: list[Affine], variable: int, bid: Fraction) -> list[Fraction]:
    weights = ([row.weights.get(variable, ZERO) for row in each] for each in (rows, paid))
    return [free + bid * (at_one - free) for free, at_one in zip(*weights, strict=True)]
