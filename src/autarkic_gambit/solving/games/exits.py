"""Where each profile of bids leads, for those who go through a plan's whole tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import assert_never

from autarkic_gambit.mechanisms.stages import Ask, BiddingStage, Round, Stage
from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.leaves import round_leaves
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class Exits:
    """The distinct pairs of the deal that is won, if any, and the next stage.

    `places` has each profile's place among them. The last mover varies fastest.
    """

    ways: Sequence[tuple[Deal | None, Stage]]
    places: Sequence[int]
    proof: Proof


def exits_of(game: FiniteGame, stage: BiddingStage) -> Exits:
    match stage:
        case Round():
            leaves, after = round_leaves(game, stage), game.auction.after
            ways = [(deal, after(stage, (), won=deal is not None)) for deal in leaves.deals]
            return Exits(ways, leaves.places, leaves.proof)
        case Ask():
            return _by_asking(game, stage)
        case _:
            assert_never(stage)


def _by_asking(game: FiniteGame, stage: Ask) -> Exits:
    known: dict[Stage, int] = {}
    places = []
    with progress.task("following the plan", game.profile_count(stage)) as advance:
        for moves in product(*game.choices(stage)):
            following = game.auction.after(stage, game.profile(stage, moves))
            places.append(known.setdefault(following, len(known)))
            advance(1)
    return Exits([(None, following) for following in known], places, "exact")
