"""An auction as it is announced: a mechanism, its terms, and how bids are collected."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.stages import PROTOCOLS, Protocol, Round, Stage, widest_rounds
from autarkic_gambit.model.market import PublicMarket, positions
from autarkic_gambit.model.text import listed, name_list
from autarkic_gambit.wishes.wish import Terms, Wish

Bidder = TypeVar("Bidder")


@dataclass(frozen=True, eq=False)
class Auction:
    """All of it is public. `order` holds the strategic agents, in the order that they bid."""

    mechanism: Mechanism
    terms: Terms
    protocol: Protocol
    order: tuple[int, ...]

    def __post_init__(self) -> None:
        if self.protocol not in PROTOCOLS:
            raise unknown("protocol", str(self.protocol), PROTOCOLS)
        if self.has_many_rounds and self.protocol == "sealed":
            raise AutarkicError(
                f"the sealed protocol has one round, so it cannot hold {self.mechanism.name}; "
                "use sequential or descending"
            )

    @property
    def market(self) -> PublicMarket:
        return self.terms.market

    @cached_property
    def plan(self) -> Stage:
        return self.mechanism.plan(self.market)

    @cached_property
    def has_many_rounds(self) -> bool:
        return next(widest_rounds(self.plan)).out_of > 1

    def movers(self, bidders: Iterable[int]) -> tuple[int, ...]:
        """The bidders who choose a bid, in turn."""
        members = set(bidders)
        return tuple(agent for agent in self.order if agent in members)

    def wish(self, stage: Round) -> Wish:
        return self.terms.wish(stage.bidders, stage.target)


def random_order(bidders: Sequence[Bidder], seed: int) -> tuple[Bidder, ...]:
    """Every order is as likely. Stored sweeps and logs depend on this exact method."""
    # Dice of its own, so that the order says nothing of the other draws from this seed.
    dice, waiting = seeded_dice(~seed), list(bidders)
    return tuple(waiting.pop(dice(left)) for left in range(len(waiting), 0, -1))


def bidding_order(
    market: PublicMarket, names: Iterable[str] | None, seed: int = 0
) -> tuple[int, ...]:
    """`names` lists the strategic agents, or is `reversed`, or is `random` and drawn by `seed`."""
    strategic = tuple(agent for agent in range(len(market)) if market.strategic[agent])
    if names is None:
        return strategic
    given = name_list(names, "order")
    # An agent of either name could be the whole list only as the one bidder, who has one order.
    if given == ("reversed",):
        return strategic[::-1]
    if given == ("random",):
        return random_order(strategic, seed)
    order = positions(market, given, "order")
    if missing := sorted(set(strategic) - set(order)):
        raise AutarkicError(
            f"order leaves out {listed([repr(market.names[agent]) for agent in missing])}; "
            "it must name every strategic agent, or be reversed or random"
        )
    return tuple(agent for agent in order if market.strategic[agent])
