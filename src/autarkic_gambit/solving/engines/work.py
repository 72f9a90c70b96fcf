"""Work, counted and never timed, so that a command always gives the same answer.

The unit is roughly a nanosecond of the reference machine.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from autarkic_gambit.support import progress

SECOND = 10**9
_BETWEEN_REPORTS = SECOND // 20


class OutOfWorkError(Exception):
    """An engine whose work cannot be known beforehand has used all that it was allowed."""


class Allowance:
    """Work that may still be done. Its progress bar is full when none is left."""

    def __init__(self, total: int, advance: progress.Advance = lambda steps: None) -> None:
        self.left = total
        self._advance = advance
        self._reported = total
        self._next_report = max(total - _BETWEEN_REPORTS, 0)

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < self._next_report:
            if self.left < 0:
                raise OutOfWorkError
            self._advance(self._reported - self.left)
            self._reported = self.left
            self._next_report = max(self.left - _BETWEEN_REPORTS, 0)


_current: ContextVar[Allowance] = ContextVar("allowance")


@contextmanager
def allowing(total: int | None) -> Iterator[None]:
    """All rounds that are searched inside this share `total`. None is for other engines."""
    if total is None:
        yield
        return
    with progress.task("searching, up to the limit of work", total) as advance:
        token = _current.set(Allowance(total, advance))
        try:
            yield
        finally:
            _current.reset(token)


def current_allowance() -> Allowance:
    return _current.get()
