"""The routes. A link's GET changes nothing, and its POST answers."""

import asyncio
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Message, Receive, Scope, Send

from autarkic_gambit.auctions.live import OutOfTurnError, UnsavedError
from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.text import listed
from autarkic_gambit.reports import briefing
from autarkic_gambit.web import documents, pages, requests
from autarkic_gambit.web.hall import Hall
from autarkic_gambit.web.links import Holder, Links
from autarkic_gambit.web.network import MAX_HEADER_BYTES
from autarkic_gambit.web.pages import Exchange
from autarkic_gambit.web.requests import Offer, posts_json, wants_json

Returned = TypeVar("Returned")

_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}
_REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)
_MEDIA_TYPES = {"csv": "text/csv", "html": "text/html", "txt": "text/plain"}
_NOT_OURS = "this link is not one of this auction's; check that you copied all of it"
_TOO_LATE = "that was for a turn that is not open now"


def application(hall: Hall, links: Links, base_url: str, decimal: str | None) -> Starlette:
    desk = _Desk(hall, links, base_url, decimal)
    routes = [
        Route("/{token}", desk.visit, methods=["GET", "POST"]),
        Route("/{token}/{file}", desk.download),
    ]
    app = Starlette(routes=routes, exception_handlers={HTTPException: _refusal})
    # Such a redirect would name this server, and not the public address.
    app.router.redirect_slashes = False
    return app


class _Desk:
    def __init__(self, hall: Hall, links: Links, base_url: str, decimal: str | None) -> None:
        self._hall, self._links, self._base_url, self._decimal = hall, links, base_url, decimal
        self._files: dict[str, bytes] = {}
        self._making_files = asyncio.Lock()

    async def visit(self, request: Request) -> Response:
        holder = self._admit(request)
        if request.method != "POST":
            return self._state(request, holder)
        fields = await requests.posted_fields(request, holder, self._base_url)
        try:
            if holder.name is None:
                return await self._pass_over(request, holder, fields)
            return await self._answer(request, holder, holder.name, fields)
        except AutarkicError as error:
            status, problem = (409 if isinstance(error, OutOfTurnError) else 422), str(error)
        if wants_json(request):
            raise HTTPException(status, problem)
        return self._state(request, holder, Exchange(problem=problem, fields=fields), status)

    async def download(self, request: Request) -> Response:
        holder, name = self._admit(request), request.path_params["file"]
        if holder.name is not None or name not in (documents.PAYMENTS, documents.report_name()):
            raise HTTPException(404)
        if not (result := self._hall.board.result):
            raise HTTPException(409, "the auction has not finished")
        async with self._making_files:
            if name not in self._files:
                self._files[name] = await run_in_threadpool(documents.file_of, result, name)
        policy = {"Content-Security-Policy": _REPORT_POLICY}
        return _response(self._files[name], _MEDIA_TYPES[name.rpartition(".")[2]], 200, policy)

    def _admit(self, request: Request) -> Holder:
        if sum(len(key) + len(text) for key, text in request.headers.raw) > MAX_HEADER_BYTES:
            raise HTTPException(431, f"the headers may have at most {MAX_HEADER_BYTES:,} bytes")
        holder = self._links.holder(request.path_params["token"])
        if holder is None:
            raise HTTPException(404)
        if not holder.is_within_rate():
            problem = "this link has asked for too much at once; wait a second"
            raise HTTPException(429, problem, {"Retry-After": "1"})
        return holder

    def _state(
        self, request: Request, holder: Holder, exchange: Exchange | None = None, status: int = 200
    ) -> Response:
        with holder.paying_for_work():
            if exchange is None and wants_json(request):
                if holder.name is None:
                    return _json(documents.organiser_document(self._hall))
                return _json(documents.bidder_document(self._hall, holder.name))
            in_full = "all" in request.query_params
            page = pages.holder_page(self._hall, holder, exchange or Exchange(), in_full=in_full)
            return _response(page, "text/html", status)

    async def _answer(
        self, request: Request, holder: Holder, name: str, fields: dict[str, Any]
    ) -> Response:
        if posts_json(request):
            offer = requests.offer_in_json(fields)
        else:
            offer = requests.offer_in_form(
                fields, self._decimal, self._hall.announced.market.currency
            )
            if "confirmed" not in fields and offer.reply is not True:
                question = self._question(name, offer)
                return self._state(request, holder, Exchange(question=question, fields=fields))
        receipt = await _durably(self._hall.answer, name, offer.reply, offer.round, offer.price)
        if posts_json(request):
            with holder.paying_for_work():
                return _json({**documents.bidder_document(self._hall, name), "receipt": receipt})
        return _back_to_page(holder)

    def _question(self, name: str, offer: Offer) -> str:
        asked = self._hall.board.request(name)
        if not asked or (asked.round, asked.price) != (offer.round, offer.price):
            raise OutOfTurnError(_TOO_LATE)
        if isinstance(offer.reply, Fraction):
            briefing.check_falls(asked, offer.reply)
        elif offer.reply is False and asked.price is None:
            raise AutarkicError("there is no falling price to freeze")
        return briefing.proposal(asked, offer.reply)

    async def _pass_over(
        self, request: Request, holder: Holder, fields: dict[str, Any]
    ) -> Response:
        board, market = self._hall.board, self._hall.announced.market
        number = requests.round_of(fields)
        if posts_json(request):
            requests.check_keys(fields, "round", "pass_over")
            if not isinstance(name := fields.get("pass_over"), str):
                raise AutarkicError('name the bidder, as in "pass_over": "gossip"')
            await _durably(self._hall.pass_over, name, number)
            return self._state(request, holder)
        # A form names a bidder by its place, since browsers rewrite line ends in text.
        place, waiting = fields.get("agent"), board.in_order(board.waiting_for)
        everyone = place == "all" and board.is_sealed
        names = [name for name in waiting if everyone or str(market.index(name)) == place]
        if not names or number != board.round:
            raise OutOfTurnError(_TOO_LATE)
        if "confirmed" not in fields:
            question = f"Pass over {listed(names)} in round {number}? That counts as declining."
            return self._state(request, holder, Exchange(question=question, fields=fields))
        if everyone:
            await _durably(self._hall.pass_over_all, number)
        else:
            await _durably(self._hall.pass_over, names[0], number)
        return _back_to_page(holder)


