"""Who works and who is paid, as a table."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import shown
from autarkic_gambit.reports.blocks import Block, Table, shortened

# One amount for each agent, in each of several outcomes.
AmountsByOutcome = Sequence[Mapping[str, Fraction]]


def span(amounts: Sequence[Fraction]) -> str:
    """The amount, or the range of several."""
    if not amounts:
        return ""
    low, high = min(amounts), max(amounts)
    return shown(low) if low == high else f"{shown(low)} to {shown(high)}"


def agent_table(efforts: AmountsByOutcome, columns: Mapping[str, AmountsByOutcome]) -> list[Block]:
    """A row for each agent. If there are many, those who work come first."""
    names = list(efforts[0])
    if len(names) > 12:
        names.sort(key=lambda name: not any(effort[name] for effort in efforts))
    every = {"effort": efforts, **columns}
    rows = [
        [
            name,
            *(span([each[name] for each in column if name in each]) for column in every.values()),
        ]
        for name in names
    ]
    return shortened(Table(["agent", *every], rows), "agents")
