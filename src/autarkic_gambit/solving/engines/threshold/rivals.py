"""Every winner's rival, from one dynamic program over whole-number values.

A table holds, for each value v up to the target, the best subset of some agents that is worth at
least v. A winner's rival joins the table of those before it, at their bids, with the table of
those after it, at their costs. The first grows as bidding goes on. The second is rebuilt from
checkpoints, so memory grows with the square root of the number of agents.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, Proof, common_denominator, scaled
from autarkic_gambit.model.integers import Array
from autarkic_gambit.solving.games.finite import FiniteGame

MOST_STEPS = 10**10
MOST_CELLS_HELD = 6 * 10**7
# Far enough under every real rank that no sum of real ranks lifts it to one.
_IMPOSSIBLE = -(2**61)
_LARGEST_RANK = 2**59


@dataclass(frozen=True)
class Rival:
    """The best valid allocation without a winner, and whether it is chosen at equal surplus."""

    surplus: Fraction
    wins_tie: bool


@dataclass(frozen=True)
class _Table:
    """`rank` packs surplus and then value. `lead` settles ties against the selected allocation.

    A lead is positive if the subset hires the first agent, in the market's order, about whom the
    two differ, and negative if it does not. It is larger in size the earlier that agent is.
    """

    rank: Array
    lead: Array


@dataclass(frozen=True)
class _Scales:
    worths: dict[int, int]
    goal: int
    money: int
    radix: int


def _scales(game: FiniteGame, stage: Round) -> _Scales:
    market = game.auction.market
    linear = market.valuation.linear
    values = [linear.effort.get(agent, ZERO) if linear else ZERO for agent in stage.bidders]
    scale = common_denominator(values)
    worths = scaled(values, scale)
    unit, total = math.gcd(*worths) or 1, sum(worths)
    amounts = [a for agent in stage.bidders for a in (market.revenues[agent], game.costs[agent])]
    return _Scales(
        worths={agent: worth // unit for agent, worth in zip(stage.bidders, worths, strict=True)},
        goal=min(math.ceil(stage.target * scale / unit), total // unit + 1),
        money=common_denominator([*amounts, game.grid.tick]),
        radix=total // unit + 1,
    )


def tables_fit(game: FiniteGame, stage: Round) -> bool:
    terms, agents = game.auction.terms, len(stage.bidders)
    if terms.required or terms.market.valuation.linear is None:
        return False
    scales = _scales(game, stage)
    # Winners are never paid more than the revenue, so this bounds every sum of margins.
    money = sum(2 * terms.market.revenues[a] + game.costs[a] for a in stage.bidders)
    return (
        agents * scales.goal <= MOST_STEPS
        and 2 * math.isqrt(agents) * scales.goal <= MOST_CELLS_HELD
        and (money * scales.money + 1) * scales.radix < _LARGEST_RANK
    )


class RivalTables:
    def __init__(self, game: FiniteGame, stage: Round) -> None:
        self._game, self._stage = game, stage
        self._scales = _scales(game, stage)
        self.proofs: set[Proof] = {"exact"}
        rank = np.full(self._scales.goal + 1, _IMPOSSIBLE, np.int64)
        rank[0] = 0
        self._empty = _Table(rank, np.zeros(len(rank), np.int32))
        self.effort = self._selected_at_cost()

    def _rank_of(self, agent: int, price: Fraction) -> int:
        margin = (self._game.auction.market.revenues[agent] - price) * self._scales.money
        return int(margin) * self._scales.radix + self._scales.worths[agent]

    def _shifted(self, column: Array, agent: int) -> Array:
        """For each value to reach, the entry for what is left once `agent` is hired."""
        worth = min(self._scales.worths[agent], len(column))
        return np.concatenate([np.full(worth, column[0]), column[: len(column) - worth]])

    def _selected_at_cost(self) -> Amounts | None:
        costs, group = self._game.costs, self._stage.bidders

        def add(table: _Table, agent: int) -> _Table:
            hiring = self._shifted(table.rank, agent) + self._rank_of(agent, costs[agent])
            return _Table(np.maximum(table.rank, hiring), table.lead)

        effort, need, surplus = [ZERO] * len(costs), self._scales.goal, 0
        for agent, later in zip(group, _tables_after(group, self._empty, add), strict=True):
            left, rank = (
                max(need - self._scales.worths[agent], 0),
                self._rank_of(agent, costs[agent]),
            )
            if later.rank[left] + rank >= later.rank[need]:
                effort[agent], need, surplus = ONE, left, surplus + rank
        return tuple(effort) if need == 0 and surplus >= 0 else None

    def _add(self, table: _Table, agent: int, price: Fraction) -> _Table:
        weight = len(self._game.costs) - agent
        hiring = self._shifted(table.rank, agent) + self._rank_of(agent, price)
        with_it, without = self._shifted(table.lead, agent), table.lead
        if self.effort and self.effort[agent]:
            without = _first_difference(without, np.int32(-weight))
        else:
            with_it = _first_difference(with_it, np.int32(weight))
        better = (hiring > table.rank) | ((hiring == table.rank) & (with_it > without))
        return _Table(np.maximum(hiring, table.rank), np.where(better, with_it, without))

    def rivals(self, bids: list[Fraction]) -> Iterator[tuple[int, Rival | None]]:
        """Each winner in turn, with its rival. The caller sets its bid before asking again."""
        costs, movers = self._game.costs, self._game.movers(self._stage)
        effort, scales = self.effort or (), self._scales
        value = sum(worth for agent, worth in scales.worths.items() if effort[agent])
        earlier = self._empty
        for agent in sorted(set(self._stage.bidders) - set(movers)):
            earlier = self._add(earlier, agent, costs[agent])
        after = _tables_after(movers, self._empty, lambda table, a: self._add(table, a, costs[a]))
        for agent, later in zip(movers, after, strict=True):
            if effort[agent]:
                ranks = earlier.rank + later.rank[::-1]
                best = np.flatnonzero(ranks == ranks.max())
                leads = _first_difference(earlier.lead[best], later.lead[::-1][best])
                lead = _first_difference(leads, np.int32(agent - len(costs))).max()
                surplus, worth = divmod(int(ranks[best[0]]), scales.radix)
                wins_tie = (worth, int(lead)) > (value, 0)
                yield (
                    agent,
                    Rival(Fraction(surplus, scales.money), wins_tie) if surplus >= 0 else None,
                )
            earlier = self._add(earlier, agent, bids[agent])


def _first_difference(leads: Array, others: Array | np.int32) -> Array:
    return np.where(np.abs(leads) > np.abs(others), leads, others)


def _tables_after(
    agents: Sequence[int], empty: _Table, add: Callable[[_Table, int], _Table]
) -> Iterator[_Table]:
    """For each agent in turn, the table of those after it."""
    length = math.isqrt(len(agents)) or 1
    runs = [agents[start : start + length] for start in range(0, len(agents), length)]
    checkpoints = [empty]
    for run in reversed(runs[1:]):
        table = checkpoints[-1]
        for agent in run:
            table = add(table, agent)
        checkpoints.append(table)
    for run in runs:
        tables = [checkpoints.pop()]
        for agent in reversed(run[1:]):
            tables.append(add(tables[-1], agent))
        yield from reversed(tables)
