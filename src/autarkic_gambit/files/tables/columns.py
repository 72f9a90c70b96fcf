"""A table's columns as text and as amounts, and the faults found in them."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, warn
from autarkic_gambit.files.sources import Reading
from autarkic_gambit.files.tables.cells import Number, Unreadable, cleaned
from autarkic_gambit.files.tables.notation import Written, currency_code, plain_amount, read_number
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.market import column_key

MOST_FAULTS = 10

# The amounts of some columns by their keys, with None for a cell that is empty or at fault.
AmountColumns: TypeAlias = Mapping[str, Sequence[Fraction | None]]
# A row's position in the table, and a column's key.
_Place: TypeAlias = tuple[int, str]


def fault_list(label: str, faults: Sequence[str], count: int, *, limit: bool) -> AutarkicError:
    """One error for all the faults of a file, each of which starts with its place."""
    kind = LimitError if limit else AutarkicError
    if count == 1:
        return kind(f"{label}, {faults[0]}")
    more = [f"... and {count - MOST_FAULTS:,} more"] if count > MOST_FAULTS else []
    return kind("\n  ".join([f"{label} has {count:,} faults:", *faults[:MOST_FAULTS], *more]))


class Columns:
    """Columns by key. Faults are collected, so that the user hears of several at once."""

    def __init__(self, label: str, rows: list[int], reading: Reading, has_commas: bool) -> None:
        self.label = label
        self.rows = rows
        self.reading = reading
        self.columns: dict[str, list[str]] = {}
        self.titles: dict[str, str] = {}
        self._has_commas = has_commas
        self._currencies: dict[str, str] = {}
        self._mark: str | None = None
        self._lists = {"topics"}
        self._faults: dict[tuple[int, str], str] = {}
        self._past_limit = False

    def add_column(
        self, key: str, title: str, cells: Iterable[str], currency: str | None = None
    ) -> None:
        self.titles[key] = title
        self.columns[key] = [cleaned(cell) if type(cell) is str else cell for cell in cells]
        if currency and key != "value":
            self._currencies.setdefault(currency_code(currency), f"the column {quoted(title)}")
            if len(self._currencies) > 1:
                raise AutarkicError(f"{self.label}: {quoted(title)} is {self._other_currency()}")

    def fault(self, position: int, key: str | None, problem: str) -> None:
        """Note what is wrong with a cell, or a whole row. Only the first note on each is kept."""
        self._faults.setdefault((position, key or ""), problem)

    def forget(self, positions: Iterable[int]) -> None:
        """Drop the faults of rows that are left out."""
        left_out = set(positions)
        self._faults = {at: text for at, text in self._faults.items() if at[0] not in left_out}

    def raise_faults(self) -> None:
        if self._faults:
            first = sorted(self._faults, key=lambda place: place[0])[:MOST_FAULTS]
            lines = [f"{self._described(place)}: {self._faults[place]}" for place in first]
            raise fault_list(self.label, lines, len(self._faults), limit=self._past_limit)

    def _cell(self, place: _Place) -> str:
        return self.columns[place[1]][place[0]]

    def _described(self, place: _Place) -> str:
        position, key = place
        text = f"row {self.rows[position]}"
        if key:
            text += f", column {quoted(self.titles[key])}"
            if (cell := self._cell(place)) and not isinstance(cell, Unreadable):
                text += f", cell {quoted(cell)}"
        return text

    def texts(self, key: str) -> list[str]:
        """A column as text. An absent column is empty."""
        cells = self.columns.get(key) or [""] * len(self.rows)
        for position, cell in enumerate(cells):
            if type(cell) is Unreadable:
                self.fault(position, key, cell)
        return list(map(str, cells))

    def warn_if_misspelt(self, key: str) -> None:
        """An optional column under a slightly wrong name would silently give its default."""
        if key not in self.columns:
            near = [other for other in self.columns if key in other]
            if near := near or difflib.get_close_matches(key, self.columns, 1, 0.75):
                title = quoted(self.titles[near[0]])
                warn(f"{self.label} has no column {key!r}; if {title} is meant, rename it")

    def require(self, key: str, advice: str = "fill it in") -> None:
        for position, cell in enumerate(self.columns[key]):
            if not cell:
                self.fault(position, key, f"the cell is empty; {advice}")

    def amounts(self, *keys: str) -> AmountColumns:
        """Read all of the table's amounts at once, since together they show the decimal mark."""
        written = {key: self._written(key) for key in keys}
        self._check_currency(written)
        self._mark = self._decimal_mark(written)
        is_comma = self._mark == "comma"
        return {
            key: [comma if is_comma else point for point, comma, _ in column]
            for key, column in written.items()
        }

    def attribute(self, key: str) -> list[str]:
        """A column as text, after `amounts`. Numbers with decimal commas get decimal points."""
        texts, cells = self.texts(key), self.columns[key]
        if self._mark == "point" or key in self._lists or (self._has_commas and not self._mark):
            return texts
        try:
            plain = {cell: _with_point(cell) for cell in cells if type(cell) is str and cell}
        except AutarkicError:
            return texts
        if self._mark == "comma":
            return [plain[cell] if type(cell) is str and cell else str(cell) for cell in cells]
        if changed := next((cell for cell in plain if plain[cell] != cell), None):
            warn(
                f"{self.label}, column {quoted(self.titles[key])}: {quoted(changed)} is kept as "
                f"written; if it means {plain[changed]}, pass --decimal comma"
            )
        return texts

    def keep_as_text(self, title: str) -> None:
        """Say that a column holds lists, in which 1,2 is no decimal."""
        self._lists.add(column_key(title))

    def _written(self, key: str) -> list[Written]:
        column: list[Written] = [(None, None, None)] * len(self.rows)
        read_stored, read_typed = cache(plain_amount), cache(read_number)
        for position, cell in enumerate(self.columns.get(key, ())):
            try:
                if type(cell) is Number:
                    amount = read_stored(cell)
                    column[position] = (amount, amount, None)
                elif type(cell) is Unreadable:
                    self.fault(position, key, cell)
                elif cell:
                    column[position] = read_typed(cell)
            except AutarkicError as error:
                self._past_limit |= isinstance(error, LimitError)
                self.fault(position, key, str(error))
        return column

    def _check_currency(self, written: Mapping[str, list[Written]]) -> None:
        for key, column in written.items():
            # Value is never paid out, so its unit is its own affair.
            for position, (_, _, currency) in enumerate(column if key != "value" else ()):
                if currency and not self._currencies:
                    self._currencies[currency] = f"row {self.rows[position]}"
                elif currency and currency not in self._currencies:
                    self.fault(position, key, self._other_currency())

    def _other_currency(self) -> str:
        code, place = next(iter(self._currencies.items()))
        return f"not in the currency of {place} ({code}); convert all amounts to one"

    def _decimal_mark(self, written: Mapping[str, list[Written]]) -> str | None:
        """The mark that the amounts show, or else the user gave. Cells against it are faults."""
        shows: dict[str, list[_Place]] = {"point": [], "comma": []}
        ambiguous: dict[_Place, tuple[Fraction, Fraction]] = {}
        for key, column in written.items():
            for position, (point, comma, _) in enumerate(column):
                if point is comma:
                    continue
                if point is None or comma is None:
                    shows["point" if comma is None else "comma"].append((position, key))
                elif point != comma:
                    ambiguous[position, key] = (point, comma)
        given = self.reading.decimal
        if self._has_commas:
            shows["point"] += [place for place in ambiguous if "." in self._cell(place)]
        shown = max(shows, key=lambda mark: len(shows[mark])) if any(shows.values()) else None
        mark = given if given and (ambiguous or not shown) else shown
        if mark is None:
            for place, amounts in ambiguous.items():
                one, other = map(exact_text, amounts)
                self.fault(
                    *place,
                    f"ambiguous; pass --decimal point for {one}, or --decimal comma for {other}",
                )
            return None
        other = "comma" if mark == "point" else "point"
        if mark == given:
            against = f"--decimal {mark} was passed"
        else:
            against = f"{self._described(shows[mark][0])} has a decimal {mark}"
        rule = " (as always between commas)" if self._has_commas and other == "point" else ""
        for place in shows[other]:
            self.fault(*place, f"it has a decimal {other}{rule}, but {against}; write all one way")
        return mark


def _with_point(cell: str) -> str:
    """A number of a decimal-comma file as a plugin can read it. Codes such as 007 are kept."""
    sign, digits = ("-", cell[1:]) if cell.startswith("-") else ("", cell)
    point, comma, _ = read_number(digits)
    if comma is None:
        raise AutarkicError("not a column of numbers")
    return cell if comma == point else sign + exact_text(comma)
