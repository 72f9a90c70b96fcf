"""The auction log: one JSON object a line, each on disk before the auction goes on.

The first line holds the format, the market's fingerprint and the settings. Going on with a log
holds the auction again from the start, checking each step against it, until the log runs out.
"""

import hashlib
import json
import os
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from autarkic_gambit.auctions.live import Event
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS
from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.files.atomic import check_writable
from autarkic_gambit.files.locks import lock
from autarkic_gambit.model.amounts import exact_text, from_exact_text
from autarkic_gambit.model.market import Market

FORMAT = 1
KIND = "autarkic auction log"
MAX_BYTES = 2**30

_LISTS = ("require", "plugins", "order", "group")
_SINGLE = ("mechanism", "protocol", "effort", "select", "tick", "cap", "seed", "unit")


def _plain(item: object) -> object:
    if isinstance(item, Mapping):
        return dict(item)
    return exact_text(item) if isinstance(item, Fraction) else str(item)


def _line(event: Event) -> bytes:
    return json.dumps(event, default=_plain).encode() + b"\n"


def fingerprint(market: Market) -> str:
    """A digest of the public market. Stored logs depend on exactly this recipe."""
    agents = [
        [a.name, a.revenue, a.value, None if a.strategic else a.cost, dict(a.attributes)]
        for a in market.agents
    ]
    public = [agents, market.valuation.kind, market.valuation.parameters]
    return hashlib.sha256(json.dumps(public, default=_plain, sort_keys=True).encode()).hexdigest()


