"""Finding a table's header, and our columns in it.

A heading, a group's heading above it, or a row of units such as [EUR] below it may name a currency.
A heading that nearly matches an absent column gets a warning. If the user gives several headings
for one of our columns, each table uses the first that it has, or else our name.

A header that begins exactly `name,revenue,cost,value,strategic` is one that we wrote. After it,
`Cost (USD)` is an attribute and `#N/A` in a text file is a name. Elsewhere both are errors.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.sources import COLUMNS, Reading, column_flag
from autarkic_gambit.files.tables.cells import Row, Unreadable, cleaned, folded
from autarkic_gambit.model.currencies import CURRENCY
from autarkic_gambit.model.market import OWN_COLUMNS, column_key

HEADER_WITHIN = 200

# Several of a command's tables have these, so a heading given for one may be absent from another.
SHARED_COLUMNS = ("name", "cost")

# In revenue_fr, the letters are more likely a country than francs.
_UNIT = rf"[ _,(\[]+(?:in )?(?!(?i:fr|rm)$)({CURRENCY.pattern}|yes/no|y/n)[)\]]?"
# `Cost (EUR)`, `cost in $`, `Value*` and `Strategic?` name our columns too.
_DECORATED = re.compile(rf"({'|'.join(COLUMNS)})(?:{_UNIT})? ?[?:*†¹²³]*", re.IGNORECASE)
BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_ENDS_IN_UNIT = re.compile(rf"(?! [a-z]+$){_UNIT}$")


@lru_cache(maxsize=20_000)
def heading(title: str) -> tuple[str, str | None]:
    """The key of a header's cell, and the currency that it names."""
    text = " ".join(title.split())
    if ours := _DECORATED.fullmatch(narrow := text.translate(_NARROW)):
        key, unit = ours[1].lower(), ours[2]
    else:
        key, unit = column_key(text), (end := _ENDS_IN_UNIT.search(narrow[-20:])) and end[1]
    return key, unit if unit and "/" not in unit else None


def is_as_written(titles: Sequence[str]) -> bool:
    """Whether a header begins as `write_market` writes it. Then all the rest are attributes."""
    return tuple(titles[: len(OWN_COLUMNS)]) == OWN_COLUMNS


class Header(NamedTuple):
    """`end` is the place of the first row below it."""

    titles: list[str]
    end: int


