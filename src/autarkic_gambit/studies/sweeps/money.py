"""A row's cells on money: the agents' profit, the platform's surplus, and who gets the profit."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.market import Market, true_costs
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.games.ranges import Range
from autarkic_gambit.studies.simulation import Simulation
from autarkic_gambit.studies.sweeps.results_file import ResultRow, amount_cells


def solved_money(solution: Solution) -> ResultRow:
    cells: ResultRow = {}
    if totals := solution.totals:
        cells = _range_cells("profit", totals.profit) | _range_cells("surplus", totals.surplus)
    effort, payments = solution.expected_effort, solution.expected_payments
    if forecast := solution.forecast:
        effort, payments = forecast.effort, forecast.payments
    if effort is None or payments is None:
        return cells
    costs = zip(solution.market.names, true_costs(solution.market), strict=True)
    profits = {name: payments[name] - cost * effort[name] for name, cost in costs}
    return cells | _top_share_cells(profits, solution.settings)


def simulated_money(market: Market, held: Simulation) -> ResultRow:
    revenue = sum((agent.revenue * held.effort[agent.name] for agent in market.agents), ZERO)
    profit, surplus = sum(held.profit.values(), ZERO), revenue - sum(held.payments.values(), ZERO)
    return {
        **_range_cells("profit", Range(profit, profit)),
        **_range_cells("surplus", Range(surplus, surplus)),
        **_top_share_cells(held.profit, held.settings),
    }


def _range_cells(name: str, ends: Range) -> ResultRow:
    return amount_cells(f"least_{name}", ends.least) | amount_cells(f"most_{name}", ends.most)


def _top_share_cells(profits: Mapping[str, Fraction], settings: Mapping[str, Any]) -> ResultRow:
    """The first tenth of the bidders is rounded up. Without any profit there is no share of it."""
    order: Sequence[str] = settings["order"]
    if (total := sum(profits.values(), ZERO)) <= 0:
        return {}
    first = order[: math.ceil(len(order) / 10)]
    return amount_cells("top_profit_share", sum((profits[name] for name in first), ZERO) / total)
