"""Markets small enough for any plan's whole tree, and making one smaller while a fault remains."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random
from typing import Any

from autarkic_gambit.model.market import Agent, Market

SMALL_CAP = 4


def small_market(random: Random) -> Market:
    """Two or three strategic agents with whole amounts, and half the time a fixed budget."""

    def up_to(most: int) -> int:
        # Only `random()` is promised to repeat on every version of Python.
        return int(random.random() * (most + 1))

    names, has_budget = "abc"[: 2 + (not up_to(2))], up_to(1)
    agents = [Agent(n, up_to(1 if has_budget else 4), up_to(3), up_to(10)) for n in names]
    return Market(agents + [Agent("budget", 1 + up_to(5), 0, 0, False)] * has_budget)


def shrunk(market: Market, fails: Callable[[Market], bool]) -> Market:
    """One that still `fails`, and would not without any one agent, or with any amount one less."""
    while smaller := next(filter(fails, _smaller(market)), None):
        market = smaller
    return market


def _smaller(market: Market) -> Iterator[Market]:
    agents = market.agents
    for place in range(len(agents) if len(agents) > 1 else 0):
        yield Market([*agents[:place], *agents[place + 1 :]])
    for place, agent in enumerate(agents):
        for field in ("revenue", "cost", "value"):
            amount = getattr(agent, field)
            for less in sorted({0, amount // 2, amount - 1}) if amount else ():
                change: dict[str, Any] = {field: less}
                yield Market([*agents[:place], replace(agent, **change), *agents[place + 1 :]])
