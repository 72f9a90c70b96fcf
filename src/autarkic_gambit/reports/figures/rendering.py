"""A picture as SVG or PDF. The bytes depend neither on the date nor on the user's settings."""

import io
import warnings
from functools import cache

from matplotlib import font_manager, get_cachedir, style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from autarkic_gambit.errors import quoted, warn
from autarkic_gambit.reports.figures.picture import FAINT, GREY, INK, Picture

WIDTH, PHONE_WIDTH = 7.0, 3.9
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
    if picture.draw is None:
        raise TypeError(f"the picture {picture.name} has nothing to draw")
    file = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        figure = Figure(
            figsize=(width, picture.height + 0.4 * (width < WIDTH)), layout="constrained"
        )
        picture.draw(figure)
        if format == "pdf":
            _choose_fonts(figure, picture.name)
        else:
            # An SVG holds text, which the viewer sets in its own fonts. Ours only measure it.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        figure.savefig(file, format=format, metadata=_UNDATED[format])
    return file.getvalue()


def _choose_fonts(figure: Figure, name: str) -> None:
    """A PDF holds its glyphs, so each character needs an installed font or another spelling."""
    lacking = []
    for text in figure.findobj(Text):
        words = text.get_text()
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
