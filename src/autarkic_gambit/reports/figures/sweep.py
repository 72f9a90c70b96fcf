"""A sweep: each variant's value and money, in all and as markets grow. Ranges are drawn whole."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, product
from typing import Any, TypeAlias, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.certainty import bears_on
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    Picture,
    is_narrow,
    legend_above,
    legend_of,
    percent,
    short,
    write,
)
from autarkic_gambit.reports.sweep_means import BENCHMARKS, Case, Means, ticks_text
from autarkic_gambit.reports.sweep_tables import FIRST_TENTH, INTERVALS, SHARES
from autarkic_gambit.studies.sweeps.result import Sweep

# By variant, and then by size.
Curves: TypeAlias = Mapping[str, Mapping[int, Means]]

MOST_VARIANTS = 24
MOST_FAMILIES = 4
# With more variants, their guarantees and bounds would hide the values.
MOST_WITH_THEORY = 3
_LONGEST_NAMES = 30
_LOOKS = list(zip((BLUE, ORANGE, GREEN, RED, SKY, "#cc79a7"), "osD^vP", strict=True))
_AMOUNTS = {"profit/agents": "profit per agent", "surplus/agents": "surplus per agent"}
_MONEY = {**_AMOUNTS, "top_profit_share": "first tenth's share"}
_LABELS = {**{key: f"share of the {name}" for key, name in BENCHMARKS.items()}, **_MONEY}
_POOLED = "All markets are pooled."
_BY_SIZE = "A thick bar is an interval, and a whisker adds one standard error over seeds."
_BOUND = (
    " The worst-case bound is the paper's, at its lowest over those rows: of the first-best for a "
    "guess whose range holds it, and of the maximin share for a ladder on a random split, which "
    "assumes that both groups can fund more than its start."
)


def sweep_pictures(sweep: Sweep) -> Iterator[Picture]:
    pooled: dict[str, Means] = defaultdict(Means)
    families: dict[tuple[str, str], dict[str, dict[int, Means]]] = defaultdict(dict)
    for row in sweep.rows():
        if row["status"] == "ok" and row["worst_value"] is not None:
            pooled[row["variant"]].add(row)
            if (case := Case.of(row)).size is not None:
                curves = families[case.market, case.effort]
                curves.setdefault(case.variant, defaultdict(Means))[case.size].add(row)
    shares, money = (
        [key for key in keys if any(means.figures[key] for means in pooled.values())]
        for keys in (BENCHMARKS, _MONEY)
    )
    title, basis = "How near each variant comes", f"{INTERVALS} {SHARES}"
    if not shares:
        yield Picture("shares", title, "No row has an equilibrium and a first-best above 0.")
        return
    yield _pooled_picture("shares", title, basis, pooled, shares)

    has_efforts = len({effort for _, effort in families}) > 1
    growing = {
        short(family, 24) + f", {effort}" * has_efforts: curves
        for (family, effort), curves in families.items()
        if max(map(len, curves.values())) > 1
    }
    if growing:
        yield _size_picture("sizes", "As markets grow", basis, growing, shares)
    if money:
        picture: Any = _size_picture if growing else _pooled_picture
        basis += f" {FIRST_TENTH}"
        yield picture("money", "Where the money goes", basis, growing or pooled, money)


def _pooled_picture(
    name: str, title: str, basis: str, pooled: Mapping[str, Means], keys: Sequence[str]
) -> Picture:
    variants = dict(islice(pooled.items(), MOST_VARIANTS))
    caption = f"{basis} {_POOLED}{_left_out(len(pooled) - MOST_VARIANTS, 'variant')}"
    panel = 0.3 * len(variants) + 0.7
    draw, stacked = partial(_draw_pooled, variants, keys), panel * len(keys) + 0.9
    notes = _notes({variant: [means] for variant, means in variants.items()}, keys)
    return Picture(name, title, caption, draw, panel + 0.6, phone_height=stacked, notes=notes)


def _size_picture(
    name: str, title: str, basis: str, growing: Mapping[str, Curves], keys: Sequence[str]
) -> Picture:
    shown = dict(islice(growing.items(), MOST_FAMILIES))
    variants: dict[str, list[Means]] = defaultdict(list)
    for curves in shown.values():
        for variant, curve in curves.items():
            variants[variant] += curve.values()
    drawn = dict(islice(variants.items(), len(_LOOKS)))
    caption = (
        f"{basis} {_BY_SIZE}{_BOUND * (keys[0] in BENCHMARKS and len(drawn) <= MOST_WITH_THEORY)}"
        f"{_left_out(len(growing) - MOST_FAMILIES, 'family', 'families')}"
        f"{_left_out(len(variants) - len(_LOOKS), 'variant')}"
    )
    draw = partial(_draw_sizes, shown, list(drawn), keys)
    rows = len(keys) if _is_turned(len(shown), len(keys)) else len(shown)
    height, stacked = 2.1 * rows + 1, 2.2 * len(shown) * len(keys) + 2
    notes = ["bars: least to most, whiskers: one standard error", *_notes(drawn, keys)]
    return Picture(name, title, caption, draw, height, phone_height=stacked, notes=notes)


def _notes(variants: Mapping[str, Sequence[Means]], keys: Sequence[str]) -> list[str]:
    """The tick, and what the figures are. A note names its variants if that is brief."""
    noted: dict[str, list[str]] = defaultdict(list)
    for variant, own in variants.items():
        for note in dict.fromkeys(note for means in own for note in means.notes):
            if bears_on(note, keys):
                noted[note].append(short(variant, 40))
    ticks = ticks_text(tick for own in variants.values() for means in own for tick in means.ticks)
    named = {note: f" ({', '.join(its)})" for note, its in noted.items()}
    notes = (note + names * (len(names) <= _LONGEST_NAMES) for note, names in named.items())
    caveats = [f"in some or all rows: {'; '.join(notes)}"] if noted else []
    return [f"tick {ticks}"] * bool(ticks) + caveats


def _left_out(count: int, *words: str) -> str:
    return f" Left out: {counted(count, *words)}." if count > 0 else ""


def _is_turned(rows: int, columns: int) -> bool:
    """Two panels abreast have room to name each size, and three do not."""
    return (rows, columns) == (2, 3)


def _panels(figure: Figure, rows: int, columns: int) -> Any:
    """A grid of axes. On a phone they stand in one column, row after row."""
    if _is_turned(rows, columns) and not is_narrow(figure):
        return figure.subplots(columns, rows).T
    shape = (rows * columns, 1) if is_narrow(figure) else (rows, columns)
    return figure.subplots(*shape, squeeze=False).reshape(rows, columns)


def _span(key: str, amounts: Iterable[float]) -> tuple[float, float]:
    """An axis holds 0, and a share's axis holds 100%."""
    finite = [0, *filter(math.isfinite, amounts), *[1] * (key not in _AMOUNTS)]
    low, high = min(finite), max(finite)
    margin = 0.04 * (high - low or 1)
    return low - margin, high + margin


