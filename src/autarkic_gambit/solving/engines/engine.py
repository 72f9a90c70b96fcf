"""What an engine is: a way to find the equilibria of one round, given what may follow it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.solving.games.continuations import Continuations, Ending
from autarkic_gambit.solving.games.finite import FiniteGame


@dataclass(frozen=True)
class AgentRange:
    """What one agent gets, over all the equilibria.

    Attributes:
        least_effort: Its least effort, from 0 to 1.
        most_effort: Its most.
        least_payment: The least that it is paid.
        most_payment: The most.
    """

    least_effort: Fraction
    most_effort: Fraction
    least_payment: Fraction
    most_payment: Fraction


@dataclass(frozen=True)
class RoundEquilibria:
    """Each way that an equilibrium ends the round, with the bids of one that does.

    A list that is not `complete` still has an ending of least value and one of most, and comes
    with the bidders' `ranges`. `confirm` has Gambit solve a reduced game of at most so many
    payoffs, and gives the number of its leaves, or None if it would be larger.
    """

    bids: Mapping[Ending, Amounts]
    proof: Proof
    complete: bool = True
    ranges: Mapping[int, AgentRange] | None = None
    confirm: Callable[[int], int | None] | None = None


@dataclass(frozen=True)
class Engine:
    """An engine describes itself, so that nothing else needs to know it by name.

    `words` follow "solved by" in a report. `solve_round` is told how many endings are wanted, and
    may list more. `objection` says why it cannot solve a game, without building any of it. `work`
    estimates a round, and is None for an engine that counts its work as it goes.

    It `finds` all endings of a round; or one, whose value all others share; or just two limits on
    the value, as deals that hire nobody. Only the first kind is asked about a round that another
    follows. If it `proves` the guarantee, then its answer rests on that and does not test it.
    """

    name: str
    words: str
    solve_round: Callable[[FiniteGame, Round, Continuations, int], RoundEquilibria]
    objection: Callable[[FiniteGame], str | None]
    work: Callable[[FiniteGame, Round], int] | None
    finds: Literal["all", "one", "limits"] = "all"
    proves: bool = False
