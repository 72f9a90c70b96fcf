"""An open log's file, kept whole though an editor or a syncing folder replaces or removes it.

A lock binds only those who ask for it, and lines added to a file that has lost its name are gone
once it is closed. So the content is also kept in memory, and the file is checked at each step.
"""

import hashlib
import os
from contextlib import closing, suppress
from pathlib import Path

from autarkic_gambit.auctions.live import UnsavedError
from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.files.journal import DisplacedError, Journal


def open_journal(path: Path, flags: int = 0) -> Journal:
    # The seed gives away the coins to come, so only the owner may read it.
    return Journal(path, "auction", flags, 0o600, outlasts_power=True)


class LogFile:
    """`journal` is open at `path`, and holds `content`."""

    def __init__(self, path: Path, journal: Journal, content: bytes) -> None:
        self._path, self._content = path.absolute(), bytearray(content)
        self._journal: Journal | None = journal

    def append(self, data: bytes) -> None:
        """Raises an OSError or an `UnsavedError` unless `data` is on disk, under the log's name."""
        journal = self._journal
        if not (journal and journal.is_untouched):
            journal = self._restore(bytes(self._content))
        try:
            journal.append(data)
        except DisplacedError:
            self._restore(bytes(self._content + data))
        self._content += data

    def close(self) -> None:
        try:
            if self._journal and not self._journal.is_untouched:
                self._restore(bytes(self._content))
        except UnsavedError as error:
            warn(str(error))
        finally:
            self._release()

    def _release(self) -> None:
        if self._journal:
            self._journal.close()
        self._journal = None

    def _restore(self, whole: bytes) -> Journal:
        """Only a file that is missing, or is the start of `whole`, is written to."""
        try:
            if not (self._journal and self._journal.is_in_place):
                self._release()
                self._journal = open_journal(self._path, os.O_CREAT)
            with self._journal.reading() as file:
                found = file.read(len(whole) + 1)
            if not whole.startswith(found):
                raise AutarkicError("it now holds other text, which is left as it is")
            self._journal.append(whole[len(found) :])
        except (AutarkicError, OSError) as error:
            self._release()
            cause = getattr(error, "strerror", None) or error
            raise UnsavedError(
                f"another program has changed the log {self._path}, and it cannot be put back: "
                f"{cause}. {self._rescue()}"
            ) from None
        if len(found) < len(self._content):
            warn(f"another program removed or shortened the log {self._path}; it is whole again")
        return self._journal

    def _rescue(self) -> str:
        """Save the log under another name, and say how to go on."""
        digest = hashlib.sha256(self._content).hexdigest()[:8]
        copy = self._path.with_name(f"{self._path.name}.{digest}.kept")
        with suppress(AutarkicError, OSError), closing(open_journal(copy, os.O_CREAT)) as journal:
            journal.append(bytes(self._content[journal.size :]))
            return f"Every step so far is in {copy}; give that file the log's name to go on"
        return "No copy could be saved beside it either"
