"""Handing a game's text to Gambit."""

import io
from typing import Any

# The most moves on one path. Gambit's reader recurses, and takes the process down at about 2,500
# levels on a stack of 1 MB.
MAX_DEPTH = 2_000


def load_game(efg_text: str) -> Any:
    """A `pygambit.Game` from well-formed text whose tree is at most `MAX_DEPTH` moves deep."""
    import pygambit

    return pygambit.read_efg(io.StringIO(efg_text))
