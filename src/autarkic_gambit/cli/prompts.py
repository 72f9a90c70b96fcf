"""Asking for bids at the terminal. All of it goes to standard error, and the result does not."""

import getpass
import sys
from collections.abc import Iterator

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
_YES_OR_NO = {"y": True, "yes": True, "n": False, "no": False}
_DROP_ANSWERS = {"a": True, "accept": True, "f": False, "freeze": False} | _YES_OR_NO


class Prompter:
    """A bidder for every agent. `way_back` says what to do if the input ends.

    `decimal` is the mark that settles an amount such as 1,250.
    """

    def __init__(self, way_back: str, decimal: str | None = None) -> None:
        self._decimal = decimal
        self._way_back = way_back
        self._announced: tuple[int, str] | None = None

    def __call__(self, request: BidRequest) -> Reply:
        if self._announced is None:
            _say("", render(_opening(request)))
        if self._announced != (request.round, request.agent):
            self._announced = (request.round, request.agent)
            _say("", *map(displayed, _announcement(request)))
        while True:
            reply = self._reply(request, _prompt(request))
            # Input from a pipe has one line for each answer.
            if not sys.stdin.isatty() or self._is_confirmed(request, reply):
                return reply

    def acknowledge(self, receipt: str) -> None:
        _say(f"  Receipt: {receipt}")

    def _reply(self, request: BidRequest, prompt: str) -> Reply:
        while True:
            text = self._read(request, prompt)
            try:
                return _answer(text, request, self._decimal)
            except AutarkicError as error:
                reason = str(error)
                if request.protocol == "sealed":
                    is_ambiguous = isinstance(error, AmbiguousAmountError)
                    reason = _SEALED_AMBIGUOUS if is_ambiguous else _SEALED_UNREADABLE
                _say(f"  Try again: {displayed(reason)}.")

    def _is_confirmed(self, request: BidRequest, reply: Reply) -> bool:
        if request.protocol == "sealed":
            if self._reply(request, "  An answer is final. Type it again to confirm: ") == reply:
                return True
            _say("  The two differ, so neither counts.")
            return False
        if not briefing.needs_confirming(request, reply):
            return True
        question = f"  {briefing.proposal(request, reply)} This is final (y/n): "
        while (word := self._read(request, question).lower()) not in _YES_OR_NO:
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


def _opening(request: BidRequest) -> Iterator[str]:
    yield request.mechanism
    if request.market:
        pay = briefing.pay_in_words(request.market, request.pays_bids)
        yield f"{pay} {briefing.value_in_words(request.market)}"
    if request.commitment:
        yield f"Commitment: {request.commitment}"


def _announcement(request: BidRequest) -> Iterator[str]:
    yield f"{briefing.round_title(request)}, among {listed(request.group, _MOST_NAMES)}"
    if request.market:
        shown = dict.fromkeys([*request.group[:_MOST_NAMES], request.agent])
        yield from render([briefing.public_table(request.market, shown)]).split("\n")
    for number, line in enumerate(request.wish):
        yield f"  {'     ' if number else 'Wish:'} {line}"
    yield f"  Rule: {request.rule}"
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
        return f"{request.agent}, your bid for a unit of effort{or_decline}: "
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
