"""What an engine is: a way to find the equilibria of one round, given what may follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from autarkic_gambit.games.continuations import Continuations, Ending
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import Amounts, Proof


@dataclass(frozen=True)
class RoundEquilibria:
    """Each way that an equilibrium ends the round, with the bids of one that does."""

    bids: Mapping[Ending, Amounts]
    proof: Proof


@dataclass(frozen=True)
class Engine:
    """`objection` says why it cannot solve a game, without building any of it.

    An engine that is not `exhaustive` finds one ending of a round, whose value all others share,
    and only when no round follows.
    """

    name: str
    solve_round: Callable[[FiniteGame, Round, Continuations], RoundEquilibria]
    objection: Callable[[FiniteGame], str | None]
    exhaustive: bool = True
