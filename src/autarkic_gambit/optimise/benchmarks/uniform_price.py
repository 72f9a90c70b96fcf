"""The uniform-price benchmark: hire in full everyone who accepts one price (the paper's F(2))."""

import bisect
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.model.amounts import ZERO, Proof, common_denominator, scaled
from autarkic_gambit.model.fixed_budget import fixed_budgets
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost


@dataclass(frozen=True)
class UniformPrice:
    """The most value from paying one price to everyone whose cost is at most that.

    A fixed budget is no seller: it adds its money, and is not paid the price.

    Attributes:
        value: The value of `effort`.
        upper_bound: The same, since every price is tried.
        price: The lowest price that gives it. None if none hires two sellers and is covered.
        effort: Each agent's effort, by name.
        proof: Always `exact`.
    """

    value: Fraction
    upper_bound: Fraction
    price: Fraction | None
    effort: Mapping[str, Fraction]
    proof: Proof = "exact"


def find_uniform_price(at_cost: MarketAtCost) -> UniformPrice:
    market = at_cost.market
    scale = common_denominator((*at_cost.costs, *market.revenues))
    costs, revenues = scaled(at_cost.costs, scale), scaled(market.revenues, scale)
    budgets = fixed_budgets(market, at_cost.costs)
    order = sorted((a for a in at_cost.everyone if a not in budgets), key=costs.__getitem__)
    budget = sum(revenues[agent] - costs[agent] for agent in budgets)
    raised = itertools.accumulate(revenues[agent] for agent in order)
    counts = [
        count
        for count, (last, revenue) in enumerate(zip(order, raised, strict=True), start=1)
        if (count == len(order) or costs[order[count]] > costs[last])
        and count >= 2
        and budget + revenue >= costs[last] * count
    ]
    if not counts:
        return UniformPrice(ZERO, ZERO, None, at_cost.named(at_cost.in_full(())))

    def value_of(count: int) -> Fraction:
        return market.valuation(at_cost.in_full([*budgets, *order[:count]]))

    # The value never falls as more are hired.
    value = value_of(counts[-1])
    if len(counts) > 1 and value_of(counts[-2]) == value:
        counts = counts[: bisect.bisect_left(counts, value, key=value_of) + 1]
    hired = order[: counts[-1]]
    effort = at_cost.named(at_cost.in_full([*budgets, *hired]))
    return UniformPrice(value, value, at_cost.costs[hired[-1]], effort)
