"""Value against the target: what asking for more gains, and where trade collapses."""

import math
from fractions import Fraction
from functools import partial
from operator import attrgetter

from matplotlib.figure import Figure

from autarkic_gambit.model.amounts import shown
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    Picture,
    legend_above,
    number,
    write,
)
from autarkic_gambit.reports.workings import solving_of
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.target_curve import TargetCurve, TargetPoint, target_curve


def target_picture(solution: Solution) -> Picture:
    curve, title = target_curve(solution), "Value against the target"
    if not curve.limit:
        return Picture("targets", title, "The wish allows no value above 0 at true costs.")
    if not curve.others:
        reason = "Solving this game again at other targets might take more than a few seconds."
        way = " A coarser --tick makes it quicker." * (not solving_of(solution).engine.proves)
        return Picture("targets", title, reason + way)
    # A target far past the limit would squeeze the rest into a corner.
    near = [point for point in curve.chosen if point.target <= 2 * curve.limit]
    caption = (
        f"At true costs the wish allows a value of {shown(curve.limit)} at most. Each mark is one "
        "round on the same grid, over all its equilibria; lines between marks only guide the eye. "
        f"The {len(curve.others)} targets without a ring were solved by "
        f"{listed([engine.words for engine in curve.engines])}. The figures were "
        f"{Certainty.of(curve).decided}."
    )
    if any(point.bounded for point in (*curve.others, *near)):
        caption += f" A bar spans {Certainty.of(curve).limits}, where no exact answer came quickly."
    if far := len(curve.chosen) - len(near):
        caption += f" Off to the right: {counted(far, 'target')} of this auction."
    ring = "may be drawn" if solution.draws else "chosen target"
    draw = partial(_draw, curve, near, ring, solution.guarantee is not None)
    return Picture("targets", title, caption, draw)


def _draw(
    curve: TargetCurve, chosen: list[TargetPoint], ring: str, guaranteed: bool, figure: Figure
) -> None:
    axes = figure.subplots()
    points = sorted([*curve.others, *chosen], key=attrgetter("target"))
    targets, limit = [float(point.target) for point in points], float(curve.limit)
    worst = [_height(None if point.bounded else point.worst_value) for point in points]
    best = [_height(None if point.bounded else point.best_value) for point in points]
    if bounded := [point for point in points if point.bounded]:
        spans = [(float(p.target), _height(p.worst_value), _height(p.best_value)) for p in bounded]
        places, lows, highs = zip(*spans, strict=True)
        axes.vlines(places, lows, highs, color=SKY, lw=3)
        limits = Certainty.of(curve).limits
        axes.plot(places * 2, lows + highs, "_", color=SKY, ms=7, mew=1.6, label=limits)
    if differ := any(p.worst_value != p.best_value and not p.bounded for p in points):
        axes.fill_between(targets, worst, best, color=SKY, alpha=0.2, linewidth=0)
        axes.plot(targets, best, "^-", color=SKY, ms=4.5, lw=1, label="best equilibrium")
    label = "worst equilibrium" if differ else "every equilibrium"
    axes.plot(targets, worst, "o-", color=BLUE, ms=3.5, lw=1, label=label, zorder=3)
    if guaranteed:
        axes.plot([0, limit], [0, limit], "--", color=GREEN, lw=1, label="guarantee")
    if unsolved := [float(point.target) for point in points if point.worst_value is None]:
        axes.plot(unsolved, [0] * len(unsolved), "x", color=RED, label="no pure equilibrium")
    if chosen:
        rings = [(float(point.target), float(point.worst_value or 0)) for point in chosen]
        axes.plot(*zip(*rings, strict=True), "o", ms=10, mfc="none", c=ORANGE, mew=1.6, label=ring)
    axes.axvline(limit, color=GREY, lw=0.8, linestyle=":", zorder=0)
    most = f"the most at true costs: {number(curve.limit)}"
    write(axes, most, (limit, limit), (-5, 10), ha="right", color=GREY)
    axes.update_datalim([(0, 0), (limit * 1.05, limit * 1.08)])
    axes.autoscale_view()
    axes.set(xlabel="target", ylabel="value")
    axes.grid(axis="y")
    legend_above(figure, [axes])


def _height(value: Fraction | None) -> float:
    return math.nan if value is None else float(value)
