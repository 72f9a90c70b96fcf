"""The bounds engine: limits on the value of every equilibrium.

By the theorem a round is won if, and only if, its group can meet the target at true costs. Its
value then lies from the target to the most that the group can attain, or within narrower limits.
"""

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines import theorem
from autarkic_gambit.solving.engines.bounds.rounds import InAnyOrder, round_limits
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.games.finite import FiniteGame

WORK_PER_BIDDER = 100


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    if not game.attainable.reaches(stage.bidders, stage.target):
        return RoundEquilibria(dict.fromkeys(continuations.endings(None), ()), "exact")
    # In a ladder, later rounds can punish the high bids on which the narrower limits rest.
    found = round_limits(game, stage) if game.auction.is_one_round else InAnyOrder(game, stage)
    limits = (Deal((), (), value) for value in (found.value.least, found.value.most))
    endings = (ending for deal in limits for ending in continuations.endings(deal))
    return RoundEquilibria(dict.fromkeys(endings, ()), found.proof)


def round_work(game: FiniteGame, stage: Round) -> int:
    return WORK_PER_BIDDER * len(stage.bidders)


BOUNDS = Engine(
    "bounds",
    "the bounds engine",
    solve_round,
    theorem.uncovered,
    round_work,
    finds="limits",
    proves=True,
)