def _draw_pooled(variants: Mapping[str, Means], keys: Sequence[str], figure: Figure) -> None:
    (panels,) = _panels(figure, 1, len(keys))
    for axes, key in zip(panels, keys, strict=True):
        for place, means in enumerate(variants.values()):
            if it := means.figures[key]:
                extremes, ends = [it.low.least, it.high.greatest], [it.low.mean, it.high.mean]
                axes.plot(extremes, [place] * 2, color=SKY, lw=1.5, label="range of all rows")
                label = "mean least to mean most"
                axes.plot(ends, [place] * 2, "o-", color=BLUE, lw=4, ms=5, label=label, zorder=3)
            if promised := means.figures[f"guarantee/{key}"]:
                axes.plot(promised.low.mean, place, "|", c=INK, ms=12, label="mean guarantee")
        axes.set(yticks=[], ylim=(len(variants) - 0.5, -0.5), xlabel=_LABELS[key])
        axes.set_xlim(_span(key, axes.dataLim.intervalx))
        if key not in _AMOUNTS:
            axes.xaxis.set_major_formatter(percent)
        axes.locator_params("x", nbins=4)
        axes.grid(axis="x")
    narrow = is_narrow(figure)
    most = 24 if narrow else 40
    for axes, (place, variant) in product(panels if narrow else panels[:1], enumerate(variants)):
        write(axes, short(variant, most), (axes.get_xlim()[0], place), (-6, 0), ha="right")
    legend_above(figure, panels)


