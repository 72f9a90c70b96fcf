"""Agents and markets, and the public side of a market that mechanisms and plugins see."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown
from autarkic_gambit.model.amounts import (
    AmountLike,
    Amounts,
    exact,
    exact_text,
    money,
    non_negative,
    shown,
)
from autarkic_gambit.model.effort import EffortSetting, effort_steps
from autarkic_gambit.model.forms import Best
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.text import counted, html_table, name_key
from autarkic_gambit.model.valuation import Valuation, linear_valuation

MAX_AGENTS = 1_000_000
MOST_SHOWN = 40
OWN_COLUMNS = ("name", "revenue", "cost", "value", "strategic")
RESERVED_PREFIX = "autarkic_"

_NO_ATTRIBUTES: FrozenMap[str, str] = FrozenMap({})


@dataclass(frozen=True, init=False)
class Agent:
    """One seller of effort. Amounts are per unit of effort, and are kept as exact fractions.

    Args:
        name: What reports and settings call it.
        revenue: What its effort brings the platform (r in the paper).
        cost: What its effort costs it (c). It is private, and None if unknown, which is enough to
            hold an auction.
        value: What its effort is worth under the linear valuation (v).
        strategic: Whether it chooses its bid. If not, its cost is public and it always bids that.
        attributes: Further columns, kept as text for plugins and valuations.

    Raises:
        AutarkicError: The name is blank, an amount is negative or not a number, an attribute has
            a reserved name, or an agent that is not strategic has no cost.

    Examples:
        >>> Agent("medicine", revenue=1, cost=4.25, value=9).cost
        Fraction(17, 4)
    """

    name: str
    revenue: Fraction
    cost: Fraction | None
    value: Fraction
    strategic: bool
    attributes: Mapping[str, str]

    def __init__(
        self,
        name: str,
        revenue: AmountLike,
        cost: AmountLike | None = None,
        value: AmountLike = 0,
        strategic: bool = True,
        attributes: Mapping[str, object] | None = None,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise AutarkicError(f"an agent's name must be some text, not {name!r}")
        try:
            if strategic not in (True, False):
                raise AutarkicError(f"strategic must be True or False, not {quoted(strategic)}")
            if cost is None and not strategic:
                raise AutarkicError("it is not strategic, so its cost must be given")
            vars(self).update(
                name=str(name),
                revenue=non_negative(revenue, "the revenue"),
                cost=None if cost is None else non_negative(cost, "the cost"),
                value=non_negative(value, "the value"),
                strategic=bool(strategic),
                attributes=_checked_attributes(attributes) if attributes else _NO_ATTRIBUTES,
            )
        except AutarkicError as error:
            raise type(error)(f"agent {quoted(name)}: {error}") from None


def _checked_attributes(attributes: Mapping[str, object]) -> FrozenMap[str, str]:
    for column in attributes:
        if column_key(column) in OWN_COLUMNS or column_key(column).startswith(RESERVED_PREFIX):
            raise AutarkicError(f"the attribute name {quoted(column)} is reserved; rename it")
    return FrozenMap({column: str(text) for column, text in attributes.items()})


@lru_cache(maxsize=1_000)
def column_key(column: str) -> str:
    """Column names match whatever their case and spacing."""
    return " ".join(column.split()).casefold()


@dataclass(frozen=True, init=False)
class Market:
    """Agents in order, and the value of their effort.

    Args:
        agents: The agents. Their order is the default bidding order, and breaks ties in selection.
        valuation: None is linear in the agents' `value`. Any function of the effort vector will do
            for integral effort. For a valuation by name, see `with_valuation`.
        currency: The sign that reports put on money, such as `"$"`. `read_market` takes it from a
            table. It plays no part in any result.

    Raises:
        AutarkicError: There are no agents or too many, or two have the same name.

    Examples:
        >>> Market([Agent("funder", 2, 1, 0), Agent("creator", 0, 1, 10)]).names
        ('funder', 'creator')
    """

    agents: tuple[Agent, ...]
    valuation: Valuation
    currency: str | None = field(default=None, compare=False)

    def __init__(
        self,
        agents: Iterable[Agent],
        valuation: Valuation | Callable[[Sequence[Fraction]], object] | None = None,
        currency: str | None = None,
    ) -> None:
        if not isinstance(currency, str | None):
            raise AutarkicError(f"the currency must be a sign such as '$', not {quoted(currency)}")
        listed = tuple(agents)
        _check_agents(listed)
        if valuation is None:
            valuation = linear_valuation([agent.value for agent in listed])
        elif not callable(valuation):
            raise AutarkicError(
                "a valuation must be a function of the effort; for a named one, use with_valuation"
            )
        elif not isinstance(valuation, Valuation):
            valuation = Valuation("function", valuation)
        vars(self).update(agents=listed, valuation=valuation, currency=currency)

    @classmethod
    def from_columns(
        cls,
        *,
        revenues: Iterable[Any],
        costs: Iterable[Any] | None = None,
        values: Iterable[Any],
        names: Iterable[str] | None = None,
        strategic: Iterable[Any] | None = None,
        attributes: Mapping[str, Iterable[Any]] | None = None,
    ) -> Market:
        """Make a linear market from lists or NumPy arrays, with one entry for each agent.

        Args:
            revenues: Each agent's revenue.
            costs: Each agent's cost. None leaves them unknown.
            values: Each agent's value.
            names: None is `agent1`, `agent2` and so on.
            strategic: Whether each agent chooses its bid. None means that all do.
            attributes: Further columns, by name.

        Returns:
            The market.

        Raises:
            AutarkicError: The columns differ in length, or `Agent` refuses a row.

        Examples:
            >>> Market.from_columns(revenues=[2, 0], costs=[1, 1], values=[0, 10]).names
            ('agent1', 'agent2')
        """
        given = {"revenue": revenues, "cost": costs, "value": values}
        given |= {"name": names, "strategic": strategic}
        own = {key: list(column) for key, column in given.items() if column is not None}
        extra = {key: list(column) for key, column in (attributes or {}).items()}
        size = len(own["revenue"])
        for key, column in [*own.items(), *extra.items()]:
            if len(column) != size:
                raise AutarkicError(
                    f"there are {size} revenues, but {len(column)} entries for {quoted(key)}"
                )
        own.setdefault("name", [f"agent{row + 1}" for row in range(size)])
        return cls(
            Agent(
                **{key: column[row] for key, column in own.items()},
                attributes={key: column[row] for key, column in extra.items()},
            )
            for row in range(size)
        )

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The agents' names, in order."""
        return tuple(agent.name for agent in self.agents)

    def _repr_html_(self) -> str:
        """For notebooks: the first agents as a table."""
        first = self.agents[:MOST_SHOWN]
        extra = list(dict.fromkeys(title for agent in first for title in agent.attributes))
        rows = [
            [
                agent.name,
                money(agent.revenue, self.currency),
                "" if agent.cost is None else money(agent.cost, self.currency),
                shown(agent.value),
                "yes" if agent.strategic else "no",
                *(agent.attributes.get(title, "") for title in extra),
            ]
            for agent in first
        ]
        caption = f"{counted(len(self.agents), 'agent')}, with the {self.valuation.kind} valuation"
        caption += f"; these are the first {MOST_SHOWN}" * (len(first) < len(self.agents))
        return html_table(caption, [*OWN_COLUMNS, *extra], rows)


