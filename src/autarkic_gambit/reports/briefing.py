"""What a bidder is told, in the same words at a terminal and on a page."""

from collections.abc import Iterable
from fractions import Fraction

from autarkic_gambit.auctions.bidders import Answer, BidRequest, Reply
from autarkic_gambit.auctions.bidding import stopping_price
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.model.amounts import ZERO, exact_money, money, shown
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.reports.blocks import Table

_ABSENCES = {"decline": "declined", "passed over": "passed over", "timed out": "out of time"}


def round_title(request: BidRequest) -> str:
    return f"Round {request.round} of at most {request.rounds}" if request.rounds > 1 else "Auction"


def pay_in_words(market: PublicMarket, pays_bids: bool = True) -> str:
    if not pays_bids:
        return "Your bid is your price for a unit of effort. The mechanism sets what you are paid."
    if market.steps == 1:
        return "If hired, you give full effort and are paid your bid."
    steps = f" in steps of 1/{market.steps}" if market.steps else ""
    return f"If hired, you give an effort of up to 1{steps}, and are paid your bid times that."


def value_in_words(market: PublicMarket) -> str:
    revenue = "Revenue and value are for a full unit of effort"
    if market.valuation.kind == "linear":
        return f"{revenue}, and add up over those hired."
    # Tables of parameters are too long to show.
    single = (
        f"{key}={setting_text(item)}"
        for key, item in market.valuation.parameters.items()
        if isinstance(item, str | int | Fraction)
    )
    name = f"{market.valuation.kind}:{','.join(single)}".removesuffix(":")
    return f"{revenue}. The total value need not be the sum: it is given by the valuation {name}."


def public_table(market: PublicMarket, names: Iterable[str]) -> Table:
    """The public facts about some agents."""
    places = [market.index(name) for name in names]
    rows = [
        [market.names[a], money(market.revenues[a], market.currency), shown(market.values[a])]
        for a in places
    ]
    return Table(["agent", "revenue", "value"], rows)


def price_in_words(request: BidRequest, price: Fraction | None) -> str:
    return exact_money(price or ZERO, request.market.currency if request.market else None)


def answer_in_words(answer: Answer, currency: str | None) -> str:
    bid, price = answer.bid, answer.price
    if isinstance(bid, str):
        return _ABSENCES[bid]
    if isinstance(bid, Fraction):
        return f"{'bid' if price is None else 'lowest price'} {exact_money(bid, currency)}"
    return f"{'accepted a drop from' if bid else 'froze at'} {exact_money(price or ZERO, currency)}"


def proposal(request: BidRequest, reply: Reply) -> str:
    """The question that confirms an answer."""
    if isinstance(reply, str):
        return "Sit this round out, with no effort and no pay from it?"
    if request.price is None or request._tick is None:
        return f"Bid {price_in_words(request, Fraction(reply))} for a unit of effort?"
    if reply is True:
        ending = "" if request.next_price else ", and so ask nothing for your effort"
        return f"Drop your price to {price_in_words(request, request.next_price)}{ending}?"
    lowest = request.price if reply is False else reply
    stop = stopping_price(request.price, request._tick, lowest)
    verb = "Freeze your price at" if stop == request.price else "Let your price fall and stop at"
    why = f", the last step that is not below {price_in_words(request, lowest)}"
    return f"{verb} {price_in_words(request, stop)}{why if stop != lowest else ''}?"


def needs_confirming(request: BidRequest, reply: Reply) -> bool:
    """Every answer that ends a turn does, which is all but a drop that leaves the price above 0."""
    return reply is not True or not request.next_price


def check_falls(request: BidRequest, bid: Fraction) -> None:
    """Refuse a bid above a descending price, before anyone is asked to confirm it."""
    if request.price is not None and bid > request.price:
        price = price_in_words(request, request.price)
        raise AutarkicError(f"the price only falls, and it is already {price}")
