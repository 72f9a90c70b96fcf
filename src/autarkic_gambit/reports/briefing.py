"""What a bidder is told, in the same words at a terminal and on a page."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import Answer, BidRequest, Reply
from autarkic_gambit.auctions.bidding import stopping_price
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.mechanisms.guess import GuessAndBafo
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.targeted import PredictedBafo, TargetedBafo
from autarkic_gambit.model.amounts import ZERO, exact_money, exact_text, money, rounded_text, shown
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.reports.blocks import Table
from autarkic_gambit.reports.workings import drop_size
from autarkic_gambit.studies.bid_help import Reach, Slip, Yardstick

_ABSENCES = {"decline": "declined", "passed over": "passed over", "timed out": "out of time"}
_PROTOCOLS = {
    "sequential": "Bidders answer one at a time, and each sees the bids before their own.",
    "descending": "Bidders take turns. Your price starts high, and falls until you freeze it.",
    "sealed": "All bid at once, and nobody sees another's bid while the auction runs.",
}
_YARDSTICKS: dict[Yardstick, str] = {
    "last bid": "your last bid",
    "estimate": "the estimate of your cost",
    "forecast": "the bid that the estimates suggest",
    "earlier bids": "a typical earlier bid",
    "revenue": "the most money that there can be per bidder",
}
ASKED_AGAIN = "You are asked because your standing bid might lose this round. Your answer ends it."
STANDING = (
    "A standing bid is repeated for you, round after round. You are asked again only if, at your "
    "price and the others' latest ones, your group would miss its target. You are not asked if "
    "your part of the work shrinks, even to nothing. You can withdraw it for the rounds to come."
)


def round_title(request: BidRequest) -> str:
    return f"Round {request.round} of at most {request.rounds}" if request.rounds > 1 else "Auction"


def introduction(auction: Auction) -> Iterator[tuple[str, str]]:
    """What a newcomer needs before its turn, as questions and answers."""
    market, pays_bids = auction.market, not auction.shape.sets_payments
    has_budget = any(
        r and not bids for r, bids in zip(market.revenues, market.strategic, strict=True)
    )
    yield (
        "What is this?",
        "The organiser is hiring, and each bidder offers a job of their own. The pay comes out of "
        f"one pot: the money that the hired jobs bring in{', and a budget' * has_budget}. So your "
        "pay can be more or less than your own job brings in, and several bidders can be hired.",
    )
    yield (
        "What will I be asked?",
        "For your bid: the pay that you want for doing your whole job. "
        f"{_PROTOCOLS[auction.protocol]} A bid is final"
        f"{' for its round' * auction.has_many_rounds}, and there is no haggling afterwards.",
    )
    yield "How is pay worked out?", pay_in_words(market, pays_bids)
    if pays_bids:
        yield (
            "How much should I ask?",
            "At least what the job costs you. A higher bid is a better price for your work. But if "
            f"it is too high you may {'get less of the work or ' * (market.steps != 1)}be left "
            "out, or the pot may not stretch to the target, and then nobody is hired"
            f"{' in that round' * auction.has_many_rounds}. If you are not hired, you do no work, "
            "and you neither get nor owe anything.",
        )
    if isinstance(mechanism := auction.mechanism, BafoLadder):
        yield (
            "Why are there rounds?",
            "The bidders are in two groups, which take turns to meet a target that rises each "
            f"round, for at most {auction.shape.most_rounds:,} rounds. A group wins its round if "
            "its bids allow the target to be met. Nobody is hired until the auction ends, which is "
            "when a round is lost, or by a random stop, with a chance of about 1 in "
            f"{round(auction.shape.most_rounds / mechanism.delta):,} after each round. Only the "
            "last round that was won is then paid. So only one group is hired, and perhaps not all "
            "of it.",
        )
    elif isinstance(mechanism, GuessAndBafo):
        yield "Who set the target?", "It was drawn at random, before the first bid."
    elif not isinstance(mechanism, TargetedBafo | PredictedBafo):
        yield "What are the organiser's own rules?", mechanism.describe().replace("`", "")


def length_in_words(request: BidRequest) -> str:
    """For the organiser of an auction of several rounds."""
    rounds = f"The auction has at most {request.rounds:,} rounds"
    if not request.may_stand:
        return f"{rounds}, and a bidder is asked in each round of its group."
    return f"{rounds}. A bidder is asked in each round of its group, unless its bid stands."


def pay_in_words(market: PublicMarket, pays_bids: bool = True) -> str:
    if not pays_bids:
        return "The organiser's own rules set who is hired and the pay, which need not be your bid."
    if market.steps == 1:
        return "If you are hired, you do the whole job and are paid your bid."
    steps = f", in steps of 1/{market.steps}" if market.steps else ""
    return (
        f"You may be hired for the whole job or for a part of it{steps}, which may be small. "
        "You are paid that part of your bid, so half of the job would pay half of your bid."
    )


def value_in_words(market: PublicMarket) -> str:
    meaning = (
        "The figures are for a whole job. Value is the organiser's score for it, and is not pay."
    )
    if market.valuation.kind == "linear":
        return meaning
    # Tables of parameters are too long to show.
    single = [
        f"{key} {setting_text(item)}"
        for key, item in market.valuation.parameters.items()
        if isinstance(item, str | int | Fraction)
    ]
    method = f"{quoted(market.valuation.kind)}{' with ' * bool(single)}{', '.join(single)}"
    return f"{meaning} Values need not simply add up: their total is by the method {method}."


def choice_in_words(request: BidRequest) -> str:
    if not request.may_decline:
        return "The organiser's own rules say who is hired. Everyone must bid."
    return f"There may be several ways to meet these conditions. {request.choice}"


def estimate_in_words(request: BidRequest) -> Iterator[str]:
    if not request.estimates:
        return
    estimate = request.estimates[request.agent]
    yield f"The organiser estimates that your job costs you {price_in_words(request, estimate)}."
    if (bid := request.myopic_bid) is None:
        return
    if bid == estimate:
        yield "The forecast, from the estimates, is that asking more would gain you nothing."
        return
    others = (
        "the others bid their estimates"
        if request.protocol == "sealed"
        else "the estimates are right"
    )
    alone = ", counting this round alone," * (request.rounds > 1)
    yield (
        f"If {others}{alone or ','} you would earn the most by asking "
        f"{price_in_words(request, bid)}. That is a forecast, not a promise, and you may ask more "
        "or less. Asking that much is a risk if others need more than estimated."
    )


def warnings(
    request: BidRequest, bid: Fraction | None, reach: Reach | None, slip: Slip | None
) -> Iterator[str]:
    """`bid` is None for declining."""
    nobody = f"nobody will be hired{' in this round' * (request.rounds > 1)}"
    if reach == "lost already":
        yield f"The conditions can no longer be met, whatever you answer, so {nobody}."
    elif reach == "lost by this":
        cause = "Without you" if bid is None else "At this bid"
        yield f"{cause} the target is out of reach, whatever anyone else does, so {nobody}."
    elif reach == "never hired":
        yield "At this bid you cannot be hired, whatever anyone else does."
    elif reach == "lost at estimates":
        yield (
            "This is probably too high. Even if the rest ask only their estimated costs, the "
            f"target is missed, and {nobody}."
        )
    if bid == 0:
        unpaid = "would do the work for no pay" if request.pays_bids else "ask for no pay"
        yield (
            f"A bid of 0 means that you {unpaid}." + request.may_decline * " To stay out, decline."
        )
    if bid and slip:
        times = round(max(bid / slip.amount, slip.amount / bid))
        size = f"{times:,} times" if bid > slip.amount else f"1/{times:,} of"
        amount = plain_money(slip.amount, request.market.currency if request.market else None)
        yield f"Check the digits: this is about {size} {_YARDSTICKS[slip.yardstick]} ({amount})."


def plain_number(amount: Fraction) -> str:
    return rounded_text(amount).replace("~", "about ")


def plain_money(amount: Fraction, currency: str | None) -> str:
    return money(amount, currency).replace("~", "about ") if currency else plain_number(amount)


def share_in_words(effort: Fraction) -> str:
    """`9.1%`. A part of a job is never rounded to none or all of it."""
    places = 1
    while (near := round(effort * 100, places)) in (0, 100) and near != effort * 100:
        places += 1
    return f"{exact_text(near)}%"


def sum_in_words(effort: Fraction, bid: Fraction, paid: Fraction, currency: str | None) -> str:
    """How pay comes from a bid, and what was rounded. `paid` may be rounded down."""
    price, pay = exact_money(bid, currency).removesuffix(".00"), plain_money(paid, currency)
    text = f"{share_in_words(effort)} of the work \N{MULTIPLICATION SIGN} {price} = {pay}."
    if (effort * 1000).denominator != 1:
        text += f" That percentage is rounded: your part is {plain_number(effort * 100)}%."
    return text + (paid != effort * bid) * " Pay is rounded down."


def public_table(request: BidRequest, names: Iterable[str]) -> Table:
    """The public facts about some agents."""
    market, estimates = request.market, request.estimates
    assert market is not None
    rows = [
        [market.names[a], money(market.revenues[a], market.currency), shown(market.values[a])]
        + ([money(estimates[market.names[a]], market.currency)] if estimates else [])
        for a in map(market.index, names)
    ]
    return Table(["name", "brings in", "value", *["estimated cost"] * bool(estimates)], rows)


def price_in_words(request: BidRequest, price: Fraction | None) -> str:
    return exact_money(price or ZERO, request.market.currency if request.market else None)


def answer_in_words(answer: Answer, currency: str | None) -> str:
    bid, price = answer.bid, answer.price
    if isinstance(bid, str):
        return _ABSENCES[bid]
    if isinstance(bid, Fraction):
        how = {"left": ", left standing", "made": ", made by the standing bid", None: ""}
        kind = "bid" if price is None else "lowest price"
        return f"{kind} {exact_money(bid, currency)}{how[answer.standing]}"
    return f"{'accepted a drop from' if bid else 'froze at'} {exact_money(price or ZERO, currency)}"


def proposal(request: BidRequest, reply: Reply) -> str:
    """The question that confirms an answer."""
    if isinstance(reply, str):
        return "Sit this round out, with no work and no pay from it?"
    if request.price is None or (tick := drop_size(request)) is None:
        return f"Bid {price_in_words(request, Fraction(reply))} for the whole job?"
    if reply is True:
        ending = "" if request.next_price else ", and so ask nothing for your work"
        return f"Drop your price to {price_in_words(request, request.next_price)}{ending}?"
    lowest = request.price if reply is False else reply
    stop = stopping_price(request.price, tick, lowest)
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
