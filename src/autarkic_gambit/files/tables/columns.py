"""A table's columns as text and as amounts, and the faults found in them."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, LimitError, quoted, warn
from autarkic_gambit.files.sources import Reading, column_flag
from autarkic_gambit.files.tables.cells import (
    Money,
    Number,
    Percentage,
    Scaled,
    Unreadable,
    all_cleaned,
    are_plain,
)
from autarkic_gambit.files.tables.decimal_mark import Evidence, Place, decimal_mark
from autarkic_gambit.files.tables.notation import (
    DASHES,
    NO_NUMBER,
    Written,
    plain_amount,
    read_number,
)
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.currencies import exact_sign, may_agree
from autarkic_gambit.model.market import column_key

MOST_FAULTS = 10
# How the keys of money begin. Value is never paid out, so its unit is its own affair.
MONEY = ("revenue", "cost", "bid")

# The amounts of some columns by their keys, with None for a cell that is empty or at fault.
AmountColumns: TypeAlias = Mapping[str, Sequence[Fraction | None]]
_EMPTY: Written = (None, None, None)
_NOISY = re.compile(r"\d+[.,]\d{0,6}?(?:0{7,}[1-9]|9{7,})\d{0,6}")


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
        # The first sign that a heading or an amount has shown. All the others agree with it.
        self.currency: str | None = None
        # Each sign of a currency that has been met, and where.
        self._currencies: dict[str, str] = {}
        self._mark: str | None = None
        self._lists = {"topics"}
        self._faults: dict[tuple[int, str], str] = {}
        self._past_limit = False

    def add_column(
        self, key: str, title: str, cells: Sequence[str], currency: str | None = None
    ) -> None:
        self.titles[key] = title
        self.columns[key] = all_cleaned(cells)
        if currency:
            if clash := self._clash(currency):
                raise AutarkicError(f"{self.label}: {quoted(title)} is {clash}")
            self._currencies.setdefault(currency, f"the column {quoted(title)}")
            self.currency = self.currency or currency

    def require_currency(self, of_market: str | None) -> None:
        """For a table that goes with a market, after `amounts`."""
        for sign, place in self._currencies.items():
            if of_market and not may_agree(sign, of_market):
                raise AutarkicError(
                    f"{self.label}: {place} is in {sign}, but the market is in "
                    f"{exact_sign(of_market)}; convert all amounts to one currency"
                )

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

    def warn(self, position: int, key: str | None, doubt: str) -> None:
        warn(f"{self.label}, {self._described((position, key or ''))}: {doubt}")

    def _described(self, place: Place) -> str:
        position, key = place
        text = f"row {self.rows[position]}"
        if key:
            text += f", column {quoted(self.titles[key])}"
            if (cell := self.columns[key][position]) and not isinstance(cell, Unreadable):
                text += f", cell {quoted(cell.shown if isinstance(cell, Percentage) else cell)}"
        return text

    def texts(self, key: str) -> list[str]:
        """A column as text. An absent column is empty."""
        cells = self.columns.get(key) or [""] * len(self.rows)
        if are_plain(cells):
            return cells.copy()
        for position, cell in enumerate(cells):
            if type(cell) is Unreadable:
                self.fault(position, key, cell)
        return list(map(str, cells))

    def warn_if_misspelt(self, key: str) -> None:
        """An optional column under a slightly wrong name would silently give its default."""
        if key not in self.columns:
            near = [other for other in self.columns if key in other]
            if near := near or difflib.get_close_matches(key, self.columns, 1, 0.75):
                title = self.titles[near[0]]
                warn(
                    f"{self.label} has no column {key!r}; if {quoted(title)} is meant, pass "
                    f"{column_flag(key, title)}"
                )

    def require(self, key: str, advice: str = "fill it in") -> None:
        cells = self.columns[key]
        for position, cell in enumerate(() if all(cells) else cells):
            if not cell:
                self.fault(position, key, f"the cell is empty; {advice}")

    def zero_dashes(self, *keys: str) -> None:
        """Read a lone dash as accountants write it. It might also mean unknown, so say so."""
        for key in keys:
            if not DASHES.isdisjoint(cells := self.columns.get(key, [])):
                first = next(position for position, cell in enumerate(cells) if cell in DASHES)
                self.warn(first, key, "a dash is read as 0")
                self.columns[key] = ["0" if cell in DASHES else cell for cell in cells]

    def amounts(self, *keys: str) -> AmountColumns:
        """Read all of the table's amounts at once, since together they show the decimal mark."""
        written = {key: self._written(key) for key in keys}
        self._check_currency(written)
        self._mark = self._decimal_mark(written)
        for key in keys:
            self._point_out_noise(key)
        is_comma = self._mark == "comma"
        return {
            key: [comma if is_comma else point for point, comma, _ in column]
            for key, column in written.items()
        }

    def attributes(self, keys: Iterable[str], kept: Sequence[int]) -> dict[str, list[str]]:
        """Columns as text by title, after `amounts`.

        One with an unreadable cell in a `kept` row is left out, so it stops only what asks for it.
        """
        found = {}
        for key in keys:
            cells = self.columns[key]
            if unreadable := [row for row in kept if type(cells[row]) is Unreadable]:
                self.warn(unreadable[0], key, f"{cells[unreadable[0]]}. The column is left out")
            else:
                found[self.titles[key]] = self._attribute(key)
        return found

    def _attribute(self, key: str) -> list[str]:
        """Numbers with decimal commas get decimal points."""
        cells = self.columns[key]
        texts = list(map(str, cells))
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
        cells = self.columns.get(key, ())
        read_stored, read_typed = cache(plain_amount), cache(read_number)
        if cells and are_plain(cells):
            with suppress(AutarkicError):
                return [read_typed(cell) if cell else _EMPTY for cell in cells]
        column = [_EMPTY] * len(self.rows)
        for position, cell in enumerate(cells):
            try:
                if type(cell) is str:
                    if cell:
                        column[position] = read_typed(cell)
                elif isinstance(cell, Scaled) and key.startswith(MONEY):
                    self.fault(position, key, f"its format shows {cell.scale}; write it in full")
                elif isinstance(cell, Number) and not isinstance(cell, Percentage):
                    amount = read_stored(cell)
                    currency = cell.currency if isinstance(cell, Money) else None
                    column[position] = (amount, amount, currency)
                else:
                    self.fault(position, key, cell if isinstance(cell, Unreadable) else NO_NUMBER)
            except AutarkicError as error:
                self._past_limit |= isinstance(error, LimitError)
                self.fault(position, key, str(error))
        return column

    def _point_out_noise(self, key: str) -> None:
        """Only a formula's result is rid of its noise, but a copy of it can tip a balance too."""
        cells = self.columns.get(key, ()) if key.startswith(MONEY) else ()
        for position in (row for row, cell in enumerate(cells) if len(cell) > 15):
            if _NOISY.fullmatch(cells[position]):
                self.warn(position, key, "it is read as it stands; round it if its end is noise")
                return

    def _check_currency(self, written: Mapping[str, list[Written]]) -> None:
        for key, column in written.items():
            shown = [currency for _, _, currency in column] if key != "value" else []
            self.currency = self.currency or next(filter(None, shown), None)
            signs = [sign and exact_sign(sign) for sign in shown]
            for currency in filter(None, dict.fromkeys(signs)):
                if clash := self._clash(currency):
                    for position in [row for row, sign in enumerate(signs) if sign == currency]:
                        self.fault(position, key, clash)
                else:
                    place = f"row {self.rows[signs.index(currency)]}"
                    self._currencies.setdefault(currency, place)

    def _clash(self, currency: str) -> str | None:
        for other, place in self._currencies.items():
            if not may_agree(currency, other):
                return f"not in the currency of {place} ({other}); convert all amounts to one"
        return None

    def _decimal_mark(self, written: Mapping[str, list[Written]]) -> str | None:
        evidence = Evidence(written, self.columns, self._has_commas, bool(self._currencies))
        verdict = decimal_mark(evidence, self.reading.decimal, self._described)
        for place, problem in verdict.faults.items():
            self.fault(*place, problem)
        for place, doubt in verdict.doubts.items():
            self.warn(*place, doubt)
        return verdict.mark


def _with_point(cell: str) -> str:
    """A number of a decimal-comma file as a plugin can read it. Codes such as 007 are kept."""
    sign, digits = ("-", cell[1:]) if cell.startswith("-") else ("", cell)
    point, comma, _ = read_number(digits)
    if comma is None:
        raise AutarkicError("not a column of numbers")
    return cell if comma == point else sign + exact_text(comma)
