"""The threshold engine: one equilibrium of a round, found with no game tree.

With integral effort, max-surplus and predicates that ignore bids, a winner who raises its bid and
still wins leaves the allocation as it was. So by induction every equilibrium ends in the
allocation selected at true costs. In one of them, each winner in turn bids the highest price at
which that allocation is still selected, and each loser bids its cost.
"""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.errors import quoted
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, weakest
from autarkic_gambit.model.forms import evaluate
from autarkic_gambit.model.outcome import deal_at
from autarkic_gambit.solving.engines.array.engine import selection_work
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.engines.theorem import false_claim, needs_whole_tree
from autarkic_gambit.solving.engines.threshold.rivals import Rival, RivalTables, tables_fit
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.support import progress

# Each winner is priced against all the others.
WORK_PER_PAIR = 250


class _RivalsBySelection:
    """Finds each rival by selecting afresh, with the winner priced out."""

    def __init__(self, game: FiniteGame, stage: Round) -> None:
        self._terms = game.auction.terms
        self._select = selector(game.auction.wish(stage))
        self._movers = game.movers(stage)
        self.proofs: set[Proof] = set()
        self.effort = self._selected(game.bids_at_cost(stage))

    def _selected(self, bids: list[Fraction]) -> Amounts | None:
        selected = self._select(tuple(bids))
        self.proofs.add(selected.proof)
        return selected.effort

    def rivals(self, bids: list[Fraction]) -> Iterator[tuple[int, Rival | None]]:
        market, effort = self._terms.market, self.effort or ()
        unaffordable = 2 * sum(market.revenues, Fraction(1))
        for agent in (agent for agent in self._movers if effort[agent]):
            other = self._selected([*bids[:agent], unaffordable, *bids[agent + 1 :]])
            if other is None:
                yield agent, None
            else:
                wins_tie = (market.valuation(other), other) > (market.valuation(effort), effort)
                yield agent, Rival(evaluate(self._terms.surplus, other, bids), wins_tie)
        if self._terms.required and self._selected(bids) != effort:
            raise false_claim()


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    finder = (
        RivalTables(game, stage) if tables_fit(game, stage) else _RivalsBySelection(game, stage)
    )
    bids, effort = game.bids_at_cost(stage), finder.effort
    deal = None
    if effort is not None:
        surplus = evaluate(game.auction.terms.surplus, effort, bids)
        winners = sum(bool(effort[agent]) for agent in game.movers(stage))
        with progress.task("pricing winners", winners) as advance:
            # Each rival is found at the bids so far, so `bids` is updated as we go.
            for agent, rival in finder.rivals(bids):
                cost = game.costs[agent]
                limit = cost + surplus - (rival.surplus if rival else ZERO)
                inclusive = not (rival and rival.wins_tie)
                bids[agent] = game.grid.highest(cost, limit, inclusive=inclusive)
                surplus -= bids[agent] - cost
                advance(1)
        deal = deal_at(game.auction.market, effort, tuple(bids))
    (ending,) = continuations.endings(deal)
    return RoundEquilibria({ending: tuple(bids)}, weakest(finder.proofs))


def objection(game: FiniteGame) -> str | None:
    """Why the argument above does not cover this game, if it does not."""
    auction, terms = game.auction, game.auction.terms
    if reason := needs_whole_tree(game):
        return reason
    if terms.market.steps != 1 or not terms.maximises_surplus:
        return (
            "it needs --effort integral and --select max-surplus, because otherwise a winner can "
            "change the allocation by raising its bid"
        )
    if reading := [predicate.name for predicate in terms.required if not predicate.ignores_bids]:
        return f"it needs predicates that ignore bids, and {quoted(reading[0])} does not say so"
    if auction.protocol == "sealed":
        return "it needs each bid to be seen by those who follow, and sealed bids are not"
    if game.grid.below_cost and auction.has_many_rounds:
        return "it solves each round alone, but with --below-cost later rounds change the bids"
    return None


def round_work(game: FiniteGame, stage: Round) -> int:
    size = len(stage.bidders)
    return size * (WORK_PER_PAIR * size if tables_fit(game, stage) else selection_work(game, stage))


THRESHOLD = Engine(
    "threshold",
    "threshold play",
    solve_round,
    objection,
    round_work,
    finds="one",
    proves=True,
)
