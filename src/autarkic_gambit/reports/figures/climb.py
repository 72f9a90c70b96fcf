"""The ladder's climb, and the chance of ending at each round."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autarkic_gambit.auctions.result import AuctionResult, RoundResult
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Picture,
    legend_above,
    number,
    percent,
    write,
)
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.summaries import Rung

_TITLE = "The ladder's climb"


def equilibrium_climb(solution: Solution) -> Picture:
    stopped = sum(_stops(solution.climb), ZERO)
    certainty = Certainty.of(solution)
    caption = (
        f"{certainty.in_worst.capitalize()}. A lost round ends the auction and pays the round "
        "before it, if there is one. The chance that the auction instead stops at a won round "
        f"is {certainty.estimated(number(100 * stopped, 3))}% in all."
    )
    if solution.draws:
        caption += f" Values and chances are means over {certainty.draws} of the two groups."
    draw = partial(_draw_expected, solution.climb, certainty)
    return Picture("climb", _TITLE, caption, draw, 4.2)


def live_climb(result: AuctionResult) -> Picture:
    caption = "Each round's target, and the value that its bids bought. The groups take turns."
    return Picture("climb", _TITLE, caption, partial(_draw_held, result), 2.8)


def _stops(climb: Sequence[Rung]) -> list[Fraction]:
    """The chance that each round is won and is the last."""
    next_held = [*(rung.held for rung in climb[1:]), ZERO]
    return [rung.won - held for rung, held in zip(climb, next_held, strict=True)]


def _draw_expected(climb: Sequence[Rung], certainty: Certainty, figure: Figure) -> None:
    rungs, ends = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    _rungs(rungs, climb, certainty.labelled(f"{'least ' * certainty.is_bounded}value, if paid"))
    places, stops = [rung.round for rung in climb], _stops(climb)
    chances = [rung.held - rung.won + stop for rung, stop in zip(climb, stops, strict=True)]
    ends.bar(places, list(map(float, chances)), color=RED, label="ends, lost")
    ends.bar(places, list(map(float, stops)), color=GREEN, label="ends, won")
    most, likeliest = max(zip(chances, places, strict=True))
    write(ends, f"{number(100 * most, 3)}%", (likeliest, float(most)), (0, 7), ha="center")
    ends.set(xlabel="round", ylabel="chance of ending", ylim=(0, 1.25 * float(most)))
    ends.set_yticks([tick for tick in ends.get_yticks() if tick <= min(1.001, ends.get_ylim()[1])])
    ends.yaxis.set_major_formatter(percent)
    ends.grid(axis="y")
    legend_above(figure, [rungs, ends])


def _draw_held(result: AuctionResult, figure: Figure) -> None:
    axes, last = figure.subplots(), result.rounds[-1]
    _rungs(axes, result.rounds, "value won")
    if last.value is None:
        axes.plot(last.round, float(last.target or 0), "x", color=RED, mew=1.8, label="lost")
    if result.paid_round is not None:
        paid = (result.paid_round, float(result.value))
        axes.plot(*paid, "o", ms=10, mfc="none", c=ORANGE, mew=1.6, label="paid")
    axes.set_xlabel("round")
    legend_above(figure, [axes])


def _rungs(axes: Axes, rounds: Sequence[Rung | RoundResult], label: str) -> None:
    edges = [rounds[0].round - 0.5, *(each.round + 0.5 for each in rounds)]
    targets = [float(each.target or 0) for each in rounds]
    axes.stairs(targets, edges, baseline=None, color=GREY, lw=1.2, label="target")
    won = [(each.round, float(each.value)) for each in rounds if each.value is not None]
    if won:
        size = 4.5 if len(rounds) < 40 else 2.5
        axes.plot(*zip(*won, strict=True), "o", color=BLUE, ms=size, label=label)
    axes.set(ylabel="value", ylim=(0, 1.1 * axes.dataLim.y1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(axis="y")
