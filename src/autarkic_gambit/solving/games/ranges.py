"""The least and the most of a figure, over all the equilibria."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.model.outcome import Deal


@dataclass(frozen=True)
class Range:
    """An amount, over all the equilibria.

    Attributes:
        least: The least that it is, or a lower limit.
        most: The most, or an upper limit.
    """

    least: Fraction
    most: Fraction


@dataclass(frozen=True)
class AgentRange:
    """What one agent gets, over all the equilibria.

    Attributes:
        least_effort: Its least effort, from 0 to 1.
        most_effort: Its most.
        least_payment: The least that it is paid.
        most_payment: The most.
    """

    least_effort: Fraction
    most_effort: Fraction
    least_payment: Fraction
    most_payment: Fraction


@dataclass(frozen=True)
class Totals:
    """The money of the whole market, over all the equilibria.

    Attributes:
        revenue: What the effort raises.
        payments: What the agents are paid.
        surplus: What the platform keeps: the revenue less the payments.
        profit: What the agents gain: the payments less their costs.
    """

    revenue: Range
    payments: Range
    surplus: Range
    profit: Range


UNHIRED = AgentRange(ZERO, ZERO, ZERO, ZERO)
NO_TRADE = Totals(*[Range(ZERO, ZERO)] * 4)


def totals_of(deal: Deal | None, market: PublicMarket, costs: Amounts) -> Totals:
    if deal is None:
        return NO_TRADE
    revenue = sum((market.revenues[a] * deal.effort[a] for a in deal.hired), ZERO)
    cost = sum((costs[a] * deal.effort[a] for a in deal.hired), ZERO)
    paid = sum((deal.payments[a] for a in deal.parties), ZERO)
    return Totals(*(Range(x, x) for x in (revenue, paid, revenue - paid, paid - cost)))


def spanning(cases: Iterable[Totals]) -> Totals:
    """Over all of these cases, of which there is at least one."""
    by_figure = zip(*(vars(totals).values() for totals in cases), strict=True)
    return Totals(*(Range(min(r.least for r in f), max(r.most for r in f)) for f in by_figure))


def expected_totals(parts: Sequence[tuple[Fraction, Totals]]) -> Totals:
    """Over parts that are played independently, each with its chance."""

    def mean(figure: str, end: str) -> Fraction:
        return sum((p * getattr(getattr(t, figure), end) for p, t in parts), ZERO)

    return Totals(*(Range(mean(each, "least"), mean(each, "most")) for each in vars(NO_TRADE)))
