"""What stands above and below a header about the unit of a table's money."""

import re
from collections.abc import Mapping, Sequence

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.tables.cells import Row, are_plain, cleaned
from autarkic_gambit.files.tables.header import BRACKETED, heading
from autarkic_gambit.files.tables.scales import check_scales, scale_in
from autarkic_gambit.model.currencies import CURRENCY

_NO_NAME = re.compile(r"|-|\[.*\]|(?i:units?|einheit|unités?|unidad)")


def is_units_row(cells: Sequence[str], ours: Mapping[str, int]) -> bool:
    """Whether a row names no agent and holds no amount, but a unit such as `[EUR]`."""
    texts = {key: _at(cells, place) for key, place in ours.items()}
    if not are_plain(cells) or not _NO_NAME.fullmatch(texts.pop("name", "")):
        return False
    if any(re.search(r"\d", text) and not scale_in(text) for text in texts.values()):
        return False
    return any(BRACKETED.fullmatch(t) or _currency(t) or scale_in(t) for t in texts.values())


def money_currencies(
    label: str, money: Mapping[str, int], above: Sequence[Row], titles: Row, units: Sequence[str]
) -> dict[str, str | None]:
    """The currency of each column of `money`, once it is clear that they have one unit.

    `above` are the rows before the last of the header, and `units` is the row below it, if any.
    """
    number, headings = titles
    groups = above[-1][1] if above and above[-1][0] == number - 1 else ()
    over, found = {}, {}
    for key, place in money.items():
        # A group's heading is over its first column, and a table's title is over the first of all.
        group = next(filter(None, map(cleaned, reversed(groups[1 : place + 1]))), "")
        unit = _at(units, place)
        over[key] = " ".join(filter(None, [scale_in(group) and group, headings[place], unit]))
        sign = _currency(group)
        # "Checked by Ron" names no currency.
        sign = None if sign is None or sign.istitle() else sign
        found[key] = heading(headings[place])[1] or _currency(unit) or sign
    check_scales(label, over)
    written = {_at(units, place) for place in money.values()} - {"", "-"}
    if len(written) > 1 and not all(_currency(unit) or scale_in(unit) for unit in written):
        listed = " and ".join(map(quoted, sorted(written)))
        raise AutarkicError(f"{label}: its money is in {listed}; write all amounts in one unit")
    if not any(map(scale_in, over.values())):
        for row, cells in above:
            if scale := scale_in(title := next(filter(None, cells))):
                warn(f"{label}, row {row}: {quoted(title)} names {scale}, but no amount is scaled")
    return found


def _at(cells: Sequence[str], place: int) -> str:
    return cleaned(cells[place]) if place < len(cells) else ""


def _currency(text: str) -> str | None:
    return text if CURRENCY.fullmatch(text) else heading(f"amounts {text}")[1]
