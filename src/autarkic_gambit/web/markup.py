"""Users' text on a page: it reorders nothing around it, and it is not split to fit a column."""

import unicodedata
from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

from autarkic_gambit.model.text import has_right_to_left, listed, printable

# The room for the text of four columns on a screen of 360 px, in ems.
_PHONE_WIDTH = 22


def own_direction(name: str) -> Markup:
    text = escape(printable(name))
    return Markup("<bdi>{}</bdi>").format(text) if has_right_to_left(name) else text


def name_list(names: Sequence[str]) -> Markup:
    return Markup(listed([str(own_direction(name)) for name in names]))


def fits_a_phone(rows: Iterable[Sequence[str]]) -> bool:
    """Whether they make a table in which only the first column wraps, and only between words."""
    names, *others = zip(*rows, strict=True)
    words = [word for name in names for word in name.split()]
    return sum(max(map(_width, column)) for column in (words, *others)) <= _PHONE_WIDTH


def _width(text: str) -> float:
    """In ems, of a wide and bold font: too much costs only a longer page."""
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character in "mwMW" or unicodedata.east_asian_width(character) in "WF":
        return 1.1
    return 0.45 if character in " .,/fijlrt" else 0.85 if character.isupper() else 0.7
