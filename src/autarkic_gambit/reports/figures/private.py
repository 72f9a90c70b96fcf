"""Private costs: the value beside its benchmarks, and against the target."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    FAINT,
    GREEN,
    ORANGE,
    Picture,
    amount_bar,
    legend_above,
    name_rows,
)
from autarkic_gambit.studies.private.equilibrium import BayesianEquilibrium


def private_pictures(result: BayesianEquilibrium) -> Iterator[Picture]:
    caption = f"Each is a mean over all the possible costs, {Certainty.of(result).decided}."
    yield Picture("values", "Expected value", caption, partial(_draw_values, result), 1.3)
    if result.targets:
        caption = "Each mark is the equilibrium at one target; lines only guide the eye."
        title = "Value against the target"
        yield Picture("targets", title, caption, partial(_draw_targets, result))


def _draw_values(result: BayesianEquilibrium, figure: Figure) -> None:
    axes = figure.subplots()
    bars = {
        "with private costs": (result.value, BLUE),
        "guaranteed, with informed agents": (result.informed_value, GREEN),
        "first-best": (result.first_best, FAINT),
    }
    for place, (amount, colour) in enumerate(bars.values()):
        amount_bar(axes, place, amount, color=colour, height=0.6)
    name_rows(axes, list(bars))


def _draw_targets(result: BayesianEquilibrium, figure: Figure) -> None:
    axes = figure.subplots()
    points = ((t.target, t.value, t.informed_value) for t in result.targets)
    targets, values, informed = ([*map(float, column)] for column in zip(*points, strict=True))
    axes.plot(targets, values, "o-", color=BLUE, ms=3.5, lw=1, label="with private costs")
    axes.plot(targets, informed, "--", color=GREEN, lw=1, label="guaranteed, with informed agents")
    best = float(result.target), float(result.value)
    axes.plot(*best, "o", ms=10, mfc="none", c=ORANGE, mew=1.6, label="best target tried")
    axes.set(xlabel="target", ylabel="expected value")
    axes.grid(axis="y")
    legend_above(figure, [axes])
