"""The routes. A link's GET changes nothing, and its POST answers."""

import asyncio
import hmac
import re
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar
from urllib.parse import unquote, urlencode, urlsplit

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.auctions.live import OutOfTurnError, UnsavedError
from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.files.typed_amounts import AmbiguousAmountError
from autarkic_gambit.reports import briefing
from autarkic_gambit.web import documents, pages, questions, requests
from autarkic_gambit.web.links import Holder, Links
from autarkic_gambit.web.network import MAX_HEADER_BYTES
from autarkic_gambit.web.questions import Exchange
from autarkic_gambit.web.requests import PostedBid, posts_json, wants_json
from autarkic_gambit.web.responses import as_json, refusal, response, see_other
from autarkic_gambit.web.served_auction import ServedAuction

Returned = TypeVar("Returned")

# A drop that follows another so soon is confirmed first. page.css holds taps off for as long.
DOUBLE_TAP_SECONDS = 0.5

_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)
_MEDIA_TYPES = {"csv": "text/csv", "html": "text/html", "txt": "text/plain"}
_TOO_LATE = "that was for a turn that is not open now"
_STATUSES: dict[type[AutarkicError], int] = {OutOfTurnError: 409, UnsavedError: 503}


def application(
    served_auction: ServedAuction, links: Links, base_url: str, decimal: str | None
) -> Starlette:
    route = Route(
        "/{path:path}",
        _Desk(served_auction, links, base_url, decimal).visit,
        methods=["GET", "POST"],
    )
    return Starlette(routes=[route], exception_handlers={HTTPException: refusal})


@dataclass(frozen=True)
class _Visit:
    """`link` leads from the address that was asked for to the holder's page."""

    request: Request
    holder: Holder
    link: str
    file: str | None