class StoredLog:
    """A log as it was found. A last line that a crash tore off is not part of it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            if self.path.stat().st_size > MAX_BYTES:
                raise LimitError(f"the log {path} is past the limit of {MAX_BYTES:,} bytes")
            content = self.path.read_bytes()
        except OSError as error:
            raise AutarkicError(f"cannot read the log {path}: {error.strerror}") from error
        self.size = len(content)
        self.events: list[tuple[int, dict[str, Any]]] = []
        self.whole_bytes = 0
        lines = content.splitlines(keepends=True)
        for number, line in enumerate(lines, start=1):
            if (event := _parsed(line)) is not None:
                self.events.append((number, event))
            elif line.strip():
                if number == len(lines) or not self.events:
                    break
                raise AutarkicError(f"the log {path} is damaged at line {number}")
            self.whole_bytes += len(line)
        self.ends_its_line = content[: self.whole_bytes].endswith(b"\n")
        self._header = self.events.pop(0)[1] if self.events else {}
        self._check_header()

    def _check_header(self) -> None:
        header = self._header
        if header.get("kind") != KIND or not isinstance(header.get("settings"), dict):
            raise AutarkicError(f"{self.path} is not an auction log: it lacks a log's first line")
        if header.get("format") != FORMAT:
            raise AutarkicError(
                f"the log {self.path} has format {quoted(header.get('format'))}, and this release "
                f"reads format {FORMAT}; upgrade autarkic-gambit"
            )
        for key, item in self.settings.items():
            if not _is_setting(key, item):
                raise AutarkicError(f"the log {self.path} has a damaged setting, {quoted(key)}")

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._header["settings"])

    def bids(self) -> Iterator[tuple[str, int, Fraction]]:
        """Each amount that an agent has named, with its round."""
        for _, event in self.events:
            name, number, answer = event.get("agent"), event.get("round"), _answer(event)
            if isinstance(name, str) and isinstance(number, int) and isinstance(answer, Fraction):
                yield name, number, answer

    def check(self, market: Market, settings: Mapping[str, object]) -> None:
        if self._header.get("market") != fingerprint(market):
            raise AutarkicError(
                f"the log {self.path} is from another market: names, revenues, values, public "
                "costs and other columns must be as they were"
            )
        now = json.loads(_line(settings))
        for key, logged in self.settings.items():
            # Plugin files may have moved, and what they decide is checked step by step.
            # A unit that the auction left open can be chosen afterwards.
            is_free = key == "plugins" or (key == "unit" and logged is None)
            if not is_free and now.get(key) != logged:
                shown = "a different seed" if key == "seed" else f"{key} {quoted(logged)}"
                raise AutarkicError(
                    f"the log {self.path} was started with {shown}, not {quoted(now.get(key))}; "
                    "an auction keeps its settings"
                )


def _answer(event: Event) -> Fraction | bool | None:
    answer = event.get("answer")
    return answer if isinstance(answer, bool) else from_exact_text(str(answer))


def _is_setting(key: str, item: object) -> bool:
    if key in _LISTS:
        return item is None or (isinstance(item, list) and all(isinstance(x, str) for x in item))
    return key in (*_SINGLE, *MECHANISM_SETTINGS) and isinstance(item, str | int | None)


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        event = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return event if isinstance(event, dict) else None


class AuctionLog:
    """The recorder of a live auction."""

    def __init__(self, path: Path, stored: StoredLog | None = None) -> None:
        self._path, self._stored = path, stored
        self._earlier = deque(stored.events if stored else ())
        self._file: BinaryIO | None = None

    def recall(self, question: Event) -> object | None:
        if not self._earlier:
            # Opened now, so that nobody is asked for a bid that could not be kept.
            self._opened()
            return None
        logged = self._earlier[0][1]
        answer = _answer(logged)
        if answer is None or any(logged.get(key) != item for key, item in question.items()):
            raise self._departure()
        return answer

    def record(self, event: Event, note: str | None = None) -> None:
        if not self._earlier:
            self.append({**event, "note": note} if note else event)
        elif any(self._earlier[0][1].get(key) != item for key, item in event.items()):
            raise self._departure()
        else:
            self._earlier.popleft()

    def append(self, event: Event) -> None:
        file = self._opened()
        file.write(_line(event))
        file.flush()
        os.fsync(file.fileno())

    def check_finished(self) -> None:
        if self._earlier:
            raise self._departure()

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _departure(self) -> AutarkicError:
        return AutarkicError(
            f"line {self._earlier[0][0]} of the log {self._path} is not what this auction does "
            "at that step; the log or a plugin has been changed"
        )

    def _opened(self) -> BinaryIO:
        """Opened only once there is more to write, so that a finished log can be read-only."""
        if self._file is None:
            try:
                self._file = self._reopened(self._stored) if self._stored else self._created()
            except FileExistsError:
                raise AutarkicError(
                    f"the log {self._path} already exists; go on with it by --resume, or choose "
                    "another name"
                ) from None
            except OSError as error:
                raise AutarkicError(f"cannot write {self._path}: {error.strerror}") from error
        return self._file

    def _created(self) -> BinaryIO:
        # The seed gives away the coins to come, so only the owner may read it.
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        file = os.fdopen(os.open(self._path, flags, 0o600), "wb")
        lock(file)
        if sys.platform != "win32":
            folder = os.open(self._path.parent, os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)
        return file

    def _reopened(self, stored: StoredLog) -> BinaryIO:
        file = self._path.open("r+b")
        if not lock(file) or file.seek(0, os.SEEK_END) != stored.size:
            file.close()
            raise AutarkicError(f"another auction is writing the log {self._path}")
        file.truncate(file.seek(stored.whole_bytes))
        file.write(b"" if stored.ends_its_line else b"\n")
        return file


@contextmanager
def recording(
    log: str | os.PathLike[str] | StoredLog, market: Market, settings: Mapping[str, object]
) -> Iterator[AuctionLog]:
    """Start a log at a path, or go on with a stored one."""
    if isinstance(log, StoredLog):
        log.check(market, settings)
        recorder = AuctionLog(log.path, log)
    else:
        check_writable(log)
        recorder = AuctionLog(Path(log))
        recorder.append(
            {"kind": KIND, "format": FORMAT, "market": fingerprint(market), "settings": settings}
        )
    try:
        yield recorder
        recorder.check_finished()
    finally:
        recorder.close()
