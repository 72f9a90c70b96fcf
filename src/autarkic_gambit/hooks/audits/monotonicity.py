"""The search for a move of the bids that breaks a predicate, and for its simplest form.

A move may lower any bid. It may raise the bid of an agent without effort, and any bid at all if
the predicate claims to ignore them. Each move is a chain of steps of one agent to a neighbouring
bid, so trying every such step tries every move.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from autarkic_gambit.hooks.audits.cases import CaseSpace, draw_share, simplified
from autarkic_gambit.mechanisms.wishes.conditions import Predicate
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.descriptions import hired
from autarkic_gambit.model.forms import Least, Linear, at_bids, evaluate
from autarkic_gambit.optimise.programs.optimise import optimise
from autarkic_gambit.optimise.programs.program import Program
from autarkic_gambit.support import progress

# With continuous effort, one sample in so many is at a corner of what a linear form allows.
_CORNER_EVERY = 50
_MOST_AGENTS_FOR_CORNERS = 8


@dataclass(frozen=True)
class PriceChange:
    effort: Amounts
    before: Amounts
    after: Amounts

    @property
    def movers(self) -> list[int]:
        return [agent for agent, bid in enumerate(self.before) if bid != self.after[agent]]


@dataclass(frozen=True)
class MonotonicitySearch:
    cases: int
    ever_held: bool
    breaking: PriceChange | None = None


def holds(predicate: Predicate, space: CaseSpace, effort: Amounts, bids: Amounts) -> bool:
    return predicate.holds(
        effort, bids, ZERO if predicate.is_plain else space.market.valuation(effort)
    )


def try_every_case(predicate: Predicate, space: CaseSpace) -> MonotonicitySearch:
    efforts, profiles = space.efforts(), list(space.profiles())
    written = [] if predicate.is_plain else [predicate.slacks(bids) for bids in profiles]
    cases, ever_held = 0, False
    with progress.task(f"auditing {predicate.name}", len(efforts)) as advance:
        for effort in efforts:
            if predicate.is_plain:
                held = [predicate.holds(effort, bids, ZERO) for bids in profiles]
            else:
                value = space.market.valuation(effort)
                held = [
                    all(evaluate(slack, effort, bids, value) >= 0 for slack in slacks)
                    for bids, slacks in zip(profiles, written, strict=True)
                ]
            cases, ever_held = cases + len(held), ever_held or any(held)
            for start, end in _steps(predicate, space, effort) if len(set(held)) > 1 else ():
                if held[start] and not held[end]:
                    return MonotonicitySearch(
                        cases, True, PriceChange(effort, profiles[start], profiles[end])
                    )
            advance(1)
    return MonotonicitySearch(cases, ever_held)


def _steps(predicate: Predicate, space: CaseSpace, effort: Amounts) -> Iterator[tuple[int, int]]:
    """Every step, as two places in the list of profiles."""
    count = stride = math.prod(map(len, space.bids))
    for own, level in zip(space.bids, effort, strict=True):
        stride //= len(own)
        may_rise = predicate.claims_to_ignore_bids or not level
        for place in range(count):
            if place // stride % len(own):
                yield place, place - stride
                if may_rise:
                    yield place - stride, place


def try_samples(
    predicate: Predicate, space: CaseSpace, samples: int, random: Random
) -> MonotonicitySearch:
    ever_held = False
    corners = space.market.steps is None and len(space.market) <= _MOST_AGENTS_FOR_CORNERS
    with progress.task(f"auditing {predicate.name}", samples) as advance:
        for sample in range(1, samples + 1):
            effort, bids = space.draw_effort(random), space.draw_bids(random)
            if corners and sample % _CORNER_EVERY == 0:
                effort = _corner(predicate, space, bids, random) or effort
            if holds(predicate, space, effort, bids):
                ever_held = True
                after = _moved(predicate, space, effort, bids, random)
                if not holds(predicate, space, effort, after):
                    return MonotonicitySearch(sample, True, PriceChange(effort, bids, after))
            advance(1)
    return MonotonicitySearch(samples, ever_held)


def _corner(
    predicate: Predicate, space: CaseSpace, bids: Amounts, random: Random
) -> Amounts | None:
    """Constraints break first where they are tight, and chance alone seldom lands there."""
    constraints = tuple(at_bids(slack, bids) for slack in predicate.slacks(bids))
    direction = Least(Linear([random.randint(-9, 9) for _ in bids]))
    return optimise(
        Program(space.market, tuple(range(len(bids))), constraints, (direction,))
    ).effort


def _moved(
    predicate: Predicate, space: CaseSpace, effort: Amounts, bids: Amounts, random: Random
) -> Amounts:
    share, surely = draw_share(len(bids), random), random.randrange(len(bids))
    after = list(bids)
    for agent, own in enumerate(space.bids):
        if agent == surely or random.random() < share:
            may_rise = predicate.claims_to_ignore_bids or not effort[agent]
            choices = len(own) if may_rise else bisect_left(own, bids[agent])
            after[agent] = own[random.randrange(choices or 1)]
    return tuple(after)


def minimal(predicate: Predicate, space: CaseSpace, move: PriceChange) -> PriceChange:
    """One agent's step to a neighbouring bid, with no effort and no raised bid to spare."""

    def breaks(move: PriceChange) -> bool:
        return holds(predicate, space, move.effort, move.before) and not holds(
            predicate, space, move.effort, move.after
        )

    def with_effort(level: Fraction) -> Callable[[PriceChange, Sequence[int]], PriceChange]:
        return lambda move, agents: replace(
            move, effort=_with(move.effort, dict.fromkeys(agents, level))
        )

    def at_lowest_bids(move: PriceChange, agents: Sequence[int]) -> PriceChange:
        lowest = {agent: space.bids[agent][0] for agent in agents}
        return PriceChange(move.effort, _with(move.before, lowest), _with(move.after, lowest))

    move, previous = _one_step(predicate, space, move), None
    while move != previous:
        previous = move
        move = simplified(move, hired(move.effort), with_effort(ZERO), breaks)
        partly = [agent for agent, level in enumerate(move.effort) if 0 < level < 1]
        move = simplified(move, partly, with_effort(ONE), breaks)
        still = [agent for agent, bid in enumerate(move.before) if bid == move.after[agent]]
        move = simplified(move, still, at_lowest_bids, breaks)
    return move


def _one_step(predicate: Predicate, space: CaseSpace, move: PriceChange) -> PriceChange:
    """Bisect a chain of steps from bids where the predicate holds to bids where it does not."""
    chain: list[tuple[int, Fraction]] = []
    for agent in move.movers:
        own = space.bids[agent]
        start, end = bisect_left(own, move.before[agent]), bisect_left(own, move.after[agent])
        between = own[start + 1 : end + 1] if start < end else own[end:start][::-1]
        chain += ((agent, bid) for bid in between)
    good, bad = 0, len(chain)
    while bad - good > 1:
        middle = (good + bad) // 2
        if holds(predicate, space, move.effort, _with(move.before, dict(chain[:middle]))):
            good = middle
        else:
            bad = middle
    before, after = (_with(move.before, dict(chain[:steps])) for steps in (good, bad))
    return PriceChange(move.effort, before, after)


def _with(amounts: Amounts, changes: dict[int, Fraction]) -> Amounts:
    return tuple(changes.get(agent, amount) for agent, amount in enumerate(amounts))
