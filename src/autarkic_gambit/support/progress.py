"""Long work reports its steps here; whoever listens decides how they are shown."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[int], None]
Listener = Callable[[str, int | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("progress listener", default=None)


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Advance]:
    """Announce work of `total` steps (None if unknown); yield the function that counts them."""
    listener = _listener.get()
    if listener is None:
        yield lambda steps: None
    else:
        with listener(description, total) as advance:
            yield advance


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
