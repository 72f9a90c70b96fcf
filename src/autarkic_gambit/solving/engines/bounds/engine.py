"""The bounds engine: limits on the value of every equilibrium, in every bidding order.

By the theorem a round is won if, and only if, its group can meet the target at true costs. Its
value then lies from the target to the most that the group can attain, or to a lower ceiling.
"""

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.engines.bounds.ceilings import ceilings
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.games.finite import FiniteGame

WORK_PER_BIDDER = 100


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    most = game.attainable(stage.bidders)
    if most is None or most < stage.target:
        return RoundEquilibria(dict.fromkeys(continuations.endings(None), ()), "exact")
    proof: Proof = "exact"
    # In a ladder, later rounds can punish the high bids on which the lower ceilings rest.
    among_everyone = game.auction.is_one_round and len(stage.bidders) == len(game.costs)
    if most > stage.target and among_everyone and (lower := ceilings(game)):
        most, proof = min(most, lower.at(stage.target)), lower.proof
    limits = (Deal((), (), value) for value in (stage.target, most))
    return RoundEquilibria({e: () for deal in limits for e in continuations.endings(deal)}, proof)


BOUNDS = Engine(
    "bounds",
    "the bounds engine",
    solve_round,
    theorem.uncovered,
    lambda game, stage: WORK_PER_BIDDER * len(stage.bidders),
    finds="limits",
    proves=True,
)
