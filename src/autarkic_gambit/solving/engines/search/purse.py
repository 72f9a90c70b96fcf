"""Wishes that come down to one pot of money, a linear valuation, and a price cap for each agent."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.forms import Linear


@dataclass(frozen=True)
class Purse:
    """The wish holds if the value meets the target, no hired agent's bid is above its cap, and
    the *funds* are not negative: `start`, plus each agent's income less its bid for its effort.

    Without a margin, incomes are the revenues, and the funds are the surplus.
    """

    incomes: Mapping[int, Fraction]
    start: Fraction
    caps: Mapping[int, Fraction]
    values: Mapping[int, Fraction]


@lru_cache(maxsize=1)
def purse_of(terms: Terms) -> Purse | None:
    """None unless the wish has that shape, and the rule is max-value or max-surplus."""
    linear = terms.market.valuation.linear
    if linear is None or not (terms.maximises_value or terms.maximises_surplus):
        return None
    tightest = terms.surplus
    caps: dict[int, Fraction] = {}
    for predicate in terms.required:
        if not isinstance(predicate.form, tuple):
            return None
        for slack in predicate.form:
            if _caps_a_price(slack):
                ((agent, weight),) = slack.payment.items()
                cap = slack.effort.get(agent, ZERO) / -weight
                caps[agent] = min(cap, caps.get(agent, cap))
            elif _implies(slack, tightest):
                tightest = slack
            elif not _implies(tightest, slack):
                return None
    return Purse(tightest.effort, tightest.constant, caps, linear.effort)


def _caps_a_price(slack: Linear) -> bool:
    alone = len(slack.payment) == 1 and slack.effort.keys() <= slack.payment.keys()
    return alone and not slack.value and not slack.constant


def _implies(tighter: Linear, looser: Linear) -> bool:
    room = looser - tighter
    return not room.payment and not room.value and min([room.constant, *room.effort.values()]) >= 0
