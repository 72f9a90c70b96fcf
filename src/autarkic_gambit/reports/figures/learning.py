"""The learning curve of each seed, against the equilibrium's level."""

from functools import partial

from matplotlib.figure import Figure

from autarkic_gambit.model.text import counted
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    SKY,
    Picture,
    is_narrow,
    legend_above,
    percent,
)
from autarkic_gambit.studies.learning.runs import Learning


def learning_picture(result: Learning) -> Picture:
    caption = (
        f"Each point is a mean over about {counted(result.curve[0].episode, 'episode')}, with "
        "exploration, which the final strategies leave out."
    )
    if len(result.runs) == 1:
        caption += " This is one seed; --runs 5 draws five."
    draw = partial(_draw, result)
    return Picture("learning", "How the learners do", caption, draw, phone_height=5)


def _draw(result: Learning, figure: Figure) -> None:
    values, trades = figure.subplots(2) if is_narrow(figure) else figure.subplots(1, 2)
    episodes, several = [point.episode for point in result.curve], len(result.runs) > 1
    for axes, key in ((values, "value"), (trades, "trade_chance")):
        for run in result.runs if several else ():
            heights = [getattr(point, key) for point in run.curve]
            axes.plot(episodes, heights, color=SKY, lw=0.6, alpha=0.7, label="each seed")
        heights = [getattr(point, key) for point in result.curve]
        label = "their mean" if several else "learners"
        axes.plot(episodes, heights, "-" if episodes[1:] else "o", c=BLUE, lw=1.4, label=label)
        axes.set(xlabel="episodes", xlim=(0, episodes[-1]))
        axes.locator_params(axis="x", nbins=4, integer=True)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(axis="y")
    if result.equilibrium_value:
        low, high = map(float, result.equilibrium_value)
        values.axhspan(low, high, color=GREEN, alpha=0.1, lw=0)
        label = "equilibrium" if low == high else "worst and best equilibrium"
        values.hlines([low, high], 0, episodes[-1], color=GREEN, ls="--", lw=1.2, label=label)
    values.hlines(float(result.target), 0, episodes[-1], color=GREY, ls=":", lw=1, label="target")
    values.set_title("value")
    values.set_ylim(0, values.dataLim.y1 * 1.06 or 1)
    trades.set(title="chance of trade", ylim=(0, 1.03))
    trades.yaxis.set_major_formatter(percent)
    legend_above(figure, [values])
