"""`serve`"""

# Keeps the types short in `help`.
from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from autarkic_gambit.api.auctions import AuctionResult, TypedAuction, passed_on
from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.auctions.options import GameOptions, LiveOptions, Plugins, Predicates
from autarkic_gambit.errors import AutarkicError, LimitError, quoted, unknown, warn
from autarkic_gambit.files.tables.writer import check_table_path, write_table
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike, non_negative
from autarkic_gambit.model.arguments import checked_market, whole_number
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.text import counted, printable
from autarkic_gambit.reports.briefing import length_in_words
from autarkic_gambit.support.extras import require_extra
from autarkic_gambit.web import network
from autarkic_gambit.web.links import (
    Links,
    Site,
    check_private,
    private_draft,
    read_site,
    site_path,
    write_site,
)
from autarkic_gambit.web.served_auction import ServedAuction

MAX_AGENTS = 10_000
MAX_TITLE, MAX_ABOUT = 200, 20_000


@explains_keywords
def serve(
    market: Market,
    mechanism: MechanismLike,
    *,
    links: str | PathLike[str],
    log: str | PathLike[str] | None = None,
    resume: str | PathLike[str] | None = None,
    host: str | None = None,
    port: int | None = None,
    public_url: str | None = None,
    turn_limit: AmountLike | None = None,
    linger: AmountLike | None = None,
    decimal: str | None = None,
    title: str | None = None,
    about: str | None = None,
    on_result: Callable[[AuctionResult], object] | None = None,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    seed: int | None = None,
    unit: AmountLike | None = LiveOptions.unit,
    publish_estimates: bool = LiveOptions.publish_estimates,
) -> AuctionResult:
    """Hold the auction on the web, with a secret link for each bidder.

    The organiser's link is printed on standard error. With `resume`, any of `host`, `port`,
    `public_url`, `turn_limit`, `decimal`, `title` and `about` that is None stays as it was.

    Args:
        market: As in `run`.
        mechanism: As in `run`.
        links: The table of `name` and `link` to write, once the server listens.
        log: The log to start. The key to the links is kept beside it, in a file ending `.secret`.
        resume: In place of `log`, one to go on with.
        host: The address to listen on. None is 127.0.0.1.
        port: None is 8000, and 0 is any that is free.
        public_url: What the links start with, if a proxy stands in front.
        turn_limit: The seconds after which silence counts as declining. None or 0 sets no limit.
        linger: For how many seconds after the end the pages stay up. None is until Ctrl-C.
        decimal: `"point"` or `"comma"` settles a typed bid such as 1,250.
        title: The heading of every page.
        about: The organiser's own words to bidders, as plain text.
        on_result: Called with the result as soon as there is one. If it fails, the pages still
            show the result, and its error is raised once they are down.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: As in `run`.
        cap: As in `run`.
        seed: As in `run`.
        unit: As in `run`.
        publish_estimates: As in `run`.

    Returns:
        What `run` returns, once the server has stopped.

    Raises:
        AutarkicError: The `web` extra is not installed, a setting is invalid, the port is taken,
            or a file cannot be used.
        KeyboardInterrupt: It was stopped before the end, and can be resumed.

    Examples:
        Nobody answers here, so each bidder runs out of time.

        >>> files = {"links": "links.csv", "log": "auction.jsonl"}
        >>> result = serve(
        ...     generate("subsidy"), TargetedBafo(5), **files, port=0, turn_limit=0.01, linger=0
        ... )
        >>> result.traded, result.rounds[0].bids
        (False, {})
    """
    options = passed_on(locals())
    require_extra("web", "serving an auction")
    from autarkic_gambit.web.app import application

    if len(checked_market(market).agents) > MAX_AGENTS:
        raise LimitError(f"the market is past the server's limit of {MAX_AGENTS:,} agents")
    if (record := resume or log) is None:
        raise AutarkicError("a served auction needs --log FILE, or --resume FILE to go on with one")
    table, secret = Path(links), site_path(Path(record))
    check_table_path(table)
    check_private(table)
    if table.resolve() == Path(record).resolve():
        raise AutarkicError(f"--links would overwrite {table}, the log")
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", str(decimal), ("point", "comma"))
    seconds = float("inf" if linger is None else non_negative(linger, "linger"))
    # It is read even for a new log, so that a file that is not ours is never replaced.
    earlier = read_site(secret)
    site = _site(earlier if resume else None, host, port, public_url, turn_limit)
    site = replace(
        site,
        title=site.title if title is None else _checked_text(title, "the title", MAX_TITLE),
        about=site.about if about is None else _checked_text(about, "the text about it", MAX_ABOUT),
    )
    # The port is taken first, so that a failure there leaves no log.
    with (
        network.listen(site) as listener,
        TypedAuction(market, mechanism, decimal or site.decimal, **options) as auction,
    ):
        address, port = listener.getsockname()[:2]
        site = replace(site, port=port, decimal=auction.decimal)
        base = network.base_url(site, address)
        if resume and not earlier:
            warn(f"{secret} is missing, so the links are new; send them out")
        elif resume and earlier and _has_moved(earlier, site):
            warn("the address has changed, so the links have too; send them out again")
        if not auction.commitment:
            warn("this log has format 1, so bidders get no commitment or receipts")
        bidders = (agent.name for agent in market.agents if agent.strategic)
        holders = Links(site.key, auction.commitment, bidders)
        organiser = f"{base}/{holders.organiser.token}"
        write_site(secret, site, organiser)
        served_auction = ServedAuction(auction, site.turn_limit, site.title, site.about)
        with network.running(
            application(served_auction, holders, base, site.decimal), listener
        ) as server:
            with private_draft(table) as draft:
                rows = [[each.name, f"{base}/{each.token}"] for each in holders.bidders]
                write_table(draft, ["name", "link"], rows)
            _tell(f"{table} has the links of {counted(len(rows), 'bidder')}. Send each its own.")
            _tell(f"The organiser's page is {organiser}")
            if (notice := served_auction.board.notice) and notice.rounds > 1:
                _tell(length_in_words(notice))
            served_auction.conduct(server.is_alive)
            result = auction.result()
            try:
                if on_result:
                    on_result(result)
            except Exception as error:
                _tell(f"{error}. The organiser's page has the payments and the report.")
                _show(result, served_auction, server.is_alive, seconds)
                raise
            _show(result, served_auction, server.is_alive, seconds)
    return result


