"""Holding an auction with real bids."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from threading import Lock
from typing import Any, ClassVar, Self

from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.auctions import result as plain
from autarkic_gambit.auctions import withdrawal
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import Answer, Bidder, BidRequest
from autarkic_gambit.auctions.bidding import as_reply, resulting_bid
from autarkic_gambit.auctions.dice import secret_seed, seeded_dice
from autarkic_gambit.auctions.live import Auctioneer, NoRecord, OutOfTurnError
from autarkic_gambit.auctions.options import (
    GameOptions,
    LiveOptions,
    Plugins,
    Predicates,
    announce,
    checked_terms,
    options_of,
)
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.auction_log import StoredLog, open_log
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import ZERO, AmountLike, non_negative, positive
from autarkic_gambit.model.arguments import checked_market, truth_value, whole_number
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market, positions, public_side, true_costs
from autarkic_gambit.reports import briefing
from autarkic_gambit.reports import run as report
from autarkic_gambit.reports import withdrawal as withdrawal_report
from autarkic_gambit.studies.bid_help import Estimates, reach_of, slip_in


@dataclass(frozen=True)
class AuctionResult(Views, plain.AuctionResult):
    _report: ClassVar[Report] = report

    def without(self, *names: str) -> Withdrawal:
        """Say what is left if some winners withdraw, and which bids would fill the gap.

        Args:
            *names: The winners who leave.

        Returns:
            The other awards, with what is then short.

        Raises:
            AutarkicError: One of them was not hired.
        """
        return Withdrawal._of(withdrawal.withdraw(self, names))


@dataclass(frozen=True)
class Withdrawal(Views, withdrawal.Withdrawal):
    _report: ClassVar[Report] = withdrawal_report


class LiveAuction:
    """An auction that is held one answer at a time, for use in an application of your own.

    It takes the arguments of `run`, without the bidders, and goes as far as the first bid that is
    missing. Use it in a `with` block, or `close` it, to release the log. Several threads may
    answer at once, and only those that proceed wait for a selection.

    Attributes:
        commitment: The SHA-256 hash of the log's first line, which holds the settings, the seed
            and a secret salt. Show it to bidders before they bid. None without a log, or with one
            of format 1.

    Raises:
        AutarkicError: A setting is invalid, or the log cannot be used.

    Examples:
        >>> market = Market([Agent("funder", revenue=2), Agent("creator", revenue=0, value=10)])
        >>> with LiveAuction(market, TargetedBafo(10)) as auction:
        ...     auction.answer("funder", 1.25)
        ...     print(auction.waiting_for, auction.request().earlier_bids)
        ...     auction.answer("creator", "decline")
        ('creator',) {'funder': Fraction(5, 4)}
        >>> auction.finished, auction.result().traded
        (True, False)
    """

    _decimal: str | None = None

    @explains_keywords
    def __init__(
        self,
        market: Market,
        mechanism: MechanismLike,
        *,
        effort: EffortSetting = GameOptions.effort,
        require: Predicates = GameOptions.require,
        select: RuleLike = GameOptions.select,
        plugins: Plugins = GameOptions.plugins,
        protocol: Protocol = GameOptions.protocol,
        order: Iterable[str] | None = GameOptions.order,
        tick: AmountLike | None = GameOptions.tick,
        cap: AmountLike | None = GameOptions.cap,
        seed: int | None = None,
        log: str | PathLike[str] | None = None,
        resume: str | PathLike[str] | None = None,
        unit: AmountLike | None = LiveOptions.unit,
        publish_estimates: bool = LiveOptions.publish_estimates,
    ) -> None:
        if log is not None and resume is not None:
            raise AutarkicError("--resume goes on writing the same log, so it takes no --log")
        options, live = GameOptions.among(locals()), LiveOptions.among(locals())
        terms = checked_terms(market, options)
        stored = None if resume is None else StoredLog(resume)
        if seed is None:
            seed = stored.settings.get("seed") if stored else secret_seed()
        seed = whole_number(seed, "the seed")
        auction, settings = announce(terms, mechanism, options, None, seed)
        clock = _clock(auction, tick, cap)
        self._estimates = None
        if live.publish_estimates:
            self._estimates = Estimates(auction, true_costs(market), clock)
        if unit is None and stored:
            unit = stored.settings.get("unit")
        self._unit = None if unit is None else positive(unit, "unit")
        settings |= {"tick": clock and clock.tick, "cap": clock and clock.cap}
        self._settings = settings | {"seed": seed, "unit": self._unit} | live.changed(but=["unit"])
        public_costs = {
            place: agent.cost or ZERO
            for place, agent in enumerate(market.agents)
            if not agent.strategic
        }
        self._log, many = None, auction.has_many_rounds
        if record := stored or log:
            self._log = open_log(
                record, market, self._settings, self._decimal, has_many_rounds=many
            )
        recorder = self._log or NoRecord()
        self.commitment: str | None = recorder.commitment
        self._auctioneer = Auctioneer(auction, public_costs, seeded_dice(seed), recorder, clock)
        self._lock, self._proceeding = self._auctioneer.lock, Lock()
        self.proceed()

    @property
    def waiting_for(self) -> tuple[str, ...]:
        """Whose turn it is: one agent or, in a sealed round, all who have yet to answer."""
        with self._lock:
            return tuple(self._auctioneer.waiting_for())

    @property
    def finished(self) -> bool:
        """Whether there is a result."""
        return self._auctioneer.is_finished

    def request(self, agent: str | None = None) -> BidRequest | None:
        """Say what an agent is asked.

        Args:
            agent: Its name. None is the first of `waiting_for`.

        Returns:
            All that it may know, or None if it is not its turn.

        Raises:
            AutarkicError: No agent has that name.
        """
        with self._lock:
            request = self._auctioneer.request(agent)
        return self._estimates.added_to(request) if self._estimates and request else request

    def warnings(self, agent: str, bid: AmountLike | bool) -> tuple[str, ...]:
        """Say what an agent should hear before it confirms an answer. Nothing is changed.

        They rest only on what that agent may know.

        Args:
            agent: Its name.
            bid: The answer that it means to give.

        Returns:
            In plain words, whether the answer puts the target out of reach or cannot be hired,
            whatever the others still bid, and whether it looks like a slip.

        Raises:
            AutarkicError: The bid is invalid, or it is not that agent's turn.
        """
        if not (request := self.request(agent)):
            raise OutOfTurnError(f"it is not the turn of {quoted(agent)}")
        reply = as_reply(bid, request.agent, request.round)
        if reply is True and request.next_price:
            return ()
        amount = resulting_bid(request, reply)
        reach = reach_of(self._auctioneer.auction.terms, request, amount)
        last = self._auctioneer.standing.last.get(request.agent)
        slip = slip_in(amount, request, last) if amount else None
        return tuple(briefing.warnings(request, amount, reach, slip))

    def answer(
        self,
        agent: str,
        bid: AmountLike | bool,
        *,
        round: int | None = None,
        price: AmountLike | None = None,
        standing: bool = False,
        proceed: bool = True,
    ) -> str | None:
        """Take an agent's answer, and put it on disk.

        Args:
            agent: Its name.
            bid: Its answer to the `BidRequest`. For an agent that is silent, give `"passed over"`
                or `"timed out"`, which count as declining and tell the log why.
            round: The round that the answer is meant for. With it, a late answer cannot land in a
                later round, and the same answer again changes nothing and gets the same receipt.
            price: The same for a drop: the `price` of the request that True or False answers.
            standing: Whether to leave the amount as a standing bid, where the request `may_stand`.
                It is then bid for the agent in each later round that would be won at it, if the
                later bidders repeated their last answers. Otherwise the agent is asked, and any
                answer ends the standing bid that it had.
            proceed: Whether to go on to the next turn. The last answer of a round starts the
                selection, which can be slow; with False, call `proceed` when it suits.

        Returns:
            The receipt: the SHA-256 hash of the log up to this answer. None if there is no
            commitment.

        Raises:
            AutarkicError: The bid is invalid or out of turn, or cannot be written; nothing has
                then changed. Or as in `proceed`.
        """
        stands = truth_value(standing, "standing")
        with self._writing():
            receipt = self._auctioneer.take(agent, bid, round, price, stands).receipt
        if proceed:
            self.proceed()
        return receipt

    @property
    def standing_bids(self) -> Mapping[str, Fraction]:
        """The bids that stand, by name. Each is for its own bidder's eyes only."""
        return FrozenMap(self._auctioneer.standing.bids.copy())

    def withdraw_standing_bid(self, agent: str) -> None:
        """End an agent's standing bid, if it has one. Bids that it has made still bind.

        Args:
            agent: Its name.

        Raises:
            AutarkicError: No agent has that name, or the log cannot be written.
        """
        with self._writing():
            self._auctioneer.withdraw(agent)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except KeyboardInterrupt:
                # The log may now be a step ahead.
                self._auctioneer.close()
                raise

    def proceed(self) -> None:
        """Make the selections and draws that are due, up to the next turn or the end.

        Raises:
            AutarkicError: A step failed. The auction is then closed, and can be resumed from its
                log.
        """
        with self._proceeding:
            try:
                self._auctioneer.proceed()
            except BaseException:
                self._auctioneer.close()
                raise

    def answers(self, agent: str) -> tuple[Answer, ...]:
        """List an agent's answers. Under the sealed protocol they are for its eyes only.

        Args:
            agent: Its name.

        Returns:
            Each answer that was taken, with its receipt, in order.

        Raises:
            AutarkicError: No agent has that name.
        """
        return self._auctioneer.answers(agent)

    def result(self) -> AuctionResult:
        """Give the result.

        Returns:
            What `run` returns.

        Raises:
            AutarkicError: The auction has not finished.
        """
        if not self.finished:
            raise AutarkicError("the auction has not finished, so it has no result")
        auction, held = self._auctioneer.auction, self._auctioneer.proceedings
        return AuctionResult._of(plain.auction_result(auction, held, self._settings, self._unit))

    def close(self) -> None:
        """Release the log. No more answers are taken."""
        self._auctioneer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class TypedAuction(LiveAuction):
    """One whose bids are read from text. A new log keeps the `decimal` mark that reads them."""

    def __init__(
        self, market: Market, mechanism: MechanismLike, decimal: str | None, **options: Any
    ) -> None:
        self._decimal = decimal
        super().__init__(market, mechanism, **options)

    @property
    def decimal(self) -> str | None:
        """The one that was given, or else the log's."""
        return self._decimal or (self._log.decimal if self._log else None)