def _draw_sizes(
    families: Mapping[str, Curves], variants: Sequence[str], keys: Sequence[str], figure: Figure
) -> None:
    grid = _panels(figure, len(families), len(keys))
    looks = dict(zip(variants, _LOOKS, strict=False))
    for panels, (family, curves) in zip(grid, families.items(), strict=True):
        panels[0].set_title(family)
        sizes = sorted({size for curve in curves.values() for size in curve})
        for axes, key in zip(panels, keys, strict=True):
            places = _size_axis(axes, sizes)
            for number, (variant, look) in enumerate(looks.items()):
                # Side by side, so that no bar hides another.
                shift = 0.07 * (number - (len(looks) - 1) / 2)
                curve = {places[size] + shift: it for size, it in curves.get(variant, {}).items()}
                _curve(axes, curve, key, *look, with_theory=len(looks) <= MOST_WITH_THEORY)
            if not any(it.figures[key] for curve in curves.values() for it in curve.values()):
                axes.text(0.5, 0.5, "no row has it", ha="center", c=GREY, transform=axes.transAxes)
            axes.set(xlabel="size", ylabel=_LABELS[key])
            if key not in _AMOUNTS:
                axes.yaxis.set_major_formatter(percent)
            axes.grid(axis="y")
    for key, column in zip(keys, grid.T, strict=True):
        span = _span(key, (end for axes in column for end in axes.dataLim.intervaly))
        for axes in column:
            axes.set_ylim(span)
    marks = [(short(name, 36), Line2D([], [], c=c, marker=m)) for name, (c, m) in looks.items()]
    drawn = {line.get_linestyle() for axes in grid.flat for line in axes.lines}
    for label, dashes in (("mean guarantee", "--"), ("worst-case bound", ":")):
        if dashes in drawn:
            marks.append((label, Line2D([], [], color=GREY, linestyle=cast(Any, dashes))))
    legend_of(figure, marks)


def _curve(
    axes: Axes, curve: Mapping[float, Means], key: str, colour: str, mark: str, *, with_theory: bool
) -> None:
    places = [place for place in sorted(curve) if curve[place].figures[key]]
    figures = [curve[place].figures[key] for place in places]
    lows, highs = [it.low.mean for it in figures], [it.high.mean for it in figures]
    axes.fill_between(places, lows, highs, color=colour, alpha=0.15, linewidth=0)
    axes.vlines(places, lows, highs, color=colour, lw=3)
    below = [it.low.mean - it.low.standard_error for it in figures]
    above = [it.high.mean + it.high.standard_error for it in figures]
    axes.vlines(places, below, above, color=colour, lw=0.8)
    for ends in (lows, highs):
        axes.plot(places, ends, color=colour, marker=mark, ms=3.5, lw=0.8)
    guarantees = [curve[place].figures[f"guarantee/{key}"].low.mean for place in places]
    bounds = [curve[place].figures[f"bound/{key}"].low.least for place in places]
    for shares, dashes in ((guarantees, "--"), (bounds, ":")):
        if with_theory and any(map(math.isfinite, shares)):
            axes.plot(places, shares, dashes, color=colour, lw=1.1)


def _size_axis(axes: Axes, sizes: Sequence[int]) -> dict[int, float]:
    """Each size's place, on a scale that is logarithmic if they are far apart. Steps average 1."""
    scaled = [math.log(size) if sizes[-1] >= 8 * sizes[0] > 0 else size for size in sizes]
    step = (scaled[-1] - scaled[0]) / max(len(sizes) - 1, 1) or 1
    places = {size: (at - scaled[0]) / step for size, at in zip(sizes, scaled, strict=True)}
    ticks = sizes[:: math.ceil(len(sizes) / 8)]
    axes.set_xticks([places[size] for size in ticks], [f"{size:,}" for size in ticks])
    axes.set_xlim(-0.4, len(sizes) - 0.6)
    return places
