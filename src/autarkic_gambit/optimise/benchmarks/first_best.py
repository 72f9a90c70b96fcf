"""The first-best: the most value that the whole market can fund at true costs (OPT).

HiGHS always supplies the starting point of the exact methods. Up to 12 agents, ties are broken as
the rule `max-value` breaks them, unless effort has too many steps to try every allocation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.model.amounts import AmountLike, Proof
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.optimise.benchmarks.groups import Funded, MarketAtCost
from autarkic_gambit.optimise.programs.deadline import Deadline


@dataclass(frozen=True)
class FirstBest:
    """The most value that the market can fund at true costs.

    Attributes:
        value: The value of `effort`.
        upper_bound: No effort that balances the budget has more value.
        effort: Each agent's effort, by name. It balances the budget.
        proof: What the value rests on: `exact`, a floating-point `solver`, or `none`.
        settings: All that is needed to get the result again.
        market: The market that was measured.
    """

    value: Fraction
    upper_bound: Fraction
    effort: Mapping[str, Fraction]
    proof: Proof
    settings: Mapping[str, object]
    market: Market = field(repr=False, compare=False)


def first_best(
    market: Market, *, effort: EffortSetting = "continuous", time_limit: AmountLike | None = None
) -> FirstBest:
    """The most value that `market` can fund if every agent is paid its cost.

    After `time_limit` seconds, the result is the best so far, with `proof` set to `none`.
    """
    at_cost = MarketAtCost.of(market, effort)
    best = at_cost.first_best(Deadline.after(time_limit))
    return as_first_best(market, at_cost, best, at_cost.settings(time_limit))


def as_first_best(
    market: Market, at_cost: MarketAtCost, best: Funded, settings: Mapping[str, object]
) -> FirstBest:
    effort = at_cost.named(best.effort)
    return FirstBest(best.value, best.bound, effort, best.proof, settings, market)
