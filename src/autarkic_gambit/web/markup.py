"""Users' text on a page: it reorders nothing around it, and it is not split to fit a column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

from autarkic_gambit.model.text import listed, printable

_RIGHT_TO_LEFT = (
    r"\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
)
_RIGHT_TO_LEFT_RUN = re.compile(rf"([{_RIGHT_TO_LEFT}](?:[\d \u200c\u200d-]*[{_RIGHT_TO_LEFT}])*)")
# The room for the text of four columns on a screen of 360 px, in ems.
_PHONE_WIDTH = 22


def own_direction(name: str) -> Markup:
    text = escape(printable(name))
    return Markup("<bdi>{}</bdi>").format(text) if _RIGHT_TO_LEFT_RUN.search(name) else text


def name_list(names: Sequence[str]) -> Markup:
    return Markup(listed([str(own_direction(name)) for name in names]))


def isolated(text: str) -> Markup:
    """For a sentence that may hold names at places that are not known."""
    return Markup().join(map(own_direction, _RIGHT_TO_LEFT_RUN.split(text)))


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