def _check_agents(agents: Sequence[Agent]) -> None:
    if not agents:
        raise AutarkicError("a market needs at least one agent")
    if len(agents) > MAX_AGENTS:
        raise LimitError(f"the market has {len(agents):,} agents; the limit is {MAX_AGENTS:,}")
    places: dict[str, int] = {}
    for place, agent in enumerate(agents, start=1):
        if not isinstance(agent, Agent):
            raise AutarkicError(f"entry {place} of the market is not an Agent: {quoted(agent)}")
        if places.setdefault(agent.name, place) != place:
            raise AutarkicError(
                f"agents {places[agent.name]} and {place} are both named {quoted(agent.name)}"
            )


@dataclass(frozen=True, eq=False)
class PublicMarket:
    """All that a mechanism or a plugin may know. It holds no costs. `len` counts its agents.

    Attributes:
        names: The agents' names, in the market's order.
        revenues: Their revenues.
        values: The market's `value` column.
        strategic: Whether each agent chooses its bid.
        steps: The effort setting: None if effort is continuous, 1 if it is integral, and otherwise
            N for multiples of 1/N. A valuation's factory always sees None.
        valuation: The function from efforts to value. A valuation's factory sees the linear one.
        currency: The sign of its money, if it has one.
    """

    names: tuple[str, ...]
    revenues: Amounts
    values: Amounts
    strategic: tuple[bool, ...]
    steps: int | None
    valuation: Valuation
    _attributes: tuple[Mapping[str, str], ...]
    currency: str | None = None

    def __len__(self) -> int:
        return len(self.names)

    def value(self, effort: Sequence[AmountLike]) -> Fraction:
        """Apply the valuation.

        Args:
            effort: Each agent's effort, in the market's order.

        Returns:
            The value of that effort.

        Raises:
            AutarkicError: An effort is not a number.
        """
        return self.valuation([exact(level, "an effort") for level in effort])

    def index(self, name: str) -> int:
        """Find an agent.

        Args:
            name: The agent's name.

        Returns:
            Its position in the market, from 0.

        Raises:
            AutarkicError: No agent has that name.
        """
        position = self._positions.get(name, self._positions.get(name_key(str(name))))
        if position is None:
            raise unknown("agent", str(name), self.names)
        return position

    def column(self, name: str) -> tuple[str, ...]:
        """Read a column of the market.

        Args:
            name: The column's name, in any case and spacing.

        Returns:
            Each agent's cell, as text.

        Raises:
            AutarkicError: There is no such column, or it is `cost`, which is private.
        """
        key = column_key(name)
        if key == "cost":
            raise AutarkicError("costs are private, so a plugin cannot read the column 'cost'")
        if key == "name":
            return self.names
        if key == "strategic":
            return tuple("yes" if strategic else "no" for strategic in self.strategic)
        if key in ("revenue", "value"):
            return tuple(map(exact_text, self.revenues if key == "revenue" else self.values))
        rows = [{column_key(c): text for c, text in row.items()} for row in self._attributes]
        known = dict.fromkeys(column for row in rows for column in row)
        if key not in known:
            raise unknown("column", name, [*known, "name", "revenue", "value", "strategic"])
        return tuple(row.get(key, "") for row in rows)

    @cached_property
    def _positions(self) -> dict[str, int]:
        own = {name: position for position, name in enumerate(self.names)}
        return {name_key(name): position for name, position in own.items()} | own


