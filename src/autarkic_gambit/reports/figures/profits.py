"""Who takes the slack: each bidder's profit, by its turn."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import BLUE, ORANGE, Picture, legend_above
from autarkic_gambit.solving.games.ranges import Range

MOST_COLUMNS = 400


def profit_picture(profits: Sequence[Range], certainty: Certainty) -> Picture:
    caption = (
        f"Each bidder's payment less its cost, within {certainty.limits} on every equilibrium. "
        "Early bidders take what the target leaves over."
    )
    if len(profits) > MOST_COLUMNS:
        caption += f" Each of the {MOST_COLUMNS} columns is the mean of neighbouring bidders."
    return Picture("profits", "Who takes the slack", caption, partial(_draw, profits))


def _draw(profits: Sequence[Range], figure: Figure) -> None:
    axes, columns = figure.subplots(), min(len(profits), MOST_COLUMNS)
    edges = [len(profits) * column // columns for column in range(columns + 1)]
    for end, label, colour in (("most", "upper limit", ORANGE), ("least", "lower limit", BLUE)):
        sums = list(accumulate((float(getattr(own, end)) for own in profits), initial=0.0))
        means = [(sums[b] - sums[a]) / (b - a) for a, b in pairwise(edges)]
        axes.stairs(means, [edge + 0.5 for edge in edges], fill=True, color=colour, label=label)
    axes.set(xlim=(0.5, len(profits) + 0.5), xlabel="turn to bid", ylabel="profit")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(axis="y")
    legend_above(figure, [axes])
