"""A file that one process at a time adds lines to, each on disk whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from autarkic_gambit.errors import AutarkicError

# The file system has no locks for anyone. After any other failure, someone else may hold one.
_NO_LOCKS = (errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
_NO_FULL_SYNC = (*_NO_LOCKS, errno.EINVAL, errno.ENOTTY)


class DisplacedError(OSError):
    """The open file no longer has its name, so what is added to it would be lost."""


class Journal:
    """The file at `path`, held until `close` or the end of this process.

    `flags` and `mode` are for `os.open`, whose errors pass. `writer` is what messages call another
    process that holds the file, such as "auction". `outlasts_power` is for lines that cannot be
    made again, and are worth the wait of `sync_fully`.
    """

    def __init__(
        self,
        path: Path,
        writer: str,
        flags: int = 0,
        mode: int = 0o666,
        *,
        outlasts_power: bool = False,
    ) -> None:
        self._path, self._writer, self._outlasts_power = path, writer, outlasts_power
        self._place = path.absolute()
        self._is_new = bool(flags & os.O_CREAT) and not os.path.lexists(path)
        self._held = ExitStack()
        descriptor = os.open(path, flags | os.O_RDWR | getattr(os, "O_BINARY", 0), mode)
        # Unbuffered, so that closing does not try again a write that has failed.
        self._file = self._held.enter_context(os.fdopen(descriptor, "r+b", buffering=0))
        try:
            self._lock()
        except OSError as error:
            self.abandon()
            raise AutarkicError(
                f"cannot lock {path} against a second {writer}: {error.strerror or error}. Keep "
                "it in another folder, such as one on this machine's own disk"
            ) from error
        except BaseException:
            self.close()
            raise
        if self._is_new:
            sync_name(path)
        self._left_as = self._stamp()

    def _lock(self) -> None:
        import filelock

        busy = f"another {self._writer} is writing {self._path}; let it finish, or stop it"
        try:
            if not filelock.lock_descriptor(self._file.fileno(), blocking=False):
                raise AutarkicError(busy)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            marker = f"{self._path.resolve()}.lock"
            try:
                self._held.enter_context(filelock.SoftFileLock(marker, timeout=0.2))
            except filelock.Timeout:
                raise AutarkicError(f"{busy}. If there is none, delete {marker}") from None
        # Its last holder may have replaced or removed the file since it was opened here.
        if not self.is_in_place:
            raise AutarkicError(busy)

    def _status(self) -> os.stat_result:
        return os.fstat(self._file.fileno())

    def _stamp(self) -> tuple[int, int]:
        status = self._status()
        return status.st_size, status.st_mtime_ns

    @property
    def is_in_place(self) -> bool:
        """Whether the path still names the open file."""
        try:
            return os.path.samestat(self._status(), self._place.stat())
        except OSError:
            return False

    @property
    def is_untouched(self) -> bool:
        """Whether it is in place, with the size and time that it was left with."""
        return self.is_in_place and self._stamp() == self._left_as

    @property
    def size(self) -> int:
        return self._status().st_size

    @contextmanager
    def reading(self) -> Iterator[BinaryIO]:
        """The file from its start. On Windows the lock keeps out any other handle, even ours."""
        self._file.seek(0)
        with os.fdopen(self._file.fileno(), "rb", closefd=False) as file:
            yield file

    def append(self, data: bytes) -> int:
        """Return the offset of `data`. After an OSError the file is as it was."""
        offset = self._file.seek(0, os.SEEK_END)
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
            (sync_fully if self._outlasts_power else os.fsync)(self._file.fileno())
            if not self.is_in_place:
                raise DisplacedError(errno.ESTALE, "another program has replaced or removed it")
        except OSError:
            with suppress(OSError):
                self.truncate(offset)
            raise
        self._left_as = self._stamp()
        return offset

    def truncate(self, size: int) -> None:
        self._file.truncate(size)
        self._left_as = self._stamp()

    def close(self) -> None:
        self._held.close()

    def abandon(self) -> None:
        """Close, and remove the file if it was created here."""
        if self._is_new:
            self._is_new = False
            try:
                self._path.unlink()
            except OSError:  # Windows removes no open file.
                self.close()
                with suppress(OSError):
                    self._path.unlink()
        self.close()


def sync_fully(descriptor: int) -> None:
    """On macOS, `fsync` stops at the drive's own cache, which a power cut empties."""
    try:
        import fcntl

        fcntl.fcntl(descriptor, getattr(fcntl, "F_FULLFSYNC"))  # noqa: B009
        return
    except (ImportError, AttributeError):
        pass
    except OSError as error:
        if error.errno not in _NO_FULL_SYNC:
            raise
    os.fsync(descriptor)


def sync_name(path: Path) -> None:
    """Put a new file's name on disk, with all written before it, where the system has a way to."""
    with suppress(OSError):
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            sync_fully(descriptor)
        finally:
            os.close(descriptor)
