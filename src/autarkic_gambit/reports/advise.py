"""Advice in words, for a manager first and an expert last, and as JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.model.amounts import (
    money,
    shown,
)
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports import advice_choices, advice_pay, recipe
from autarkic_gambit.reports.advice_numbers import (
    IF,
    chance_words,
    given_share,
    target_text,
    value_text,
)
from autarkic_gambit.reports.bayesian import chance_text
from autarkic_gambit.reports.blocks import (
    Block,
    Command,
    ForExperts,
)
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.workings import has_certain_costs, has_listed_costs
from autarkic_gambit.studies.advice.result import (
    Advice,
    Alternative,
)
from autarkic_gambit.studies.advice.uncertainty import ERRORS

MINUTES_A_TURN = 5
# A gain under 1% is not worth a sentence.
_GAIN = Fraction(101, 100)


def page_blocks(advice: Advice) -> Iterator[Block]:
    return blocks(advice, with_limits=True)


def blocks(advice: Advice, *, with_limits: bool = False) -> Iterator[Block]:
    yield from _recommendation(advice)
    yield (
        "The theory assumes that all agents take part, know each other's costs, and never ask so "
        "much that the deal fails. People may do otherwise, and then nothing may be traded."
    ) + (" Method, below, has figures for costs that are private." if advice.private_costs else "")
    yield from advice_choices.departures(advice)
    if advice.first_best.high:
        yield from advice_choices.comparison(advice)
    yield from advice_pay.by_order(advice)
    yield from advice_pay.limits_in_any_order(advice, listed=with_limits)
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
            f"buys any value within a risk of {given_share(risk)}"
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
    apart, together = chance_words(advised.independent), chance_words(advised.common)
    odds = apart
    if apart != together:
        odds += f" if the estimates err independently, and {together} if they err together"
    yield (
        f"Ask for a value of {shown(target)}. "
        + (
            f"The auction then buys at least that much out of its own revenue, "
            f"{_wherever(advice)}, if all bid as the theory says."
            if is_safe
            else f"The chance that the auction then buys at least that much is {odds}."
        )
        + _price_steps(advice)
    )
    yield Command(recipe.advised_command(advice))
    if has_certain_costs(advice):
        yield (
            "But most costs were given with no spread, so 1% more may end all trade. Unless they "
            "are certain, add --cost-error."
        )
    yield from _without_an_auction(advice)
    yield (
        f"With known costs, the most that it could buy lies between {shown(ends.low)} and "
        f"{shown(ends.high)}."
        if ends.low < ends.high
        else f"With known costs, the most that it could buy is {shown(ends.high)}."
    ) + _gain(advice, advised)
    if is_safe:
        yield "The risk: if costs are higher than you allowed for, nothing may be traded." + (
            f" No higher target is worth a risk of up to {given_share(risk)}{_either(advice)}."
            if risk
            else ""
        )
    else:
        belief = f", if {IF[str(errors)]}" if (errors := advice.settings["errors"]) else ""
        yield (
            "The risk: otherwise nothing is traded, and nobody is paid. You accept a "
            f"{given_share(risk)} chance of that{belief}. "
            + (
                f"A target of {target_text(ends.low)} would be safe."
                if ends.low
                else "No target is safe."
            )
        )


def _without_an_auction(advice: Advice) -> Iterator[Block]:
    if not (advice.offers and advice.safe_target):
        return
    bidders = sum(agent.strategic for agent in advice.market.agents)
    yield (
        f"You can get a value of {target_text(advice.safe_target)} with no auction: offer "
        f"{counted(len(advice.offers), 'agent')} the highest cost that you allowed for, to take or "
        "leave. --offers FILE saves the list. All can answer at once, and need know nothing of "
        "each other. An auction guarantees more only by aiming higher, and its bidders take turns: "
        f"at {MINUTES_A_TURN} minutes each, {counted(bidders, 'turn')} would take "
        f"{_duration(bidders * MINUTES_A_TURN)}."
    )


def _duration(minutes: int) -> str:
    if minutes < 120:
        return counted(minutes, "minute")
    if minutes < 48 * 60:
        return f"about {round(minutes / 60)} hours"
    return f"about {round(minutes / 60 / 24):,} days, day and night"


def _private_costs(advice: Advice) -> Iterator[Block]:
    if (private := advice.private_costs) is None:
        return
    costs = "" if has_listed_costs(advice) else ", with three costs standing for each range"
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
        given = "one of its possible costs" if has_listed_costs(advice) else "its estimate"
        return f"as long as each cost is within {given_share(error)} of {given}"
    if has_listed_costs(advice):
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
        f" If each estimate errs by itself, asking for {target_text(best.independent.target)} "
        f"would bring {value_text(best.independent)} on average, with a chance of trade of "
        f"{chance_words(best.independent)}. To aim higher, give {risk}--errors independent."
    )


def _method(advice: Advice) -> Iterator[Block]:
    settings = advice.settings
    required = f", requiring {setting_text(settings['require'])}" if settings["require"] else ""
    prior = "" if has_listed_costs(advice) else " A range is taken as a uniform prior."
    yield (
        "Every equilibrium trades just if the first-best at the true costs reaches the target, so "
        "the value shown is the target times that chance; an equilibrium may give more. The most "
        f"is that first-best, with {describe_effort(effort_steps(str(settings['effort'])))}"
        f"{required}. Optima were {Certainty.of(advice).decided}.{prior} Targets and exact values "
        "are rounded down."
    )
    if advice.first_best.high:
        yield from advice_choices.samples(advice)
        yield "To hold the guess or the ladder:"
        yield from (Command(recipe.advised_command(advice, key)) for key in ("guess", "ladder"))
    yield from _private_costs(advice)
    if advice.pay_by_order:
        yield advice_pay.method(advice.pay_by_order, advice.market.currency)
    elif advice.recommendation and advice.recommendation.independent.target:
        yield (
            "Profits by bidding order are left out: they need two bidders, and an engine that "
            "gives exact payments within a fixed amount of work."
        )


def document(advice: Advice) -> dict[str, object]:
    keys = (field.name for field in fields(advice) if not field.name.startswith("_"))
    plain = {key: _plain(getattr(advice, key)) for key in keys if key != "market"}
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
