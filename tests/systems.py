"""Other machines and their troubles, simulated on this one."""

import errno
import os
from contextlib import contextmanager, nullcontext
from unittest import mock


@contextmanager
def full_disk(room):
    """No file grows past `room` bytes. As on a real disk, the last write is cut short."""
    write = os.write

    def limited(descriptor, data):
        if (left := room - os.fstat(descriptor).st_size) <= 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(descriptor, data[:left])

    def sync(descriptor):
        if os.fstat(descriptor).st_size > room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with mock.patch("os.write", limited), mock.patch("os.fsync", sync):
        yield


def failing_locks(code):
    """A file system on which locking fails with this error number. None leaves it working."""
    if code is None:
        return nullcontext()
    return mock.patch("fcntl.flock", side_effect=OSError(code, os.strerror(code)))


def customised(folder, code):
    """The environment in which every Python that starts first runs `code`."""
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(code)
    paths = [str(folder / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
