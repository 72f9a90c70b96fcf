"""The bids of myopic bidders, by the quickest method that the wish allows.

Each takes the bid on the grid that is best for it, if the later bidders bid their costs and the
platform picks the allocation with the most slack. Among equals it takes the most effort, and then
the lowest bid. This is no equilibrium, unless the threshold engine's conditions hold.
"""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.solving.games.budget import is_budget_only
from autarkic_gambit.solving.myopic.by_ratio import RatioOrder
from autarkic_gambit.solving.myopic.by_trial import bids_by_trial, work_by_trial
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.solving.myopic.rivals import rivals_at
from autarkic_gambit.solving.myopic.thresholds import threshold_bids, why_no_thresholds

WORK_PER_RATIO = 40_000


def myopic_bids(position: Position) -> Iterator[Fraction]:
    """Each mover's bid in turn, if those before it bid so too."""
    if _goes_by_ratio(position.terms):
        return RatioOrder(position).bids()
    if why_no_thresholds(position.terms):
        return bids_by_trial(position)
    return threshold_bids(rivals_at(position))


def myopic_work(position: Position) -> int:
    if _goes_by_ratio(position.terms):
        return WORK_PER_RATIO * len(position.stage.bidders)
    if why_no_thresholds(position.terms):
        return work_by_trial(position)
    return rivals_at(position).work


def _goes_by_ratio(terms: Terms) -> bool:
    return terms.market.steps is None and is_budget_only(terms)
