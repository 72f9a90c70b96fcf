"""What an engine is: a way to find the equilibria of one round, given what may follow it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import Amounts, Proof
from autarkic_gambit.solving.games.continuations import Continuations, Ending
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import AgentRange, Totals

# From the best kind of answer down.
Finds: TypeAlias = Literal["all", "one", "limits"]


@dataclass(frozen=True)
class RoundEquilibria:
    """Each way that an equilibrium ends the round, with the bids of one that does.

    A list that is not `complete` still has an ending of least value and one of most, and comes
    with the bidders' `ranges` and the `totals`. `confirm` has Gambit solve a reduced game of at
    most so many payoffs, and gives the number of its leaves, or None if it would be larger.
    """

    bids: Mapping[Ending, Amounts]
    proof: Proof
    complete: bool = True
    ranges: Mapping[int, AgentRange] | None = None
    confirm: Callable[[int], int | None] | None = None
    totals: Totals | None = None


@dataclass(frozen=True)
class Engine:
    """An engine describes itself, so that nothing else needs to know it by name.

    `words` follow "solved by" in a report. `solve_round` is told how many endings are wanted, and
    may list more. `objection` says why it cannot solve a game, without building any of it, and
    `round_objection` why not one round; it is asked about each group's lowest target. `work`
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
    finds: Finds = "all"
    proves: bool = False
    round_objection: Callable[[FiniteGame, Round], str | None] | None = None

    def objection_to(self, game: FiniteGame, rounds: Sequence[Round]) -> str | None:
        """For a game to which it has no `objection`."""
        if self.round_objection is None:
            return None
        lowest = (own[0] for own in _by_bidders(rounds))
        return next(filter(None, (self.round_objection(game, stage) for stage in lowest)), None)

    def work_on(self, game: FiniteGame, rounds: Sequence[Round]) -> int:
        """0 for an engine that cannot tell. One round stands for all of the same bidders."""
        if self.work is None:
            return 0
        return sum(len(own) * self.work(game, own[len(own) // 2]) for own in _by_bidders(rounds))


def _by_bidders(rounds: Sequence[Round]) -> list[list[Round]]:
    """The rounds of each group of bidders, by rising target."""
    groups: defaultdict[tuple[int, ...], list[Round]] = defaultdict(list)
    for stage in rounds:
        groups[stage.bidders].append(stage)
    return [sorted(own, key=lambda stage: stage.target) for own in groups.values()]