async def _durably(step: Callable[..., Returned], *arguments: object) -> Returned:
    """Take a step that writes the log. Trouble with the disk is the organiser's to hear of."""
    try:
        return await run_in_threadpool(step, *arguments)
    except UnsavedError as error:
        # A full disk's own message tells of --resume, but the server goes on.
        cause = getattr(error.__cause__, "strerror", error)
        warn(f"an answer was refused, since the log cannot be written: {cause}")
        problem = "the answer could not be saved, so it does not count; tell the organiser"
        raise HTTPException(503, f"{problem}, and send it again") from None


def _back_to_page(holder: Holder) -> Response:
    """So that reloading the page does not post again."""
    return _response("", "text/plain", 303, {"Location": holder.token})


async def _refusal(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    problem = _NOT_OURS if error.status_code == 404 else error.detail
    if wants_json(request):
        reply = _json({"error": problem}, error.status_code, error.headers)
    else:
        reply = _response(
            pages.refusal_page(problem), "text/html", error.status_code, error.headers
        )
    if error.status_code == 413 and request.headers.get("connection", "").lower() == "close":
        return _LingeringResponse(reply.body, reply.status_code, reply.headers)
    return reply


class _LingeringResponse(Response):
    """Replies at once, but closes later: a client that is still sending would get only a reset."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_unfinished(message: Message) -> None:
            await send({**message, "more_body": True})

        await super().__call__(scope, receive, send_unfinished)
        with suppress(TimeoutError):
            async with asyncio.timeout(1):
                while (await receive()).get("more_body"):
                    pass
        await send({"type": "http.response.body"})


def _json(
    document: Mapping[str, object], status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return _response(json.dumps(document, default=exact_text), "application/json", status, headers)


def _response(
    body: str | bytes, media_type: str, status: int, headers: Mapping[str, str] | None = None
) -> Response:
    policy = {"Content-Security-Policy": pages.content_policy()}
    return Response(body, status, {**_HEADERS, **policy, **(headers or {})}, media_type)
