"""With integral effort: the team that leaves the most slack, and each winner's rival.

A winner's *rival* is the best team without it, at the earlier agents' bids and the later agents'
costs. It sets the most that the winner can ask.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, Proof, common_denominator, scaled
from autarkic_gambit.model.integers import integer_type
from autarkic_gambit.solving.games.budget import is_budget_only, linear_values
from autarkic_gambit.solving.myopic import tables
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.solving.myopic.tables import Item, TeamTable, tables_after
from autarkic_gambit.support import progress

MOST_BYTES_HELD = 600 * 10**6
# For all the passes over one agent. Each byte of its tables adds one unit.
WORK_PER_AGENT = 250_000


@dataclass(frozen=True)
class Rival:
    """`wins_tie` says whether it is selected at a bid that leaves the two teams equal slack."""

    slack: Fraction
    wins_tie: Callable[[Fraction], bool]


class History(ABC):
    """The bids of the movers so far, from which the next one's rival is found."""

    @abstractmethod
    def add(self, agent: int, bid: Fraction | None) -> None:
        """None puts the agent out of every team."""

    @abstractmethod
    def rival(self, agent: int) -> Rival | None:
        """None if no team without it is alive."""


class Rivals(ABC):
    """All its histories go through the movers together."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self.proofs: set[Proof] = {"exact"}

    @property
    @abstractmethod
    def work(self) -> int:
        """An estimate for finding the team, and every rival along one history."""

    @cached_property
    def team(self) -> Amounts | None:
        """The efforts that leave the most slack, or None if no team is alive."""
        return self._select()

    @abstractmethod
    def _select(self) -> Amounts | None: ...

    @abstractmethod
    def history(self, *, breaks_ties: bool) -> History:
        """Unless it `breaks_ties`, its rivals' `wins_tie` must not be asked."""


def rivals_at(position: Position) -> Rivals:
    """By whichever method is quicker."""
    selecting = RivalsBySelection(position)
    if is_budget_only(position.terms) and (tabled := RivalTables(position)).fit:
        return min(tabled, selecting, key=lambda rivals: rivals.work)
    return selecting


class RivalsBySelection(Rivals):
    """For any valuation and predicates: each rival is selected afresh."""

    @property
    def work(self) -> int:
        position = self.position
        # About a third of the movers are winners who bid before the slack is gone.
        selections = 1 + len(position.movers) // 3
        return selections * position.selection_work

    def _select(self) -> Amounts | None:
        found = self.position.most_slack(self.position.prices)
        self.proofs.add(found.proof)
        return found.effort

    def history(self, *, breaks_ties: bool) -> History:
        return _Prices(self, breaks_ties)


class _Prices(History):
    def __init__(self, rivals: Rivals, breaks_ties: bool) -> None:
        self._rivals, self._breaks_ties = rivals, breaks_ties
        self._prices = list(rivals.position.prices)
        self._out: set[int] = set()

    def add(self, agent: int, bid: Fraction | None) -> None:
        if bid is None:
            self._out.add(agent)
        else:
            self._prices[agent] = bid

    def rival(self, agent: int) -> Rival | None:
        position, prices = self._rivals.position, tuple(self._prices)
        found = position.most_slack(prices, {agent, *self._out}, break_ties=self._breaks_ties)
        self._rivals.proofs.add(found.proof)
        if (other := found.effort) is None:
            return None

        def wins_tie(bid: Fraction) -> bool:
            bids = (*prices[:agent], bid, *prices[agent + 1 :])
            return position.tie_break(other, bids) > position.tie_break(
                self._rivals.team or (), bids
            )

        return Rival(position.slack(other, prices), wins_tie)


