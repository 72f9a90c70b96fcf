"""Advice in words, for a manager first and an expert last, and as JSON."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.model.amounts import (
    exact_text,
    is_reporting_exactly,
    money,
    rounded_text,
    shown,
)
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports import recipe
from autarkic_gambit.reports.bayesian import chance_text
from autarkic_gambit.reports.blocks import (
    AgentTable,
    Block,
    Command,
    ForExperts,
    Heading,
    Table,
)
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import range_table, span
from autarkic_gambit.studies.advice.result import (
    Advice,
    Alternative,
    Forecast,
    Interval,
    PayByOrder,
)
from autarkic_gambit.studies.advice.targets import rounded_down
from autarkic_gambit.studies.advice.uncertainty import ERRORS

_LABELS = {
    "advised": "recommended",
    "safe": "safe target",
    "independent": "best if independent",
    "common": "best if together",
    "estimated": "trust the estimates",
    "guess": "guess",
    "ladder": "ladder",
}
# A gain under 1% is not worth a sentence.
_GAIN = Fraction(101, 100)
_IF = {"independent": "errors are independent", "common": "errors move together"}


def page_blocks(advice: Advice) -> Iterator[Block]:
    return blocks(advice, with_limits=True)


def blocks(advice: Advice, *, with_limits: bool = False) -> Iterator[Block]:
    yield from _recommendation(advice)
    yield (
        "This assumes that the agents know each other's costs. If they do not, one may ask too "
        "much and sink a deal that was possible."
    ) + (" Method, below, has figures for that case." if advice.private_costs else "")
    if advice.first_best.high:
        yield from _comparison(advice)
    yield from _pay_by_order(advice)
    yield from _pay_limits(advice, listed=with_limits)
    yield ForExperts()
    yield from _method(advice)


def _recommendation(advice: Advice) -> Iterator[Block]:
    advised, ends, risk = advice.recommendation, advice.first_best, advice.settings["risk"]
    target = advised and advised.independent.target
    if not ends.high:
        yield "Do not hold this auction: even at the lowest costs, it can buy nothing of value."
        return
    if not advised or not target:
        fails = (
            f"buys any value within a risk of {_given(risk)}"
            if risk
            else "is sure to buy any value"
        )
        yield f"No target {fails}: at the highest costs nothing can be funded."
        yield (
            f"At the lowest costs the market could fund a value of {shown(ends.high)}. To go "
            "ahead, accept a higher chance of no trade with --risk, or add a fixed budget."
        )
        return
    is_safe = target <= ends.low
    apart, together = _chance(advised.independent), _chance(advised.common)
    odds = apart
    if apart != together:
        odds += f" if the estimates err independently, and {together} if they err together"
    yield (
        f"Ask for a value of {shown(target)}. "
        + (
            f"The auction then buys at least that much out of its own revenue, {_wherever(advice)}."
            if is_safe
            else f"The chance that the auction then buys at least that much is {odds}."
        )
        + _price_steps(advice)
    )
    yield Command(recipe.advised_command(advice))
    yield (
        f"With known costs, the most that it could buy lies between {shown(ends.low)} and "
        f"{shown(ends.high)}."
        if ends.low < ends.high
        else f"With known costs, the most that it could buy is {shown(ends.high)}."
    ) + _gain(advice, advised)
    if is_safe:
        yield "The risk: if costs are higher than you allowed for, nothing may be traded." + (
            f" No higher target is worth a risk of up to {_given(risk)}{_either(advice)}."
            if risk
            else ""
        )
    else:
        belief = f", if {_IF[str(errors)]}" if (errors := advice.settings["errors"]) else ""
        yield (
            "The risk: otherwise nothing is traded, and nobody is paid. You accept a "
            f"{_given(risk)} chance of that{belief}. "
            + (
                f"A target of {_target(ends.low)} would be safe."
                if ends.low
                else "No target is safe."
            )
        )


def _private_costs(advice: Advice) -> Iterator[Block]:
    if (private := advice.private_costs) is None:
        return
    costs = "" if advice._is_discrete else ", with three costs standing for each range"
    yield (
        "Suppose that each agent knows only its own cost, and errors are independent. In one "
        "equilibrium of that game, at the recommended target, the chance of trade is "
        f"{chance_text(private.trade_chance)} and the expected value is {shown(private.value)} "
        f"(at a tick of {money(private.tick, advice.market.currency)}{costs})."
    )


def _price_steps(advice: Advice) -> str:
    """Every figure takes it that an agent can offer its very cost."""
    tick = advice.settings["tick"]
    if advice.settings["protocol"] != "descending" or not isinstance(tick, Fraction):
        return ""
    return (
        f" But prices fall in steps of {money(tick, advice.market.currency)}, so that holds only "
        "if your estimates allow a step more than each cost, and prices start above the costs."
    )


def _either(advice: Advice) -> str:
    return "" if advice.settings["errors"] else ", unless you know how the estimates err"


def _wherever(advice: Advice) -> str:
    if (error := advice.settings.get("cost_error")) is not None:
        return f"as long as each cost is within {_given(error)} of its estimate"
    if advice._is_discrete:
        return "whichever of the possible costs are the true ones"
    return "as long as each cost is within its range"


def _gain(advice: Advice, advised: Alternative) -> str:
    """What a bolder belief would bring, if it is more than the recommendation."""
    best, settings = advice.options.get("independent"), advice.settings
    if (
        not best
        or settings["errors"]
        or best.independent.value <= advised.independent.value * _GAIN
    ):
        return ""
    risk = "" if settings["risk"] is not None else "a --risk that you accept, such as 5%, and "
    return (
        f" If each estimate errs by itself, asking for {_target(best.independent.target)} would "
        f"bring {_value(best.independent)} on average, with a chance of trade of "
        f"{_chance(best.independent)}. To aim higher, give {risk}--errors independent."
    )


def _compared(advice: Advice) -> dict[str, Alternative]:
    """The recommendation has a row of its own only if it is none of the others."""
    advised = advice.recommendation
    others = [option.independent.target for option in advice.options.values()]
    if advised is None or advised.independent.target in [t and rounded_down(t) for t in others]:
        return dict(advice.options)
    return {"advised": advised, **advice.options}


def _comparison(advice: Advice) -> Iterator[Block]:
    compared = _compared(advice)
    yield Heading("The choices")
    yield (
        "Errors are independent if each estimate is off by itself. They move together if all costs "
        "are high or low at once. Each row gives the chance that it trades, and the value that you "
        "can count on, on average: by itself, and as a share of the most that known costs allow."
    )
    for errors in ERRORS:
        forecasts: list[Forecast] = [getattr(option, errors) for option in compared.values()]
        rows = [
            [_LABELS[key], _target(it.target), _chance(it), _value(it), _share(it)]
            for key, it in zip(compared, forecasts, strict=True)
        ]
        yield Table([f"if {_IF[errors]}", "target", "trades", "value", "of the most"], rows)
    if any(getattr(option, e).estimate for option in compared.values() for e in ERRORS):
        yield "Some of these are estimates from samples. Their intervals are under Method."
    yield from _bids(advice)


def _bids(advice: Advice) -> Iterator[Block]:
    guess, ladder = advice.options["guess"], advice.options["ladder"]
    lower, upper = (shown(Fraction(str(guess.settings[key]))) for key in ("lower", "upper"))
    yield (
        f"A fixed target takes {counted(int(guess.bids), 'bid')}, and so does the guess, which "
        f"draws its target from {lower} to {upper}. Anywhere in that range, it gets on average at "
        f"least {math.floor(100 / (guess.worst_ratio or 1))}% of the most that could be bought. "
        "The ladder needs no estimates: two groups take turns to meet a rising target. That takes "
        f"about {counted(int(ladder.bids), 'bid')}."
    )


def _pay_limits(advice: Advice, *, listed: bool) -> Iterator[Block]:
    if not (limits := advice.pay_limits) or advice.pay_by_order:
        return
    yield Heading("The bidding order decides pay")
    yield (
        "Early bidders may take what the target leaves over, and leave later ones at cost. To give "
        "everyone the same chance, add --order random to the command. Exact payments are out of "
        "reach here, but "
        + (
            "at the estimated costs no order passes these limits."
            if listed
            else "--html and --json give limits on them."
        )
    )
    if listed:
        yield from range_table(limits, {}, advice.market.currency)


def _pay_by_order(advice: Advice) -> Iterator[Block]:
    pay, currency = advice.pay_by_order, advice.market.currency
    if pay is None:
        return
    yield Heading("The bidding order decides pay")
    orders = "every order" if pay.seed is None else f"a sample of {pay.orders} orders"
    subject = "These are limits on" if pay.engine == "bounds" else "This is"
    text = (
        f"{subject} each agent's profit over {orders}, with bids in steps of "
        f"{money(pay.tick, currency)}, at the estimated costs"
    )
    if advice.recommendation and pay.target != advice.recommendation.independent.target:
        text += (
            f" and a target of {shown(pay.target)}. The recommended target leaves more to share "
            "out, but its exact payments are out of reach"
        )
    if any(profit.least < profit.most for profit in pay.profits.values()):
        yield f"{text}. To give everyone the same chance, add --order random to the command."
    else:
        yield f"{text}. Here it was the same in each."

    def row(name: str) -> list[str]:
        profit = pay.profits[name]
        cells = [_profit(end, currency) for end in (profit.least, profit.mean, profit.most)]
        if profit.interval:
            low, high = profit.interval
            cents = (Fraction(math.floor(100 * low), 100), Fraction(math.ceil(100 * high), 100))
            between = span(cents, currency) if currency else _between(profit.interval, 3)
            cells.append(between if profit.most else "")
        return [name, *cells]

    mean = "mean lower limit" if pay.engine == "bounds" else "mean"
    header = ["agent", "least", mean, "most", *["mean's 95% interval"] * (pay.seed is not None)]
    yield AgentTable(header, sorted(pay.profits, key=lambda name: -pay.profits[name].most), row)


def _profit(amount: Fraction, currency: str | None) -> str:
    if currency or is_reporting_exactly():
        return money(amount, currency)
    return rounded_text(amount, len(str(int(amount))) + 3)


def _method(advice: Advice) -> Iterator[Block]:
    settings = advice.settings
    required = f", requiring {setting_text(settings['require'])}" if settings["require"] else ""
    prior = "" if advice._is_discrete else " A range is taken as a uniform prior."
    yield (
        "Every equilibrium trades just if the first-best at the true costs reaches the target, so "
        "the value shown is the target times that chance; an equilibrium may give more. The most "
        f"is that first-best, with {describe_effort(effort_steps(str(settings['effort'])))}"
        f"{required}. Optima were {Certainty.of(advice).decided}.{prior} Targets and exact values "
        "are rounded down."
    )
    if advice.first_best.high:
        yield from _samples(advice)
        yield "To hold the guess or the ladder:"
        yield from (Command(recipe.advised_command(advice, key)) for key in ("guess", "ladder"))
    yield from _private_costs(advice)
    if advice.pay_by_order:
        yield _pay_method(advice.pay_by_order, advice.market.currency)
    elif advice.recommendation and advice.recommendation.independent.target:
        yield (
            "Profits by bidding order are left out: they need two bidders, and an engine that "
            "gives exact payments within a fixed amount of work."
        )


def _samples(advice: Advice) -> Iterator[Block]:
    rows = [
        [
            _LABELS[key],
            "together" if errors == "common" else errors,
            f"{estimate.samples:,}",
            _between(
                (100 * estimate.chance_interval[0], 100 * estimate.chance_interval[1]), 3, "%"
            ),
            _between(estimate.interval, 4),
        ]
        for key, option in _compared(advice).items()
        for errors in ERRORS
        if (estimate := getattr(option, errors).estimate) and not _is_sure(getattr(option, errors))
    ]
    sampled = [e for e in ERRORS if getattr(advice.options["guess"], e).estimate]
    how = "Each figure lists every possible cost, but for the ladder, whose split is sampled."
    if sampled:
        where = "" if len(sampled) == len(ERRORS) else f" if {_IF[sampled[0]]}"
        how = f"The best targets{where} were chosen on one sample of costs, and scored on another."
        if advice.settings["risk"] is not None:
            how += " They keep within the risk with 95% confidence."
    yield f"{how} The seed is {advice.settings['seed']}, and these are 95% intervals."
    yield Table(["choice", "errors", "draws", "trades", "value"], rows, text_columns=2)


def _pay_method(pay: PayByOrder, currency: str | None) -> str:
    worst = "lower limit" if pay.engine == "bounds" else "worst equilibrium"
    which = "every equilibrium" if pay.complete else "only the equilibria that were listed"
    drawn = (
        ""
        if pay.seed is None
        else f" The orders were drawn with seed {pay.seed}, and may miss rare profits."
    )
    return (
        f"Profits are from the {pay.engine} engine with a tick of {money(pay.tick, currency)}, and "
        f"cover {which}. A finer --tick may give very different profits. "
        f"The mean is of the agent's {worst} in each order.{drawn}"
    )


def _given(share: object) -> str:
    assert isinstance(share, Fraction)
    return f"{shown(100 * share)}%"


def _target(target: Fraction | None) -> str:
    """Rounded down, so that it is safe to copy."""
    if target is None:
        return "varies"
    near = target if is_reporting_exactly() else rounded_down(target)
    return "~" * (near < target) + exact_text(near)


def _is_sure(forecast: Forecast) -> bool:
    """Whether its chance and value are exact."""
    return not forecast.estimate or forecast.estimate.chance_interval[0] == 1


def _chance(forecast: Forecast) -> str:
    """Never 100% unless trade is certain: near that, a sample gives its lower limit."""
    percent = 100 * forecast.chance
    if _is_sure(forecast):
        if is_reporting_exactly() or (10 * percent).denominator == 1:
            return f"{exact_text(percent)}%"
        return f"~{exact_text(Fraction(math.floor(10 * percent), 10))}%"
    if percent > 99 and forecast.estimate:
        return f"over {math.floor(100 * forecast.estimate.chance_interval[0])}%"
    return f"~{round(percent)}%"


def _value(forecast: Forecast) -> str:
    if _is_sure(forecast):
        return _target(forecast.value)
    digits = max(4, len(str(int(forecast.value))))
    return f"~{rounded_text(forecast.value, digits).lstrip('~')}"


def _share(forecast: Forecast) -> str:
    if not forecast.first_best:
        return ""
    percent = 100 * forecast.value / forecast.first_best
    return f"{'~' * (percent.denominator > 1 or bool(forecast.estimate))}{round(percent)}%"


def _between(interval: Interval, digits: int, unit: str = "") -> str:
    """Both ends to the same decimal place, and rounded outwards."""
    low, high = interval
    places = max(digits - 1 - math.floor(math.log10(high)), 0) if high > 0 else 0
    low, high = math.floor(round(low * 10**places, 6)), math.ceil(round(high * 10**places, 6))
    return f"{low / 10**places:,.{places}f}{unit} to {high / 10**places:,.{places}f}{unit}"


def document(advice: Advice) -> dict[str, object]:
    keys = (field.name for field in fields(advice) if field.name not in ("market", "_is_discrete"))
    plain = {key: _plain(getattr(advice, key)) for key in keys}
    if advised := plain["recommendation"]:
        advised["target"] = advised["settings"]["target"]
        advised["command"] = recipe.advised_command(advice)
    return plain


def _plain(item: Any) -> Any:
    if is_dataclass(item):
        return {field.name: _plain(getattr(item, field.name)) for field in fields(item)}
    if isinstance(item, Mapping):
        return {key: _plain(inner) for key, inner in item.items()}
    return list(map(_plain, item)) if isinstance(item, tuple) else item


def rows(advice: Advice) -> list[dict[str, Any]]:
    """Each option under each kind of errors."""
    keys = ("target", "chance", "value", "first_best")
    return [
        {"option": name, "errors": errors}
        | {key: getattr(getattr(option, errors), key) for key in keys}
        | {"bids": option.bids, "sampled": getattr(option, errors).estimate is not None}
        for name, option in advice.options.items()
        for errors in ERRORS
    ]
