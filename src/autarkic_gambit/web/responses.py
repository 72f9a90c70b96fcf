"""Replies, with the headers that keep a link and its page private."""

import asyncio
import json
from collections.abc import Mapping
from contextlib import suppress

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.web import pages
from autarkic_gambit.web.requests import wants_json

_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}
_NOT_OURS = "this link is not one of this auction's; check that you copied all of it"


def response(
    body: str | bytes, media_type: str, status: int, headers: Mapping[str, str] | None = None
) -> Response:
    policy = {"Content-Security-Policy": pages.content_policy()}
    return Response(body, status, {**_HEADERS, **policy, **(headers or {})}, media_type)


def as_json(
    document: Mapping[str, object], status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return response(json.dumps(document, default=exact_text), "application/json", status, headers)


def see_other(address: str) -> Response:
    """A browser could show a post's own reply again, on Back or a reload, only by posting again."""
    return response("", "text/plain", 303, {"Location": address})


async def refusal(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    problem = _NOT_OURS if error.status_code == 404 else error.detail
    if wants_json(request):
        reply = as_json({"error": problem}, error.status_code, error.headers)
    else:
        page = pages.refusal_page(problem, getattr(request.state, "link", None))
        reply = response(page, "text/html", error.status_code, error.headers)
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