class _Desk:
    def __init__(
        self, served_auction: ServedAuction, links: Links, base_url: str, decimal: str | None
    ) -> None:
        self._served_auction, self._links, self._base_url = served_auction, links, base_url
        self._notation = requests.Notation(decimal, served_auction.announced.market.currency)
        # A proxy may pass the public address's path on, or strip it. A link that was copied from
        # a sentence may have its punctuation.
        prefix = re.escape(unquote(urlsplit(base_url).path))
        self._path = re.compile(rf"(?:{prefix})?/([0-9a-f]{{40}})((?:/(\w+\.\w+))?[\W_]*)")
        self._files: dict[str, bytes] = {}
        self._making_files = asyncio.Lock()
        # Each link's latest exchange, and its label. An address would put a sealed bid in logs.
        self._exchanges: dict[Holder, tuple[str, Exchange]] = {}
        self._dropped_at: dict[Holder, float] = {}
        # Help with a bid may be slow, so one link has one thread for it at most.
        self._helping: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._last_pass: tuple[int, str] | None = None

    async def visit(self, request: Request) -> Response:
        visit = self._admit(request)
        if visit.file:
            return await self._download(visit, visit.file)
        if request.method != "POST":
            await self._forecast(visit.holder.name)
            return self._state(visit)
        fields = await requests.posted_fields(request, visit.holder, self._base_url)
        try:
            if visit.holder.name is None:
                return await self._pass_over(visit, fields)
            return await self._answer(visit, visit.holder.name, fields)
        except AutarkicError as error:
            status, problem = _STATUSES.get(type(error), 422), str(error)
        if wants_json(request):
            raise HTTPException(status, problem)
        return self._reply(visit, replace(_filled_in(fields), problem=problem), status)

    async def _forecast(self, name: str | None) -> None:
        """Work out the myopic bid that a reply will show, without holding up other links."""
        asked = self._served_auction.request(self._served_auction.board, name) if name else None
        if asked and asked.estimates:
            async with self._helping[asked.agent]:
                await run_in_threadpool(getattr, asked, "myopic_bid")

    def _admit(self, request: Request) -> _Visit:
        if sum(len(key) + len(text) for key, text in request.headers.raw) > MAX_HEADER_BYTES:
            raise HTTPException(431, f"the headers may have at most {MAX_HEADER_BYTES:,} bytes")
        path = self._path.fullmatch(request.scope["path"])
        if not path or not (holder := self._links.holder(path[1])):
            raise HTTPException(404)
        request.state.link = link = "../" * path[2].count("/") + holder.token
        if not holder.is_within_rate():
            problem = "this link has asked for too much at once; wait a second"
            raise HTTPException(429, problem, {"Retry-After": "1"})
        return _Visit(request, holder, link, path[3])

    async def _download(self, visit: _Visit, name: str) -> Response:
        offered = (documents.PAYMENTS, documents.report_name())
        if visit.holder.name is not None or name not in offered:
            raise HTTPException(404)
        if visit.request.method == "POST":
            raise HTTPException(405, headers={"Allow": "GET, HEAD"})
        if not (result := self._served_auction.board.result):
            raise HTTPException(409, "the auction has not finished")
        async with self._making_files:
            if name not in self._files:
                self._files[name] = await run_in_threadpool(documents.file_of, result, name)
        policy = {"Content-Security-Policy": _REPORT_POLICY}
        return response(self._files[name], _MEDIA_TYPES[name.rpartition(".")[2]], 200, policy)

    def _state(self, visit: _Visit) -> Response:
        if not wants_json(visit.request):
            return self._page(visit, self._exchange_in_address(visit))
        with visit.holder.paying_for_work():
            if visit.holder.name is None:
                return as_json(documents.organiser_document(self._served_auction))
            return as_json(documents.bidder_document(self._served_auction, visit.holder.name))

    def _page(self, visit: _Visit, exchange: Exchange, status: int = 200) -> Response:
        in_full = "all" in visit.request.query_params
        with visit.holder.paying_for_work():
            page = pages.holder_page(
                self._served_auction, visit.holder, visit.link, exchange, in_full=in_full
            )
            return response(page, "text/html", status)

    def _reply(self, visit: _Visit, exchange: Exchange, status: int = 200) -> Response:
        """Answer a form that has changed nothing."""
        secret = visit.holder.form_key.encode()
        label = hmac.digest(secret, ascii(exchange).encode(), "sha256").hex()[:8]
        self._exchanges[visit.holder] = (label, exchange)
        if not requests.is_from_browser(visit.request):
            return self._page(visit, exchange, status)
        return see_other(f"{visit.link}?step={label}")

    def _done(self, visit: _Visit) -> Response:
        self._exchanges.pop(visit.holder, None)
        return see_other(visit.link)

    def _exchange_in_address(self, visit: _Visit) -> Exchange:
        """What a form led to. After Back, a question is asked again only if it is still open."""
        query, name = visit.request.query_params, visit.holder.name
        if name is None and (names := self._to_pass_over(query)):
            return Exchange(
                questions.to_pass_over(names, self._served_auction.board.round, query["agent"])
            )
        label, exchange = self._exchanges.get(visit.holder, ("", Exchange()))
        if name is not None and exchange.question:
            asked = self._served_auction.board.request(name)
            if not asked or questions.turn_of(asked).items() - exchange.question.fields.items():
                return Exchange()
            if label != query.get("step"):
                # As after "Go back".
                return replace(exchange, question=None)
        return exchange if label == query.get("step") else Exchange()

    async def _answer(self, visit: _Visit, name: str, fields: dict[str, Any]) -> Response:
        if "withdraw" in fields:
            return await self._withdraw(visit, name, fields)
        if posts_json(visit.request):
            receipt = await self._take(name, requests.offer_in_json(fields, self._notation))
            await self._forecast(name)
            with visit.holder.paying_for_work():
                return as_json(
                    {**documents.bidder_document(self._served_auction, name), "receipt": receipt}
                )
        try:
            offer = requests.offer_in_form(fields, self._notation)
        except AmbiguousAmountError as error:
            asked = self._open_turn(name, requests.round_of(fields), requests.price_of(fields))
            question = questions.which_amount(asked, error.readings, "standing" in fields)
            return self._reply(visit, replace(_filled_in(fields), question=question), 422)
        if "confirmed" not in fields and not self._is_plain_drop(visit.holder, name, offer):
            asked = self._open_turn(name, offer.round, offer.price)
            async with self._helping[name]:
                warn_of = self._served_auction.auction.warnings
                warnings = await run_in_threadpool(warn_of, name, offer.reply)
            question = questions.to_confirm(asked, offer, warnings)
            return self._reply(visit, replace(_filled_in(fields), question=question))
        await self._take(name, offer)
        if offer.reply is True:
            self._dropped_at[visit.holder] = time.monotonic()
        return self._done(visit)

    async def _take(self, name: str, offer: PostedBid) -> str | None:
        return await _durably(
            self._served_auction.answer, name, offer.reply, offer.round, offer.price, offer.standing
        )

    async def _withdraw(self, visit: _Visit, name: str, fields: dict[str, Any]) -> Response:
        if is_json := posts_json(visit.request):
            requests.check_keys(fields, "withdraw", "round")
            if fields["withdraw"] is not True:
                raise AutarkicError('to end a standing bid, send "withdraw": true')
        await _durably(self._served_auction.withdraw, name)
        return self._state(visit) if is_json else self._done(visit)

    def _is_plain_drop(self, holder: Holder, name: str, offer: PostedBid) -> bool:
        """Whether it needs no question: it repeats a drop, or is deliberate and not final."""
        if offer.reply is not True:
            return False
        drops = (
            (it.round, it.price)
            for it in self._served_auction.auction.answers(name)
            if it.bid is True
        )
        if (offer.round, offer.price) in drops:
            return True
        last = self._dropped_at.get(holder)
        if last is not None and time.monotonic() - last < DOUBLE_TAP_SECONDS:
            return False
        return not briefing.needs_confirming(self._open_turn(name, offer.round, offer.price), True)

    def _open_turn(self, name: str, round: int, price: Fraction | None) -> BidRequest:
        asked = self._served_auction.board.request(name)
        if not asked or (asked.round, asked.price) != (round, price):
            raise OutOfTurnError(_TOO_LATE)
        return asked

    async def _pass_over(self, visit: _Visit, fields: dict[str, Any]) -> Response:
        number = requests.round_of(fields)
        if posts_json(visit.request):
            requests.check_keys(fields, "round", "pass_over")
            if not isinstance(name := fields.get("pass_over"), str):
                raise AutarkicError('name the bidder, as in "pass_over": "gossip"')
            await _durably(self._served_auction.pass_over, name, number)
            return self._state(visit)
        place = fields.get("agent", "")
        if not (names := self._to_pass_over(fields)):
            if "confirmed" in fields and self._last_pass == (number, place):
                return self._done(visit)
            raise OutOfTurnError(_TOO_LATE)
        if "confirmed" not in fields:
            question = questions.to_pass_over(names, number, place)
            if requests.is_from_browser(visit.request):
                # With the question in its address, the page keeps it for as long as it is open.
                return see_other(f"{visit.link}?{urlencode(question.fields)}")
            return self._page(visit, Exchange(question))
        self._last_pass = (number, place)
        if place == "all":
            await _durably(self._served_auction.pass_over_all, number)
        else:
            await _durably(self._served_auction.pass_over, names[0], number)
        return self._done(visit)

    def _to_pass_over(self, fields: Mapping[str, str]) -> list[str]:
        """A form names a bidder by its place, since browsers rewrite line ends in text."""
        board, market, place = (
            self._served_auction.board,
            self._served_auction.announced.market,
            fields.get("agent"),
        )
        if fields.get("round") != str(board.round):
            return []
        everyone = place == "all" and board.is_sealed
        waiting = board.in_order(board.waiting_for)
        return [name for name in waiting if everyone or str(market.index(name)) == place]


def _filled_in(fields: Mapping[str, str]) -> Exchange:
    standing = "standing" in fields if "bid" in fields else None
    return Exchange(typed=fields.get("bid", ""), standing=standing)


async def _durably(step: Callable[..., Returned], *arguments: object) -> Returned:
    """Take a step that writes the log. Trouble with the disk is the organiser's to hear of."""
    try:
        return await run_in_threadpool(step, *arguments)
    except UnsavedError as error:
        # A full disk's own message tells of --resume, but the server goes on.
        cause = getattr(error.__cause__, "strerror", error)
        warn(f"an answer was refused, since the log cannot be written: {cause}")
        problem = "the answer could not be saved, so it does not count; tell the organiser"
        raise UnsavedError(f"{problem}, and send it again") from None
