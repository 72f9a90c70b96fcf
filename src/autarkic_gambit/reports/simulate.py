"""The result of an auction with simulated bidders."""

from typing import Any

from autarkic_gambit.model.amounts import ZERO, money
from autarkic_gambit.reports import run
from autarkic_gambit.reports.blocks import Block
from autarkic_gambit.reports.workings import auction_of
from autarkic_gambit.studies.simulation import Simulation


def blocks(result: Simulation) -> list[Block]:
    summary, *rest = run.blocks(result, profit=[result.profit])
    currency, rule = auction_of(result).market.currency, result.settings["bidders"]
    gain = money(sum(result.profit.values(), ZERO), currency)
    return [
        f"This is a simulation, and no equilibrium: bidders follow the rule {rule}. {summary} "
        f"The agents gain {gain} over their costs.",
        *rest,
    ]


def document(result: Simulation) -> dict[str, object]:
    return run.document(result) | {"profit": result.profit}


def rows(result: Simulation) -> list[dict[str, Any]]:
    return [row | {"profit": result.profit[row["name"]]} for row in run.rows(result)]
