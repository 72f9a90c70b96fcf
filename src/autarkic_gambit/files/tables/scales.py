"""Noticing a scale, such as the M of $M, which makes a number mean a multiple of itself."""

import re
from collections.abc import Mapping

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.model.currencies import KNOWN_CURRENCY

# For each scale: the letters that mean it only beside a currency, and the words that always do.
_SPELLINGS = {
    "thousands": ("k|t|mil", r"thousands?|thou|tausend|tsd|tys|milliers?|miles de|тыс\w*|000s?"),
    "millions": ("m|mm|mil", r"milli?[oó]n\w*|milh[õã]\w+|milio\w+|miljoen|mio|mill|ml?n|млн"),
    "billions": ("b|g|mds?", r"billions?|mill?iard\w*|bl?n|mrd|mld|млрд"),
    "lakhs": ("l", "lakhs?|lacs?"),
    "crores": ("cr", "crores?"),
    "cents": ("ct", "cents|pence|centimes|centavos"),
}
_NO_LETTER_BEFORE, _NO_LETTER_AFTER = r"(?<![^\W_])", r"(?![^\W_])"
_PATTERNS = {
    scale: re.compile(
        # After a number, as in a title about $2 million, it is part of that amount.
        rf"(?<!\d[ ,.']){_NO_LETTER_BEFORE}"
        rf"(?:(?:{KNOWN_CURRENCY}[ _']?)?(?i:{words})|{KNOWN_CURRENCY}[ _]?(?i:{letters})"
        rf"|(?i:{letters}|{words})[ _.]?{KNOWN_CURRENCY}){_NO_LETTER_AFTER}"
    )
    for scale, (letters, words) in _SPELLINGS.items()
}
_OTHERS = {
    "thousands": re.compile(r"(?i:[(\[_]k[)\]]?$|(?:[(\[x\xd7*]|in) ?1[,.' ]?000(?![,.']?\d))"),
    "millions": re.compile(r"(?i:[(\[_]mm?[)\]]?$)"),
}
_EAST_ASIAN = re.compile("[十百千]?[千万萬億亿](?=[円元])|[백천]?[천만억](?= ?원)")


def scale_in(text: str) -> str | None:
    """The scale that a heading or a unit names.

    >>> scale_in("Cost ($M)"), scale_in("TEUR"), scale_in("Cost (MX$)")
    ('millions', 'thousands', None)
    """
    text = " ".join(text[:200].split())
    for scale, pattern in (*_PATTERNS.items(), *_OTHERS.items()):
        if pattern.search(text):
            return scale
    return found[0] if (found := _EAST_ASIAN.search(text)) else None


def check_scales(label: str, headings: Mapping[str, str]) -> None:
    """`headings` has all that stands over each column of money, by the column's key.

    A market may count all of its money in one scale. Its other tables cannot say that they agree.
    """
    scales = {key: scale_in(text) for key, text in headings.items()}
    if not (scaled := [key for key in scales if scales[key]]):
        return
    said = f"{label}: {quoted(headings[scaled[0]])} is in {scales[scaled[0]]}"
    if "revenue" not in scales:
        raise AutarkicError(
            f"{said}; write its amounts in the market's unit, and take the scale off the heading"
        )
    for key, scale in scales.items():
        if scale != scales[scaled[0]]:
            raise AutarkicError(
                f"{said}, but {quoted(headings[key])} is not; write all amounts in one unit"
            )
    warn(f"{said}. Amounts are read as they stand, so bids and payments are in that unit too")