class Wanted:
    """Our columns in one kind of table, and how the user says to read it."""

    def __init__(
        self, required: Sequence[str], reading: Reading, optional: Sequence[str] = ()
    ) -> None:
        self.required = required
        self.reading = reading
        self.keys = tuple(dict.fromkeys([*required, *optional]))

    def places(self, titles: Sequence[str]) -> dict[str, int]:
        """Where those of our columns are that the titles have."""
        places = {key: self._candidates(key, titles) for key in self.keys}
        return {key: found[0] for key, found in places.items() if found}

    def _candidates(self, key: str, titles: Sequence[str]) -> list[int]:
        for given in self.reading.headings(key):
            if found := [place for place, title in enumerate(titles) if _same(title, given)]:
                return found
        if self._is_renamed(key):
            return []
        if key in OWN_COLUMNS and is_as_written(titles):
            return [place for place, title in enumerate(titles) if column_key(title) == key]
        return [place for place, title in enumerate(titles) if title and heading(title)[0] == key]

    def _is_renamed(self, key: str) -> bool:
        return key not in SHARED_COLUMNS and bool(self.reading.headings(key))

    def missing(self, titles: Sequence[str]) -> list[str]:
        needed = (key for key in self.keys if key in self.required or self._is_renamed(key))
        return [key for key in needed if not self._candidates(key, titles)]

    def header(self, rows: Sequence[Row]) -> Header:
        """The first row, or pair of rows, with all that is required; or else the likeliest."""
        top = rows[:HEADER_WITHIN]
        widths = [sum(map(bool, cells)) for _, cells in top]
        widest = max(widths, default=0)
        best, best_fit = Header([], 0), (False, -1)
        for place, (number, cells) in enumerate(top):
            header = Header(_titles(cells), place + 1)
            found = len(self.places(header.titles))
            is_adjacent = place + 1 < len(top) and top[place + 1][0] == number + 1
            if is_adjacent and (found or self.reading.columns):
                joined = self._two_row_header(header.titles, _titles(top[place + 1][1]))
                header = Header(joined, place + 2) if joined else header
            if not self.missing(header.titles):
                return header
            # A row with few cells is a title or a note.
            if (fit := (2 * widths[place] > widest, found)) > best_fit:
                best, best_fit = header, fit
        return best

    def _two_row_header(self, upper: list[str], lower: list[str]) -> list[str] | None:
        """The rows as one header, if they are one. A group's heading is over its first column."""
        if self.missing(upper) and not self.missing(lower):
            return None
        ours, titles, group = self.places(upper), [], ""
        given = {folded(title) for key in self.keys for title in self.reading.headings(key)}
        uses = Counter(lower)
        for place, (above, below) in enumerate(zip_longest(upper, lower, fillvalue="")):
            group = above or group
            both = f"{group} {below}".strip()
            if below in ("", "-", above):
                titles.append(above)
            elif folded(both) in given or uses[below] > 1:
                titles.append(both)
            elif above and BRACKETED.fullmatch(below) and place not in ours.values():
                titles.append(above)
            else:
                # Below one of ours there may be its unit, or the first row of data.
                is_below_ours = place in ours.values() and not self.places([below])
                titles.append(both if is_below_ours else below)
        is_whole = not self.missing(titles) and ours.keys() <= self.places(titles).keys()
        return titles if is_whole else None

    def checked_places(self, where: str, titles: Sequence[str]) -> dict[str, int]:
        """The place of every column that is read, ours and others, from left to right."""
        for title in titles:
            if isinstance(title, Unreadable):
                raise AutarkicError(f"{where}: a column's name cannot be read: {title}")
        if missing := self.missing(titles):
            raise AutarkicError(f"{where}: {self._lack(missing, titles)}")
        places = self.places(titles)
        repeated = [titles[places[key]] for key in places if len(self._candidates(key, titles)) > 1]
        ours = set(places.values())
        is_plain = is_as_written(titles)
        for place, title in enumerate(titles):
            key = column_key(title) if is_plain else heading(title)[0]
            is_other = key and key not in self.keys and place not in ours
            if is_other and places.setdefault(key, place) != place:
                repeated.append(key)
        if repeated:
            raise AutarkicError(f"{where}: two columns are named {quoted(repeated[0])}; rename one")
        given = self.reading.headings("cost") if "cost" in self.keys else ()
        if given and "cost" in places and not any(_same(titles[places["cost"]], g) for g in given):
            read = quoted(titles[places["cost"]])
            warn(f"{where}: the header lacks {quoted(given[0])}, so costs are read from {read}")
        return dict(sorted(places.items(), key=lambda item: item[1]))

    def _lack(self, missing: Sequence[str], titles: Sequence[str]) -> str:
        lacking = (
            f"{quoted(given[0])} for {key}" if (given := self.reading.headings(key)) else repr(key)
            for key in missing
        )
        present = [title for title in titles if title]
        flags = []
        for key in missing:
            near = [title for title in present if key in column_key(title)]
            flags.append(column_flag(key, near[0] if len(near) == 1 else "HEADING"))
        return (
            f"the header lacks {', '.join(lacking)}. It has "
            f"{', '.join(map(quoted, present[:40]))}{', ...' if present[40:] else ''}. "
            f"Add what is missing, or say which heading is which: {' '.join(flags)}"
        )


def _titles(cells: Sequence[str]) -> list[str]:
    return [cell if isinstance(cell, Unreadable) else cleaned(cell) for cell in cells]


def _same(title: str, given: str) -> bool:
    return folded(title) == folded(given)
