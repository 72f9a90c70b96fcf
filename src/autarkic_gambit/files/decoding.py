"""Bytes to text.

Unicode shows itself. A legacy code page does not, so each common one is tried and judged by how
the words come out. If the best readings differ, the user is shown them and asked.

The Windows code pages are tried first, and then Mac Roman, DOS 850 and Latin-2. `--encoding` takes
any name that Python knows. It does not override a byte-order mark, nor does a single-byte code page
override valid UTF-8.
"""

import codecs
import io
import itertools
import re
import unicodedata

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.sources import File

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "big5")
_OLDER_PAGES = ("mac-roman", "cp850", "iso8859-2")

# Nearly any two bytes are some East Asian character, but the everyday ones lie in these ranges.
_EVERYDAY = {
    "cp932": re.compile(rb"(?:[\0-\x7f]|[\x81-\x98].)*", re.DOTALL),
    "gbk": re.compile(rb"(?:[\0-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*"),
    "cp949": re.compile(rb"(?:[\0-\x7f]|[\xa1-\xa3\xb0-\xc8][\xa1-\xfe])*"),
    "big5": re.compile(rb"(?:[\0-\x7f]|[\xa1-\xc6].)*", re.DOTALL),
}

_MARKUP = re.compile(
    rb"<(?:!|\?xml|(?:html|head|meta|body|style|div|table|workbook)[\s>])|mime-version:"
)

_SAMPLE_LINES = 300
_WORD = re.compile(r"[^\x00-\x2f:-@\[-`{-\x7f\xa0]+")
_IN_WORDS = "\u2018\u2019\u201c\u201d\u2013\u2014«»…·®™°ºª¡¿"
_UNSPELLABLE = re.compile(r"[ńśź][aeiouy]|ă[eo]|ñ(?![aeiouáéíóú])|ς.|ŕ$|^[ðğĺŕ]")
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC")


def decode(file: File, encoding: str | None) -> str:
    """The file's text, with every line end a line feed. `encoding` is for files not in Unicode."""
    _refuse_markup(file)
    text = _decoded(file, encoding).lstrip("\ufeff").rstrip("\x1a\0")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _refuse_markup(file: File) -> None:
    """Many sites export a web page or XML under the name .xls, since Excel opens it."""
    head = file.data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").lower()
    if _MARKUP.match(head):
        kind = "XML" if head.startswith((b"<?xml", b"<workbook")) else "a web page (HTML)"
        raise AutarkicError(
            f"{file.label} is {kind}, whatever its name says; open it in a spreadsheet, and save "
            "it as .xlsx or .csv"
        )


def _decoded(file: File, encoding: str | None) -> str:
    data = file.data
    for mark, marked in _MARKS.items():
        if data.startswith(mark):
            return _strictly(file, marked, "the file is damaged, so save it again")
    unicode = _attempt(data, "utf-8")
    if encoding is not None:
        # One flag serves all of a command's files, and some of them may be in UTF-8.
        if unicode is not None and len(_attempt(data, encoding) or data) == len(data):
            return unicode
        return _strictly(file, encoding, "choose another --encoding")
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 8:
        return _strictly(file, "utf-16-be" if even > odd else "utf-16-le", "pass --encoding NAME")
    if unicode is not None:
        return unicode
    lenient = data[:1_000_000].decode(errors="replace")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 2 * lenient.count("\ufffd"):
        return _strictly(file, "utf-8", "retype it, or pass --encoding NAME if more is amiss")
    return _from_code_page(file)


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _strictly(file: File, encoding: str, way_out: str) -> str:
    try:
        return file.data.decode(encoding)
    except UnicodeError as error:
        line = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise AutarkicError(
            f"{file.label}, line {line}: a character is not valid {encoding}; {way_out}"
        ) from None


def _from_code_page(file: File) -> str:
    lines = (line for line in io.BytesIO(file.data) if not line.isascii())
    sample = b"".join(itertools.islice(lines, _SAMPLE_LINES))
    for pages in (_WINDOWS_PAGES, _OLDER_PAGES):
        if readings := _best_readings(file.data, sample, pages):
            break
    else:
        raise AutarkicError(
            f"{file.label}: cannot tell its encoding; save it as UTF-8, or pass --encoding NAME "
            "(such as cp1252)"
        )
    if len(readings) == 1:
        ((text, page),) = readings.items()
        if (word := _foreign_words(sample.decode(page), 1)[0]).strip():
            warn(f"{file.label} is read as {page}; if {quoted(word)} is wrong, pass --encoding")
        return text
    words = zip(*((w[0] for w in _WORD.finditer(text)) for text in readings), strict=False)
    differing = next((row for row in words if len(set(row)) > 1), ("",) * len(readings))
    choices = ", or ".join(
        f"--encoding {page} for {quoted(word, 30)}"
        for page, word in zip(readings.values(), differing, strict=True)
    )
    raise AutarkicError(f"{file.label}: cannot tell its encoding; pass {choices}")


def _best_readings(data: bytes, sample: bytes, pages: tuple[str, ...]) -> dict[str, str]:
    """The distinct texts with the fewest odd words, if those are few, each with a code page."""
    oddness = {}
    for page in pages:
        if _attempt(data, page) is not None:
            words = _foreign_words(sample.decode(page), 2000)
            oddness[page] = sum(_is_odd(word, page) for word in words) / len(words)
    least = min([*oddness.values(), 0.1])
    readings: dict[str, str] = {}
    for page, share in oddness.items():
        if share == least:
            readings.setdefault(data.decode(page), page)
    return readings


def _foreign_words(text: str, most: int) -> list[str]:
    words = (match[0][:60] for match in _WORD.finditer(text) if not match[0].isascii())
    return list(itertools.islice(words, most)) or [" "]


def _is_odd(word: str, page: str) -> bool:
    """Whether no language would write this run of letters, digits and signs."""
    if page in _EVERYDAY and not _EVERYDAY[page].fullmatch(word.encode(page, "replace")):
        return True
    signs = [c for c in word if not (c.isascii() or c.isalpha() or c in _IN_WORDS)]
    if any(unicodedata.category(sign).startswith("C") for sign in signs):
        return True
    letters = "".join(c for c in word if c.isalpha() and c not in _IN_WORDS)
    names = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    scripts = {"CJK" if name in _EAST_ASIAN else name for name in names}
    if scripts == {"CJK"} or not scripts:
        return False
    if len(scripts) > 1 or (signs and not word.startswith("„")):
        return True
    if len(letters) == 1:
        return not letters.isascii() and (letters.isupper() or letters == "ŕ")
    if scripts == {"LATIN"} and not any(map(str.isascii, letters)):
        return True
    return bool(_UNSPELLABLE.search(letters.lower() if letters.istitle() else letters)) or any(
        first.islower() and second.isupper() and not (first + second).isascii()
        for first, second in itertools.pairwise(letters)
    )
