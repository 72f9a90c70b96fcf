"""A mechanism that is declared truthful: each agent bids its cost, and no game is solved."""

from collections.abc import Sequence
from dataclasses import replace

from autarkic_gambit.mechanisms.stages import Pay, Stage
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.equilibria.choice import Solved
from autarkic_gambit.solving.equilibria.summaries import expectations
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.games.continuations import Continuation, plays
from autarkic_gambit.solving.games.finite import FiniteGame

AT_COST = replace(GAMBIT, name="truthful", words="playing it at true costs")


def played_at_cost(game: FiniteGame, roots: Sequence[Stage]) -> Solved:
    # Under a cap of 0, an agent's one bid is its cost.
    tree = WholeTree(replace(game, grid=BidGrid(game.grid.tick, ZERO)))
    solved = tree.solve([(root, None) for root in roots], "truthful")
    return Solved(game, AT_COST, "it is declared truthful", solved)


class SteadyBids:
    """Plays a mechanism with each agent making one bid whenever it is asked.

    `asked_again` gathers the agents who were asked twice on a path, and so could have changed it.
    """

    def __init__(self, game: FiniteGame) -> None:
        self._game = game
        self.asked_again: set[int] = set()

    def __call__(self, bids: Amounts) -> tuple[Amounts, Amounts]:
        """Each agent's expected effort and payment."""
        game = replace(self._game, costs=bids)
        ((result,),) = played_at_cost(game, [game.auction.plan]).plan.results
        waiting: list[tuple[Continuation, frozenset[int]]] = [(result, frozenset())]
        while waiting:
            rest, asked = waiting.pop()
            if rest.play and not isinstance(rest.play.stage, Pay):
                movers = game.auction.movers(rest.play.stage.bidders)
                self.asked_again |= asked.intersection(movers)
                asked = asked.union(movers)
            waiting += [(part, asked) for _, part in rest.parts]
        effort, payments = expectations(game.auction.market, list(plays(result)))
        return tuple(effort.values()), tuple(payments.values())
