"""The auction log: one JSON object a line, each on disk before the auction goes on.

The first line holds the format, the market's fingerprint and the settings. Going on with a log
holds the auction again from the start, checking each step against it, until the log runs out.

The hash of the first line is the commitment, and the hash up to an answer is its receipt. Each is
a hash of the whole log so far, which starts with a secret salt. So nobody can test a guess at the
seed or at a sealed bid against one, as they could if each hashed only the last and one more line.
"""

import hashlib
import json
import os
import secrets
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from fractions import Fraction
from pathlib import Path
from typing import Any

from autarkic_gambit.auctions.bidders import ABSENCES, DECLINE, Reply, Standing
from autarkic_gambit.auctions.live import Event, UnsavedError
from autarkic_gambit.auctions.options import FORMS, options_of
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS
from autarkic_gambit.errors import AutarkicError, LimitError, quoted, warn
from autarkic_gambit.files.atomic import check_writable, write_error
from autarkic_gambit.files.journal import Journal
from autarkic_gambit.files.log_file import LogFile, open_journal
from autarkic_gambit.model.amounts import exact_text, from_exact_text
from autarkic_gambit.model.market import Market
from autarkic_gambit.support.shell import quote

FORMAT = 3
KIND = "autarkic auction log"
MAX_BYTES = 2**30

_HEADER_KEYS = {1: {"kind", "format", "market", "settings"}}
_HEADER_KEYS[2] = _HEADER_KEYS[1] | {"salt"}
_HEADER_KEYS[3] = _HEADER_KEYS[2] | {"decimal"}
_HEADER_START = f'{{"kind": "{KIND}"'.encode()
_EVENT_START = b'{"event": "'
_SETTINGS = {"mechanism", *MECHANISM_SETTINGS, *options_of("run")}


def _plain(item: object) -> object:
    if isinstance(item, Mapping):
        return dict(item)
    return exact_text(item) if isinstance(item, Fraction) else str(item)


def _line(event: Event) -> bytes:
    return json.dumps(event, default=_plain).encode() + b"\n"


def fingerprint(market: Market, estimates: object = False) -> str:
    """A digest of the public market. Stored logs depend on exactly this recipe."""
    hides = not estimates
    agents = [
        [a.name, a.revenue, a.value, None if a.strategic and hides else a.cost, dict(a.attributes)]
        for a in market.agents
    ]
    public = [agents, market.valuation.kind, market.valuation.parameters]
    return hashlib.sha256(json.dumps(public, default=_plain, sort_keys=True).encode()).hexdigest()


class StoredLog:
    """A log as it was found. A last line that a crash tore off is not part of it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        content = _content(self.path)
        self.digest = hashlib.sha256(content).digest()
        self.events: list[tuple[int, dict[str, Any]]] = []
        self.torn_line: int | None = None
        self.whole_bytes = len(content)
        if _is_torn(content, _HEADER_START):
            raise AutarkicError(
                f"the log {path} ends before its auction began; delete it, and start with --log"
            )
        lines = content.split(b"\n")
        for number, line in enumerate(lines, start=1):
            if not line.strip():
                continue
            if (event := self._event(number, line)) is not None:
                self.events.append((number, event))
            elif not self.events:
                break
            elif number == len(lines) and _is_torn(line, _EVENT_START):
                self.torn_line = number
                self.whole_bytes -= len(line)
            else:
                raise self.damage(number)
        self.ends_its_line = content.endswith(b"\n", 0, self.whole_bytes)
        self.header = self.events.pop(0)[1] if self.events else {}
        self._check_header()

    def _event(self, number: int, line: bytes) -> dict[str, Any] | None:
        try:
            event = json.loads(line, object_pairs_hook=_without_repeats)
        except KeyError as repeated:
            raise self.damage(number, f", which repeats the key {quoted(*repeated.args)}") from None
        except (ValueError, RecursionError):
            return None
        return event if isinstance(event, dict) else None

    def damage(self, number: int, detail: str = "") -> AutarkicError:
        return AutarkicError(
            f"the log {self.path} is damaged at line {number}{detail}; it is left as it is"
        )

    def _check_header(self) -> None:
        header = self.header
        if header.get("kind") != KIND or not isinstance(header.get("settings"), dict):
            raise AutarkicError(f"{self.path} is not an auction log: it lacks a log's first line")
        if not any(_same(header.get("format"), known) for known in _HEADER_KEYS):
            raise AutarkicError(
                f"the log {self.path} has format {quoted(header.get('format'))}, and this release "
                f"reads up to format {FORMAT}; upgrade autarkic-gambit"
            )
        keys = _HEADER_KEYS[header["format"]]
        if stray := header.keys() - keys:
            raise self.damage(1, f", which has the unknown key {quoted(min(stray))}")
        if missing := keys - header.keys():
            raise self.damage(1, f", which lacks the key {quoted(min(missing))}")
        if self.decimal not in ("point", "comma", None):
            raise self.damage(1, ", whose decimal mark is neither point nor comma")
        for key, item in self.settings.items():
            if not _is_setting(key, item):
                raise AutarkicError(f"the log {self.path} has a damaged setting, {quoted(key)}")

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.header["settings"])

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the auction was started with."""
        return self.header.get("decimal")

    @property
    def is_finished(self) -> bool:
        return any(event.get("event") == "result" for _, event in self.events)

    def bids(self) -> Iterator[tuple[str, int, Reply]]:
        """Each amount that an agent has named, and each time that it declined, with the round."""
        for _, event in self.events:
            name, number, answer = event.get("agent"), event.get("round"), _answer(event)
            is_own = isinstance(answer, Fraction) or answer == DECLINE
            if isinstance(name, str) and isinstance(number, int) and answer is not None and is_own:
                yield name, number, answer

    def check(self, market: Market, settings: Mapping[str, object]) -> None:
        if self.header["market"] != fingerprint(market, self.settings.get("publish_estimates")):
            raise AutarkicError(
                f"the log {self.path} is from another market: names, revenues, values, public "
                "costs, published estimates, other columns and any --budget must be as they were"
            )
        now = json.loads(_line(settings))
        # An option at its default may be in neither.
        for key, logged in (dict.fromkeys(now) | self.settings).items():
            # Plugin files may have moved, and what they decide is checked step by step.
            # A unit that the auction left open can be chosen afterwards.
            is_free = key == "plugins" or (key == "unit" and logged is None)
            if not is_free and now.get(key) != logged:
                shown = "a different seed" if key == "seed" else f"{key} {quoted(logged)}"
                raise AutarkicError(
                    f"the log {self.path} was started with {shown}, not {quoted(now.get(key))}; "
                    "an auction keeps its settings"
                )


