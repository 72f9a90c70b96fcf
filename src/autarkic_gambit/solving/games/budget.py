"""A wish's demands on money, read from the forms of its predicates: one budget, and price caps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from autarkic_gambit.mechanisms.wishes.conditions import Predicate
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.forms import Linear


@dataclass(frozen=True)
class Budget:
    """The wish holds if the value meets the target, no hired agent's bid is above its cap, the
    `others` hold, and the `funds` are not negative.

    The funds are `start`, plus each agent's net revenue less its bid, for its effort. A margin's
    share makes net revenues lower than revenues, and its amount makes `start` negative.
    """

    funds: Linear
    net_revenues: Amounts
    caps: Mapping[int, Fraction]
    others: tuple[Predicate, ...]
    keeps_a_share: bool

    @property
    def start(self) -> Fraction:
        return self.funds.constant


@lru_cache(maxsize=1)
def budget_of(terms: Terms) -> Budget:
    tightest = terms.surplus
    caps: dict[int, Fraction] = {}
    others = []
    for predicate in terms.required:
        if not isinstance(predicate.form, tuple):
            others.append(predicate)
            continue
        left = []
        for slack in predicate.form:
            if _caps_a_price(slack):
                ((agent, weight),) = slack.payment.items()
                cap = slack.effort.get(agent, ZERO) / -weight
                caps[agent] = min(cap, caps.get(agent, cap))
            elif _implies(slack, tightest):
                tightest = slack
            elif not _implies(tightest, slack):
                left.append(slack)
        if left:
            others.append(replace(predicate, form=tuple(left)))
    net_revenues = tuple(tightest.effort.get(a, ZERO) for a in range(len(terms.market)))
    keeps_a_share = tightest is not terms.surplus and tightest.effort != terms.surplus.effort
    return Budget(tightest, net_revenues, caps, tuple(others), keeps_a_share)


def is_budget_only(terms: Terms) -> bool:
    """Whether the wish is a budget and caps, on a linear valuation, under a built-in ranking."""
    return (
        terms.market.valuation.linear is not None
        and (terms.maximises_value or terms.maximises_surplus)
        and not budget_of(terms).others
    )


def linear_values(terms: Terms) -> Amounts:
    """Each agent's value for full effort, or 0 for all if the valuation is not linear."""
    linear = terms.market.valuation.linear
    return tuple(linear.effort.get(a, ZERO) if linear else ZERO for a in range(len(terms.market)))


def _caps_a_price(slack: Linear) -> bool:
    alone = len(slack.payment) == 1 and slack.effort.keys() <= slack.payment.keys()
    return alone and min(slack.payment.values()) < 0 and not slack.value and not slack.constant


def _implies(tighter: Linear, looser: Linear) -> bool:
    if tighter.payment != looser.payment:
        return False
    room = looser - tighter
    return not room.value and min([room.constant, *room.effort.values()]) >= 0
