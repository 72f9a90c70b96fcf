"""Accepting connections for uvicorn, which neither limits them nor drops one that stays silent.

Its `limit_concurrency` refuses the newest, so idle connections would still keep bidders out.
"""

import asyncio
import socket
from contextlib import suppress
from typing import Any

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 1_000
FIRST_REQUEST_SECONDS = 10
# Longer than the 2 minutes for which Caddy keeps a connection. If we closed first, a post that it
# sent at that moment would be lost.
IDLE_SECONDS = 130


def most_connections() -> int:
    """A quarter of the files that this process may open is left for the log and the result."""
    try:
        import resource
    except ImportError:
        return MAX_CONNECTIONS
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return min(MAX_CONNECTIONS, files * 3 // 4) if files > 0 else MAX_CONNECTIONS


class _Connection(H11Protocol):
    """`deadlines` has every open connection, from the one that was last answered longest ago."""

    def __init__(self, deadlines: dict["_Connection", asyncio.TimerHandle], **facts: Any) -> None:
        super().__init__(**facts)
        self._deadlines = deadlines

    @property
    def waits_for_us(self) -> bool:
        """Whether its request has come whole, and it would take the reply."""
        return self._has_request and not self.cycle.more_body

    @property
    def _has_request(self) -> bool:
        return bool(self.cycle) and not (self.cycle.response_complete or self.flow.write_paused)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._allow(FIRST_REQUEST_SECONDS)

    def on_response_complete(self) -> None:
        super().on_response_complete()
        if self in self._deadlines:
            self._allow(IDLE_SECONDS)

    def connection_lost(self, exc: Exception | None) -> None:
        self._forget()
        super().connection_lost(exc)

    def drop(self) -> None:
        self._forget()
        self.transport.abort()

    def _allow(self, seconds: float) -> None:
        self._forget()
        self._deadlines[self] = self.loop.call_later(seconds, self._expire)

    def _expire(self) -> None:
        # A request's body has a limit of its own.
        if self._has_request:
            self._allow(FIRST_REQUEST_SECONDS)
        else:
            self.drop()

    def _forget(self) -> None:
        if deadline := self._deadlines.pop(self, None):
            deadline.cancel()


class Server(uvicorn.Server):
    """When it is full, a new connection takes the place of the one that has been idle longest."""

    def __init__(self, config: uvicorn.Config, listener: socket.socket) -> None:
        super().__init__(config)
        self._listener = listener
        self._deadlines: dict[_Connection, asyncio.TimerHandle] = {}

    async def main_loop(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            accepting = tasks.create_task(self._accept(tasks))
            await super().main_loop()
            accepting.cancel()

    async def _accept(self, tasks: asyncio.TaskGroup) -> None:
        loop, most = asyncio.get_running_loop(), most_connections()
        opening: set[asyncio.Task[None]] = set()
        self._listener.setblocking(False)
        while True:
            try:
                accepted, _ = await loop.sock_accept(self._listener)
            except ConnectionError:
                continue
            except OSError:
                # Something else has used up the files or the memory.
                await self._make_room()
                continue
            opening.add(task := tasks.create_task(self._open(accepted)))
            task.add_done_callback(opening.discard)
            # Connections are opened in batches, and read before any is taken for idle.
            if len(self._deadlines) + len(opening) > most:
                await asyncio.wait(opening)
                await asyncio.sleep(0)
                while len(self._deadlines) > most:
                    await self._make_room()

    async def _open(self, accepted: socket.socket) -> None:
        def connection() -> _Connection:
            return _Connection(
                self._deadlines, config=self.config, server_state=self.server_state, app_state={}
            )

        with suppress(OSError):
            await asyncio.get_running_loop().connect_accepted_socket(connection, accepted)

    async def _make_room(self) -> None:
        idle = next((each for each in self._deadlines if not each.waits_for_us), None)
        if idle:
            idle.drop()
        await asyncio.sleep(0 if idle else 0.05)
