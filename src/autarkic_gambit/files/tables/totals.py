"""Telling a row of totals from an agent."""

import math
import re
from collections.abc import Container, Sequence

from autarkic_gambit.errors import quoted, warn
from autarkic_gambit.files.tables.columns import AmountColumns, Columns

_WORDS = (
    r"(?:grand |sub-? ?|sous-)?tota(?:ls?|le|al|ux|lt)|sum|summe|gesamt(?:summe|ergebnis)?|suma"
    r"|somme|soma|summa|razem|ogółem|celkem|összesen|toplam|итого|всего|合計|合计|总计|総計|합계"
    r"|average|mean|overall|[\u03c3∑]"
)
_HAS_LABEL = re.compile(rf"(?<!\w)(?:{_WORDS})(?!\w)|^$")
_IS_LABEL = re.compile(rf"\W*(?:{_WORDS})\W*(?:\(.*\))?")
_FORMULA = re.compile(r"[=+@-]\w+\(")
_ADVICE = "pass --totals skip to leave it out, or --totals keep if it is an agent"


def is_totals_label(name: str) -> bool:
    # A formula such as =SUM(A1) in place of a name is somebody's text, not a heading for totals.
    return bool(_HAS_LABEL.search(name.lower())) and not _FORMULA.match(name)


def totals_rows(
    table: Columns, names: Sequence[str], amounts: AmountColumns, vouched: Container[int]
) -> set[int]:
    """The rows to leave out. One in doubt is a fault, or a warning, until the user has chosen.

    `vouched` rows say in words whether they are strategic, which a row of totals does not.
    """
    if table.reading.totals == "keep":
        return set()
    likely, possible = _suspects(names, amounts)
    possible |= {position for position in likely if position in vouched}
    likely -= possible
    if table.reading.totals == "skip":
        skipped = likely or possible
        table.forget(skipped)
        for position in sorted(possible - skipped)[:3]:
            warn(f"{_row(table, names, position)} is kept as an agent, as it may well be one")
        return skipped
    table.forget(likely)
    for position in likely:
        table.fault(position, "name", f"this looks like a row of totals; {_ADVICE}")
    for position in sorted(possible)[:3]:
        warn(f"{_row(table, names, position)} is read as an agent, but may be totals; {_ADVICE}")
    return set()


def _row(table: Columns, names: Sequence[str], position: int) -> str:
    return f"{table.label}, row {table.rows[position]}: {quoted(names[position])}"


def _suspects(names: Sequence[str], amounts: AmountColumns) -> tuple[set[int], set[int]]:
    """The rows that are likely to be totals, and those that only might be."""
    labelled = [position for position, name in enumerate(names) if is_totals_label(name)]
    # No total is less than one of its terms, which settles most large tables at once.
    if not labelled and any(
        0 < (column[-1] or 0) < (amount or 0)
        for column in amounts.values()
        for amount in column[:99]
    ):
        return set(), set()
    # Floats, because shown totals are rounded, and no result rests on this.
    columns = [[float(amount or 0) for amount in column] for column in amounts.values()]
    bare = {position for position in labelled if _IS_LABEL.fullmatch(names[position].lower())}
    last_agent = max(set(range(len(names))) - set(labelled), default=len(names))
    grand = [math.fsum(column) - math.fsum(column[p] for p in labelled) for column in columns]
    likely: set[int] = set()
    for previous, position in zip([-1, *labelled], labelled, strict=False):
        matches = [
            _near(column[position], total)
            or _near(column[position], math.fsum(column[previous + 1 : position]))
            for column, total in zip(columns, grand, strict=True)
            if column[position]
        ]
        if position in bare:
            if any(matches) or position > last_agent:
                likely.add(position)
        elif matches and (all(matches) or sum(matches) > 1):
            likely.add(position)
    possible = bare | {p for p in labelled if p > last_agent and names[p]}
    if not likely and len(names) > 2:
        filled = [column for column in columns if column[-1]]
        if all(_near(column[-1], math.fsum(column[:-1])) for column in filled):
            # Small whole numbers often add up by chance.
            sums = sum(sum(map(bool, column[:-1])) > 1 for column in filled)
            if sums > 1:
                (likely if len(names) > 3 else possible).add(len(names) - 1)
    return likely, possible - likely


def _near(amount: float, total: float) -> bool:
    return math.isclose(amount, total, rel_tol=1e-3)
