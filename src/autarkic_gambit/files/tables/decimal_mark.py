"""Settling whether a table's amounts have a decimal point or a decimal comma.

A table has one mark, and amounts that show both are an error. The mark of an amount such as 1.250
or 1,250 is settled by the first of these that applies:

1. `--decimal`.
2. Any amount that can be read only one way. If only values show the point of 1.250 €, there is a
   warning.
3. Money with three digits after a point, such as 1.250 € or Rp150.000, is an error.
4. $1,250 is 1250, as it is after £, ¥, ₹ or ₩, and between commas after any currency.
5. Between commas, a bare 1.250 is 1.25, with a warning if the table names a currency.
6. Otherwise an error asks for `--decimal`.

Attributes have no say, because 1,2 may be a list. Where the mark is a comma, an attribute column
that holds only numbers is rewritten with points, except the column of a coverage's topics.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from autarkic_gambit.files.tables.notation import Written, has_comma_thousands
from autarkic_gambit.model.amounts import exact_text

# A row's position in the table, and a column's key.
Place: TypeAlias = tuple[int, str]

_POINT = re.compile(r"\d\.\d")


class Evidence(NamedTuple):
    """The amounts and cells by column, and whether commas separate them and a currency is named."""

    written: Mapping[str, Sequence[Written]]
    cells: Mapping[str, Sequence[str]]
    has_commas: bool
    has_currency: bool

    def money(self, places: Iterable[Place]) -> list[Place]:
        return [(row, key) for row, key in places if self.written[key][row][2]]

    def with_point(self, places: Iterable[Place]) -> list[Place]:
        return [(row, key) for row, key in places if _POINT.search(self.cells[key][row])]


class Verdict(NamedTuple):
    """`mark` is None if nothing shows it."""

    mark: str | None
    faults: dict[Place, str]
    doubts: dict[Place, str]


def decimal_mark(
    evidence: Evidence, given: str | None, described: Callable[[Place], str]
) -> Verdict:
    """The mark that the user gave, or else the amounts show. Cells against it are faults."""
    shows: dict[str, list[Place]] = {"point": [], "comma": []}
    ambiguous: dict[Place, tuple[Fraction, Fraction]] = {}
    for key, column in evidence.written.items():
        for position, (point, comma, _) in enumerate(column):
            if point is comma:
                continue
            if point is None or comma is None:
                shows["point" if comma is None else "comma"].append((position, key))
            elif point != comma:
                ambiguous[position, key] = (point, comma)
    shown = max(shows, key=lambda mark: len(shows[mark])) if any(shows.values()) else None
    # One flag serves all of a command's tables, so it is not held against one that is clear.
    mark = given if given and (ambiguous or not shown) else shown
    if mark is None:
        return _by_custom(evidence, ambiguous)
    other = "comma" if mark == "point" else "point"
    if mark == given:
        against = f"--decimal {mark} was passed"
    else:
        against = f"{described(shows[mark][0])} has a decimal {mark}"
    fault = f"it has a decimal {other}, but {against}; write all one way"
    doubtful = []
    if mark == "point" and not given and all(key == "value" for _, key in shows[mark]):
        # Scores often come from another source than money, with a notation of their own.
        doubtful = evidence.with_point(evidence.money(ambiguous))
    doubt = "the point is read as decimal, as it is in the values"
    return Verdict(mark, dict.fromkeys(shows[other], fault), dict.fromkeys(doubtful[:1], doubt))


def _by_custom(evidence: Evidence, ambiguous: Mapping[Place, tuple[Fraction, Fraction]]) -> Verdict:
    """Where no amount shows the mark. Money seldom has three decimals."""
    money = evidence.money(ambiguous)
    if not evidence.with_point(money):
        for cell in (evidence.cells[key][row] for row, key in money):
            if has_comma_thousands(cell) or (evidence.has_commas and cell[-1].isdigit()):
                return Verdict("point", {}, {})
        if evidence.has_commas and (bare := evidence.with_point(ambiguous)):
            doubtful = [place for place in bare if evidence.has_currency and place[1] != "value"]
            doubt = "the point is read as decimal; if it is not, pass --decimal comma"
            return Verdict("point", {}, dict.fromkeys(doubtful[:1], doubt))
    faults = {
        place: f"ambiguous; pass --decimal point for {exact_text(point)}, or --decimal comma for "
        f"{exact_text(comma)}"
        for place, (point, comma) in ambiguous.items()
    }
    return Verdict(None, faults, {})
