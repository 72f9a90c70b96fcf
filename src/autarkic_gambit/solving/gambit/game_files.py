"""The .efg or .nfg text in a file, whatever its encoding, and even inside a .gbt workbook."""

import codecs
import html
import re
from pathlib import Path

from autarkic_gambit.errors import AutarkicError, LimitError, warn

MAX_MEGABYTES = 100

_ENTITY = re.compile(r"&(?:amp|lt|gt|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6}|quot);")


def game_text(source: str) -> str:
    """Text that begins with EFG or NFG. Its lines have the numbers that they have in the file."""
    text = _decoded(source)
    if text.lstrip().startswith("<"):
        text = _unwrapped(text, source)
    if not re.match(r"\s*[EN]FG\b", text):
        raise AutarkicError(
            f"{source} is not a Gambit .efg file, nor an .nfg or .gbt one; save the game in one of "
            "those formats from Gambit, or export a market with `autarkic export`"
        )
    return text


def _unwrapped(workbook: str, source: str) -> str:
    """Gambit writes the game into its XML as it is, `<` and `&` too, so no XML parser will do."""
    opening = re.search(r"<([en]fgfile)\s*>", workbook)
    if not opening:
        return workbook
    end = workbook.rfind(f"</{opening[1]}")
    if end < opening.end():
        raise AutarkicError(f"{source} ends where </{opening[1]}> is due; is the file cut short?")
    game = workbook[opening.end() : end].rstrip()
    if game.lstrip().startswith("<![CDATA["):
        game = game.replace("<![CDATA[", "", 1).removesuffix("]]>")
    else:
        game = _ENTITY.sub(lambda entity: html.unescape(entity[0]), game)
    return re.sub(r"[^\r\n]+", " ", workbook[: opening.end()]) + game


def _decoded(source: str) -> str:
    try:
        with Path(source).open("rb") as file:
            data = file.read(MAX_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise AutarkicError(f"cannot read {source}: {error.strerror or error}") from None
    if len(data) > MAX_MEGABYTES * 10**6:
        raise LimitError(f"{source} is past the limit of {MAX_MEGABYTES} MB; solve a part of it")
    # The file begins with ASCII letters, so its first bytes show a wide encoding even unmarked.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if text.lstrip().startswith(("EFG", "NFG", "<")):
            warn(f"{source} is not UTF-8, so its labels were read as Windows-1252")
    # DOS editors end a file with Ctrl-Z.
    return text.rstrip("\x1a\0 \t\r\n")
