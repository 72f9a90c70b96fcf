"""Where the money goes: each agent's revenue, cost and payment, and what the platform keeps."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from heapq import nlargest
from itertools import pairwise
from statistics import fmean
from typing import TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Picture,
    amount_bar,
    is_narrow,
    legend_above,
    name_rows,
    short,
    sum_of_money,
    write,
)
from autarkic_gambit.solving.games.ranges import AgentRange

# Under each of `revenue`, `payment` and, if it is known, `cost`: an amount for each agent.
Ledger: TypeAlias = Mapping[str, Mapping[str, Fraction]]

MOST_NAMED = 40
# Past so many agents, only a payment has its amount, beside its own bar.
MOST_LABELLED = 12
MOST_COLUMNS = 400
_TITLE = "Where the money goes"
_COLOURS = {"revenue": BLUE, "cost": GREY, "payment": ORANGE}


def money_pictures(
    market: PublicMarket,
    effort: Mapping[str, Fraction],
    costs: Sequence[Fraction] | None,
    payments: Mapping[str, Fraction],
    occasion: str,
) -> Iterator[Picture]:
    """`costs` are for full effort. `occasion` says when the money flows so."""
    hired = [name for name, level in effort.items() if level]
    if not hired:
        yield Picture("money", _TITLE, f"{occasion}, nobody is hired and no money moves.")
        return
    ledger: dict[str, Mapping[str, Fraction]] = {
        kind: {name: rate * effort[name] for name, rate in zip(effort, rates, strict=True)}
        for kind, rates in (("revenue", market.revenues), ("cost", costs))
        if rates is not None
    }
    ledger["payment"] = payments
    caption = f"{occasion}, for the effort that each agent supplies."
    names = list(effort) if len(effort) <= MOST_NAMED else largest(hired, payments.__getitem__)
    if len(hired) > MOST_NAMED:
        caption += f" These are the {MOST_NAMED} best paid of the {len(hired):,} who take part."
    elif idle := len(effort) - len(names):
        caption += f" Left out: {counted(idle, 'agent')} not hired."
    row = 0.11 * len(ledger) + 0.04 if len(names) > MOST_LABELLED else 0.14 * len(ledger) + 0.08
    heights = [len(names) * row, 0.18 * (len(ledger) + 1)]
    draw = partial(_draw, ledger, names, set(hired), heights, market.currency)
    yield Picture("money", _TITLE, caption, draw, sum(heights) + 1)
    if len(hired) > MOST_NAMED:
        caption = f"{occasion}, for all {len(hired):,} who take part."
        if len(hired) > MOST_COLUMNS:
            caption += f" Each of the {MOST_COLUMNS} columns is the mean of neighbouring agents."
        yield Picture("crowd", "Who funds whom", caption, partial(_draw_crowd, ledger, hired))


def limits_picture(
    limits: Mapping[str, AgentRange],
    forecast: Mapping[str, Fraction],
    currency: str | None,
    certainty: Certainty,
) -> Picture:
    """For a result that has no payments, but only limits on them."""
    payable = [name for name, it in limits.items() if it.most_payment]
    if not payable:
        return Picture("money", _TITLE, f"No money moves in any equilibrium{certainty.among}.")
    names = largest(payable, lambda name: limits[name].most_payment)
    caption = (
        f"The least and the most that each agent could be paid{certainty.on_average}. "
        f"{certainty.limits_meaning} The agents draw on the same money, so they cannot all get "
        "their most."
    )
    if len(names) < len(limits):
        caption += f" These are the {len(names)} of {len(limits):,} who could be paid most."
    if forecast:
        caption += " The dots are the forecast for myopic bidders, which is no equilibrium."
    title = f"payment, within {certainty.limits}" + "\ndots: the myopic forecast" * bool(forecast)
    spans = {name: (limits[name].least_payment, limits[name].most_payment) for name in names}
    draw = partial(draw_spans, title, spans, forecast, currency)
    return Picture("money", _TITLE, caption, draw, 0.2 * len(names) + 0.6)


def largest(names: Sequence[str], size: Callable[[str], Fraction]) -> list[str]:
    """As many as a chart can name, largest first."""
    return nlargest(MOST_NAMED, names, key=size)


def draw_spans(
    title: str,
    spans: Mapping[str, tuple[Fraction, Fraction]],
    means: Mapping[str, Fraction],
    currency: str | None,
    figure: Figure,
) -> None:
    """A bar for each agent from its least amount to its most, with a dot at any mean."""
    axes = figure.subplots()
    for place, (low, high) in enumerate(spans.values()):
        axes.plot([float(low), float(high)], [place] * 2, "|-", color=ORANGE, lw=3, mew=1.2, ms=7)
        ends = (sum_of_money(end, currency) for end in sorted({low, high}))
        write(axes, " to ".join(ends), (float(high), place), (5, 0), fontsize=7.5)
    if means:
        axes.plot([float(means[name]) for name in spans], range(len(spans)), "o", c=INK, ms=3.5)
    for line in axes.lines:
        line.set_clip_on(False)
    _name_agents(axes, spans, figure)
    axes.set_title(title)


def _name_agents(axes: Axes, names: Iterable[str], figure: Figure) -> None:
    name_rows(axes, [short(name, 16 if is_narrow(figure) else 26) for name in names])


def _draw(
    ledger: Ledger,
    names: list[str],
    hired: set[str],
    heights: list[float],
    currency: str | None,
    figure: Figure,
) -> None:
    agents, totals = figure.subplots(2, height_ratios=heights)
    _named(agents, ledger, names, hired, currency)
    _name_agents(agents, names, figure)
    sums = {kind: sum(amounts.values(), ZERO) for kind, amounts in ledger.items()}
    sums["platform keeps"] = sums["revenue"] - sums["payment"]
    for place, (kind, amount) in enumerate(sums.items()):
        text = sum_of_money(amount, currency)
        amount_bar(totals, place, amount, text, height=0.75, color=_COLOURS.get(kind, GREEN))
    name_rows(totals, list(sums))
    totals.set_title("In all, on a scale of its own")
    legend_above(figure, [agents])


def _named(
    axes: Axes, ledger: Ledger, names: list[str], hired: set[str], currency: str | None
) -> None:
    thickness = 0.82 / len(ledger)
    offsets = [(row - (len(ledger) - 1) / 2) * thickness for row in range(len(ledger))]
    places = {name: place for place, name in enumerate(names) if name in hired}
    for offset, (kind, amounts) in zip(offsets, ledger.items(), strict=True):
        middles = [place + offset for place in places.values()]
        lengths = [float(amounts[name]) for name in places]
        axes.barh(middles, lengths, height=thickness * 0.9, color=_COLOURS[kind], label=kind)
    for place, name in enumerate(names):
        own = [amounts[name] for amounts in ledger.values()]
        if name not in hired:
            write(axes, "not hired", (0, place), (3, 0), color=GREY, style="italic")
        elif len(names) > MOST_LABELLED:
            paid = f"paid {sum_of_money(own[-1], currency)}"
            write(axes, paid, (float(own[-1]), place + offsets[-1]), (3, 0), fontsize=7)
        else:
            for offset, amount in zip(offsets, own, strict=True):
                write(axes, sum_of_money(amount, currency), (float(amount), place + offset), (3, 0))


def _draw_crowd(ledger: Ledger, names: list[str], figure: Figure) -> None:
    """Too many to name: a column each, with money in above the axis and money out below it."""
    axes = figure.subplots()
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
    axes.set_xlabel("hired agents, from net funders to the most subsidised")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(lambda amount, _: f"{abs(amount):,.10g}")
    axes.grid(axis="y")
    legend_above(figure, [axes])
