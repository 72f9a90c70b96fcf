"""The result of play from some stage on, as an expectation over the draws that follow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.mechanisms.stages import Ask, Pay, Round
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.games.preferences import NOT_HIRED, Preference, plus, preference
from autarkic_gambit.solving.games.ranges import AgentRange, Totals


@dataclass(frozen=True)
class PlayedRound:
    """One round as it was played. An `Ask` has no deal, and a `Pay` has no bids.

    If it stands for other equilibria of the round, `totals` and `ranges` are over them all.
    """

    stage: Round | Ask | Pay
    bids: Amounts
    deal: Deal | None
    totals: Totals | None = None
    ranges: Mapping[int, AgentRange] | None = None


@dataclass(frozen=True, eq=False)
class Continuation:
    """`fallback` is the chance that no further round is paid, so that the deal before it is.

    The other figures cover the further rounds alone. `underpaid` is each agent's chance of being
    paid under its cost. `play` is the first round, if the continuation starts with one.
    """

    fallback: Fraction
    value: Fraction = ZERO
    preferences: Mapping[int, Preference] = field(default_factory=dict)
    underpaid: Mapping[int, Fraction] = field(default_factory=dict)
    play: PlayedRound | None = None
    parts: Sequence[tuple[Fraction, Continuation]] = field(default=(), repr=False)


SETTLED = Continuation(ONE)


@dataclass(frozen=True)
class Ending:
    """How a round ends for its bidders: its deal if it is won, and the continuation after it."""

    deal: Deal | None
    later: Continuation

    def preference(self, agent: int, cost: Fraction) -> Preference:
        afterwards = self.later.preferences.get(agent, NOT_HIRED)
        if self.deal is None or not (self.deal.effort[agent] or self.deal.payments[agent]):
            return afterwards
        now = preference(cost, self.deal.effort[agent], self.deal.payments[agent])
        return now if self.later is SETTLED else plus(afterwards, self.later.fallback, now)


@dataclass(frozen=True)
class Continuations:
    """The continuations that may follow a won round and a lost one."""

    won: Sequence[Continuation] = (SETTLED,)
    lost: Sequence[Continuation] = (SETTLED,)

    @property
    def count(self) -> int:
        return max(len(self.won), len(self.lost))

    @property
    def are_settled(self) -> bool:
        return all(later is SETTLED for later in (*self.won, *self.lost))

    def endings(self, deal: Deal | None) -> list[Ending]:
        return [Ending(deal, later) for later in (self.lost if deal is None else self.won)]


def from_round(play: PlayedRound, later: Continuation, costs: Amounts) -> Continuation:
    deal, parts = play.deal, [(ONE, later)]
    if deal is None:
        return Continuation(
            later.fallback, later.value, later.preferences, later.underpaid, play, parts
        )
    ending = Ending(deal, later)
    preferences, underpaid = dict(later.preferences), dict(later.underpaid)
    for agent in deal.parties:
        preferences[agent] = ending.preference(agent, costs[agent])
        if later.fallback and deal.payments[agent] < costs[agent] * deal.effort[agent]:
            underpaid[agent] = underpaid.get(agent, ZERO) + later.fallback
    return Continuation(
        ZERO, later.value + later.fallback * deal.value, preferences, underpaid, play, parts
    )


def from_lottery(parts: Sequence[tuple[Fraction, Continuation]]) -> Continuation:
    preferences: dict[int, Preference] = {}
    underpaid: dict[int, Fraction] = {}
    for chance, part in parts:
        for agent, held in part.preferences.items():
            preferences[agent] = plus(preferences.get(agent, NOT_HIRED), chance, held)
        for agent, risk in part.underpaid.items():
            underpaid[agent] = underpaid.get(agent, ZERO) + chance * risk
    fallback = sum((chance * part.fallback for chance, part in parts), ZERO)
    value = sum((chance * part.value for chance, part in parts), ZERO)
    return Continuation(fallback, value, preferences, underpaid, None, parts)


def plays(continuation: Continuation) -> Iterator[tuple[PlayedRound, Fraction, Fraction]]:
    """Each round on the path of play, with the chance that it is held and that it is paid."""
    return (numbered[1:] for numbered in numbered_plays(continuation))


def numbered_plays(first: Continuation) -> Iterator[tuple[int, PlayedRound, Fraction, Fraction]]:
    """The same, each after its number along the path."""
    waiting = [(1, ONE, first)]
    while waiting:
        number, held, current = waiting.pop()
        if (play := current.play) is not None:
            ((_, later),) = current.parts
            yield number, play, held, held * later.fallback if play.deal else ZERO
            number += 1
        waiting += [(number, held * p, part) for p, part in current.parts if part is not SETTLED]
