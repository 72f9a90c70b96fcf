"""Values side by side: the equilibria against the guarantee, and the benchmarks."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from autarkic_gambit.model.effort import effort_setting
from autarkic_gambit.optimise.benchmarks.maximin import maximin_share
from autarkic_gambit.reports.benchmarks import TITLES, AnyBenchmark, parts_of
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    RED,
    SKY,
    Picture,
    amount_bar,
    name_rows,
    number,
)
from autarkic_gambit.reports.workings import auction_of
from autarkic_gambit.solving.equilibria.solution import Solution

# A one-round solution holds no maximin share, so the picture searches for it.
MOST_AGENTS_TO_SPLIT = 1_000
SECONDS_TO_SPLIT = 3


class Bar(NamedTuple):
    """If `most` is above `amount`, the true figure is only known to lie between them."""

    label: str
    amount: Fraction
    colour: str
    most: Fraction | None = None


def equilibrium_values(solution: Solution) -> Picture:
    bars, sentences = [], []
    certainty = Certainty.of(solution)
    if solution.worst_value is None or solution.best_value is None:
        sentences.append("There is no pure equilibrium to set beside the benchmarks.")
    else:
        worst, best = certainty.end_labels
        bars.append(Bar(worst, solution.worst_value, BLUE))
        if best != worst:
            bars.append(Bar(best, solution.best_value, SKY))
        sentences.append(certainty.value_range)
    if guarantee := solution.guarantee:
        label, colour = ("guarantee (BROKEN)", RED) if guarantee.broken else ("guarantee", GREEN)
        bars.append(Bar(certainty.labelled(label), guarantee.value, colour))
    sentences.append("The first-best is the most that the market could fund if costs were known.")

    share = solution.maximin_share
    if share is None and len(solution.market.agents) <= MOST_AGENTS_TO_SPLIT:
        effort = effort_setting(auction_of(solution).market.steps)
        share = maximin_share(solution.market, effort=effort, work=SECONDS_TO_SPLIT)
    if share is None:
        sentences.append("For the maximin share of so many agents, run `autarkic benchmarks`.")
    else:
        bars.append(Bar("maximin share", share.value, GREY, share.upper_bound))
        sentences.append(
            "The maximin share is the most that the weaker of two groups could fund; it was "
            f"{Certainty.of(share).decided}."
        )
    bars.append(Bar("first-best", solution.first_best, GREY))
    return _picture("Value against the benchmarks", " ".join(sentences), bars)


def benchmark_values(result: AnyBenchmark) -> Picture:
    parts = parts_of(result)
    bars = [Bar(TITLES[key], part.value, BLUE, part.upper_bound) for key, part in parts.items()]
    return _picture("The benchmarks", "The value of each, at true costs.", bars)


def _picture(title: str, caption: str, bars: Sequence[Bar]) -> Picture:
    if any(bar.most and bar.most > bar.amount for bar in bars):
        caption += " A range runs from the best value found to a bound on the true one."
    return Picture("values", title, caption, partial(_draw, bars), 0.3 * len(bars) + 0.2)


def _draw(bars: Sequence[Bar], figure: Figure) -> None:
    axes = figure.subplots()
    for place, (_, amount, colour, most) in enumerate(bars):
        if most and most > amount:
            between = f"{number(amount)} to {number(most)}"
            amount_bar(axes, place, most, between, height=0.68, color=FAINT)
            axes.barh(place, float(amount), height=0.68, color=colour)
        else:
            amount_bar(axes, place, amount, height=0.68, color=colour)
    name_rows(axes, [bar.label for bar in bars])
