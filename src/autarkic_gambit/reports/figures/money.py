"""Where the money goes: each agent's revenue, cost and payment, and what the platform keeps."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from statistics import fmean
from typing import TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Picture,
    amount_bar,
    legend_above,
    name_rows,
    short,
    write,
)

# Under each of `revenue`, `payment` and, if it is known, `cost`: an amount for each agent.
Ledger: TypeAlias = Mapping[str, Mapping[str, Fraction]]

MOST_NAMED = 12
MOST_COLUMNS = 400
_COLOURS = {"revenue": BLUE, "cost": GREY, "payment": ORANGE}


def money_picture(
    effort: Mapping[str, Fraction],
    revenues: Sequence[Fraction],
    costs: Sequence[Fraction] | None,
    payments: Mapping[str, Fraction],
    occasion: str,
) -> Picture:
    """`revenues` and `costs` are for full effort. `occasion` says when the money flows so."""
    title = "Where the money goes"
    hired = [name for name, level in effort.items() if level]
    if not hired:
        return Picture("money", title, f"{occasion}, nobody is hired and no money moves.")
    ledger: dict[str, Mapping[str, Fraction]] = {
        kind: {name: rate * effort[name] for name, rate in zip(effort, rates, strict=True)}
        for kind, rates in (("revenue", revenues), ("cost", costs))
        if rates is not None
    }
    ledger["payment"] = payments
    caption = f"{occasion}, for the effort that each agent supplies."
    names = list(effort) if len(effort) <= MOST_NAMED else hired
    if idle := len(effort) - len(names):
        caption += f" Left out: {counted(idle, 'agent')} not hired."
    if len(names) > MOST_COLUMNS:
        caption += f" Each of the {MOST_COLUMNS} columns is the mean of neighbouring agents."
    top = 2.6 if len(names) > MOST_NAMED else len(names) * (0.14 * len(ledger) + 0.08)
    heights = [top, 0.18 * (len(ledger) + 1)]
    draw = partial(_draw, ledger, names, set(hired), heights)
    return Picture("money", title, caption, draw, sum(heights) + 1)


def _draw(
    ledger: Ledger, names: list[str], hired: set[str], heights: list[float], figure: Figure
) -> None:
    agents, totals = figure.subplots(2, height_ratios=heights)
    if len(names) > MOST_NAMED:
        _crowd(agents, ledger, names)
    else:
        _named(agents, ledger, names, hired)
    sums = {kind: sum(amounts.values(), ZERO) for kind, amounts in ledger.items()}
    sums["platform keeps"] = sums["revenue"] - sums["payment"]
    for place, (kind, amount) in enumerate(sums.items()):
        amount_bar(totals, place, amount, height=0.75, color=_COLOURS.get(kind, GREEN))
    name_rows(totals, list(sums))
    totals.set_title("In all, on a scale of its own")
    legend_above(figure, [agents])


def _named(axes: Axes, ledger: Ledger, names: list[str], hired: set[str]) -> None:
    thickness = 0.82 / len(ledger)
    for place, name in enumerate(names):
        if name not in hired:
            write(axes, "not hired", (0, place), (3, 0), color=GREY, style="italic")
            continue
        for row, (kind, amounts) in enumerate(ledger.items()):
            middle = place + (row - (len(ledger) - 1) / 2) * thickness
            look = {"height": thickness * 0.9, "color": _COLOURS[kind], "label": kind}
            amount_bar(axes, middle, amounts[name], None, **look)
    name_rows(axes, [short(name) for name in names])


def _crowd(axes: Axes, ledger: Ledger, names: list[str]) -> None:
    """Too many to name: a column each, with money in above the axis and money out below it."""
    ranked = sorted(names, key=lambda name: ledger["payment"][name] - ledger["revenue"][name])
    columns = min(len(ranked), MOST_COLUMNS)
    edges = [len(ranked) * column // columns for column in range(columns + 1)]
    for kind, amounts in ledger.items():
        sign = 1 if kind == "revenue" else -1
        means = [sign * fmean(amounts[name] for name in ranked[a:b]) for a, b in pairwise(edges)]
        if kind == "cost":
            axes.stairs(means, edges, baseline=None, color=INK, lw=0.6, label=kind, zorder=2)
        else:
            axes.stairs(means, edges, fill=True, color=_COLOURS[kind], label=kind)
    axes.set(xlim=(0, len(ranked)), ylabel="paid out  |  brought in")
    axes.set_xlabel(f"the {len(ranked):,} hired agents, from net funders to the most subsidised")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(lambda amount, _: f"{abs(amount):g}")
    axes.grid(axis="y")
