"""What a page asks before an answer counts. A question's form posts just what the question says."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from markupsafe import Markup

from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.auctions.bidding import stopping_price
from autarkic_gambit.files.typed_amounts import unambiguous_text
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.reports import briefing
from autarkic_gambit.web.markup import name_list
from autarkic_gambit.web.requests import BUTTONS, PostedBid


@dataclass(frozen=True)
class Question:
    """`fields` are what its form posts. With `bids`, it asks which of them is meant."""

    text: str
    fields: Mapping[str, str]
    note: str = "This is final."
    bids: tuple[Fraction, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Exchange:
    """What a page adds in reply to a form: a `question` or a `problem`, and what was filled in."""

    question: Question | None = None
    problem: str | None = None
    typed: str = ""
    standing: bool | None = None


def turn_of(request: BidRequest) -> dict[str, str]:
    """The fields that keep a late form from answering another turn."""
    price = {} if request.price is None else {"price": exact_text(request.price)}
    return {"round": str(request.round), **price}


def to_confirm(request: BidRequest, offer: PostedBid, warnings: tuple[str, ...]) -> Question:
    if isinstance(bid := offer.reply, Fraction):
        briefing.check_falls(request, bid)
        if request.price is not None and request._tick:
            bid = stopping_price(request.price, request._tick, bid)
        answer = {"bid": unambiguous_text(bid)}
    else:
        answer = {"action": next(name for name, reply in BUTTONS.items() if reply is offer.reply)}
    note = Question.note
    if offer.standing:
        answer["standing"], note = "yes", "This is final for this round, and stands in later ones."
    text = briefing.proposal(request, offer.reply)
    return Question(text, turn_of(request) | answer, note, warnings=warnings)


def which_amount(request: BidRequest, readings: tuple[Fraction, ...], standing: bool) -> Question:
    note = "You confirm it in the next step."
    fields = turn_of(request) | ({"standing": "yes"} if standing else {})
    return Question("That amount is ambiguous. Which do you mean?", fields, note, readings)


def to_pass_over(names: list[str], round: int, place: str) -> Question:
    text = Markup("Pass over {} in round {}? That counts as declining.")
    note = "This is final. An answer that comes before you confirm still counts."
    return Question(
        text.format(name_list(names), round), {"round": str(round), "agent": place}, note
    )
