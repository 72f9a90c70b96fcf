"""The engines, by name."""

from autarkic_gambit.errors import unknown
from autarkic_gambit.solving.engines.array.engine import ARRAY
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.engines.search.engine import SEARCH
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD

# `auto` goes through them in this order. To add an engine, add it here.
ENGINES = {engine.name: engine for engine in (GAMBIT, SEARCH, ARRAY, THRESHOLD, BOUNDS)}


def engine_named(name: str) -> Engine | None:
    """None for `auto`."""
    if name != "auto" and name not in ENGINES:
        raise unknown("engine", str(name), ["auto", *ENGINES])
    return ENGINES.get(name)
