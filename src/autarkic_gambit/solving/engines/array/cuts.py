"""Work that can be left out without changing the set of equilibrium results."""

from bisect import bisect_right

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.solving.engines.array.blocks import Layout
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.finite import FiniteGame


def distinct_bids(game: FiniteGame, stage: Round) -> dict[int, Amounts]:
    """Each mover's bids, keeping only the lowest of those that are too high to ever win.

    With finite effort, a hired agent works at least one step. If one step at its bid loses more
    than all the others could bring in at their lowest bids, the budget never lets it be hired.
    When the terms read only payments, its bid then plays no part, so all such bids lead to
    identical subgames. A repeated subgame changes neither a floor nor the results kept.
    """
    terms = game.auction.terms
    choices = dict(zip(game.movers(stage), game.choices(stage), strict=True))
    if terms.market.steps is None or not terms.reads_only_payments:
        return choices
    revenues = terms.market.revenues
    lowest = game.profile(stage, (bids[0] for bids in choices.values()))
    brings = {agent: max(revenues[agent] - lowest[agent], ZERO) for agent in stage.bidders}
    funds = sum(brings.values())
    for agent, bids in choices.items():
        affordable = revenues[agent] + terms.market.steps * (funds - brings[agent])
        choices[agent] = bids[: bisect_right(bids, affordable) + 1]
    return choices


def lost_everywhere(layout: Layout, outer_moves: Amounts) -> dict[Ending, Amounts] | None:
    """The only ending of a block in which the wish cannot hold, or None if it may hold.

    A price-monotonic wish that holds at some cell also holds at the block's lowest bids. So if it
    fails there, every cell is a lost round, every mover is indifferent, and any bids will do.
    """
    endings = layout.continuations.endings(None)
    if not layout.game.auction.terms.is_monotonic_by_form or len(endings) > 1:
        return None
    lowest = layout.bids(outer_moves)
    selected = layout.select(lowest)
    return {endings[0]: lowest} if selected.effort is None and selected.proof == "exact" else None
