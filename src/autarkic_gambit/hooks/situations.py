"""What a learner is told, and what it must answer."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Protocol

from autarkic_gambit.model.amounts import AmountLike, Amounts


@dataclass(frozen=True, eq=False, slots=True)
class Situation:
    """All that an agent knows when it bids.

    Within a run, the same situation is always the same object, so it is a quick key for a table.

    Attributes:
        agent: Its place in the market.
        cost: Its cost in this episode.
        earlier: The earlier bids, in turn. It is empty if bids are sealed.
        bids: The bids that it may make, rising from its cost.
    """

    agent: int
    cost: Fraction
    earlier: Amounts
    bids: Amounts


class Learner(Protocol):
    """One agent in one run. In each episode `bid` is called, and then `learn`.

    A method that raises, or returns a bid that is not in `situation.bids`, stops the run with its
    plugin and line.
    """

    def bid(self, situation: Situation, random: Random, /) -> AmountLike: ...
    def learn(self, situation: Situation, bid: Fraction, payoff: float, /) -> object: ...
    def strategy(self, situation: Situation, /) -> AmountLike: ...
