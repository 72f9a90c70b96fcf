"""A plan: the one description of a mechanism, which auctions, compilers and engines all read.

Stages hold no bids and compare by identity, so an engine solves each one once.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Literal, TypeAlias, get_args

from autarkic_gambit.model.amounts import common_denominator, scaled

# How a round collects its bids.
Protocol: TypeAlias = Literal["sequential", "descending", "sealed"]
PROTOCOLS: tuple[Protocol, ...] = get_args(Protocol)

# Gives a whole number from 0 up to, and not including, its argument, each as likely.
Dice: TypeAlias = Callable[[int], int]


@dataclass(frozen=True)
class Settle:
    """Pay the last round that was won, or nothing if none was."""


@dataclass(frozen=True, eq=False)
class Round:
    """`bidders` bid for a wish with `target`. It is round `number` of at most `out_of`.

    A round whose loss would settle an earlier deal shares no bidder with that deal. Its bidders
    then do not care what that deal was, which is what lets each stage be solved once.
    """

    bidders: tuple[int, ...]
    target: Fraction
    on_win: Stage = Settle()
    on_loss: Stage = Settle()
    number: int = 1
    out_of: int = 1


@dataclass(frozen=True)
class Branch:
    label: str
    probability: Fraction
    stage: Stage


@dataclass(frozen=True, eq=False)
class Lottery:
    """A public draw among `size` branches, which are made only when asked for.

    No round of any branch is larger than the largest in branch `widest`.
    """

    name: str
    size: int
    branch: Callable[[int], Branch]
    draw: Callable[[Dice], int]
    widest: int = 0

    def branches(self) -> Iterator[Branch]:
        return map(self.branch, range(self.size))


Stage: TypeAlias = Round | Lottery | Settle


def weighted_draw(probabilities: Sequence[Fraction]) -> Callable[[Dice], int]:
    """Draws a position with exactly its probability."""
    bounds = list(accumulate(scaled(probabilities, common_denominator(probabilities))))
    return lambda dice: bisect_right(bounds, dice(bounds[-1]))


def widest_rounds(plan: Stage) -> Iterator[Round]:
    """The rounds along a run of wins, among which is the plan's largest."""
    stage = plan
    while not isinstance(stage, Settle):
        if isinstance(stage, Round):
            yield stage
            stage = stage.on_win
        else:
            stage = stage.branch(stage.widest).stage
