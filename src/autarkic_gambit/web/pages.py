"""The pages. Each is whole without its script, which only keeps it up to date."""

import base64
import hashlib
from collections import Counter
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import NamedTuple

import jinja2
from markupsafe import Markup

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
from autarkic_gambit.model.text import counted, displayed, printable
from autarkic_gambit.reports import briefing
from autarkic_gambit.reports.run import summary
from autarkic_gambit.web.documents import PAYMENTS, own_result, report_name, status_of
from autarkic_gambit.web.links import Holder
from autarkic_gambit.web.markup import fits_a_phone, own_direction
from autarkic_gambit.web.questions import Exchange
from autarkic_gambit.web.served_auction import Board, ServedAuction

MOST_ROWS = 50
RELOAD_SECONDS = 5


class BidderRow(NamedTuple):
    name: str
    revenue: str
    value: str
    bid: str


def holder_page(
    served_auction: ServedAuction, holder: Holder, link: str, exchange: Exchange, *, in_full: bool
) -> str:
    """`link` is the page's own address."""
    board, market, name = served_auction.board, served_auction.announced.market, holder.name
    most = None if in_full else MOST_ROWS
    rows = [_row(served_auction, board, each, name) for each in _in_view(board, name, most)]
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
        "mechanism": served_auction.announced.mechanism.describe(),
        "protocol": served_auction.announced.protocol,
        "commitment": served_auction.auction.commitment,
        "turn_limit": served_auction.turn_limit,
        "rows": rows,
        "is_crowded": not fits_a_phone([("Agent", "Revenue", "Value", "Bid"), *rows]),
    }
    if name is None:
        waiting = board.in_order(board.waiting_for)
        downloads = {"payments": PAYMENTS, "report": report_name()} if board.result else {}
        silent = Counter(board.silent.values())
        return _filled(
            "organiser.html", **shared, waiting=waiting, downloads=downloads, silent=silent
        )
    answers = served_auction.auction.answers(name)
    return _filled(
        "bidder.html",
        **shared,
        status=status_of(board, name),
        request=board.request(name),
        waiting=_waiting_in_words(board, name),
        answers=answers[::-1][:most],
        was_silent=bool(answers) and answers[-1].bid in SILENCES,
        has_more_answers=len(answers) > (most or len(answers)),
        own=own_result(board.result, name) if board.result else None,
        revenue=market.revenues[market.index(name)],
        value=served_auction.values[name],
    )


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
    currency = served_auction.announced.market.currency
    is_private = reader is None or reader == name
    bid: str
    if is_private and name in board.silent:
        bid = board.silent[name]
    elif name in board.bids:
        bid = _in_currency(board.bids[name] or "sits out", currency)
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
    )


def _in_currency(text: str, currency: str | None) -> str:
    """The served_auction keeps amounts as the exact text of its JSON. Other text stays as it is."""
    amount = from_exact_text(text) if currency else None
    return text if amount is None else exact_money(amount, currency)


def _waiting_in_words(board: Board, name: str) -> str:
    if not board.waiting_for:
        return "The round has closed, and is being decided."
    if board.is_sealed:
        return f"The round waits for {counted(len(board.waiting_for), 'more answer')}."
    turn = Markup("It is the turn of {}.").format(own_direction(next(iter(board.waiting_for))))
    if name not in board.turns:
        is_last = board.notice and board.notice.round == board.notice.rounds
        return (
            turn + f" You are not in this round{'' if is_last else ', but may be in a later one'}."
        )
    if (ahead := board.turns[name] - len(board.bids)) > 0:
        return turn + (" You are next." if ahead == 1 else f" {ahead:,} bid before you.")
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
        "counted": counted,
        "money": money,
    }
    return templates
