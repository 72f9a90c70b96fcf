"""Axes whose numbers can be read: in full, and never printed over each other."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import Locator, ScalarFormatter

# Of the font's size.
_DIGIT_WIDTH, _GAP = 0.64, 1.0


class _InFull(ScalarFormatter):
    """Writes 2,000,000 where matplotlib would write 2, with an easily missed 1e6 in a corner."""

    def __init__(self) -> None:
        super().__init__()
        self.set_powerlimits((-5, 12))
        self._is_large = False

    def set_locs(self, locs: list[float]) -> None:
        super().set_locs(locs)
        self._is_large = max(map(abs, locs), default=0) >= 10_000

    def __call__(self, x: float, pos: int | None = None) -> str:
        if self._is_large and not self.get_offset():
            return self.fix_minus(f"{x:,.12g}")
        return super().__call__(x, pos)


class _Spaced(Locator):
    """Another locator's ticks along the x axis, or every second or third if their labels touch."""

    def __init__(self, axes: Axes) -> None:
        self._axes, self._locator = axes, axes.xaxis.get_major_locator()

    def __call__(self) -> Sequence[float]:
        axes = self._axes
        low, high = axes.get_xlim()
        slack = (high - low) * 1e-9
        ticks = [tick for tick in self._locator() if low - slack <= tick <= high + slack]
        labels = axes.xaxis.get_major_formatter().format_ticks(ticks)
        em = rcParams["font.size"] * axes.figure.dpi / 72
        places = [axes.get_xaxis_transform().transform((tick, 0))[0] / em for tick in ticks]
        marks = list(zip(places, (_DIGIT_WIDTH * len(label) for label in labels), strict=True))
        for stride in range(1, len(ticks)):
            if all(b - a >= (wa + wb) / 2 + _GAP for (a, wa), (b, wb) in pairwise(marks[::stride])):
                return ticks[::stride]
        return ticks[:1]

    def nonsingular(self, v0: float, v1: float) -> Any:
        return self._locator.nonsingular(v0, v1)


def make_readable(axes: Axes) -> None:
    """For axes that are fully drawn."""
    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_InFull())
    # Axes that share their x axis share its locator.
    if not isinstance(axes.xaxis.get_major_locator(), _Spaced):
        axes.xaxis.set_major_locator(_Spaced(axes))
