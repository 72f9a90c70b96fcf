"""The finite game: an auction, the agents' true costs, and a bid grid."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.mechanisms.stages import BiddingStage, Round
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.preferences import Preference


@dataclass(frozen=True, eq=False)
class FiniteGame:
    auction: Auction
    costs: Amounts
    grid: BidGrid
    attainable: AttainableAtCost
    coalitions: tuple[tuple[int, ...], ...] = field(default=(), kw_only=True)

    @property
    def irregular(self) -> str | None:
        """Why its rounds cannot be solved one by one, if they cannot."""
        if self.coalitions and self.auction.has_many_rounds and not self.auction.shape.irregular:
            return "a coalition may lose one round so that another is paid"
        return self.auction.shape.irregular

    @property
    def is_truthful(self) -> bool:
        """A mechanism's claim speaks only of agents who act alone."""
        return self.auction.is_truthful and not self.coalitions

    def allies(self, agent: int) -> tuple[int, ...]:
        """The members of its coalition, or itself alone."""
        return next((members for members in self.coalitions if agent in members), (agent,))

    def players(self, agents: Iterable[int]) -> list[int]:
        """Those who move for these agents. A coalition goes by its first member."""
        return sorted({self.allies(agent)[0] for agent in agents})

    def player_name(self, agent: int) -> str:
        return "+".join(self.auction.market.names[member] for member in self.allies(agent))

    def preference(self, agent: int, ending: Ending) -> Preference:
        """That of the player who moves for the agent."""
        if not self.coalitions:
            return ending.preference(agent, self.costs[agent])
        own = [ending.preference(member, self.costs[member]) for member in self.allies(agent)]
        return sum((each[0] for each in own), ZERO), sum((each[1] for each in own), ZERO)

    def with_tick(self, tick: Fraction) -> "FiniteGame":
        return replace(self, grid=replace(self.grid, tick=tick))

    def movers(self, stage: BiddingStage) -> tuple[int, ...]:
        return self.auction.movers(stage.bidders)

    def choices(self, stage: BiddingStage) -> list[Amounts]:
        """Each mover's bids, in rising order."""
        return [self._bids(agent) for agent in self.movers(stage)]

    def mover_costs(self, stage: BiddingStage) -> list[Fraction]:
        return [self.costs[agent] for agent in self.movers(stage)]

    def profile_count(self, stage: BiddingStage) -> int:
        if stage.bidders not in self._profile_counts:
            self._profile_counts[stage.bidders] = self.grid.profiles(self.mover_costs(stage))
        return self._profile_counts[stage.bidders]

    def bids_at_cost(self, stage: BiddingStage) -> list[Fraction]:
        """An agent outside the round shows a bid of 0."""
        bids = [ZERO] * len(self.costs)
        for agent in stage.bidders:
            bids[agent] = self.costs[agent]
        return bids

    def profile(self, stage: BiddingStage, moves: Iterable[Fraction]) -> Amounts:
        """Everyone's bids, given those of the movers in turn."""
        bids = self.bids_at_cost(stage)
        for agent, bid in zip(self.movers(stage), moves, strict=True):
            bids[agent] = bid
        return tuple(bids)

    def _bids(self, agent: int) -> Amounts:
        if agent not in self._bids_by_agent:
            self._bids_by_agent[agent] = self.grid.bids(self.costs[agent])
        return self._bids_by_agent[agent]

    @cached_property
    def _bids_by_agent(self) -> dict[int, Amounts]:
        return {}

    @cached_property
    def _profile_counts(self) -> dict[tuple[int, ...], int]:
        return {}


def largest_rounds(auction: Auction) -> list[Round]:
    """One round for each group of bidders that could be the plan's largest."""
    return [stage for stage in auction.shape.groups if isinstance(stage, Round)]
