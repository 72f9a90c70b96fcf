"""An agent's utility, and the value, against its bid."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from autarkic_gambit.reports.figures.picture import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    ORANGE,
    Picture,
    legend_above,
    number,
    short,
)
from autarkic_gambit.reports.workings import auction_of, bid_intervals, game_of
from autarkic_gambit.solving.equilibria.explanation import (
    BidInterval,
    Consequence,
    Explanation,
    floor_of,
)

# With more bids than this, dots would run together.
_MOST_DOTS = 60


def bid_picture(why: Explanation) -> Picture:
    spans = [span for span in bid_intervals(why) if span.consequences]
    # A long last run of like bids would squeeze all the others into a corner.
    last = why.options[-1]
    flat = (last.least_utility, last.least_value) == (last.most_utility, last.most_value)
    start, end = bid_intervals(why)[0].lowest, last.highest_bid
    if flat and len(why.options) > 1:
        end = min(end, last.lowest_bid + max((last.lowest_bid - start) / 3, game_of(why).grid.tick))
    player = game_of(why).player_name(auction_of(why).market.index(why.agent))
    caption = (
        f"The utility of {player}, and the value, in the equilibria that follow each of its "
        "bids. Where those differ, the least and the most are joined by a band."
    )
    if end < last.highest_bid:
        caption += f" Nothing changes from there up to {number(last.highest_bid)}."
    if len(spans) < len(bid_intervals(why)):
        caption += " Bids that were not followed are left out."
    return Picture("bids", "Utility against the bid", caption, partial(_draw, why, spans, end), 4)


def _draw(why: Explanation, spans: Sequence[BidInterval], end: Fraction, figure: Figure) -> None:
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    grid, floor = game_of(why).grid, floor_of(spans)
    dotted = (end - spans[0].lowest) / grid.tick <= _MOST_DOTS
    points = []
    for span in (span for span in spans if span.lowest <= end):
        bids = {span.lowest, min(span.highest, max(end // grid.tick * grid.tick, span.lowest))}
        if dotted:
            bids.update(
                k * grid.tick for k in range(min(bids) // grid.tick + 1, max(bids) // grid.tick)
            )
        points += [(bid, span.consequences) for bid in sorted(bids)]
    _curve(upper, points, lambda each: each.preference[0], BLUE, dotted, "utility")
    _curve(lower, points, lambda each: each.value, GREY, dotted, "value")
    upper.axhline(float(why.floor), color=GREEN, lw=1, ls="--", label=f"floor, {number(why.floor)}")
    played = [(b, c.preference[0]) for b, own in points for c in own if c.preference >= floor]
    upper.plot(
        [float(bid) for bid, _ in played],
        [float(utility) for _, utility in played],
        "o",
        color=ORANGE,
        ms=7,
        zorder=1.9,
        label="played in an equilibrium",
    )
    upper.set(ylabel="utility")
    lower.set(xlabel=f"the bid of {short(why.agent)}", ylabel="value")
    legend_above(figure, [upper, lower])


def _curve(
    axes: Axes,
    points: Sequence[tuple[Fraction, Sequence[Consequence]]],
    figure: Callable[[Consequence], Fraction],
    colour: str,
    dotted: bool,
    label: str,
) -> None:
    bids = [float(bid) for bid, _ in points]
    least, most = ([float(end(map(figure, own))) for _, own in points] for end in (min, max))
    axes.fill_between(bids, least, most, color=FAINT, lw=0)
    for ends in (least, most):
        axes.plot(bids, ends, "o-" if dotted else "-", color=colour, ms=3, lw=1.2, label=label)
    if (level := min(least)) == max(most):
        # Left to itself, the axis would magnify the rounding error of a flat line.
        reach = abs(level) or 1
        axes.set_ylim(min(level, 0) - reach / 20, max(level, 0) + reach)
