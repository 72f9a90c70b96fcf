"""Listening on a socket, the address that links start with, and uvicorn on a thread."""

import ipaddress
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread
from typing import Any
from urllib.parse import urlsplit

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.web.links import Site

MAX_HEADER_BYTES = 16_384


def checked_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or set(url) & set("?#@ ") or not url.isprintable():
        raise AutarkicError(
            f"the public address must be like https://auction.example.org, not {quoted(url)}"
        )
    return url.rstrip("/")


def listen(site: Site) -> socket.socket:
    if not 0 <= site.port < 2**16:
        raise AutarkicError(f"the port must be from 0 to 65535, not {site.port}")
    family = socket.AF_INET6 if ":" in site.host else socket.AF_INET
    try:
        listener = socket.create_server((site.host, site.port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise AutarkicError(
            f"cannot listen on {quoted(site.host)}, port {site.port}: {cause}. Stop any server "
            "that is there, or give another --port or --host"
        ) from None
    # Or each reply's body would wait some 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def base_url(site: Site, bound_to: str) -> str:
    """The start of every link. Warns if links or bids could cross a network unencrypted."""
    address = ipaddress.ip_address(bound_to)
    if not address.is_loopback or (site.public_url or "").startswith("http:"):
        warn(
            "this server speaks plain HTTP, so anyone on the way can read links and bids. Put "
            "HTTPS in front of it, let nothing else reach its port, and give that address as "
            "--public-url"
        )
    host = socket.gethostname() if address.is_unspecified else site.host
    return site.public_url or f"http://{f'[{host}]' if ':' in host else host}:{site.port}"


@contextmanager
def running(app: Any, listener: socket.socket) -> Iterator[Thread]:
    """Serve on another thread, so that this one keeps Ctrl-C and is free to select."""
    import uvicorn

    from autarkic_gambit.web import connections

    config = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        loop="asyncio",
        lifespan="off",
        # A request's path is a secret.
        access_log=False,
        log_config=None,
        log_level="error",
        proxy_headers=False,
        server_header=False,
        h11_max_incomplete_event_size=MAX_HEADER_BYTES,
        timeout_keep_alive=connections.IDLE_SECONDS,
        timeout_graceful_shutdown=2,
    )
    server = connections.Server(config, listener)
    # With no sockets of its own, uvicorn leaves the accepting to us.
    thread = Thread(target=server.run, args=([],), daemon=True)
    # A reply takes the interpreter's lock many times, and during a selection waits this long each.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(0.0002)
    thread.start()
    try:
        yield thread
    finally:
        sys.setswitchinterval(interval)
        server.should_exit = True
        thread.join(5)