def _show(
    result: AuctionResult,
    served_auction: ServedAuction,
    is_serving: Callable[[], bool],
    seconds: float,
) -> None:
    with suppress(KeyboardInterrupt):
        served_auction.publish(result)
        until = "until Ctrl-C" if math.isinf(seconds) else f"for {seconds:g} seconds"
        _tell(f"The auction has finished. Its pages stay up {until}.")
        end = time.monotonic() + seconds
        while is_serving() and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.5))


def _site(
    earlier: Site | None,
    host: str | None,
    port: int | None,
    public_url: str | None,
    turn_limit: AmountLike | None,
) -> Site:
    site = earlier or Site()
    if host is not None:
        site = replace(site, host=str(host))
    # Any port will do for 0, and only the earlier one keeps the links.
    if port is not None and (whole_number(port, "the port") or not earlier):
        site = replace(site, port=int(port))
    if public_url is not None:
        site = replace(site, public_url=network.checked_url(str(public_url)))
    if turn_limit is not None:
        site = replace(site, turn_limit=float(non_negative(turn_limit, "the turn limit")))
    return site


def _checked_text(text: object, what: str, most: int) -> str:
    if not isinstance(text, str):
        raise AutarkicError(f"{what} must be text, not {quoted(text)}")
    if len(text) > most:
        raise LimitError(f"{what} is longer than the limit of {most:,} characters")
    return text.strip()


def _has_moved(earlier: Site, site: Site) -> bool:
    was, now = (each.public_url or (each.host, each.port) for each in (earlier, site))
    return was != now


def _tell(message: str) -> None:
    print(f"autarkic: {printable(message)}", file=sys.stderr, flush=True)
