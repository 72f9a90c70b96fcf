"""Users' text: making it safe to show, and splitting lists."""

import csv
import re

from autarkic_gambit.errors import AutarkicError, quoted

# Control characters, line separators, lone surrogates, and the marks that reorder text.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` with each character that could steer a terminal written as its escape."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def split_list(text: str) -> tuple[str, ...]:
    """The items of a list that is quoted as a CSV line is, so that an item may hold a comma."""
    try:
        items = next(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise AutarkicError(f"cannot read the list {quoted(text)}: {error}") from None
    return tuple(item.strip() for item in items)
