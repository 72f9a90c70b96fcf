"""The floor rule: which results of a move are those of its subgame perfect equilibria.

Each action leads to a subgame with one or more equilibrium results. The mover's *floor* is the
best, over its actions, of its worst result after that action. A result survives if the mover likes
it at least as much as the floor, since every other action can then be answered with its worst.

>>> surviving([[1, 5], [3, 4], [2]], rank=lambda utility: utility)
[5, 3, 4]
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Result = TypeVar("Result")


def surviving(by_action: Iterable[Iterable[Result]], rank: Callable[[Result], Any]) -> list[Result]:
    """The results that survive, in the order given. Only those that still may are held."""
    kept: list[tuple[Any, Result]] = []
    floor = None
    for results in by_action:
        ranked = [(rank(result), result) for result in results]
        worst = min(liking for liking, _ in ranked)
        if floor is None or worst > floor:
            floor = worst
            kept = [pair for pair in kept if pair[0] >= floor]
        kept += [pair for pair in ranked if pair[0] >= floor]
    return [result for _, result in kept]
