"""Users' text: making it safe to show, and lists of names."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from autarkic_gambit.errors import AutarkicError, quoted

# Control characters, line separators, lone surrogates, and the marks that reorder text.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

LEFT_TO_RIGHT = "\u200e"
# The blocks that Unicode keeps for right-to-left scripts, and its mark for that direction.
_RIGHT_TO_LEFT = re.compile(
    "[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefe\U00010800-\U00010fff\U0001e800-\U0001efff]"
)
_LETTER, _ARGUMENT = _RIGHT_TO_LEFT.pattern, r"""(?:'[^'\n]*'|"[^"\n]*"|\S)+"""
# A phrase ends at what our sentences put between names and numbers: `,` `;` `:` `=` `. ` and words.
_PHRASE = re.compile(
    rf"(?P<copied>\bautarkic [a-z][^`\n]*|(?<!\S)--[a-z-]+[\s=]{_ARGUMENT}"
    r"|(?<!\S)\S+\.[a-z]{2,6}\b)"
    rf"|{_LETTER}(?:{_LETTER}|[\u0300-\u036f\u200c\u200d]|(?<=\d),\d"
    rf"""|(?:[-'"./&_] ?(?<!\. )| (?:[-&/] )?)?(?:{_LETTER}|\d)"""
    rf"| \((?:{_LETTER}|[\d ])+\))*"
)


def printable(text: str) -> str:
    """`text` with each character that could steer a terminal written as its escape."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def displayed(text: str) -> str:
    """`printable`, for reading and not for copying: a right-to-left name keeps its place."""
    return keeping_order(printable(text))


def keeping_order(text: str) -> str:
    """`text` with a left-to-right mark at each end of every right-to-left phrase.

    Otherwise such a phrase draws in the commas, numbers and names after it, and reverses them.
    Commands, flags and file names get no marks, which would be copied with them.
    """
    if not has_right_to_left(text):
        return text
    return _PHRASE.sub(lambda match: match["copied"] or isolated(match[0]), text)


def isolated(name: str) -> str:
    """One name, safe to set among others. More terminals know these marks than know isolates."""
    return f"{LEFT_TO_RIGHT}{name}{LEFT_TO_RIGHT}" if has_right_to_left(name) else name


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and _RIGHT_TO_LEFT.search(text) is not None


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table for a notebook. MathJax is told to leave `$x$` alone."""

    def tagged(tag: str, texts: Iterable[str]) -> str:
        return "".join(f"<{tag}>{html.escape(displayed(text))}</{tag}>" for text in texts)

    body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{tagged("caption", [caption])}'
        f"<thead><tr>{tagged('th', header)}</tr></thead><tbody>{body}</tbody></table>"
    )


def name_key(name: str) -> str:
    """Names match however their accents are stored."""
    return unicodedata.normalize("NFC", name)


def split_list(text: str) -> tuple[str, ...]:
    """The items of a list that is quoted as a CSV line is, so that an item may hold a comma."""
    try:
        items = next(csv.reader([text.strip()], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise AutarkicError(f"cannot read the list {quoted(text)}: {error}") from None
    return tuple(item.strip() for item in items)


def joined_list(items: Iterable[str]) -> str:
    """The text that `split_list` reads."""
    line = io.StringIO()
    csv.writer(line).writerow(items)
    return line.getvalue().removesuffix("\r\n")


def name_list(names: Iterable[str], what: str) -> tuple[str, ...]:
    """Names given as a list, or as the text of one."""
    if isinstance(names, str):
        return split_list(names)
    if not isinstance(names, Iterable):
        raise AutarkicError(f"{what} must be a list of names, not {quoted(names)}")
    return tuple(map(str, names))


def listed(names: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, or the first few of many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    if len(names) > 1:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return names[0] if names else "nobody"


def counted(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
