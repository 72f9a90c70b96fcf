"""Telling rows of totals, subtotals and averages from agents, by their names and their numbers.

A row is compared with the rows above or below it, as far as the next such row or the end of the
table. A sum may be off by 0.1%, and an average by its rounding. How much is asked of the numbers
depends on the row's name:

- A bare word such as Total or Average must end the table, or have one amount that is such a sum
  or average.
- A name that holds such a word, is All, or is empty must have amounts that are the sums or
  averages of two or more rows.
- Any other name must have all its amounts, in at least two columns, be the sums of three or more
  rows or the averages of three or more unequal rows. At an end of the table, two sums may stand
  beside an average or a 0. Subtotals of fewer rows count when they cover the table and one of its
  totals is sure.
- Median, Count, Std, Min and Max count among the rows that end the table below a total. Min and
  Max must also be right.

Such a row is an error until `--totals` is given. In three cases it is read as an agent with a
warning, and `skip` drops it only if the table has no surer totals:

- it has no telling name, and stands amid agents that no total covers;
- it is a first row named Total that sums nothing;
- it says yes or no under `strategic`. Without a telling name, `skip` never drops such a row.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from autarkic_gambit.files.tables.columns import AmountColumns, Columns
from autarkic_gambit.files.tables.sums import Label, Sign, summing_rows

_SUMS = (
    r"(?:grand |sub-? ?|sous-)?tota(?:ls?|le|al|ux|lt)|sum|(?:gesamt|zwischen|teil)?(?:summe"
    r"|ergebnis)|gesamt|suma|somme|soma|summa|razem|ogółem|celkem|összesen|toplam|итого|всего"
    r"|合計|合计|总计|総計|小計|小计|합계|overall|[\u03c3∑]"
)
_AVERAGES = "average|avg|mean|durchschnitt|mittelwert|moyenne|promedio|średnia|среднее|平均"
# pandas names a pivot table's totals All.
_HAS_LABEL = re.compile(rf"(?<!\w)(?:{_SUMS}|{_AVERAGES})(?!\w)|^(?:all)?$")
_IS_LABEL = re.compile(rf"\W*(?:{_SUMS}|{_AVERAGES})\W*(?:\(.*\))?")
_SAYS_AVERAGE = re.compile(rf"(?<!\w)(?:{_AVERAGES})(?!\w)")
_STATISTIC = re.compile(r"median|count|std|st\.? ?dev|standard deviation|(min|max)(?:imum)?")
_FORMULA = re.compile(r"[=+@-]\w+\(")
_NO_DIGITS = str.maketrans("0123456789", " " * 10)
_ADVICE = "pass --totals skip to leave it out, or --totals keep if it is an agent"


def totals_rows(
    table: Columns,
    names: Sequence[str],
    amounts: AmountColumns,
    is_vouched: Callable[[int], bool],
) -> set[int]:
    """The rows that are no agents. One in doubt is a fault, or a warning, until the user chooses.

    A row `is_vouched` for if something else speaks for its being an agent.
    """
    if table.reading.totals == "keep":
        return set()
    labels = _labels(names)
    signs = summing_rows(amounts, labels)
    rows = range(len(names))
    first, last = (
        next((row for row in way if row not in labels), None) for way in (rows, rows[::-1])
    )
    for position, label in labels.items():
        is_above, is_below = position < (first or 0), last is not None and position > last
        # Such a name at an end of the table tells, even if rows were changed or cut off since.
        if label.is_bare and (is_above or is_below):
            least = Sign.SURE if is_below else Sign.POSSIBLE
            signs[position] = max(least, signs.get(position, least))
        elif label.is_bare or (is_below and names[position]):
            signs.setdefault(position, Sign.CHANCE)
    likely = {row for row, sign in signs.items() if sign is Sign.SURE and not is_vouched(row)}
    # Numbers alone never outweigh what speaks for an agent.
    doubted = (row for row in signs if row in labels or not is_vouched(row))
    possible = {row for row in doubted if signs[row] is not Sign.CHANCE} - likely
    likely |= {row for row in _statistics(names, amounts, likely) if not is_vouched(row)}
    is_skipping = table.reading.totals == "skip"
    left_out = (likely or possible) if is_skipping else likely
    table.forget(left_out)
    for position in sorted(signs.keys() - left_out)[:3]:
        advice = _ADVICE if position in possible and not is_skipping else "if so, remove the row"
        table.warn(position, "name", f"read as an agent, but may be totals; {advice}")
    for position in sorted(left_out):
        if is_skipping:
            table.warn(position, "name", "left out as totals")
        else:
            table.fault(position, "name", f"this looks like totals or averages; {_ADVICE}")
    return left_out


def _statistics(names: Sequence[str], amounts: AmountColumns, totals: set[int]) -> Iterator[int]:
    """Rows such as Median and Max that end the table below a total. Max may be somebody's name."""
    end = len(names)
    while end and (end - 1 in totals or _STATISTIC.fullmatch(names[end - 1].lower())):
        end -= 1
    agents = [row for row in range(end) if row not in totals] if end < len(names) else []
    for row in range(min((row for row in totals if row >= end), default=len(names)), len(names)):
        if statistic := _STATISTIC.fullmatch(names[row].lower()):
            extreme = min if statistic[1] == "min" else max
            if not statistic[1] or all(
                column[row] in (None, extreme((column[a] or 0 for a in agents), default=None))
                for column in amounts.values()
            ):
                yield row


def _labels(names: Sequence[str]) -> dict[int, Label]:
    """The rows with a telling name. A formula such as =SUM(A1) is somebody's text."""
    lowered = list(map(str.lower, names))
    # Most tables have no such word, and far fewer words than rows.
    words = set(" ".join(lowered).translate(_NO_DIGITS).split())
    if all(lowered) and not any(map(_HAS_LABEL.search, words)):
        return {}
    return {
        position: Label(bool(_IS_LABEL.fullmatch(name)), bool(_SAYS_AVERAGE.search(name)))
        for position, name in enumerate(lowered)
        if _HAS_LABEL.search(name) and not _FORMULA.match(name)
    }
