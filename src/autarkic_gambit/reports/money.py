"""Who works and who is paid, as a table."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import money
from autarkic_gambit.reports.blocks import AgentTable, Block
from autarkic_gambit.solving.engines.engine import AgentRange

# One amount for each agent, in each of several outcomes.
AmountsByOutcome = Sequence[Mapping[str, Fraction]]


def span(amounts: Sequence[Fraction], currency: str | None = None) -> str:
    """The amount, or the range of several."""
    if not amounts:
        return ""
    return " to ".join(money(end, currency) for end in sorted({min(amounts), max(amounts)}))


def range_table(
    ranges: Mapping[str, AgentRange], columns: Mapping[str, AmountsByOutcome], currency: str | None
) -> list[Block]:
    """Each agent's range of effort, then the `columns`, then its range of pay."""

    def ends(figure: str) -> AmountsByOutcome:
        keys = (f"least_{figure}", f"most_{figure}")
        return [{name: getattr(each, key) for name, each in ranges.items()} for key in keys]

    return agent_table(ends("effort"), {**columns, "paid": ends("payment")}, currency)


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
