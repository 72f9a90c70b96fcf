"""What `run` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.live import HeldRound, Proceedings
from autarkic_gambit.auctions.shortfall import Shortfall, shortfall_of
from autarkic_gambit.model.amounts import ZERO, Proof, weakest
from autarkic_gambit.model.currencies import smallest_unit
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.outcome import Outcome, named_outcome


@dataclass(frozen=True)
class RoundResult:
    """One round that was held.

    Attributes:
        round: Its number, from 1.
        target: The value that it had to reach, or None if it was an `Ask`.
        bids: Its group's bids, by name. Those who sat it out have none.
        value: The value of the allocation selected, or None if there was none.
        declined: Those who sat it out: they declined, were passed over or ran out of time.
    """

    round: int
    target: Fraction | None
    bids: Mapping[str, Fraction]
    value: Fraction | None
    declined: tuple[str, ...] = ()


@dataclass(frozen=True)
class AuctionResult(Outcome):
    """The `Outcome` of a live auction, whose `bids` are those of `paid_round` or the last round.

    Attributes:
        settings: All that is needed to hold it again, with defaults filled in.
        proof: Whether selection was `exact`, or relied on a floating-point `solver`.
        rounds: Each round that was held.
        paid_round: The number of the round that is paid, or None if nothing is traded.
            If the mechanism sets its own payments, it is the last round.
        draws: Each of the mechanism's draws, in words.
        unit: The one that was given, or else the smallest of the market's currency, or None.
        rounded_payments: The payments rounded down to that unit, or None without one.
        shortfall: Why nothing was traded. None if something was, or the last round had no target.
    """

    settings: Mapping[str, object]
    proof: Proof
    rounds: tuple[RoundResult, ...]
    paid_round: int | None
    draws: tuple[str, ...]
    unit: Fraction | None
    _auction: Auction = field(repr=False, compare=False)
    _held: HeldRound | None = field(repr=False, compare=False)

    @cached_property
    def shortfall(self) -> Shortfall | None:
        """Why nothing was traded. It is worked out when it is first read."""
        if self.traded or self._held is None:
            return None
        return shortfall_of(self._auction, self._held)

    @property
    def rounded_payments(self) -> Mapping[str, Fraction] | None:
        """Each payment rounded down to a multiple of `unit`, so that the revenue covers them."""
        unit = self.unit
        if unit is None:
            return None
        return FrozenMap((name, paid // unit * unit) for name, paid in self.payments.items())


def auction_result(
    auction: Auction, held: Proceedings, settings: Mapping[str, object], unit: Fraction | None
) -> AuctionResult:
    names = auction.market.names
    decisive = held.paid or next(reversed(held.rounds), None)
    bids = decisive.bids if decisive else (ZERO,) * len(names)
    if unit is None and (currency := auction.market.currency):
        unit = smallest_unit(currency, (*auction.market.revenues, *bids))
    rounds = (
        RoundResult(
            each.number,
            each.target,
            FrozenMap((names[agent], each.bids[agent]) for agent in each.group),
            each.deal.value if each.deal else None,
            tuple(names[agent] for agent in each.declined),
        )
        for each in held.rounds
    )
    return AuctionResult(
        **vars(named_outcome(auction.market, held.deal, bids)),
        settings=FrozenMap(settings),
        proof=weakest(each.proof for each in held.rounds),
        rounds=tuple(rounds),
        paid_round=decisive.number if decisive and held.deal else None,
        draws=tuple(held.draws),
        unit=unit,
        _auction=auction,
        _held=decisive,
    )
