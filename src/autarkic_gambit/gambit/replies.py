"""Best replies and pure Nash equilibria of payoff tables, decided by Gambit's `enumpure_solve`."""

import io
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from autarkic_gambit.gambit.tree import Payoff, plain
from autarkic_gambit.model.amounts import fraction_text

# Gambit compares each strategy with every other, so a long list is played off in heats.
_HEAT = 32


def best_reply_payoff(payoffs: Iterable[Payoff]) -> Payoff:
    """What a player gets in equilibrium when it alone chooses among these payoffs."""
    options = tuple(dict.fromkeys(payoffs))
    while len(options) > 1:
        heats = range(0, len(options), _HEAT)
        options = tuple(_solve_alone(options[start : start + _HEAT]) for start in heats)
    return options[0]


def nash_cells(sizes: Sequence[int], payoffs: Sequence[Sequence[Payoff]]) -> list[int]:
    """The pure equilibria of a table that is given as one flat list of payoffs for each player.

    In those lists the first player's strategy changes fastest.
    """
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


def _solve(sizes: Sequence[int], payoffs: Sequence[Sequence[Payoff]]) -> tuple[Any, list[Any]]:
    import pygambit

    names = " ".join(f'"{player}"' for player in range(len(sizes)))
    cells = " ".join(
        fraction_text(Fraction(payoff)) for cell in zip(*payoffs, strict=True) for payoff in cell
    )
    text = f'NFG 1 R "" {{ {names} }} {{ {" ".join(map(str, sizes))} }} {cells}\n'
    game = pygambit.read_nfg(io.StringIO(text))
    return game, pygambit.nash.enumpure_solve(game).equilibria
