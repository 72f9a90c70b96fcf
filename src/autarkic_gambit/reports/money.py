"""Who works and who is paid, as a table."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from autarkic_gambit.files.tables.writer import Cell
from autarkic_gambit.model.amounts import (
    decimal_places,
    exact_money,
    is_reporting_exactly,
    money,
    power_of_ten_below,
)
from autarkic_gambit.model.outcome import Outcome
from autarkic_gambit.reports.blocks import AgentTable, Block
from autarkic_gambit.solving.games.ranges import AgentRange

# One amount for each agent, in each of several outcomes.
AmountsByOutcome = Sequence[Mapping[str, Fraction]]
# A workbook holds a number to 15 digits.
_MOST_DIGITS = 10**15


def span(amounts: Sequence[Fraction], currency: str | None = None) -> str:
    """The amount, or the range of several."""
    if not amounts:
        return ""
    return " to ".join(money(end, currency) for end in sorted({min(amounts), max(amounts)}))


def limits_span(
    least: Fraction, most: Fraction, currency: str | None = None, digits: int = 6
) -> str:
    """Long limits are rounded away from the truth, so that what is printed is itself proved."""

    def limit(amount: Fraction, outwards: Callable[[Fraction], int]) -> Fraction:
        if "~" not in money(amount, currency) or is_reporting_exactly():
            return amount
        step = min(
            power_of_ten_below(abs(amount)) / 10 ** (2 if currency else digits - 1),
            Fraction(1, 100),
        )
        return outwards(amount / step) * step

    rounded = dict.fromkeys((limit(least, math.floor), limit(most, math.ceil)))
    return " to ".join(exact_money(end, currency) for end in rounded)


def range_table(
    ranges: Mapping[str, AgentRange],
    before: Mapping[str, AmountsByOutcome],
    currency: str | None,
    after: Mapping[str, AmountsByOutcome] | None = None,
) -> list[Block]:
    """Each agent's range of effort, the columns `before`, its range of pay, and those `after`."""
    columns = {**before, "paid": ends(ranges, "payment"), **(after or {})}
    return agent_table(ends(ranges, "effort"), columns, currency)


def ends(ranges: Mapping[str, AgentRange], figure: str) -> AmountsByOutcome:
    keys = (f"least_{figure}", f"most_{figure}")
    return [{name: getattr(each, key) for name, each in ranges.items()} for key in keys]


def agent_table(
    efforts: AmountsByOutcome, columns: Mapping[str, AmountsByOutcome], currency: str | None = None
) -> list[Block]:
    """A row for each agent, with `columns` of money. If there are many, workers come first."""
    names = list(efforts[0])
    if len(names) > 12:
        names.sort(key=lambda name: not any(effort[name] for effort in efforts))

    def row(name: str) -> list[str]:
        amounts = ([each[name] for each in column if name in each] for column in columns.values())
        levels = [effort[name] for effort in efforts]
        return [name, span(levels), *(span(each, currency) for each in amounts)]

    return [AgentTable(["agent", "effort", *columns], names, row)]


def outcome_document(outcome: Outcome) -> dict[str, object]:
    keys = ("effort", "payments", "bids", "value", "revenue", "surplus")
    return {key: getattr(outcome, key) for key in keys}


def summable(cell: Cell, *, exact: bool) -> Cell:
    """Unless `exact`, a fraction that a spreadsheet could not add becomes the nearest float."""
    if not isinstance(cell, Fraction) or exact:
        return cell
    places = decimal_places(cell)
    return cell if places is not None and abs(cell) * 10**places < _MOST_DIGITS else float(cell)
