"""What a picture is, and the colours and marks that all pictures share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from rich.cells import cell_len, set_cell_size

from autarkic_gambit.model.amounts import money, rounded_text
from autarkic_gambit.model.text import isolated, printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, SKY, ORANGE, RED, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73"
INK, GREY, FAINT = "#1f2933", "#66717e", "#c3cad2"


@dataclass(frozen=True)
class Picture:
    """`name` is the stem of its file, and `height` is in inches.

    The caption says what exactly is shown or, if there is nothing to `draw`, why not. A page sets
    a `technical` picture at its foot. On a phone it draws a picture again to fit, with any
    `phone_height`, but lets a `wide` one scroll. Its `notes` are printed within the figure.
    """

    name: str
    title: str
    caption: str
    draw: Callable[[Figure], None] | None = None
    height: float = 3.2
    technical: bool = False
    wide: bool = False
    phone_height: float | None = None
    notes: Sequence[str] = ()


def percent(share: float, _position: object = None) -> str:
    return f"{100 * share:g}%"


def short(name: str, most: int = 26) -> str:
    """A name in at most so many columns. Its end is kept, since long names often differ there."""
    text = printable(name)
    if cell_len(text) <= most:
        return isolated(text)
    tail = set_cell_size(text[::-1], most // 3)[::-1].strip()
    return isolated(f"{set_cell_size(text, most - most // 3 - 1).strip()}…{tail}")


def number(amount: Fraction, digits: int | None = None) -> str:
    """An amount, marked if it is rounded. In small print a tilde would pass for a minus."""
    return rounded_text(amount, digits).replace("~", "≈")


def sum_of_money(amount: Fraction, currency: str | None) -> str:
    return money(amount, currency).replace("~", "≈") if currency else number(amount)


def write(
    axes: Axes, text: str, at: tuple[float, float], shift: tuple[float, float], **style: Any
) -> None:
    """Text that is `shift` points away from a place in the data."""
    style = {"va": "center", "fontsize": 8, **style}
    axes.annotate(text, at, shift, textcoords="offset points", annotation_clip=False, **style)


def amount_bar(
    axes: Axes, place: float, amount: Fraction, text: str | None = None, **style: Any
) -> None:
    """A horizontal bar with its amount at its end."""
    axes.barh(place, float(amount), **style)
    write(axes, text or number(amount), (float(amount), place), (3, 0))


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Finish a chart of `amount_bar`s, whose rows are at 0, 1, 2 and so on from the top."""
    # These are not tick labels, whose text could not be changed to suit a PDF's fonts.
    for place, name in enumerate(names):
        write(axes, name, (0, place), (-6, 0), ha="right", fontsize=9)
    axes.set(xticks=[], yticks=[], ylim=(len(names) - 0.5, -0.5))
    axes.set_xlim(0, max(axes.dataLim.x1, 0) * 1.12 or 1)
    axes.spines["bottom"].set_visible(False)


def is_narrow(figure: Figure) -> bool:
    return figure.get_figwidth() < 5


def legend_above(figure: Figure, axes: Sequence[Axes]) -> None:
    marks: dict[str, Any] = {}
    for each in axes:
        handles, labels = each.get_legend_handles_labels()
        marks.update(zip(labels, handles, strict=True))
    legend_of(figure, list(marks.items()))


def legend_of(figure: Figure, keys: Sequence[tuple[str, Any]]) -> None:
    """Labels with their marks, in as many columns as fit above the figure."""
    labels, marks = zip(*keys, strict=True)
    for columns in range(min(len(keys), 5), 0, -1):
        legend = figure.legend(marks, labels, loc="outside upper center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.97 * figure.bbox.width:
            return
        legend.remove()
