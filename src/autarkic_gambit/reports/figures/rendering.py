"""A picture as SVG or PDF. The bytes depend neither on the date nor on the user's settings."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib import font_manager, get_cachedir, style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from autarkic_gambit.errors import quoted, warn
from autarkic_gambit.model.text import LEFT_TO_RIGHT
from autarkic_gambit.reports.figures.axes import make_readable
from autarkic_gambit.reports.figures.picture import FAINT, GREY, INK, Picture

WIDTH, PHONE_WIDTH = 7.0, 3.9
_NOTE_CHARACTERS_PER_INCH = 14
_FONT = "DejaVu Sans"
_STYLE = {
    "font.size": 9,
    # matplotlib brings the first. A viewer that lacks it takes the next, and none is wider.
    "font.sans-serif": [_FONT, "Verdana", "Arial"],
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.12,
    "svg.fonttype": "none",
    "svg.hashsalt": "autarkic",
    # Many journals refuse the default, Type 3.
    "pdf.fonttype": 42,
}
_UNDATED = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}
FORMATS = tuple(_UNDATED)


def rendered(picture: Picture, format: str, width: float = WIDTH) -> bytes:
    file = io.BytesIO()
    with drawn(picture, width) as figure:
        if format == "pdf":
            _choose_fonts(figure, picture.name)
        figure.savefig(file, format=format, metadata=_UNDATED[format])
    return file.getvalue()


@contextmanager
def drawn(picture: Picture, width: float) -> Iterator[Figure]:
    """The figure, with our style in force until it has been saved."""
    if picture.draw is None:
        raise TypeError(f"the picture {picture.name} has nothing to draw")
    height = picture.height if width == WIDTH else picture.phone_height or picture.height + 0.4
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # Our font only measures text. An SVG's viewer has its own, and a PDF's are chosen later.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        lines = textwrap.wrap("; ".join(picture.notes), int(width * _NOTE_CHARACTERS_PER_INCH))
        figure = Figure(figsize=(width, height + 0.2 * len(lines)), layout="constrained")
        picture.draw(figure)
        if lines:
            figure.supxlabel("\n".join(lines), fontsize=8, color=GREY, style="italic")
        for axes in figure.axes:
            make_readable(axes)
        yield figure


def _choose_fonts(figure: Figure, name: str) -> None:
    """A PDF holds its glyphs, so each character needs an installed font or another spelling."""
    lacking = []
    for text in figure.findobj(Text):
        text.set_text(words := _marked_for_pdf(text.get_text()))
        fonts = {letter: _font_with(letter) for letter in words if not letter.isascii()}
        text.set_fontfamily(list(dict.fromkeys([_FONT, *filter(None, fonts.values())])))
        if codes := {ord(c): f"<U+{ord(c):04X}>" for c, font in fonts.items() if font is None}:
            text.set_text(_fitted(words.translate(codes), len(words)))
            lacking.append(words)
    if lacking:
        warn(
            f"no installed font has the characters of {quoted(lacking[0])}, so {name}.pdf gives "
            "their code points. Save the figures as SVG, or install a font that has them and "
            f"delete matplotlib's font list in {get_cachedir()}"
        )


def _marked_for_pdf(words: str) -> str:
    """In a PDF, matplotlib sets what follows a mark of direction a space too far left."""
    if words.endswith(LEFT_TO_RIGHT):
        # A label has one name, which can reorder only what follows it.
        return words.replace(LEFT_TO_RIGHT, "")
    return words.replace(LEFT_TO_RIGHT, f"{LEFT_TO_RIGHT} ")


def _fitted(spelt: str, length: int) -> str:
    most = max(length, 24)
    return spelt if len(spelt) <= most else f"{spelt[: most - 9]}…{spelt[-8:]}"


@cache
def _font_with(letter: str) -> str | None:
    for family, path in _families().items():
        if font_manager.get_font(path).get_char_index(ord(letter)):
            return family
    return None


@cache
def _families() -> dict[str, str]:
    """The file of each installed upright family, with ours first."""
    upright = {
        font.name
        for font in font_manager.fontManager.ttflist
        # The last resort has a box for every character.
        if (font.style, font.weight) == ("normal", 400) and "Last" not in font.name
    }
    names = sorted(upright, key=lambda name: (name != _FONT, "Sans" not in name, name))
    return {name: font_manager.findfont(FontProperties(family=[name])) for name in names}