@explains_keywords
def run(
    market: Market,
    mechanism: MechanismLike,
    bidders: Bidder | Mapping[str, Bidder | AmountLike],
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    seed: int | None = None,
    log: str | PathLike[str] | None = None,
    resume: str | PathLike[str] | None = None,
    unit: AmountLike | None = LiveOptions.unit,
    publish_estimates: bool = LiveOptions.publish_estimates,
) -> AuctionResult:
    """Hold the auction with real bids. No strategic agent's cost is read, unless it is published.

    Args:
        market: The agents. Only those who are not strategic need a cost.
        mechanism: The mechanism, with its target or range given.
        bidders: Each strategic agent's name, mapped to a fixed bid or to a function that answers
            a `BidRequest`; or one such function for all. A bid may be `"decline"`.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: The size of each drop in price, which the descending protocol needs. The other
            protocols take any exact bid, and no tick.
        cap: The descending protocol's top price. None is the total revenue.
        seed: Fixes the mechanism's draws, and a random order. Without it they are unpredictable.
        log: A file that records the auction as it happens.
        resume: Such a log, to go on with, or to replay if it is finished. The settings must be
            those that it was written with.
        unit: Payments are also rounded down to this. None is the currency's smallest unit.
        publish_estimates: Whether bidders are told the market's costs, as the organiser's
            estimates, and their myopic bid at those.

    Returns:
        The efforts and payments, with each round that was held.

    Raises:
        AutarkicError: A bid is missing or invalid, a setting is invalid, or the log cannot be
            used.

    Examples:
        >>> market = Market([Agent("funder", revenue=2), Agent("creator", revenue=0, value=10)])
        >>> def creator(request):
        ...     return 2 - request.earlier_bids["funder"]
        >>> result = run(market, TargetedBafo(10), {"funder": 1.25, "creator": creator})
        >>> result.value, result.payments
        (Fraction(10, 1), {'funder': Fraction(5, 4), 'creator': Fraction(3, 4)})
    """
    bidder = bidders if callable(bidders) else _by_name(market, bidders)
    with LiveAuction(market, mechanism, **passed_on(locals())) as auction:
        while request := auction.request():
            auction.answer(request.agent, bidder(request))
        return auction.result()


