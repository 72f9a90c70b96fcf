"""Noticing a row whose cells have shifted, because one of them held the separator.

A row with more cells than the header is an error. An unquoted 1,250 may also push a number into an
optional last column. That is an error where a currency sign or a leading zero shows it, and a
warning where the column holds no other numbers or the row is longer than others.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from autarkic_gambit.errors import quoted
from autarkic_gambit.files.tables.cells import Row, cleaned
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.model.currencies import CURRENCY

_AMOUNTS = ("revenue", "cost", "value", "bid")
# The halves of $1,250.50 or of 1,250 €.
_THOUSANDS = re.compile(rf"({CURRENCY.pattern} ?)?[1-9]\d{{0,2}}")
_UNITS = re.compile(rf"\d{{3}}(?:\.\d+)?( ?{CURRENCY.pattern})?")
_NUMBER = re.compile(rf"(?:{CURRENCY.pattern} ?)?[\d.]+(?: ?{CURRENCY.pattern})?")
_SAMPLE = 100
_FOR_TEXT = re.compile("note|comment|remark", re.IGNORECASE)


def check_stray_cells(
    table: Columns,
    titles: Sequence[str],
    places: Mapping[str, int],
    body: Sequence[Row],
    separator: str | None,
) -> None:
    """Look at the cells under no heading."""
    width = len(titles)
    first = next(place for place, title in enumerate(titles) if title)
    unnamed = [place for place in range(first, width) if not titles[place]]
    lengths = {len(cells) for _, cells in body}
    if lengths == {width} and not unnamed:
        return
    # If the last column may be empty, a shifted row can end in an empty cell.
    may_be_empty = width - 1 not in (places.get("value"), places.get("bid"))
    suspect_empty = separator == "," and len(lengths) > 1 and may_be_empty
    notes = []
    for position, (_, cells) in enumerate(body):
        beyond = cells[width:]
        stray = [cleaned(cells[place]) for place in unnamed if place < len(cells)]
        is_long = any(map(cleaned, beyond))
        if separator == " " and sum(map(bool, cells)) != sum(map(bool, titles)):
            table.fault(position, None, "spaces separate the cells, so fill each and quote names")
        elif separator and (
            is_long or (beyond and suspect_empty) or any(cell[:1].isdigit() for cell in stray)
        ):
            table.fault(
                position,
                None,
                f"{quoted(separator.join(cells))} has more cells than the header has names; put "
                f"quotes around a cell that holds {separator!r}, or name the column",
            )
        elif is_long or any(stray):
            notes.append(position)
    if notes:
        table.warn(notes[0], None, "cells under no column name are ignored")


def check_split_numbers(
    table: Columns, places: Mapping[str, int], body: Sequence[Row], wanted: Wanted
) -> None:
    """Look for an unquoted 1,250 whose row still fits, as a later column may be left out.

    Most rows that hold 1 and then 250 are sound, so something more must be odd.
    """
    at = {place: key for key, place in places.items()}
    amounts = sorted(places[key] for key in _AMOUNTS if key in places and key in wanted.keys)
    if not amounts:
        return
    # The column that the last amount would be pushed into.
    spill_key = at.get(amounts[-1] + 1, at[amounts[-1]])
    if spill_key in wanted.required:
        return
    spill = table.columns[spill_key]
    numbers = set(filter(_NUMBER.fullmatch, set(spill)))
    rows = [position for position, cell in enumerate(spill) if cell in numbers]
    if not rows:
        return
    if len(rows) == len(spill):
        # Either the column is one of numbers, or every row has shifted, as the first will show.
        rows = rows[:_SAMPLE]
    pairs = [(at[place], at[place + 1]) for place in amounts if place + 1 in at]
    suspects: dict[int, tuple[str, str]] = {}
    for key, next_key in pairs:
        for position, is_sure in _splits(table, key, next_key, rows):
            if is_sure:
                table.fault(position, None, _doubt(table, position, key, next_key))
            else:
                suspects[position] = (key, next_key)
    others = {cell for position, cell in enumerate(spill) if position not in suspects}
    if spill_key == "round":
        odd = [row for row in suspects if str(int(spill[row][:3]) - 1) not in numbers]
    elif numbers.isdisjoint(others) and (others or _FOR_TEXT.search(spill_key)):
        odd = list(suspects)
    else:
        # Numbers are usual in this column, so only a row that is longer than others is odd.
        shortest = min(len(cells) for _, cells in body)
        odd = [row for row in suspects if len(body[row][1]) > shortest]
    for position in sorted(odd)[:3]:
        table.warn(position, None, _doubt(table, position, *suspects[position]))


def _doubt(table: Columns, position: int, key: str, next_key: str) -> str:
    left, right = table.columns[key][position], table.columns[next_key][position]
    return (
        f"'{left},{right}' may be one number, split at its comma; if so put it in quotes, and if "
        f"not write {left}.0"
    )


def _splits(
    table: Columns, key: str, next_key: str, rows: Sequence[int]
) -> Iterator[tuple[int, bool]]:
    """The rows in which two cells could be one number, each with whether they surely are."""
    lefts, rights = table.columns[key], table.columns[next_key]
    left_has_signs, right_has_signs = (
        any(map(CURRENCY.search, column[:_SAMPLE])) for column in (lefts, rights)
    )
    for position in rows:
        left = _THOUSANDS.fullmatch(lefts[position])
        if left and (right := _UNITS.fullmatch(rights[position])):
            # In $1,250 the second half lacks the sign that the rest of its column has.
            lost_sign = (right_has_signs and left[1] and not right[1]) or (
                left_has_signs and right[1] and not left[1]
            )
            yield position, next_key in _AMOUNTS and bool(lost_sign or right[0][0] == "0")
