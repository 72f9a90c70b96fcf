"""Who works how much, and for what."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.model.market import PublicMarket


@dataclass(frozen=True)
class Deal:
    """What a won round would pay, in the market's order. A lost round has no deal."""

    effort: Amounts
    payments: Amounts
    value: Fraction

    @cached_property
    def hired(self) -> tuple[int, ...]:
        return tuple(agent for agent, level in enumerate(self.effort) if level)

    @cached_property
    def parties(self) -> tuple[int, ...]:
        """Those who work or are paid. Only a mechanism's own payments make them differ."""
        return tuple(a for a, paid in enumerate(self.payments) if paid or self.effort[a])

    def is_trade(self, market: PublicMarket) -> bool:
        """Whether anyone works but a fixed budget, which only brings money."""
        return bool(self.value) or any(
            market.strategic[a] or self.payments[a] > market.revenues[a] * self.effort[a]
            for a in self.hired
        )

    def surplus(self, market: PublicMarket) -> Fraction:
        margins = (market.revenues[a] * self.effort[a] - self.payments[a] for a in self.parties)
        return sum(margins, ZERO)


def deal_at(market: PublicMarket, effort: Amounts, bids: Amounts) -> Deal:
    """Each agent is paid its bid for each unit of effort."""
    payments = tuple(
        bid * level if level else ZERO for level, bid in zip(effort, bids, strict=True)
    )
    return Deal(effort, payments, market.valuation(effort))


@dataclass(frozen=True)
class Outcome:
    """Who works how much, and for what.

    Attributes:
        effort: Each agent's effort, from 0 to 1, by name.
        payments: What each is paid: in a BAFO round, its bid times its effort.
        bids: Bids that lead to this outcome.
        value: The value of the effort.
        revenue: The revenue that the effort raises.
        traded: Whether anyone works, not counting a fixed budget.
        surplus: What the platform keeps of the revenue.
    """

    effort: Mapping[str, Fraction]
    payments: Mapping[str, Fraction]
    bids: Mapping[str, Fraction]
    value: Fraction
    revenue: Fraction
    _is_budget_alone: bool = field(default=False, kw_only=True, repr=False, compare=False)

    @property
    def traded(self) -> bool:
        return any(self.effort.values()) and not self._is_budget_alone

    @property
    def surplus(self) -> Fraction:
        return self.revenue - sum(self.payments.values())


def named_outcome(market: PublicMarket, deal: Deal | None, bids: Amounts) -> Outcome:
    if deal is None:
        deal = Deal((ZERO,) * len(market), (ZERO,) * len(market), ZERO)
    return Outcome(
        effort=by_name(market.names, deal.effort),
        payments=by_name(market.names, deal.payments),
        bids=by_name(market.names, bids),
        value=deal.value,
        revenue=sum((market.revenues[agent] * deal.effort[agent] for agent in deal.hired), ZERO),
        _is_budget_alone=bool(deal.hired) and not deal.is_trade(market),
    )
