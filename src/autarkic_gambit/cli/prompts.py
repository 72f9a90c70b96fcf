"""Asking for bids at the terminal. All of it goes to standard error, and the result does not."""

import getpass
import sys
from fractions import Fraction

from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.tables.notation import typed_amount
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.text import listed, printable

_DROP_ANSWERS = {"a": True, "accept": True, "y": True, "yes": True}
_DROP_ANSWERS |= {"f": False, "freeze": False, "n": False, "no": False}


class Prompter:
    """A bidder for every agent. `way_back` says what to do if the input ends.

    `decimal` is the mark that settles an amount such as 1,250.
    """

    def __init__(self, way_back: str, decimal: str | None = None) -> None:
        self._decimal = decimal
        self._way_back = way_back
        self._announced: tuple[int, str] | None = None

    def __call__(self, request: BidRequest) -> Fraction | bool:
        if self._announced != (request.round, request.agent):
            self._announced = (request.round, request.agent)
            print("", *map(printable, _announcement(request)), sep="\n", file=sys.stderr)
        while True:
            text = self._read(request)
            try:
                return _answer(text, request, self._decimal)
            except AutarkicError as error:
                hidden = "the bid must be a number such as 2, 0.25 or 1/3, and at least 0"
                reason = hidden if request.protocol == "sealed" else str(error)
                print(f"  Try again: {printable(reason)}.", file=sys.stderr)

    def _read(self, request: BidRequest) -> str:
        prompt = printable(_prompt(request))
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


def _announcement(request: BidRequest) -> list[str]:
    stage = (
        f"Round {request.round} of at most {request.rounds}" if request.rounds > 1 else "Auction"
    )
    earlier = [f"{name} {exact_text(bid)}" for name, bid in request.earlier_bids.items()]
    if request.protocol == "sealed":
        earlier.append("the others' are sealed")
    return [
        f"{stage}, among {listed(request.group, 30)}",
        f"  Wish: {request.wish[0]}",
        *(f"        {line}" for line in request.wish[1:]),
        f"  Rule: {request.rule}",
        f"  Earlier bids: {'; '.join(earlier) or 'none'}",
    ]


def _prompt(request: BidRequest) -> str:
    if request.price is None or request.next_price is None:
        return f"{request.agent}, your bid for a unit of effort: "
    return (
        f"{request.agent}, your price is {exact_text(request.price)}. Accept "
        f"{exact_text(request.next_price)} (a), freeze (f), or give your lowest price: "
    )


def _answer(text: str, request: BidRequest, decimal: str | None) -> Fraction | bool:
    if request.price is not None and text.lower() in _DROP_ANSWERS:
        return _DROP_ANSWERS[text.lower()]
    bid = typed_amount(text, "the bid", decimal)
    if request.price is not None and bid > request.price:
        raise AutarkicError(f"the price only falls, and it is already {exact_text(request.price)}")
    return bid
