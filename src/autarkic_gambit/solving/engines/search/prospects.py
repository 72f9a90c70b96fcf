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

# In trials on several families, no search past both of these ended within its usual limit.
MOST_CONTESTED, MOST_SLACK_IN_GAINS = 50, 10


def is_hopeless(game: FiniteGame, rounds: Sequence[Round]) -> bool:
    if len(game.auction.order) <= MOST_CONTESTED or not rounds:
        return False
    stage = min(rounds, key=lambda stage: stage.target)
    group = group_of(game, stage.bidders)
    goal = stage.target * group.value_scale
    slack, contested = group.relaxed.funds(goal) or ZERO, 0
    if slack <= MOST_SLACK_IN_GAINS * statistics.median_low(map(abs, group.gains or [0])):
        return False
    for member in group.movers:
        if slack <= 0 or contested > MOST_CONTESTED:
            break
        contested += group.relaxed.funds_if_dispensable(member, goal) is not None
        slack -= max(group.gains[member], 0)
    return contested > MOST_CONTESTED