def _answer(event: Event) -> Reply | None:
    answer = event.get("answer")
    if isinstance(answer, bool):
        return answer
    return next((word for word in ABSENCES if word == answer), None) or from_exact_text(str(answer))


def _is_setting(key: str, item: object) -> bool:
    if key not in _SETTINGS:
        return False
    if FORMS[key].is_list:
        return item is None or (isinstance(item, list) and all(isinstance(x, str) for x in item))
    return isinstance(item, str | int | None)


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(f"the log {path} is past the limit of {MAX_BYTES:,} bytes")
        return path.read_bytes()
    except OSError as error:
        # Windows lets nobody else read a locked file.
        hint = "; is another auction writing it?" if isinstance(error, PermissionError) else ""
        raise AutarkicError(f"cannot read the log {path}: {error.strerror}{hint}") from error


def _is_torn(line: bytes, start: bytes) -> bool:
    """Whether a crash could have left this of a line. A power cut may pad it with zeros."""
    written = line.rstrip(b"\0")
    if b"\n" in written or not start.startswith(written[: len(start)]):
        return False
    try:
        json.JSONDecoder().raw_decode(written.decode("ascii"))
    except json.JSONDecodeError:
        return True
    except (ValueError, RecursionError):
        return False
    # A whole object is torn only if zeros took the place of its line end.
    return written != line


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two values they show, so a repeated key could hide an edit."""
    table: dict[str, Any] = {}
    for key, item in pairs:
        if key in table:
            raise KeyError(key)
        table[key] = item
    return table


def _same(logged: object, expected: object) -> bool:
    """Equal as JSON, in which 1, 1.0 and true all differ."""
    return logged == expected and (
        json.dumps(logged, sort_keys=True) == json.dumps(expected, sort_keys=True)
    )


class AuctionLog:
    """The recorder of a live auction."""

    def __init__(self, path: Path, header: Event, stored: StoredLog | None = None) -> None:
        self.path, self._stored = path, stored
        self._earlier = deque(stored.events if stored else ())
        self._file: LogFile | None = None
        # Format 1 has no salt, so a hash of it could give the seed away.
        self._hash = hashlib.sha256(_line(header)) if "salt" in header else None
        self.commitment = self._digest()
        self.decimal = stored.decimal if stored else None
        self.keeps_standing_bids = header["format"] not in (1, 2)

    def _digest(self) -> str | None:
        return self._hash.hexdigest() if self._hash else None

    def recall(self) -> tuple[str, Reply, Standing] | None:
        if not self._earlier:
            # Opened now, so that nobody is asked for a bid that could not be kept.
            self._opened()
            return None
        logged = self._earlier[0][1]
        name, answer = logged.get("agent"), _answer(logged)
        standing = logged.get("standing")
        if answer is None or not isinstance(name, str) or standing not in ("left", "made", None):
            raise self.departure()
        return name, answer, standing

    def recall_withdrawal(self) -> str | None:
        logged = self._earlier[0][1] if self._earlier else {}
        return str(logged.get("agent")) if logged.get("event") == "withdrawal" else None

    def record(self, event: Event, note: str | None = None) -> str | None:
        noted = {**event, "note": note} if note else dict(event)
        if self._hash:
            noted["previous"] = self._digest()
        line = _line(noted)
        if not self._earlier:
            self._append(line)
        elif _same(self._earlier[0][1], noted):
            self._earlier.popleft()
        elif self._earlier[0][1].get("previous") != noted.get("previous"):
            raise AutarkicError(
                f"line {self._earlier[0][0]} of the log {self.path} does not hold the hash of the "
                "lines before it; the log has been changed"
            )
        else:
            raise self.departure()
        if self._hash:
            self._hash.update(line)
        return self._digest()

    def start(self, header: Event) -> None:
        """Create the log with its first line, or leave no file."""
        try:
            journal = open_journal(self.path, os.O_CREAT | os.O_EXCL)
            try:
                journal.append(_line(header))
            except BaseException:
                journal.abandon()
                raise
            self._file = LogFile(self.path, journal, _line(header))
        except FileExistsError:
            is_empty = self.path.is_file() and not self.path.stat().st_size
            cure = "it is empty, so delete it" if is_empty else "go on with it by --resume"
            raise AutarkicError(
                f"the log {self.path} already exists; {cure}, or choose another name"
            ) from None
        except OSError as error:
            raise write_error(self.path, error, "The auction has not begun") from error

    def check_finished(self) -> None:
        if self._earlier:
            raise self.departure()
        if self._stored and self._stored.torn_line and not self._file:
            raise self._stored.damage(self._stored.torn_line, ", which follows the result")

    def close(self) -> None:
        if self._file:
            self._file.close()

    def departure(self) -> AutarkicError:
        return AutarkicError(
            f"line {self._earlier[0][0]} of the log {self.path} is not what this auction does "
            "at that step; the log or a plugin has been changed"
        )

    def _append(self, data: bytes) -> None:
        try:
            self._opened().append(data)
        except OSError as error:
            raise self._write_error(error) from error

    def _write_error(self, error: OSError) -> UnsavedError:
        then = f"The earlier steps are kept; go on with --resume {quote(self.path)}"
        return UnsavedError(str(write_error(self.path, error, then)))

    def _opened(self) -> LogFile:
        """Opened only once there is more to write, so that a finished log can be read-only."""
        if self._file is None:
            assert self._stored is not None
            try:
                with ExitStack() as on_failure:
                    journal = on_failure.enter_context(closing(open_journal(self.path)))
                    self._file = LogFile(self.path, journal, _go_on_from(self._stored, journal))
                    on_failure.pop_all()
            except OSError as error:
                raise self._write_error(error) from error
        return self._file


def _go_on_from(stored: StoredLog, journal: Journal) -> bytes:
    """Make the file end in a whole line, and return its content."""
    with journal.reading() as file:
        content = file.read(journal.size)
    if hashlib.sha256(content).digest() != stored.digest:
        raise AutarkicError(
            f"another auction is writing {stored.path}, or has just done so; try again"
        )
    if stored.torn_line:
        warn(f"line {stored.torn_line} of {stored.path} was cut short, so its step is taken again")
        journal.truncate(stored.whole_bytes)
    ending = b"" if stored.ends_its_line else b"\n"
    journal.append(ending)
    return content[: stored.whole_bytes] + ending


def open_log(
    log: str | os.PathLike[str] | StoredLog,
    market: Market,
    settings: Mapping[str, object],
    decimal: str | None = None,
    *,
    has_many_rounds: bool = False,
) -> AuctionLog:
    """Start a log at a path, or go on with a stored one in its own format."""
    if isinstance(log, StoredLog):
        log.check(market, settings)
        return AuctionLog(log.path, log.header, log)
    check_writable(log)
    digest = fingerprint(market, settings.get("publish_estimates"))
    header = {"kind": KIND, "format": 2, "market": digest, "settings": settings}
    header["salt"] = secrets.token_hex(32)
    if decimal or has_many_rounds or settings.get("publish_estimates"):
        # Only when it is needed, so that bidders can check any other log with an earlier release.
        header |= {"format": 3, "decimal": decimal}
    recorder = AuctionLog(Path(log), header)
    recorder.start(header)
    return recorder
