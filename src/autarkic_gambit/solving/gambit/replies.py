"""Best replies and pure Nash equilibria of payoff tables, decided by Gambit's `enumpure_solve`."""

import io
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from autarkic_gambit.model.amounts import fraction_text
from autarkic_gambit.solving.gambit.tree import Payoff, plain
from autarkic_gambit.support import progress

# Gambit compares each strategy with every other, so a long list is played off in heats.
_HEAT = 32
# Gambit returns each equilibrium as a probability for every strategy, which takes gigabytes for a
# large table full of ties. Past this many profiles times strategies, it gets one row at a time.
_WHOLE_TABLE = 500_000

# One flat list of payoffs for each player, in which the first player's strategy changes fastest.
PayoffTable = Sequence[Sequence[Payoff]]


def best_reply_payoff(payoffs: Iterable[Payoff]) -> Payoff:
    """What a player gets in equilibrium when it alone chooses among these payoffs."""
    options = tuple(dict.fromkeys(payoffs))
    while len(options) > 1:
        heats = range(0, len(options), _HEAT)
        options = tuple(_solve_alone(options[start : start + _HEAT]) for start in heats)
    return options[0]


def best_reply_tables(sizes: Sequence[int], payoffs: PayoffTable) -> PayoffTable:
    """For each player and cell, what its best reply to the others' strategies there is worth."""
    tables, stride = [], 1
    with progress.task("finding best replies", len(sizes) * math.prod(sizes)) as advance:
        for size, own in zip(sizes, payoffs, strict=True):
            best = list(own)
            for block in range(0, len(own), size * stride):
                for first in range(block, block + stride):
                    row = slice(first, first + size * stride, stride)
                    best[row] = [best_reply_payoff(own[row])] * size
                    advance(size)
            tables.append(best)
            stride *= size
    return tables


def cells_reaching(count: int, payoffs: PayoffTable, floors: PayoffTable) -> list[int]:
    """The cells in which every player gets at least its floor."""
    cells = list(range(count))
    for own, floor in zip(payoffs, floors, strict=True):
        cells = [cell for cell in cells if own[cell] >= floor[cell]]
    return cells


def nash_cells(sizes: Sequence[int], payoffs: PayoffTable) -> list[int]:
    """The cells of a table that are pure Nash equilibria."""
    if not 0 < math.prod(sizes) * sum(sizes) <= _WHOLE_TABLE:
        return cells_reaching(math.prod(sizes), payoffs, best_reply_tables(sizes, payoffs))
    game, equilibria = _solve(sizes, payoffs)
    strategies = [list(player.strategies) for player in game.players]
    cells = []
    for profile in equilibria:
        cell = 0
        for own in reversed(strategies):
            cell = cell * len(own) + next(k for k, strategy in enumerate(own) if profile[strategy])
        cells.append(cell)
    return cells


@lru_cache(maxsize=1 << 14)
def _solve_alone(options: tuple[Payoff, ...]) -> Payoff:
    game, (equilibrium,) = _solve([len(options)], [options])
    (player,) = game.players
    return plain(equilibrium.payoff(player))


def _solve(sizes: Sequence[int], payoffs: PayoffTable) -> tuple[Any, list[Any]]:
    import pygambit

    names = " ".join(f'"{player}"' for player in range(len(sizes)))
    cells = " ".join(
        fraction_text(Fraction(payoff)) for cell in zip(*payoffs, strict=True) for payoff in cell
    )
    text = f'NFG 1 R "" {{ {names} }} {{ {" ".join(map(str, sizes))} }} {cells}\n'
    game = pygambit.read_nfg(io.StringIO(text))
    return game, pygambit.nash.enumpure_solve(game).equilibria
