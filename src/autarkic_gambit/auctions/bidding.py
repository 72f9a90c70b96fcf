"""Collecting one round's bids under the protocol: whose turn it is, and what an answer means."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from autarkic_gambit.auctions.bidders import (
    ABSENCES,
    SILENCES,
    Absence,
    BidRequest,
    Reply,
    Standing,
)
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import ZERO, exact_text, non_negative, shown
from autarkic_gambit.model.grid import BidGrid


class Bidding:
    """`movers` answer in turn, or in any order if their bids are sealed.

    `announcement` is the request that they all get, without a name. `fixed` holds the bids of
    those who do not choose one, and `clock` the prices of the descending protocol.
    """

    def __init__(
        self,
        announcement: BidRequest,
        movers: Iterable[str],
        fixed: Mapping[str, Fraction],
        clock: BidGrid | None,
    ) -> None:
        self._announcement, self._clock = announcement, clock
        self._is_sealed = announcement.protocol == "sealed"
        self.round = announcement.round
        # None for those who sit the round out.
        self.bids: dict[str, Fraction | None] = dict(fixed)
        self.silent: dict[str, Absence] = {}
        self._public = list(self.bids.items())
        # A plain dict takes ever longer to find its first key as keys are removed.
        self._to_come = OrderedDict.fromkeys(movers)
        self.bidders = len(self._to_come)
        self._price = clock.cap if clock else None
        while self._price == 0 and self._to_come:
            self._settle(next(iter(self._to_come)), ZERO)

    @property
    def is_complete(self) -> bool:
        return not self._to_come

    def waiting_for(self) -> Iterator[str]:
        return islice(self._to_come, None if self._is_sealed else 1)

    def is_turn_of(self, name: str) -> bool:
        return name in (self._to_come if self._is_sealed else self.waiting_for())

    def notice(self, name: str = "") -> BidRequest:
        """What is public by now, with the price of the agent whose turn it is."""
        lower = None
        if self._clock and self._price:
            lower = self._clock.highest(ZERO, self._price, inclusive=False)
        return replace(
            self._announcement,
            agent=name,
            price=self._price,
            next_price=lower,
            _bids=self._public,
            _seen=len(self._public),
            _tick=self._clock.tick if self._clock else None,
        )

    @property
    def price(self) -> Fraction | None:
        return self._price

    def check(self, name: str, reply: Reply, standing: Standing) -> None:
        """Refuse what is no answer to this agent's request."""
        if standing and not self._announcement.may_stand:
            raise AutarkicError(
                "no bid can stand here: that needs a later round of a ladder, and a log that was "
                "not begun in format 1 or 2"
            )
        if standing and not isinstance(reply, Fraction):
            raise AutarkicError("only an amount can be a standing bid")
        if isinstance(reply, str):
            if not self._announcement.may_decline:
                raise AutarkicError(
                    f"this mechanism needs a bid from {quoted(name)} in round {self.round}, so it "
                    "cannot decline or be passed over"
                )
        elif isinstance(reply, bool):
            if self._price is None:
                raise AutarkicError(f"{_bid_of(name, self.round)} must be an amount, not {reply}")
        elif self._price is not None and reply > self._price:
            raise AutarkicError(
                f"{quoted(name)} asks {shown(reply)} in round {self.round}, but its price is "
                f"already {shown(self._price)} and only falls; it starts at --cap"
            )

    def event(self, name: str, reply: Reply, standing: Standing) -> dict[str, object]:
        """The answer as a log holds it."""
        event: dict[str, object] = {"event": "bid", "round": self.round, "agent": name}
        if self._price is not None:
            event |= {"event": "drop", "from": exact_text(self._price)}
        event["answer"] = exact_text(reply) if isinstance(reply, Fraction) else reply
        return event | ({"standing": standing} if standing else {})

    def apply(self, name: str, reply: Reply) -> None:
        clock, price = self._clock, self._price
        if isinstance(reply, str):
            if reply in SILENCES:
                self.silent[name] = reply
            self._settle(name, None)
        elif clock is None or price is None:
            self._settle(name, Fraction(reply))
        elif reply is False:
            self._settle(name, price)
        elif reply is not True:
            self._settle(name, stopping_price(price, clock.tick, reply))
        elif lower := clock.highest(ZERO, price, inclusive=False):
            self._price = lower
        else:
            self._settle(name, ZERO)

    def _settle(self, name: str, bid: Fraction | None) -> None:
        self.bids[name] = bid
        if not self._is_sealed:
            self._public.append((name, bid))
        del self._to_come[name]
        self._price = self._clock.cap if self._clock else None


def stopping_price(price: Fraction, tick: Fraction, lowest: Fraction) -> Fraction:
    """Where a descending price stops, if its bidder accepts every drop down to `lowest`."""
    return min(-(-lowest // tick) * tick, price)


def resulting_bid(request: BidRequest, reply: Reply) -> Fraction | None:
    """Where an answer leaves its bidder's price, or None if it sits out."""
    if isinstance(reply, str):
        return None
    if request.price is None or request._tick is None:
        if isinstance(reply, bool):
            raise AutarkicError("there is no falling price to drop or freeze")
        return reply
    if isinstance(reply, bool):
        return (request.next_price or ZERO) if reply else request.price
    return stopping_price(request.price, request._tick, reply)


def as_reply(answer: object, name: str, round: int) -> Reply:
    if isinstance(answer, bool):
        return answer
    if isinstance(answer, str) and answer in ABSENCES:
        return ABSENCES[ABSENCES.index(answer)]
    return non_negative(answer, _bid_of(name, round))


def _bid_of(name: str, round: int) -> str:
    return f"the bid of {quoted(name)} in round {round}"