def public_side(market: Market, effort: EffortSetting) -> PublicMarket:
    steps = effort_steps(effort)
    if steps != 1 and not isinstance(market.valuation.form, Best):
        raise AutarkicError(
            f"the valuation {quoted(market.valuation.kind)} is known only on whole sets of "
            "agents; use --effort integral"
        )
    return PublicMarket(
        names=market.names,
        revenues=tuple(agent.revenue for agent in market.agents),
        values=tuple(agent.value for agent in market.agents),
        strategic=tuple(agent.strategic for agent in market.agents),
        steps=steps,
        valuation=market.valuation,
        _attributes=tuple(agent.attributes for agent in market.agents),
        currency=market.currency,
    )


def true_costs(market: Market) -> Amounts:
    """Every agent's cost, for analysis. A live auction never calls this."""
    costs = tuple(agent.cost for agent in market.agents if agent.cost is not None)
    if len(costs) < len(market.agents):
        name = next(agent.name for agent in market.agents if agent.cost is None)
        raise AutarkicError(
            f"agent {quoted(name)} has no cost; fill in the column 'cost' (only `run` works "
            "without it)"
        )
    return costs


def positions(market: PublicMarket, names: Iterable[str], what: str) -> tuple[int, ...]:
    """The positions of a list of agents that a setting names, each at most once."""
    found: dict[int, None] = {}
    for name in names:
        try:
            position = market.index(name)
        except AutarkicError as error:
            raise AutarkicError(f"{what}: {error}") from None
        if position in found:
            raise AutarkicError(f"{what} names {quoted(name)} twice")
        found[position] = None
    return tuple(found)
