"""The argument `costs`: possible costs, or the table that lists them."""

from os import PathLike
from typing import TypeAlias

from autarkic_gambit.files.possible_costs import read_cost_probabilities
from autarkic_gambit.files.sources import is_frame
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.prior import CostPrior, PossibleCosts, cost_prior

CostsLike: TypeAlias = PossibleCosts | str | PathLike[str]


def prior_from(market: Market, costs: CostsLike) -> CostPrior:
    market = checked_market(market)
    if isinstance(costs, str | PathLike) or is_frame(costs):
        return cost_prior(market, read_cost_probabilities(costs, market.names, market.currency))
    return cost_prior(market, costs)
