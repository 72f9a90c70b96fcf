"""Which agents stand for a fixed budget, and so are neither sellers nor among those hired."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, ZERO
from autarkic_gambit.model.market import PublicMarket


def fixed_budgets(market: PublicMarket, costs: Sequence[Fraction]) -> frozenset[int]:
    """The agents that bring only money: not strategic, worth nothing, and covering their own cost.

    Only public costs are read, so bids will do for `costs`.
    """
    everyone = range(len(market))
    funders = [a for a in everyone if not market.strategic[a] and costs[a] <= market.revenues[a]]
    if linear := market.valuation.linear:
        return frozenset(agent for agent in funders if not linear.effort.get(agent))
    # By subadditivity, an agent that is worth nothing alone adds nothing to others.
    return frozenset(
        agent
        for agent in funders
        if not market.valuation(tuple(ONE if other == agent else ZERO for other in everyone))
    )


def hired_sellers(
    market: PublicMarket, costs: Sequence[Fraction], effort: Mapping[str, Fraction]
) -> list[str]:
    """Those whom a report calls hired: everyone with some effort, but for the fixed budgets."""
    budgets = {market.names[agent] for agent in fixed_budgets(market, costs)}
    return [name for name, level in effort.items() if level and name not in budgets]
