"""What the bidding order does to pay, as the advice tells it."""

import math
from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.model.amounts import (
    is_reporting_exactly,
    money,
    rounded_text,
    shown,
)
from autarkic_gambit.reports.advice_numbers import (
    between,
)
from autarkic_gambit.reports.blocks import (
    AgentTable,
    Block,
    Heading,
)
from autarkic_gambit.reports.money import range_table, span
from autarkic_gambit.studies.advice.result import (
    Advice,
    PayByOrder,
)


def limits_in_any_order(advice: Advice, *, listed: bool) -> Iterator[Block]:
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


def by_order(advice: Advice) -> Iterator[Block]:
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
            ends = span(cents, currency) if currency else between(profit.interval, 3)
            cells.append(ends if profit.most else "")
        return [name, *cells]

    mean = "mean lower limit" if pay.engine == "bounds" else "mean"
    header = ["agent", "least", mean, "most", *["mean's 95% interval"] * (pay.seed is not None)]
    yield AgentTable(header, sorted(pay.profits, key=lambda name: -pay.profits[name].most), row)


def _profit(amount: Fraction, currency: str | None) -> str:
    if currency or is_reporting_exactly():
        return money(amount, currency)
    return rounded_text(amount, len(str(int(amount))) + 3)


def method(pay: PayByOrder, currency: str | None) -> str:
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
