"""The built-in plugin: the paper's wish, the common further ones, and all else that we offer."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks import (
    builtin_bidders,
    builtin_learners,
    builtin_mechanisms,
    builtin_valuations,
    set_table,
)
from autarkic_gambit.hooks.specs import Factory, hookimpl, ignores_bids
from autarkic_gambit.hooks.wording import described
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    Amounts,
    exact_money,
    non_negative,
    positive,
    shown,
)
from autarkic_gambit.model.forms import VALUE, Constraint, Linear, surplus_form
from autarkic_gambit.model.market import PublicMarket, positions
from autarkic_gambit.model.text import listed

Counting: TypeAlias = Constraint | Callable[[Amounts, Amounts], bool]


def _margin_in_words(market: PublicMarket, share: Fraction | None, amount: Fraction | None) -> str:
    parts = [f"{shown(share * 100)}% of the money brought in"] if share else []
    if amount or not share:
        parts.append(exact_money(amount or ZERO, market.currency))
    return f"The organiser keeps at least {', plus '.join(parts)}."


def _must_hire_in_words(market: PublicMarket, agent: list[str], effort: Fraction) -> str:
    part = "all" if effort == 1 else f"at least {shown(effort * 100)}%"
    return f"{listed(agent, len(agent))} must be hired, for {part} of their work."


@described(lambda _: "The total pay is no more than the money brought in.")
def budget(market: PublicMarket) -> Constraint:
    """Pay no more than the revenue raised."""
    return surplus_form(market.revenues) >= 0


@described(lambda _, value: f"The work has a value of at least {shown(value)}.")
def target(market: PublicMarket, value: Fraction) -> Constraint:
    """Reach at least this `value`."""
    return Linear(value=1) >= value


@described(
    lambda market, most: f"Nobody who bids over {exact_money(most, market.currency)} is hired."
)
def price_cap(market: PublicMarket, most: Fraction) -> list[Constraint]:
    """Pay no hired agent more than `most` per unit of effort."""
    non_negative(most, "'most'")
    return [Linear({agent: most}, payment={agent: -1}) >= 0 for agent in range(len(market))]


@described(_margin_in_words)
def margin(
    market: PublicMarket, share: Fraction | None = None, amount: Fraction | None = None
) -> Constraint:
    """Keep for the platform a `share` of the revenue raised, plus an `amount`."""
    if share is None and amount is None:
        raise AutarkicError("give a share, an amount or both, as in margin:share=0.1")
    share, amount = non_negative(share or ZERO, "'share'"), non_negative(amount or ZERO, "'amount'")
    if share > 1:
        raise AutarkicError("'share' is at most 1; write 10% as 0.1")
    return surplus_form(market.revenues) >= Linear(market.revenues) * share + amount


@described(_must_hire_in_words)
def must_hire(market: PublicMarket, agent: list[str], effort: Fraction = ONE) -> list[Constraint]:
    """Hire each `agent` named, for at least this `effort`."""
    if positive(effort, "'effort'") > 1:
        raise AutarkicError("'effort' is at most 1")
    return [Linear({position: 1}) >= effort for position in positions(market, agent, "'agent'")]


@described(lambda _, count: f"The number hired is at least {count:,}.")
def hire_at_least(market: PublicMarket, count: int) -> Counting:
    """Hire at least `count` agents."""
    non_negative(count, "'count'")
    if _is_integral(market):
        return Linear([1] * len(market)) >= count
    return ignores_bids(lambda effort, bids: sum(map(bool, effort)) >= count)


@described(lambda _, count: f"The number hired is at most {count:,}.")
def hire_at_most(market: PublicMarket, count: int) -> Counting:
    """Hire at most `count` agents."""
    non_negative(count, "'count'")
    return _at_most(market, range(len(market)), count)


@described(lambda _, agent: f"At most one of {listed(agent, len(agent))} is hired.")
def exclusive(market: PublicMarket, agent: list[str]) -> Counting:
    """Hire at most one of the agents named."""
    if len(agent) < 2:
        raise AutarkicError("name at least two agents, as in exclusive:agent=a,agent=b")
    return _at_most(market, positions(market, agent, "'agent'"), 1)


def _at_most(market: PublicMarket, group: Sequence[int], count: int) -> Counting:
    if _is_integral(market):
        return Linear(dict.fromkeys(group, 1)) <= count
    return ignores_bids(lambda effort, bids: sum(1 for agent in group if effort[agent]) <= count)


def _is_integral(market: PublicMarket) -> bool:
    """Only then is the number hired a linear form."""
    if market.steps is None:
        raise AutarkicError(
            "it counts hired agents, and with continuous effort a sliver of effort would count. "
            "Use --effort integral (or a number of steps)"
        )
    return market.steps == 1


@described(lambda _: "The organiser picks the one with the most value.")
def max_value(market: PublicMarket) -> Linear:
    """Choose the most value."""
    return VALUE


@described(lambda _: "The organiser picks the one that leaves it the most money.")
def max_surplus(market: PublicMarket) -> Linear:
    """Choose what leaves the platform the most."""
    return surplus_form(market.revenues)


@described(lambda _: "The organiser picks the one with the least total pay.")
def min_payment(market: PublicMarket) -> Linear:
    """Choose the least total payment."""
    return Linear(payment=[-1] * len(market))


@described(lambda _: "The organiser picks the one that hires the fewest.")
def fewest_hired(market: PublicMarket) -> Linear | Callable[[Amounts, Amounts], int]:
    """Hire as few agents as the wish allows."""
    if _is_integral(market):
        return Linear([-1] * len(market))
    return lambda effort, bids: -sum(map(bool, effort))


@hookimpl
def autarkic_predicates() -> Mapping[str, Factory]:
    return {
        "budget": budget,
        "target": target,
        "price-cap": price_cap,
        "margin": margin,
        "must-hire": must_hire,
        "hire-at-least": hire_at_least,
        "hire-at-most": hire_at_most,
        "exclusive": exclusive,
    }


@hookimpl
def autarkic_selection_rules() -> Mapping[str, Factory]:
    return {
        "max-value": max_value,
        "max-surplus": max_surplus,
        "min-payment": min_payment,
        "fewest-hired": fewest_hired,
    }


@hookimpl
def autarkic_valuations() -> Mapping[str, Factory]:
    return {
        "linear": builtin_valuations.linear,
        "capped": builtin_valuations.capped,
        "coverage": builtin_valuations.coverage,
        "diminishing": builtin_valuations.diminishing,
        "xos": builtin_valuations.xos,
        "table": set_table.table,
    }


@hookimpl
def autarkic_mechanisms() -> Mapping[str, Factory]:
    return {
        "targeted": builtin_mechanisms.targeted,
        "predicted": builtin_mechanisms.predicted,
        "guess": builtin_mechanisms.guess,
        "ladder": builtin_mechanisms.ladder,
    }


@hookimpl
def autarkic_learners() -> Mapping[str, Factory]:
    return {"q-learning": builtin_learners.QLearning, "exp3": builtin_learners.Exp3}


@hookimpl
def autarkic_bidders() -> Mapping[str, Factory]:
    rules = builtin_bidders
    return {"cost": rules.at_cost, "markup": rules.markup, "myopic": rules.myopic}
