"""What the recommended target brings if agents do not know each other's costs."""

from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.errors import LimitError
from autarkic_gambit.model.amounts import ONE, AmountLike
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.studies.advice.result import PrivateForecast
from autarkic_gambit.studies.advice.uncertainty import Uncertainty
from autarkic_gambit.studies.private import equilibrium
from autarkic_gambit.studies.private.game import PrivateGame, on_grid, only_round
from autarkic_gambit.studies.private.induction import equilibrium_strategies
from autarkic_gambit.studies.private.path import PathOfPlay

MOST_BIDDERS = 10
MOST_WORK = SECOND // 2
# With more, a block may hold just one agent's bids, and take far longer than its estimate.
MOST_BIDS = 200


def private_forecast(
    auction: Auction, uncertainty: Uncertainty, tick: AmountLike | None, cap: Fraction
) -> PrivateForecast | None:
    """None unless it is solved quickly, on the given tick or on one that is not coarse."""
    if not 0 < len(auction.order) <= MOST_BIDDERS:
        return None
    stage = only_round(auction, "advise", equilibrium.PROTOCOLS)
    game = PrivateGame(auction, stage, uncertainty.as_prior(), BidGrid(ONE, cap))

    def excess(trial: PrivateGame) -> str | None:
        is_slow = max(trial.counts) > MOST_BIDS or equilibrium.work(trial) > MOST_WORK
        return equilibrium.excess(trial) or ("it is slow" if is_slow else None)

    try:
        game = on_grid(game, tick, lambda trial: True, excess)
    except LimitError:
        return None
    if tick is None and game.warnings:
        return None
    value, trade_chance = PathOfPlay(equilibrium_strategies(game)).expected()
    return PrivateForecast(value, trade_chance, game.grid.tick)
