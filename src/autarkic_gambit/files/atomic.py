"""Writing a file so that it is either replaced whole or left as it was."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from autarkic_gambit.errors import AutarkicError


def check_writable(path: str | os.PathLike[str]) -> None:
    target = Path(path)
    if target.is_dir():
        raise AutarkicError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise AutarkicError(f"cannot write {target}: the folder {target.parent} does not exist")


def write_error(path: str | os.PathLike[str], error: OSError, then: str = "") -> AutarkicError:
    """Names the file, the cause and any cure that we know. `then` is a sentence on what is left."""
    text = f"cannot write {path}: {error.strerror or error}"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        text += "; make room on its disk, or use another"
    elif isinstance(error, PermissionError):
        text += "; check that it is yours to change, and that no other program has it open"
    return AutarkicError(f"{text}. {then}" if then else text)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without an error."""
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device has no content to keep, and must not be replaced.
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise write_error(path, error) from error


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
