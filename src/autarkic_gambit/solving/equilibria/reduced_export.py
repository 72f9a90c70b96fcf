"""The reduced game of a one-round mechanism, with its opening draw if it has one."""

from collections.abc import Sequence
from dataclasses import replace

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.stages import Lottery, Round
from autarkic_gambit.model.amounts import weakest
from autarkic_gambit.solving.engines.gambit import MAX_LEAVES
from autarkic_gambit.solving.engines.search.engine import SEARCH, search_of
from autarkic_gambit.solving.engines.search.reduced import compiled, reduced_tree
from autarkic_gambit.solving.engines.work import OutOfWorkError, allowing
from autarkic_gambit.solving.equilibria.choice import (
    MOST_SEARCH,
    USUAL_SEARCH,
    on_finest_that_works,
    past_the_limit,
)
from autarkic_gambit.solving.equilibria.openings import Opening, openings
from autarkic_gambit.solving.equilibria.ticks import Ticks
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.compiler import CompiledTree, labelling
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.finite import FiniteGame

# Leaves times players. The first is small enough for Gambit's window to draw.
MOST_PAYOFFS_IF_WIDE, MAX_PAYOFFS = 200_000, 5_000_000

NOTE = (
    "This is the reduced game: it leaves out bids that are proved not to matter, and has the same "
    "subgame perfect outcomes as the whole game. Each mover names one of the bids that are left."
)


def reduced_game(ticks: Ticks) -> tuple[FiniteGame, CompiledTree]:
    game, auction = ticks.game, ticks.game.auction
    if auction.has_many_rounds:
        raise AutarkicError(
            f"--reduced needs a mechanism of one round, and {auction.mechanism.name} has several"
        )
    if objection := SEARCH.objection(game):
        raise AutarkicError(f"--reduced takes the search, which cannot solve this: {objection}")
    if len(auction.order) >= MAX_DEPTH:
        raise LimitError(
            f"the reduced game is {len(auction.order):,} moves deep, and the limit is "
            f"{MAX_DEPTH - 1:,}"
        )
    opened, sampled = openings(auction, None, 0)
    if sampled or any(len(game.movers(s)) < len(auction.order) for s in auction.shape.groups):
        raise AutarkicError("--reduced needs a draw that can be listed, and everyone to bid")

    def reduced(trial: FiniteGame) -> tuple[FiniteGame, CompiledTree] | None:
        try:
            with allowing(USUAL_SEARCH if ticks.finer else MOST_SEARCH):
                return trial, _tree(trial, opened)
        except OutOfWorkError:
            return None

    games = ticks.finer or (game,)
    if found := on_finest_that_works(games, reduced):
        return found
    raise past_the_limit(games[0], [opening.stage for opening in opened], SEARCH)


def _tree(game: FiniteGame, opened: Sequence[Opening]) -> CompiledTree:
    players, parts = len(game.auction.order), []
    nodes, plan = labelling(game, sorted(game.auction.order)), game.auction.plan
    most = min(MAX_PAYOFFS // players, MAX_LEAVES) // len(opened)
    for opening in opened:
        assert isinstance(opening.stage, Round)
        search = search_of(game, opening.stage)
        tree = reduced_tree(search, most, MOST_PAYOFFS_IF_WIDE // players // len(opened))
        if tree is None:
            raise LimitError(
                f"even the reduced game has more than {most * len(opened):,} leaves, which is the "
                f"limit for {players:,} players; a coarser --tick makes it smaller"
            )
        drawn = (plan.name, opening.label) if isinstance(plan, Lottery) else None
        parts.append(compiled(game, search, tree, nodes, drawn))
    if not isinstance(plan, Lottery):
        return parts[0]
    weights = [opening.weight for opening in opened]
    items: list[str | int] = [nodes.chance((opening.label for opening in opened), weights)]
    endings: list[Ending] = []
    chances = []
    for weight, part in zip(weights, parts, strict=True):
        items += [item if isinstance(item, str) else item + len(endings) for item in part.items]
        chances += [(len(endings) + place, weight) for place in range(len(part.endings))]
        endings += part.endings
    proof = weakest(part.proof for part in parts)
    return replace(
        parts[0], items=items, endings=endings, proof=proof, chances=chances, probabilities=weights
    )
