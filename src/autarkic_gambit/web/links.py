"""The secret links, and the file beside the log that lets a resumed auction keep them."""

import hashlib
import hmac
import json
import re
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.files.atomic import check_writable, write_error, write_text
from autarkic_gambit.files.journal import sync_name

KIND = "autarkic auction links"
BURST = 200
REQUESTS_A_SECOND = 50
# A reply that takes longer counts as several, so one link gets at most a tenth of the server.
SECONDS_A_REQUEST = 0.002


@dataclass(frozen=True)
class Site:
    """What a resumed server keeps. It is not in the log, which is published."""

    key: str = field(default_factory=lambda: secrets.token_hex(32))
    host: str = "127.0.0.1"
    port: int = 8000
    public_url: str | None = None
    turn_limit: float = 0
    decimal: str | None = None
    title: str = ""
    about: str = ""


def site_path(log: Path) -> Path:
    return log.with_name(f"{log.name}.secret")


def read_site(path: Path) -> Site | None:
    try:
        stored = json.loads(path.read_bytes())
        site = Site(**stored["site"])
        kinds = (str, str, int, str | None, int | float, str | None, str, str)
        is_sound = all(map(isinstance, asdict(site).values(), kinds))
        if stored["kind"] == KIND and is_sound and re.fullmatch("[0-9a-f]{64}", site.key):
            return site
    except FileNotFoundError:
        return None
    except OSError as error:
        raise AutarkicError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise AutarkicError(
        f"{path} should hold the key to the links, and does not; move it away to get new links"
    )


def write_site(path: Path, site: Site, organiser: str) -> None:
    with private_draft(path) as draft:
        # Without the words, an earlier release can still read it.
        kept = {key: item for key, item in asdict(site).items() if item != "" or key == "host"}
        document = {"kind": KIND, "site": kept, "organiser": organiser}
        write_text(draft, json.dumps(document, indent=2) + "\n")


def check_private(path: Path) -> None:
    check_writable(path)
    if str(path) == "-" or (path.exists() and not path.is_file()):
        raise AutarkicError(f"the links are secret, so they go to a file, which {path} is not")


@contextmanager
def private_draft(path: Path) -> Iterator[Path]:
    """Yield a path to write, which then replaces `path`. Others can read neither at any time."""
    check_private(path)
    target = path.resolve()
    try:
        with TemporaryDirectory(prefix=".links", dir=target.parent) as folder:
            yield (draft := Path(folder, path.name))
            draft.chmod(0o600)
            draft.replace(target)
        sync_name(target)
    except OSError as error:
        raise write_error(path, error) from error


@dataclass(eq=False)
class Holder:
    """Whoever has one link: a bidder, or the organiser if `name` is None.

    Our forms carry `form_key`. Another site cannot read it, even one that has learnt the link.
    """

    name: str | None
    token: str
    form_key: str
    _allowance: float = BURST
    _counted_at: float = 0

    def is_within_rate(self) -> bool:
        """Count a request. Each link has its own token bucket, so none can lock out another."""
        now = time.monotonic()
        self._allowance = min(BURST, self._allowance + (now - self._counted_at) * REQUESTS_A_SECOND)
        self._counted_at = now
        if self._allowance < 1:
            return False
        self._allowance -= 1
        return True

    @contextmanager
    def paying_for_work(self) -> Iterator[None]:
        started = time.thread_time()
        yield
        self._allowance -= max(0, (time.thread_time() - started) / SECONDS_A_REQUEST - 1)


class Links:
    """Tokens of 160 bits, each a keyed hash of the auction and of its holder's name."""

    def __init__(self, key: str, commitment: str | None, names: Iterable[str]) -> None:
        def holder(name: str | None) -> Holder:
            message = json.dumps([commitment, name]).encode()
            digest = hmac.digest(bytes.fromhex(key), message, "sha512").hex()
            return Holder(name, digest[:40], digest[40:80])

        self.organiser = holder(None)
        self.bidders = [holder(name) for name in names]
        self._by_hash = {_hashed(each.token): each for each in [self.organiser, *self.bidders]}

    def holder(self, token: str) -> Holder | None:
        # The look-up is by hash, so its time says nothing of how near a guess was.
        found = self._by_hash.get(_hashed(token))
        return found if found and is_same_secret(found.token, token) else None


def is_same_secret(ours: str, given: str) -> bool:
    return hmac.compare_digest(_hashed(ours), _hashed(given))


def _hashed(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()
