"""Reading a posted form or JSON, and refusing what is too large or from another site."""

import asyncio
import json
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from autarkic_gambit.auctions.bidders import DECLINE, Reply
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.typed_amounts import Typist, typed_amount
from autarkic_gambit.model.amounts import non_negative
from autarkic_gambit.web.links import Holder, is_same_secret

MAX_BODY_BYTES = 8_192
MAX_BODY_SECONDS = 10

_JSON = "application/json"
_FORM = "application/x-www-form-urlencoded"
BUTTONS: dict[str, Reply] = {"decline": DECLINE, "accept": True, "freeze": False}


@dataclass(frozen=True)
class Notation:
    """How this auction's bids are written."""

    decimal: str | None
    currency: str | None

    def bid(self, text: str, typist: Typist) -> Fraction:
        return typed_amount(text, "the bid", self.decimal, self.currency, typist=typist)


@dataclass(frozen=True)
class PostedBid:
    """A bidder's answer. `price` is where its descending price stood when it answered."""

    round: int
    reply: Reply
    price: Fraction | None
    standing: bool = False


def posts_json(request: Request) -> bool:
    return _content_type(request) == _JSON


def wants_json(request: Request) -> bool:
    accepted = request.headers.get("accept", "").lower()
    return posts_json(request) or (_JSON in accepted and "text/html" not in accepted)


def is_from_browser(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "").lower()


def _content_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def posted_fields(request: Request, holder: Holder, base_url: str) -> dict[str, Any]:
    body = await _body(request)
    _check_origin(request, base_url)
    if posts_json(request):
        try:
            # A decimal stays exact as text.
            fields = json.loads(body, parse_float=str)
        except (ValueError, RecursionError):
            fields = None
        if not isinstance(fields, dict):
            raise HTTPException(422, 'send one JSON object, such as {"round": 1, "bid": "2.5"}')
        return fields
    if _content_type(request) != _FORM:
        raise HTTPException(415, f"send Content-Type: {_JSON}")
    form = dict(parse_qsl(body.decode(errors="replace")))
    if not is_same_secret(holder.form_key, form.get("key", "")):
        raise HTTPException(403, f"that form is not ours; a program sends Content-Type: {_JSON}")
    return form


def _check_origin(request: Request, base_url: str) -> None:
    """Browsers say where a request began. Our own forms, which send no referrer, may say null."""
    origin = request.headers.get("origin", "").lower()
    ours = (urlsplit(base_url).netloc.lower(), request.headers.get("host", "").lower())
    is_ours = origin.partition("://")[2] in ours or (origin == "null" and not posts_json(request))
    site = request.headers.get("sec-fetch-site", "none")
    if (origin and not is_ours) or site not in ("same-origin", "none"):
        raise HTTPException(403, "another site cannot answer here")


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"a request may have at most {MAX_BODY_BYTES:,} bytes")
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large
    body = b""
    try:
        async with asyncio.timeout(MAX_BODY_SECONDS):
            async for chunk in request.stream():
                if len(body := body + chunk) > MAX_BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "the request did not arrive whole; send it again") from None
    return body


def round_of(fields: dict[str, Any]) -> int:
    if not re.fullmatch("[0-9]{1,9}", text := str(fields.get("round"))):
        raise AutarkicError('say which round this is for, as in "round": 1')
    return int(text)


def check_keys(fields: dict[str, Any], *known: str) -> None:
    if stray := fields.keys() - set(known):
        raise AutarkicError(f"unknown key {quoted(min(stray))}; the keys are {', '.join(known)}")


def price_of(fields: dict[str, Any]) -> Fraction | None:
    """The price comes back as we wrote it."""
    return non_negative(_text(fields["price"]), "the price") if "price" in fields else None


def offer_in_json(fields: dict[str, Any], notation: Notation) -> PostedBid:
    check_keys(fields, "round", "bid", "decline", "accept", "price", "standing")
    bid, decline, accept = map(fields.get, ("bid", "decline", "accept"))
    price = price_of(fields)
    replies: list[Reply] = [] if bid is None else [notation.bid(_text(bid), "json")]
    if not all(isinstance(it, bool | None) for it in (decline, accept, fields.get("standing"))):
        raise AutarkicError('"decline", "accept" and "standing" are true or false')
    if decline:
        replies.append(DECLINE)
    if accept is not None:
        if price is None:
            raise AutarkicError('with "accept", give the "price" that you were shown')
        replies.append(accept)
    if len(replies) != 1:
        raise AutarkicError('give one answer, such as "bid": "2.5" or "decline": true')
    return PostedBid(round_of(fields), replies[0], price, bool(fields.get("standing")))


def _text(item: object) -> str:
    return item if isinstance(item, str) else json.dumps(item)


def offer_in_form(fields: dict[str, Any], notation: Notation) -> PostedBid:
    reply = BUTTONS.get(fields.get("action", ""))
    if reply is None:
        reply = notation.bid(fields.get("bid", ""), "person")
    return PostedBid(round_of(fields), reply, price_of(fields), "standing" in fields)