def passed_on(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a function's arguments that are the keywords of `LiveAuction`."""
    return {key: arguments[key] for key in (*options_of("run"), "log", "resume")}


def _clock(auction: Auction, tick: AmountLike | None, cap: AmountLike | None) -> BidGrid | None:
    if auction.protocol != "descending":
        if tick is not None or cap is not None:
            raise AutarkicError(
                "a live auction takes any exact bid, so --tick and --cap apply only with "
                "--protocol descending"
            )
        return None
    if tick is None:
        raise AutarkicError("the descending protocol needs --tick, the size of each drop")
    top = sum(auction.market.revenues, ZERO) if cap is None else non_negative(cap, "cap")
    return BidGrid(positive(tick, "tick"), top)


def _by_name(whole: Market, bidders: Mapping[str, Bidder | AmountLike]) -> Bidder:
    market = public_side(checked_market(whole), "integral")
    if not isinstance(bidders, Mapping):
        raise AutarkicError("bidders must be a function, or a mapping from names to bidders")
    for place in positions(market, bidders, "bidders"):
        if not market.strategic[place]:
            raise AutarkicError(
                f"{quoted(market.names[place])} is not strategic, so it bids its public cost; "
                "leave it out of the bidders"
            )

    def ask(request: BidRequest) -> AmountLike | bool:
        if request.agent not in bidders:
            raise AutarkicError(f"{quoted(request.agent)} has no bid for round {request.round}")
        bidder = bidders[request.agent]
        return bidder(request) if callable(bidder) else bidder

    return ask
