"""What `explain` returns: what each of an agent's bids leads to, in runs of like bids."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby

from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.solving.equilibria.induction import Scope
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.preferences import Preference


@dataclass(frozen=True)
class Consequence:
    """How one equilibrium ends for the agent. `hired` are those with any chance of work."""

    preference: Preference
    value: Fraction
    hired: frozenset[int]


@dataclass(frozen=True)
class BidInterval:
    """Bids that all lead to the same equilibria. There are no `consequences` if it is unsolved."""

    lowest: Fraction
    highest: Fraction
    consequences: Sequence[Consequence]

    @property
    def utilities(self) -> list[Fraction]:
        return [each.preference[0] for each in self.consequences]


@dataclass(frozen=True)
class BidRun:
    """A run of neighbouring bids that get the same agents hired, over the equilibria after them.

    Attributes:
        lowest_bid: The run's lowest bid.
        highest_bid: Its highest.
        played: Whether the agent makes each of them in some equilibrium.
        solved: False for bids that are proved worse than the floor, and that the search had no
            work left to follow. Nobody is then listed, and the figures are None.
        hired: Those who are hired after each of them, in every equilibrium. If draws follow, it is
            those who have a chance to be.
        maybe_hired: Those who are hired only in some.
        least_utility: The agent's least expected utility.
        most_utility: Its most.
        least_value: The least expected value.
        most_value: The most.
    """

    lowest_bid: Fraction
    highest_bid: Fraction
    played: bool
    solved: bool
    hired: tuple[str, ...]
    maybe_hired: tuple[str, ...]
    least_utility: Fraction | None
    most_utility: Fraction | None
    least_value: Fraction | None
    most_value: Fraction | None


@dataclass(frozen=True)
class Explanation:
    """Why an agent bids as it does, at one of its moves.

    Attributes:
        agent: Its name.
        cost: Its cost for a unit of effort.
        round: The number of the round in which it moves.
        history: In words, the draws and rounds that come before.
        earlier_bids: The bids before its own in that round, by name. With sealed bids, all others.
        assumed: The names among them whose bids were not given, and follow an equilibrium.
        floor: The utility that it can be sure of there. In a coalition, every utility is the sum
            of its members'.
        best_bid: The highest bid that it makes in some equilibrium from there.
        options: What each of its bids leads to, from the lowest up.
        scope: Which equilibria of later rounds are taken in, as in `Solution`.
        proof: What the figures rest on.
        settings: All that is needed to get the result again, with defaults filled in.
    """

    agent: str
    cost: Fraction
    round: int
    history: tuple[str, ...]
    earlier_bids: Mapping[str, Fraction]
    assumed: tuple[str, ...]
    floor: Fraction
    best_bid: Fraction
    options: tuple[BidRun, ...]
    scope: Scope
    proof: Proof
    settings: Mapping[str, object]
    _game: FiniteGame = field(repr=False, compare=False)
    _spans: Sequence[BidInterval] = field(repr=False, compare=False)


def floor_of(spans: Iterable[BidInterval]) -> Preference:
    """The best, over the bids, of the worst result after each. See `games.floor`."""
    return max(min(c.preference for c in span.consequences) for span in spans if span.consequences)


def options_of(spans: Sequence[BidInterval], names: Sequence[str]) -> tuple[BidRun, ...]:
    floor = floor_of(spans)

    def likeness(span: BidInterval) -> tuple[bool, frozenset[frozenset[int]]]:
        played = any(each.preference >= floor for each in span.consequences)
        return played, frozenset(each.hired for each in span.consequences)

    options = []
    for (played, teams), alike in groupby(spans, likeness):
        run = list(alike)
        utilities = [utility for span in run for utility in span.utilities]
        values = [each.value for span in run for each in span.consequences]
        some = frozenset().union(*teams)
        every = some.intersection(*teams)
        options.append(
            BidRun(
                run[0].lowest,
                run[-1].highest,
                played,
                bool(teams),
                tuple(names[agent] for agent in sorted(every)),
                tuple(names[agent] for agent in sorted(some - every)),
                min(utilities, default=None),
                max(utilities, default=None),
                min(values, default=None),
                max(values, default=None),
            )
        )
    return tuple(options)
