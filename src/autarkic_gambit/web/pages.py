"""The pages. Each is whole without its script, which only keeps it up to date."""

import base64
import hashlib
from collections import Counter
from fractions import Fraction
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import NamedTuple

import jinja2
from markupsafe import Markup

from autarkic_gambit.api.auctions import AuctionResult
from autarkic_gambit.auctions.bidders import SILENCES
from autarkic_gambit.files.typed_amounts import unambiguous_text
from autarkic_gambit.model.amounts import (
    exact_money,
    exact_text,
    from_exact_text,
    money,
    rounded_text,
    shown,
)
from autarkic_gambit.model.fixed_budget import hired_sellers
from autarkic_gambit.model.text import counted, displayed, listed, printable
from autarkic_gambit.reports import briefing
from autarkic_gambit.reports.run import summary
from autarkic_gambit.reports.shortfall import shortfall_words
from autarkic_gambit.web.documents import PAYMENTS, own_result, report_name, status_of
from autarkic_gambit.web.links import Holder
from autarkic_gambit.web.markup import fits_a_phone, own_direction
from autarkic_gambit.web.questions import Exchange
from autarkic_gambit.web.served_auction import Board, ServedAuction

MOST_ROWS = 50
RELOAD_SECONDS = 5
_ABSENCES = {"decline": "Declined", "timed out": "Ran out of time", "passed over": "Passed over"}


class BidderRow(NamedTuple):
    name: str
    revenue: str
    value: str
    bid: str
    estimate: str


class Award(NamedTuple):
    name: str
    effort: Fraction
    paid: Fraction


def holder_page(
    served_auction: ServedAuction, holder: Holder, link: str, exchange: Exchange, *, in_full: bool
) -> str:
    """`link` is the page's own address."""
    board, market, name = served_auction.board, served_auction.announced.market, holder.name
    most = None if in_full else MOST_ROWS
    paid = board.result.paid_round if board.result else None
    earlier = board.rounds[paid - 1] if paid and paid != board.round else None
    table = served_auction.looking_back(board, earlier) if earlier else board
    rows = [_row(served_auction, table, each, name) for each in _in_view(table, name, most)]
    headings = (
        "Name",
        "Brings in",
        "Value",
        "Bid",
        "Estimated cost" * bool(served_auction.estimates),
    )
    has_form = bool(exchange.question) or name in board.waiting_for
    shared = {
        "board": board,
        "notice": board.notice,
        "holder": holder,
        "link": link,
        "exchange": exchange,
        "has_form": has_form,
        "reload": _seconds_to_reload(board, has_form),
        "in_full": in_full,
        "most": most,
        "market": market,
        "title": served_auction.title,
        "about": [line.expandtabs(4) for line in served_auction.about.splitlines()],
        "introduction": list(briefing.introduction(served_auction.announced)),
        "earlier": earlier,
        "table": table,
        "headings": list(filter(None, headings)),
        "commitment": served_auction.auction.commitment,
        "turn_limit": served_auction.turn_limit,
        "rows": rows,
        "is_crowded": not fits_a_phone([headings, *rows]),
    }
    if name is None:
        waiting = board.in_order(board.waiting_for)
        downloads = {"payments": PAYMENTS, "report": report_name()} if board.result else {}
        silent = Counter(board.silent.values())
        return _filled(
            "organiser.html",
            **shared,
            mechanism=served_auction.announced.mechanism.describe(),
            waiting=waiting,
            downloads=downloads,
            silent=silent,
            awards=_awards(board.result) if board.result else [],
            absences=_absences(served_auction, board) if board.result else {},
        )
    answers = served_auction.auction.answers(name)
    return _filled(
        "bidder.html",
        **shared,
        status=status_of(board, name),
        request=served_auction.request(board, name),
        standing=served_auction.auction.standing_bids.get(name),
        waiting=_waiting_in_words(board, name),
        answers=answers[::-1][:most],
        was_silent=bool(answers) and answers[-1].bid in SILENCES,
        has_more_answers=len(answers) > (most or len(answers)),
        own=own_result(board.result, name) if board.result else None,
        revenue=market.revenues[market.index(name)],
        value=served_auction.values[name],
    )


def _awards(result: AuctionResult) -> list[Award]:
    """A fixed budget is left out, unless it is paid."""
    paid = result.rounded_payments or result.payments
    hired = set(hired_sellers(result._auction.market, list(result.bids.values()), result.effort))
    return [
        Award(name, result.effort[name], paid[name]) for name in paid if name in hired or paid[name]
    ]


