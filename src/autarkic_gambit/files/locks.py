"""Keeping two processes from adding to one file."""

import sys
from typing import BinaryIO


def lock(file: BinaryIO) -> bool:
    """Hold `file` until it is closed or this process ends. False if another holds it."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True
