"""A sweep: how near each variant comes to the benchmarks, in all and as markets grow."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, product
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.certainty import Certainty, counted_caveats, row_caveats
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
from autarkic_gambit.reports.figures.shares import BENCHMARKS, Shares
from autarkic_gambit.studies.sweeps.result import Sweep

# By variant, and then by size.
Curves: TypeAlias = Mapping[str, Mapping[int, Shares]]

MOST_VARIANTS = 24
MOST_FAMILIES = 4
_LOOKS = list(zip((BLUE, ORANGE, GREEN, RED, SKY, "#cc79a7"), "osD^vP", strict=True))
_BASIS = (
    "The worst equilibrium's value as a share of each benchmark, over the rows that have an "
    "equilibrium and a benchmark above 0."
)


def sweep_pictures(sweep: Sweep) -> Iterator[Picture]:
    pooled: dict[str, Shares] = defaultdict(Shares)
    families: dict[str, dict[str, dict[int, Shares]]] = defaultdict(dict)
    caveats: Counter[str] = Counter()
    noted: dict[str, None] = {}
    for row in sweep.rows():
        if row["status"] == "ok" and row["worst_value"] is not None and row["first_best"]:
            pooled[row["variant"]].add(row)
            caveats.update(row_caveats(row))
            noted |= dict.fromkeys(Certainty.of_row(row).notes)
            if row["size"] is not None:
                curve = families[row["market"]].setdefault(row["variant"], defaultdict(Shares))
                curve[row["size"]].add(row)
    title = "How near each variant comes"
    if not pooled:
        yield Picture("shares", title, "No row has an equilibrium and a first-best above 0.")
        return
    benchmarks = [key for key in BENCHMARKS if any(it.value[key].count for it in pooled.values())]
    variants = dict(islice(pooled.items(), MOST_VARIANTS))
    basis = " ".join([_BASIS, *counted_caveats(caveats)])
    caption = f"{basis} All markets are pooled.{_left_out(pooled, MOST_VARIANTS, 'variant')}"
    notes = [f"in some or all rows: {'; '.join(noted)}"] if noted else []
    draw = partial(_draw_pooled, variants, benchmarks)
    panel = 0.3 * len(variants) + 0.7
    stacked = panel * len(benchmarks) + 0.6
    yield Picture("shares", title, caption, draw, panel + 0.4, phone_height=stacked, notes=notes)

    growing = {name: it for name, it in families.items() if max(map(len, it.values())) > 1}
    if growing:
        caption = (
            f"{basis} Marks are means, and a band runs from the least to the greatest. The "
            "worst-case bound is the paper's, at its lowest over those rows: of the first-best for "
            "a guess whose range holds it, and of the maximin share for a ladder on a random "
            "split, which assumes that both groups can fund more than its start."
            f"{_left_out(growing, MOST_FAMILIES, 'family', 'families')}"
            f"{_left_out(pooled, len(_LOOKS), 'variant')}"
        )
        shown = dict(islice(growing.items(), MOST_FAMILIES))
        draw = partial(_draw_sizes, shown, list(pooled)[: len(_LOOKS)], benchmarks)
        height, stacked = 2.2 * len(shown) + 1.3, 2.2 * len(shown) * len(benchmarks) + 2
        yield Picture(
            "sizes", "As markets grow", caption, draw, height, phone_height=stacked, notes=notes
        )


def _left_out(items: Mapping[str, object], most: int, *words: str) -> str:
    return f" Left out: {counted(len(items) - most, *words)}." if len(items) > most else ""


def _panels(figure: Figure, rows: int, columns: int) -> Any:
    """A grid of axes. On a phone they stand in one column, row after row."""
    shape = (rows * columns, 1) if is_narrow(figure) else (rows, columns)
    return figure.subplots(*shape, squeeze=False).reshape(rows, columns)


def _draw_pooled(variants: Mapping[str, Shares], benchmarks: Sequence[str], figure: Figure) -> None:
    (panels,) = _panels(figure, 1, len(benchmarks))
    for axes, benchmark in zip(panels, benchmarks, strict=True):
        for place, shares in enumerate(variants.values()):
            value, guarantee = shares.value[benchmark], shares.guarantee[benchmark]
            if value.count:
                ends = [value.low, value.high]
                axes.plot(ends, [place] * 2, color=SKY, lw=3, label="least to greatest")
                axes.plot(value.mean, place, "o", color=BLUE, label="mean", zorder=3)
            if guarantee.count:
                axes.plot(guarantee.mean, place, "|", c=INK, ms=12, mew=1.5, label="mean guarantee")
        axes.set(yticks=[], ylim=(len(variants) - 0.5, -0.5))
        axes.set_xlim(0, max(axes.dataLim.x1, 1) * 1.04)
        axes.set_xlabel(f"share of the {BENCHMARKS[benchmark]}")
        axes.xaxis.set_major_formatter(percent)
        axes.locator_params("x", nbins=4)
        axes.grid(axis="x")
    narrow = is_narrow(figure)
    for axes, (place, variant) in product(panels if narrow else panels[:1], enumerate(variants)):
        write(axes, short(variant, 24 if narrow else 40), (0, place), (-6, 0), ha="right")
    legend_above(figure, panels)


def _draw_sizes(
    families: Mapping[str, Curves],
    variants: Sequence[str],
    benchmarks: Sequence[str],
    figure: Figure,
) -> None:
    grid = _panels(figure, len(families), len(benchmarks))
    looks = dict(zip(variants, _LOOKS, strict=False))
    for panels, (family, curves) in zip(grid, families.items(), strict=True):
        panels[0].set_title(short(family, 40))
        for axes, benchmark in zip(panels, benchmarks, strict=True):
            for variant, look in looks.items():
                _curve(axes, curves.get(variant, {}), benchmark, *look)
            sizes = sorted({size for curve in curves.values() for size in curve})
            if not any(it.value[benchmark].count for c in curves.values() for it in c.values()):
                axes.update_datalim([(sizes[0], 0), (sizes[-1], 0)])
                note = f"the {BENCHMARKS[benchmark]} is 0 or unknown"
                axes.text(0.5, 0.5, note, ha="center", color=GREY, transform=axes.transAxes)
            _size_axis(axes, sizes)
            axes.set_ylabel(f"share of the {BENCHMARKS[benchmark]}")
            axes.yaxis.set_major_formatter(percent)
            axes.grid(axis="y")
    for column in grid.T:
        # One thin market can be many times its maximin share, so a band may leave the chart.
        lines = (line.get_ydata() for axes in column for line in axes.lines)
        top = max([1, *(share for line in lines for share in line if math.isfinite(share))])
        for axes in column:
            axes.set(ylim=(-0.02 * top, 1.08 * top), xlabel="size")
    keys = [(short(name, 36), Line2D([], [], c=c, marker=m)) for name, (c, m) in looks.items()]
    drawn = {line.get_linestyle() for axes in grid.flat for line in axes.lines}
    if "--" in drawn:
        keys.append(("mean guarantee", Line2D([], [], color=GREY, linestyle="--")))
    if "-." in drawn:
        keys.append(("mean upper limit", Line2D([], [], color=GREY, linestyle="-.")))
    if ":" in drawn:
        keys.append(("worst-case bound", Line2D([], [], color=GREY, linestyle=":")))
    legend_of(figure, keys)


def _curve(axes: Axes, curve: Mapping[int, Shares], benchmark: str, colour: str, mark: str) -> None:
    sizes = [size for size in sorted(curve) if curve[size].value[benchmark].count]
    values = [curve[size].value[benchmark] for size in sizes]
    lows, highs = [value.low for value in values], [value.high for value in values]
    axes.fill_between(sizes, lows, highs, color=colour, alpha=0.12, linewidth=0)
    axes.plot(sizes, [value.mean for value in values], color=colour, marker=mark, ms=4, lw=1.4)
    guarantees = [curve[size].guarantee[benchmark].mean for size in sizes]
    bounds = [curve[size].bound[benchmark].low for size in sizes]
    limits = [curve[s].best[benchmark].mean if curve[s].bounded else math.nan for s in sizes]
    for shares, dashes in ((guarantees, "--"), (limits, "-."), (bounds, ":")):
        if any(map(math.isfinite, shares)):
            axes.plot(sizes, shares, dashes, color=colour, lw=1.1)


def _size_axis(axes: Axes, sizes: Sequence[int]) -> None:
    if sizes[-1] >= 8 * sizes[0] > 0:
        axes.set_xscale("log")
        axes.minorticks_off()
    ticks = sizes[:: math.ceil(len(sizes) / 8)]
    axes.set_xticks(ticks, [f"{size:,}" for size in ticks])