def _absences(served_auction: ServedAuction, board: Board) -> dict[str, dict[str, list[str]]]:
    """For each way of sitting out, who did, and in which rounds."""
    names = served_auction.announced.market.names
    found: dict[str, dict[str, list[str]]] = {}
    for agent in sorted({agent for held in board.rounds for agent in held.declined}):
        for answer in served_auction.auction.answers(names[agent]):
            if isinstance(answer.bid, str):
                rounds = found.setdefault(_ABSENCES[answer.bid], {}).setdefault(names[agent], [])
                rounds.append(str(answer.round))
    return found


def refusal_page(problem: str, link: str | None) -> str:
    return _filled("refusal.html", problem=problem, link=link, refresh=RELOAD_SECONDS)


def _seconds_to_reload(board: Board, has_form: bool) -> int | None:
    """For a page without its script. One with a form to fill in waits until that is too late."""
    if board.result:
        return None
    if has_form:
        return None if board.seconds_left is None else board.seconds_left + 2
    return RELOAD_SECONDS


def _in_view(board: Board, own: str | None, most: int | None) -> list[str]:
    """Of a long round, the latest bids, the next few turns, and the reader's own row."""
    if most is None:
        return list(board.turns)
    start = max(0, min(len(board.bids) - most + 10, len(board.turns) - most))
    near = set(islice(board.turns, start, start + most))
    return board.in_order(near | {own} if own and own in board.turns else near)


def _row(served_auction: ServedAuction, board: Board, name: str, reader: str | None) -> BidderRow:
    market = served_auction.announced.market
    currency, is_private = market.currency, reader is None or reader == name
    bid: str
    if is_private and name in board.silent:
        bid = board.silent[name]
    elif name in board.bids and not market.strategic[market.index(name)]:
        bid = f"{_in_currency(board.bids[name] or '', currency)} (fixed)"
    elif name in board.bids:
        bid = _in_currency(board.bids[name] or "no bid", currency)
    elif not board.is_sealed:
        bid = "bidding now" if name in board.waiting_for else ""
    elif is_private:
        bid = "awaited" if name in board.waiting_for else "answered"
    else:
        bid = "sealed"
    return BidderRow(
        name,
        _in_currency(served_auction.revenues[name], currency),
        served_auction.values[name],
        bid,
        _in_currency(served_auction.estimates.get(name, ""), currency),
    )


def _in_currency(text: str, currency: str | None) -> str:
    """The served_auction keeps amounts as the exact text of its JSON. Other text stays as it is."""
    amount = from_exact_text(text) if currency else None
    return text if amount is None else exact_money(amount, currency)


def _waiting_in_words(board: Board, name: str) -> str:
    if not board.waiting_for:
        return "The next step is being decided."
    if board.is_sealed:
        return f"The round waits for {counted(len(board.waiting_for), 'more answer')}."
    turn = Markup("It is the turn of {}.").format(own_direction(next(iter(board.waiting_for))))
    if name not in board.turns:
        is_last = board.notice and board.notice.round == board.notice.rounds
        return (
            turn + f" You are not in this round{'' if is_last else ', but may be in a later one'}."
        )
    if (ahead := board.turns[name] - len(board.bids)) > 0:
        return turn + (
            " You are next." if ahead == 1 else f" There are {ahead:,} turns before yours."
        )
    return turn if name in board.silent else turn + " You have answered in this round."


def sentence(message: str) -> str:
    return f"{message[:1].upper()}{message[1:]}."


def duration(seconds: float) -> str:
    minutes, rest = divmod(seconds, 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return " ".join(f"{amount:g} {unit}" for amount, unit in parts if amount) or "0 s"


@cache
def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))


@cache
def content_policy() -> str:
    """Only our own style and script run, and they can reach only this server."""
    style, script = (
        base64.b64encode(hashlib.sha256(_asset(name).encode()).digest()).decode()
        for name in ("page.css", "page.js")
    )
    return (
        f"default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; "
        "img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    )


def _filled(template: str, **facts: object) -> str:
    return _templates().get_template(template).render(**facts)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("autarkic_gambit.web"),
        autoescape=True,
        auto_reload=False,
        finalize=lambda item: printable(item) if type(item) is str else item,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"exact": exact_text, "shown": shown, "sentence": sentence}
    templates.filters |= {
        "duration": duration,
        "rounded": rounded_text,
        "unambiguous": unambiguous_text,
    }
    templates.filters |= {"name": own_direction, "displayed": displayed}
    templates.globals |= {
        "asset": _asset,
        "words": briefing,
        "summary": summary,
        "shortfall_words": shortfall_words,
        "counted": counted,
        "listed": listed,
        "money": money,
    }
    return templates
