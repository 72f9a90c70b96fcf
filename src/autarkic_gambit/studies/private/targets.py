"""The targets to try, in the search for the one that is best against bidders with private costs.

If the values that a round can end with are few enough to list, they are the targets. Otherwise up
to 50 are tried: even steps, and the least and the most that the costs allow.
"""

from fractions import Fraction

import numpy as np

from autarkic_gambit.mechanisms.wishes.candidates import candidates
from autarkic_gambit.mechanisms.wishes.selection import is_listed
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.grid import finest_tick
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.games.leaves import leaves_of
from autarkic_gambit.studies.private.game import PrivateGame

USUAL_TARGETS = 50
_MOST_WORK_FOR_MORE = 10 * SECOND


def targets_to_try(game: PrivateGame, attainable: Amounts, work: int) -> tuple[Amounts, bool]:
    """The targets, rising, and whether every other one gives the same game as one of them or no
    trade. `game` has target 0, `attainable` holds what each cost profile allows, and `work` is
    that of one solution.
    """
    terms = game.auction.terms
    everything = terms.market.valuation((ONE,) * len(terms.market))
    # No bid is under cost, so a price-monotonic wish allows no more than it does at cost.
    ceiling = max(attainable, default=ZERO) if terms.is_monotonic_by_form else everything
    if (values := _possible_values(game)) is not None:
        within = {ZERO, *(value for value in values if value <= ceiling)}
        if len(within) <= max(USUAL_TARGETS, _MOST_WORK_FOR_MORE // work):
            return tuple(sorted(within)), True
    step = finest_tick(ceiling, lambda trial: ceiling // trial <= USUAL_TARGETS - 3)
    steps = [step * k for k in range(ceiling // step + 1)] if step else []
    return tuple(sorted({*steps, min(attainable, default=ZERO), ceiling})), not ceiling


def _possible_values(game: PrivateGame) -> set[Fraction] | None:
    """Values such that a target between two of them acts as the higher, if they can be listed."""
    terms, stage = game.auction.terms, game.stage
    if is_listed(terms, stage.bidders):
        listed = candidates(game.auction.wish(stage))
        return {
            Fraction(int(worth), listed.value_scale) for worth in np.unique(listed.whole_values)
        }
    if terms.maximises_value and game.profile_count * game.deal_work <= SECOND:
        # The allocation of most value is the same at every target that it meets.
        leaves = leaves_of(game.at_lowest_costs, stage, game.bids, game.select)
        return {deal.value for deal in leaves.deals if deal}
    return None
