"""Handing a game's text to Gambit.

On a stack of 1 MB, a direct call to `read_efg` crashes past about 1,000 moves, and so can
`to_efg`.
"""

import io
import threading
from concurrent.futures import Future
from typing import Any

# The most moves on one path.
MAX_DEPTH = 2_000
# Gambit's reader recurses, at about 1 kB a level, and an overflow takes the process down. A caller
# may have as little as 1 MB of stack, so the reader gets a thread with a stack of its own.
_STACK_BYTES = 8 * 1024 * MAX_DEPTH
# The stack size of new threads is one setting for the whole process.
_RESIZING = threading.Lock()


def load_game(efg_text: str) -> Any:
    """A `pygambit.Game` from well-formed text whose tree is at most `MAX_DEPTH` moves deep."""
    import pygambit

    game: Future[Any] = Future()

    def read() -> None:
        try:
            game.set_result(pygambit.read_efg(io.StringIO(efg_text)))
        except BaseException as error:
            game.set_exception(error)

    # Not an executor, which refuses work from threads that outlive the main one.
    reader = threading.Thread(target=read)
    with _RESIZING:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            reader.start()
        finally:
            threading.stack_size(usual)
    reader.join()
    return game.result()
