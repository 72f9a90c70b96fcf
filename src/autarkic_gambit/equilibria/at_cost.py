"""A mechanism that is declared truthful: each agent bids its cost, and no game is solved."""

from collections.abc import Sequence
from dataclasses import replace

from autarkic_gambit.engines.gambit import GAMBIT
from autarkic_gambit.equilibria.attempts import Answer
from autarkic_gambit.equilibria.summaries import expectations
from autarkic_gambit.equilibria.whole_tree import WholeTree
from autarkic_gambit.games.continuations import plays
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.stages import Stage
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.grid import BidGrid

AT_COST = replace(GAMBIT, name="truthful", words="playing it at true costs")


def played_at_cost(game: FiniteGame, roots: Sequence[Stage]) -> Answer:
    # Under a cap of 0, an agent's one bid is its cost.
    tree = WholeTree(replace(game, grid=BidGrid(game.grid.tick, ZERO)))
    solved = tree.solve([(root, None) for root in roots], "truthful")
    return Answer(game, AT_COST, "it is declared truthful", solved)


def expected_at(game: FiniteGame, bids: Amounts) -> tuple[Amounts, Amounts]:
    """Each agent's expected effort and payment, if all make these bids whenever they are asked."""
    ((result,),) = played_at_cost(replace(game, costs=bids), [game.auction.plan]).solved.results
    effort, payments = expectations(game.auction.market, list(plays(result)))
    return tuple(effort.values()), tuple(payments.values())
