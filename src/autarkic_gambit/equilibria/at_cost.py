"""A mechanism that is declared truthful: each agent bids its cost, and no game is solved."""

from collections.abc import Sequence
from dataclasses import replace

from autarkic_gambit.engines.gambit import GAMBIT
from autarkic_gambit.equilibria.attempts import Answer
from autarkic_gambit.equilibria.whole_tree import WholeTree
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.stages import Stage
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.grid import BidGrid

AT_COST = replace(GAMBIT, name="truthful", words="playing it at true costs")


def played_at_cost(game: FiniteGame, roots: Sequence[Stage]) -> Answer:
    # Under a cap of 0, an agent's one bid is its cost.
    tree = WholeTree(replace(game, grid=BidGrid(game.grid.tick, ZERO)))
    solved = tree.solve([(root, None) for root in roots], "truthful")
    return Answer(game, AT_COST, "it is declared truthful", solved)