class RivalTables(Rivals):
    """For a knapsack whose values scale to small whole numbers.

    A rival joins the table of the earlier agents, at their bids, with that of the later ones.
    """

    def __init__(self, position: Position) -> None:
        super().__init__(position)
        budget, terms, group = position.budget, position.terms, position.stage.bidders
        prices, every_value = position.prices, linear_values(terms)
        self._group = [a for a in group if prices[a] <= budget.caps.get(a, prices[a])]
        values, unit = _whole([every_value[agent] for agent in self._group])
        self._values = dict(zip(self._group, values, strict=True))
        self._total = sum(values)
        self._goal = min(math.ceil(position.stage.target / unit), self._total + 1)
        # Among teams of equal slack, the surplus differs only by what the margin keeps.
        kept, _ = _whole([terms.market.revenues[a] - budget.net_revenues[a] for a in self._group])
        first, second = (values, kept) if terms.maximises_value else (kept, values)
        radix = sum(second) + 1
        ranks = [high * radix + low for high, low in zip(first, second, strict=True)]
        self._ranks = dict(zip(self._group, ranks, strict=True))
        amounts = [budget.start, position.game.grid.tick]
        amounts += (each[agent] for agent in group for each in (budget.net_revenues, prices))
        self._money = common_denominator(amounts)
        # No history's bids add more than the slack for each agent.
        largest = sum(map(abs, scaled(amounts, self._money)))
        self._kinds: list[Any] = [
            integer_type(largest * (len(group) + 1)),
            integer_type(sum(ranks)),
            "int16" if len(prices) < 2**15 else "int32",
        ]
        # Whoever has bid at most its net revenue is in every team. A mover may yet bid more.
        settled = set(self._group) - set(position.movers)
        free = sum(self._values[a] for a in settled if prices[a] <= budget.net_revenues[a])
        self._width = 1 + max(min(self._goal, self._total - self._goal, self._total - free), 0)
        self._reached = -1, self._empty(tables.WITH_LEAD)

    @property
    def fit(self) -> bool:
        held = (2 * math.isqrt(len(self._group)) + 8) * self._width
        return held * self._entry_bytes <= MOST_BYTES_HELD

    @property
    def work(self) -> int:
        return len(self._group) * (WORK_PER_AGENT + self._width * self._entry_bytes)

    @property
    def _entry_bytes(self) -> int:
        """Python's own integers are about as much slower as they are larger."""
        return sum(200 if kind is object else np.dtype(kind).itemsize for kind in self._kinds)

    def _empty(self, columns: int) -> TeamTable:
        return TeamTable.of_nobody(self._goal, self._total, self._kinds[:columns])

    def _item(self, agent: int, price: Fraction, lead: int = 0) -> Item:
        funds = (self.position.budget.net_revenues[agent] - price) * self._money
        return Item(self._values[agent], int(funds), self._ranks[agent], lead)

    def _select(self) -> Amounts | None:
        prices = self.position.prices
        items = {agent: self._item(agent, prices[agent]) for agent in self._group}
        effort, need, funds = [ZERO] * len(prices), self._goal, 0
        with progress.task("choosing the team", 2 * len(items)) as advance:

            def add(table: TeamTable, agent: int) -> TeamTable:
                advance(1)
                return table.plus(items[agent])

            after = tables_after(self._group, self._empty(tables.WITH_RULE), add)
            for (agent, item), later in zip(items.items(), after, strict=True):
                if (rest := later.at(need - item.value)) is None:
                    return None
                hiring = (rest[0] + item.funds, rest[1] + item.rank)
                if hiring >= (later.at(need) or hiring):
                    effort[agent], need, funds = ONE, need - item.value, funds + item.funds
        alive = need <= 0 and funds + self.position.budget.start * self._money >= 0
        return tuple(effort) if alive else None

    def history(self, *, breaks_ties: bool) -> History:
        columns = tables.WITH_LEAD if breaks_ties else tables.FUNDS_ONLY
        return _Tabled(self, self._settled.first_columns(columns))

    def plus(self, table: TeamTable, agent: int, price: Fraction) -> TeamTable:
        if agent not in self._values:
            return table
        return table.plus(self._item(agent, price, self._lead(agent)))

    def rival(self, earlier: TeamTable, agent: int) -> Rival | None:
        while self._reached[0] != agent:
            self._reached = next(self._later)
        if (best := earlier.joined(self._reached[1], self._lead(agent))) is None:
            return None
        slack = self.position.budget.start + Fraction(best[0], self._money)
        return Rival(slack, lambda bid: best[1:] > (self._team_rank, 0)) if slack >= 0 else None

    def _lead(self, agent: int) -> int:
        size = len(self.position.prices) - agent
        return -size if self.team and self.team[agent] else size

    @cached_property
    def _team_rank(self) -> int:
        return sum(rank for agent, rank in self._ranks.items() if self.team and self.team[agent])

    @cached_property
    def _settled(self) -> TeamTable:
        """The table of those who are not to move."""
        table, position = self._empty(tables.WITH_LEAD), self.position
        for agent in sorted(set(self._group) - set(position.movers)):
            table = self.plus(table, agent, position.prices[agent])
        return table

    @cached_property
    def _later(self) -> Iterator[tuple[int, TeamTable]]:
        movers, prices = self.position.movers, self.position.prices
        empty = self._empty(tables.WITH_LEAD)
        after = tables_after(movers, empty, lambda table, a: self.plus(table, a, prices[a]))
        return zip(movers, after, strict=True)


class _Tabled(History):
    def __init__(self, rivals: RivalTables, table: TeamTable) -> None:
        self._rivals, self._table = rivals, table
        self._waiting: list[tuple[int, Fraction]] = []

    def add(self, agent: int, bid: Fraction | None) -> None:
        # Once the slack is gone no rival is asked for, and these are never added.
        if bid is not None:
            self._waiting.append((agent, bid))

    def rival(self, agent: int) -> Rival | None:
        for earlier, bid in self._waiting:
            self._table = self._rivals.plus(self._table, earlier, bid)
        self._waiting.clear()
        return self._rivals.rival(self._table, agent)


def _whole(amounts: list[Fraction]) -> tuple[list[int], Fraction]:
    """The amounts as multiples of the largest unit that makes them whole, and that unit."""
    scale = common_denominator(amounts)
    whole = scaled(amounts, scale)
    divisor = math.gcd(*whole) or 1
    return [amount // divisor for amount in whole], Fraction(divisor, scale)
