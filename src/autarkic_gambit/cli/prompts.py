"""Asking for bids at the terminal. All of it goes to standard error, and the result does not."""

import getpass
import re
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction

from rich.console import Console

from autarkic_gambit.api.auctions import TypedAuction
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import DECLINE, BidRequest, Reply
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.bids import DECLINING
from autarkic_gambit.files.typed_amounts import AmbiguousAmountError, typed_amount
from autarkic_gambit.model.text import displayed, isolated, listed
from autarkic_gambit.reports import briefing
from autarkic_gambit.reports.terminal import render

_MOST_NAMES = 30
# A sealed bid is refused in words that do not give it away.
_SEALED_UNREADABLE = "the bid must be a number such as 2, 0.25 or 1/3, and at least 0"
_SEALED_AMBIGUOUS = (
    "the bid is ambiguous; write thousands without a point or comma, and decimals with two or "
    "four digits"
)
_STANDING = re.compile(r"(.+?)\s+(?:s|standing)", re.IGNORECASE)
_WITHDRAWAL = re.compile(r"withdraw\s+(.+)", re.IGNORECASE)
_YES_OR_NO = {"y": True, "yes": True, "n": False, "no": False}
_DROP_ANSWERS = {"a": True, "accept": True, "f": False, "freeze": False} | _YES_OR_NO


class Prompter:
    """Asks every bidder of an auction. `way_back` says what to do if the input ends."""

    def __init__(self, auction: TypedAuction, way_back: str) -> None:
        self._auction, self._way_back = auction, way_back
        self._announced: tuple[int, str] | None = None

    def ask(self, request: BidRequest) -> None:
        if self._announced is None:
            _say("", render(_opening(self._auction._auctioneer.auction, request)))
        if self._announced != (request.round, request.agent):
            self._announced = (request.round, request.agent)
            _say("", *map(displayed, _announcement(request, self._auction.standing_bids)))
        while True:
            reply, stands = self._reply(request, _prompt(request))
            # Input from a pipe has one line for each answer.
            if not sys.stdin.isatty() or self._is_confirmed(request, reply, stands):
                break
        if receipt := self._auction.answer(request.agent, reply, standing=stands, proceed=False):
            _say(f"  Receipt: {receipt}")

    def _reply(self, request: BidRequest, prompt: str) -> tuple[Reply, bool]:
        while True:
            text = self._read(request, prompt)
            try:
                if request.rounds > 1 and (leaving := _WITHDRAWAL.fullmatch(text)):
                    self._auction.withdraw_standing_bid(leaving[1])
                    _say(displayed(f"  {isolated(leaving[1])} now has no standing bid."))
                    continue
                standing = _STANDING.fullmatch(text) if request.may_stand else None
                reply = _answer(standing[1] if standing else text, request, self._auction.decimal)
                if standing and not isinstance(reply, Fraction):
                    raise AutarkicError("only an amount can be a standing bid")
                return reply, bool(standing)
            except AutarkicError as error:
                reason = str(error)
                if request.protocol == "sealed":
                    is_ambiguous = isinstance(error, AmbiguousAmountError)
                    reason = _SEALED_AMBIGUOUS if is_ambiguous else _SEALED_UNREADABLE
                _say(f"  Try again: {displayed(reason)}.")

    def _is_confirmed(self, request: BidRequest, reply: Reply, stands: bool) -> bool:
        warnings = self._auction.warnings(request.agent, reply)
        if request.protocol == "sealed":
            # A warning tells of the bid, so it must not stay on a screen that others use next.
            with Console(stderr=True).screen(hide_cursor=False):
                _warn(warnings)
                again, _ = self._reply(request, "  An answer is final. Type it again to confirm: ")
            if again == reply:
                return True
            _say("  The two differ, so neither counts.")
            return False
        if not briefing.needs_confirming(request, reply):
            return True
        _warn(warnings)
        standing = " It will stand in later rounds." * stands
        return self._agrees(
            request, f"  {briefing.proposal(request, reply)}{standing} This is final"
        )

    def _agrees(self, request: BidRequest, question: str) -> bool:
        while (word := self._read(request, f"{question} (y/n): ").lower()) not in _YES_OR_NO:
            pass
        return _YES_OR_NO[word]

    def _read(self, request: BidRequest, prompt: str) -> str:
        prompt = displayed(prompt)
        try:
            if request.protocol == "sealed" and sys.stdin.isatty():
                return getpass.getpass(prompt, sys.stderr).strip()
            print(prompt, end="", file=sys.stderr, flush=True)
            try:
                return input().strip()
            finally:
                if not sys.stdin.isatty():
                    print(file=sys.stderr)
        except UnicodeDecodeError:
            return ""
        except EOFError:
            raise AutarkicError(
                f"the input ended before {quoted(request.agent)} had bid in round "
                f"{request.round}. {self._way_back}"
            ) from None


def _say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _say(f"  Warning: {displayed(warning)}")


def _opening(auction: Auction, request: BidRequest) -> Iterator[str]:
    yield from map(" ".join, briefing.introduction(auction))
    yield briefing.value_in_words(auction.market)
    if request.rounds > 1:
        yield briefing.length_in_words(request)
    if request.may_stand:
        yield (
            f"To let a bid stand, type s after it, as in 250 s. {briefing.STANDING} To do so, type "
            "withdraw and your name at any prompt for a bid."
        )
    if request.commitment:
        yield f"Commitment: {request.commitment}"


def _announcement(request: BidRequest, standing: Iterable[str]) -> Iterator[str]:
    yield f"{briefing.round_title(request)}, among {listed(request.group, _MOST_NAMES)}"
    if request.market:
        shown = dict.fromkeys([*request.group[:_MOST_NAMES], request.agent])
        yield from render([briefing.public_table(request, shown)]).split("\n")
    yield "  Nobody is hired unless:"
    yield from (f"  - {line}" for line in request.conditions)
    for sentence in (briefing.choice_in_words(request), *briefing.estimate_in_words(request)):
        yield from (f"  {line}" for line in render([sentence]).split("\n"))
    if others := [name for name in standing if name != request.agent]:
        yield f"  Standing bids: {listed(others, _MOST_NAMES)}"
    if request.agent in standing:
        yield f"  {briefing.ASKED_AGAIN}"
    if request.declined:
        yield f"  Sitting out: {listed(request.declined, _MOST_NAMES)}"
    earlier = [
        f"{isolated(name)} {briefing.price_in_words(request, bid)}"
        for name, bid in request.earlier_bids.items()
    ]
    if request.protocol == "sealed":
        earlier.append("the others' are sealed")
    yield f"  Earlier bids: {'; '.join(earlier) or 'none'}"


def _prompt(request: BidRequest) -> str:
    or_decline = ", or decline (d)" if request.may_decline else ""
    if request.price is None or request.next_price is None:
        return f"{request.agent}, your bid for the whole job{or_decline}: "
    price, lower = (
        briefing.price_in_words(request, p) for p in (request.price, request.next_price)
    )
    return (
        f"{request.agent}, your price is {price}. Accept {lower} (a), "
        f"freeze (f), give your lowest price{or_decline}: "
    )


def _answer(text: str, request: BidRequest, decimal: str | None) -> Reply:
    if request.may_decline and text.lower() in {"d", *DECLINING}:
        return DECLINE
    if request.price is not None and text.lower() in _DROP_ANSWERS:
        return _DROP_ANSWERS[text.lower()]
    currency = request.market.currency if request.market else None
    bid = typed_amount(
        text, "the bid", decimal, currency, typist="person" if sys.stdin.isatty() else "pipe"
    )
    briefing.check_falls(request, bid)
    return bid
