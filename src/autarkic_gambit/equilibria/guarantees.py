"""Checking what a mechanism promises against the equilibria that were found."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.audits.assumptions import find_fault
from autarkic_gambit.equilibria.openings import Opening
from autarkic_gambit.equilibria.solution import Guarantee, Tail
from autarkic_gambit.games.continuations import Continuation, plays
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.mechanism import Promise
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.grid import BidGrid

MOST_AUDITED_BIDS = 1_000


def checked_guarantee(
    game: FiniteGame,
    cases: Sequence[tuple[Opening, Promise, list[Continuation]]],
    worst_value: Fraction | None,
    seed: int,
) -> Guarantee:
    """`worst_value` is None if it is only an estimate or a limit."""
    value = sum((opening.weight * promise.expected_value for opening, promise, _ in cases), ZERO)
    tail = None
    if (chance := min(promise.chance for _, promise, _ in cases)) < 1:
        level = sum((opening.weight * promise.level for opening, promise, _ in cases), ZERO)
        chances = (_chance_of(p.level, result) for _, p, results in cases for result in results)
        tail = Tail(level, chance, min(chances))
    holds = None if worst_value is None else worst_value >= value
    proved = not (game.grid.below_cost and game.auction.has_many_rounds)
    guarantee = Guarantee(value, holds, proved, tail)
    if not guarantee.broken:
        return guarantee
    return replace(guarantee, cause=find_fault(game.auction.terms, _audited_bids(game), seed))


def _chance_of(level: Fraction, result: Continuation) -> Fraction:
    if not level:
        return ONE
    return sum((paid for p, _, paid in plays(result) if p.deal and p.deal.value >= level), ZERO)


def _audited_bids(game: FiniteGame) -> list[Amounts]:
    grid, strategic = game.grid, game.auction.market.strategic
    stride = max(map(grid.count, game.costs)) // MOST_AUDITED_BIDS + 1
    thinned = BidGrid(grid.tick * stride, grid.cap, grid.below_cost)
    return [thinned.bids(cost) if strategic[a] else (cost,) for a, cost in enumerate(game.costs)]
