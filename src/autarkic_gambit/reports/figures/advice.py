"""The guaranteed value and the chance of trade against the target, and profit by bidding order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from autarkic_gambit.model.amounts import money, shown
from autarkic_gambit.reports.certainty import Certainty, sampled_from
from autarkic_gambit.reports.figures.money import draw_spans, largest, limits_picture
from autarkic_gambit.reports.figures.picture import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Picture,
    legend_above,
    percent,
)
from autarkic_gambit.studies.advice.result import Advice, PayByOrder
from autarkic_gambit.studies.advice.uncertainty import ERRORS

_LINES = {
    "independent": {"label": "independent errors", "color": BLUE},
    "common": {"label": "errors that move together", "color": ORANGE, "linestyle": "--"},
}


def advice_pictures(advice: Advice) -> Iterator[Picture]:
    title = "What a higher target gains and risks"
    if not advice.first_best.high:
        yield Picture("risk", title, "No target above 0 can be met at any of these costs.")
        return
    caption = (
        "Above, the value that you can count on, on average. Below, the chance of trade. A higher "
        "target buys more, until the chance of no trade outweighs the gain."
    )
    estimates = (getattr(advice.options["guess"], errors).estimate for errors in ERRORS)
    if estimate := next(filter(None, estimates), None):
        caption += f" {sampled_from(estimate.samples, 'the costs', estimate.seed)}"
    notes = Certainty(proof=advice.proof, sampled=bool(estimate)).notes
    yield Picture("risk", title, caption, partial(_draw, advice), 4.2, notes=notes)
    # A page sets technical pictures at its foot, so that the choices come before each agent's pay.
    yield from (replace(picture, technical=True) for picture in _pay(advice))


def _pay(advice: Advice) -> Iterator[Picture]:
    if advice.pay_by_order:
        yield from _profits(advice.pay_by_order, advice.market.currency)
    elif advice.pay_limits:
        yield limits_picture(advice.pay_limits, {}, advice.market.currency, Certainty.of(advice))


def _draw(advice: Advice, figure: Figure) -> None:
    values, chances = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    for errors, look in _LINES.items():
        # The chance at a target holds for those just under it too, as far as the curve can tell.
        targets, heights = [], []
        for before, point in zip([advice.curve[0], *advice.curve], advice.curve, strict=False):
            is_listed = getattr(advice.options["guess"], errors).estimate is None
            for target in (before.target, point.target) if is_listed else (point.target,):
                targets.append(float(target))
                heights.append(float(getattr(point, errors)))
        values.plot(targets, [t * h for t, h in zip(targets, heights, strict=True)], lw=1.6, **look)
        chances.plot(targets, heights, lw=1.6, **look)
        if best := getattr(advice, errors):
            values.plot(float(best.target), float(best.value), "o", ms=5, color=look["color"])
    values.plot([], [], "o", ms=5, color=GREY, label="best target")
    for axes in (values, chances):
        if advice.recommendation:
            advised = float(advice.recommendation.independent.target or 0)
            axes.axvline(advised, color=GREEN, lw=1.2, label="recommended")
        axes.grid(axis="y")
    values.set(ylabel="guaranteed value", ylim=(0, None))
    chances.set(xlabel="target", ylabel="chance of trade", ylim=(0, 1.05))
    chances.yaxis.set_major_formatter(percent)
    chances.locator_params(axis="x", nbins=6)
    legend_above(figure, [values])


def _profits(pay: PayByOrder, currency: str | None) -> Iterator[Picture]:
    gaining = [name for name, profit in pay.profits.items() if profit.most]
    if names := largest(gaining, lambda name: pay.profits[name].most):
        caption = (
            f"Each agent's least and most profit over {pay.orders} bidding orders, at the "
            f"estimated costs and a target of {shown(pay.target)}, with bids in steps of "
            f"{money(pay.tick, currency)}. A dot is the mean."
        )
        if pay.engine == "bounds":
            caption += " All are limits, and the mean is of the lower ones."
        if len(names) < len(pay.profits):
            caption += f" These are the {len(names)} of {len(pay.profits):,} who gained most."
        title = "limits on " * (pay.engine == "bounds") + "profit, in the orders tried"
        spans = {name: (pay.profits[name].least, pay.profits[name].most) for name in names}
        means = {name: pay.profits[name].mean for name in names}
        draw = partial(draw_spans, title, spans, means, currency)
        yield Picture(
            "orders", "What the bidding order is worth", caption, draw, 0.2 * len(names) + 0.6
        )
