"""Whether a search is all but sure to pass its limit. This decides only how long it runs.

The search's work grows exponentially with the movers who are neither needed nor out, for as long as
there is slack for them to trade places.
"""

import statistics
from collections.abc import Sequence

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.solving.engines.bounds.group import group_of
from autarkic_gambit.solving.games.finite import FiniteGame

# In trials on several families, no search ended within its usual limit if it was past both of
# these. The second is the count of those movers, times the slack in units of a typical agent's
# gain.
MOST_CONTESTED, MOST_BREADTH = 35, 1_000


def is_hopeless(game: FiniteGame, rounds: Sequence[Round]) -> bool:
    if len(game.auction.order) <= MOST_CONTESTED or not rounds:
        return False
    stage = min(rounds, key=lambda stage: stage.target)
    group = group_of(game, stage.bidders)
    goal = stage.target * group.value_scale
    slack = left = group.relaxed.funds(goal) or ZERO
    typical, contested = statistics.median_low(map(abs, group.gains or [0])), 0
    for member in group.movers:
        if left <= 0:
            break
        contested += group.relaxed.funds_if_dispensable(member, goal) is not None
        if contested > MOST_CONTESTED and contested * slack > MOST_BREADTH * max(typical, 1):
            return True
        left -= max(group.gains[member], 0)
    return False
