"""Whether a target is so high that slightly higher costs would end all trade."""

from contextlib import suppress
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.solving.equilibria.solution import Solution

RISE = Fraction(105, 100)
CLIFF_WARNING = (
    "the target is so near the most that can be funded that costs 5% higher would end all trade. "
    "If the costs are estimates, `autarkic advise` finds a safe target"
)


def is_on_cliff(solution: Solution) -> bool:
    """For one round with a fixed target. Public costs do not rise.

    Nobody is hired under its cost, so nothing is traded if even the price-monotonic part of the
    wish fails at the higher costs.
    """
    auction = solution._game.auction
    stage = auction.plan
    if not isinstance(stage, Round) or not auction.is_one_round:
        return False
    if not stage.target or not solution.best_value:
        return False
    if solution._game.coalitions and solution.grid.below_cost:
        return False  # A member may work under its cost for the others' sake.
    agents = zip(solution._game.costs, auction.market.strategic, strict=True)
    higher = tuple(cost * RISE if strategic else cost for cost, strategic in agents)
    # A solver that gives up on other costs should not take the answer with it.
    with suppress(AutarkicError):
        most, _ = most_value(auction.terms.monotonic_part, stage.bidders, higher)
        return most is None or most < stage.target
    return False
