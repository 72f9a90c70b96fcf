"""The built-in rules for simulated bidders."""

from fractions import Fraction

from autarkic_gambit.hooks.turns import BiddingRule
from autarkic_gambit.model.amounts import non_negative
from autarkic_gambit.model.market import PublicMarket


def at_cost(market: PublicMarket) -> BiddingRule:
    """Bid one's cost."""
    return lambda turn: turn.cost


def markup(market: PublicMarket, share: Fraction) -> BiddingRule:
    """Bid one's cost, and this `share` of it more."""
    non_negative(share, "'share'")
    return lambda turn: turn.cost * (1 + share)


def myopic(market: PublicMarket) -> BiddingRule:
    """Bid what is best if all later bidders bid their costs."""
    return lambda turn: turn.myopic_bid
