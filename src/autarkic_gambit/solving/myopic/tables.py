"""A dynamic program over whole-number values: the best team of some agents for each value.

Teams are ranked by up to three columns, in turn. The first is their funds. The second packs what
the selection rule looks at next. The third is their *lead* over one given team in the market's
order: it is positive if the first agent about whom the two differ is in this team, and negative if
not, and it is larger in size the earlier that agent is.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from autarkic_gambit.model.integers import Array

FUNDS_ONLY, WITH_RULE, WITH_LEAD = 1, 2, 3


@dataclass(frozen=True)
class Item:
    """An agent at a price. `lead` is what it makes of a team's lead by differing from the given."""

    value: int
    funds: int
    rank: int
    lead: int = 0


@dataclass(frozen=True)
class TeamTable:
    """Entry k is the best team that is worth at least `low + k`.

    Only entries that can matter are kept: none above the `goal`, and none so low that the agents
    outside the table, who are worth `rest`, could not make up the difference.
    """

    goal: int
    rest: int
    low: int
    columns: tuple[Array, ...]

    @classmethod
    def of_nobody(cls, goal: int, rest: int, kinds: Sequence[Any]) -> "TeamTable":
        return cls(goal, rest, 0, tuple(np.zeros(1, kind) for kind in kinds))

    @property
    def high(self) -> int:
        return self.low + len(self.columns[0]) - 1

    def first_columns(self, count: int) -> "TeamTable":
        return TeamTable(self.goal, self.rest, self.low, self.columns[:count])

    def at(self, value: int) -> tuple[int, ...] | None:
        if not len(self.columns[0]) or value > self.high:
            return None
        return tuple(int(column[max(value - self.low, 0)]) for column in self.columns)

    def plus(self, item: Item) -> "TeamTable":
        goal, rest, added = self.goal, self.rest - item.value, (item.funds, item.rank)
        if item.funds >= 0:
            # Every best team takes it, the given one too.
            low = self.low + item.value
            kept = [column[: max(goal - low + 1, 1)] for column in self.columns]
            summed = (column + amount for column, amount in zip(kept, added, strict=False))
            return TeamTable(goal, rest, low, (*summed, *kept[WITH_RULE:]))
        low, high = max(self.low, goal - rest), min(self.high + item.value, max(goal, self.low))
        if low > high or not len(self.columns[0]):
            return TeamTable(goal, rest, low, tuple(column[:0] for column in self.columns))
        start = low - item.value - self.low
        hiring = [_window(column, start, high - low + 1) for column in self.columns]
        without = [column[low - self.low :] for column in self.columns]
        for column, amount in zip(hiring, added, strict=False):
            column += amount
        if len(hiring) == WITH_LEAD:
            differing = hiring if item.lead > 0 else without
            differing[-1] = _first_difference(differing[-1], item.lead)
        _keep_better([column[: len(without[0])] for column in hiring], without)
        return TeamTable(goal, rest, low, tuple(hiring))

    def joined(self, other: "TeamTable", lead: int = 0) -> tuple[int, ...] | None:
        """The best team from both tables that reaches the goal, in this table's columns.

        `lead` is that of an agent who is in neither.
        """
        first = max(self.low, self.goal - other.high)
        last = min(self.high, max(self.goal - other.low, self.low))
        if first > last or not len(other.columns[0]):
            return None
        places = np.arange(first - self.low, last - self.low + 1)
        top = max(self.goal - first - other.low, 0)
        funds = (
            self.columns[0][places[0] : places[-1] + 1]
            + other.columns[0][top - len(places) + 1 : top + 1][::-1]
        )
        best = [int(funds.max())]
        tied = np.flatnonzero(funds == best[0])
        for number, (own, theirs) in enumerate(zip(self.columns, other.columns, strict=False)):
            if number:
                ours, others = own[places[tied]], theirs[top - tied]
                if number < WITH_RULE:
                    scores = ours + others
                else:
                    scores = _first_difference(_first_difference(ours, others), lead)
                best.append(int(scores.max()))
                tied = tied[scores == best[-1]]
        return tuple(best)


def _window(column: Array, start: int, length: int) -> Array:
    """A copy of the entries from `start` on. Those before the first are like the first."""
    padding = min(max(-start, 0), length)
    window = np.empty(length, column.dtype)
    window[:padding] = column[0]
    window[padding:] = column[max(start, 0) :][: length - padding]
    return window


def _keep_better(columns: Sequence[Array], others: Sequence[Array]) -> None:
    if len(columns) > 1:
        better = others[0] > columns[0]
        tied = np.flatnonzero(others[0] == columns[0])
        for own, other in zip(columns[1:], others[1:], strict=True):
            better[tied] = other[tied] > own[tied]
            tied = tied[other[tied] == own[tied]]
        for own, other in zip(columns[1:], others[1:], strict=True):
            np.putmask(own, better, other)
    np.maximum(columns[0], others[0], out=columns[0])


def _first_difference(leads: Array, others: Array | int) -> Array:
    return np.where(np.abs(leads) > abs(others), leads, others)


def tables_after(
    agents: Sequence[int], empty: TeamTable, add: Callable[[TeamTable, int], TeamTable]
) -> Iterator[TeamTable]:
    """For each agent in turn, the table of those after it.

    They are rebuilt from checkpoints, so memory grows with the square root of their number.
    """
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
