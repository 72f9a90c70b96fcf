"""Checking what a mechanism promises against the equilibria that were found."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.audits.assumptions import find_fault, quick_checks, unfinished
from autarkic_gambit.hooks.mechanisms import blaming, promiser
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.mechanism import Promise
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.text import listed
from autarkic_gambit.solving.equilibria.openings import Opening
from autarkic_gambit.solving.equilibria.solution import Guarantee, Tail
from autarkic_gambit.solving.games.continuations import Continuation, plays
from autarkic_gambit.solving.games.finite import FiniteGame

MOST_AUDITED_BIDS = 1_000


def promises_after(game: FiniteGame, opened: Sequence[Opening]) -> list[Promise]:
    """One for each opening, or none if the mechanism promises nothing."""
    auction = game.auction
    if auction.protocol == "sealed" or not (promiser(auction.mechanism) or auction.is_one_round):
        return []
    with blaming(auction.author):
        promises = [
            auction.mechanism.promise(auction.market, cast(Round, opening.stage), game.attainable)
            for opening in opened
        ]
        if not all(isinstance(promise, Promise) for promise in promises):
            raise AutarkicError("`promise` must return a Promise")
    return promises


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
    guarantee = _with_basis(Guarantee(value, holds, True, tail), game, seed)
    if guarantee.cause or not guarantee.broken:
        return guarantee
    cause = find_fault(game.auction.terms, _audited_bids(game), seed)
    if cause and guarantee.proved:
        guarantee = replace(guarantee, proved=False, basis=None)
    return replace(guarantee, cause=cause)


def _with_basis(guarantee: Guarantee, game: FiniteGame, seed: int) -> Guarantee:
    """Say whether the theory covers this game, where its form alone does not show that."""
    auction = game.auction
    if promiser(auction.mechanism) not in (None, BafoLadder):
        basis = "The promise is the mechanism's own and is not proved, so it was only checked here."
        return replace(guarantee, proved=False, basis=basis)
    if game.coalitions:
        basis = "The paper does not speak of coalitions, so the guarantee was only checked here."
        return replace(guarantee, proved=False, basis=basis)
    if game.grid.below_cost and auction.has_many_rounds:
        basis = "With below-cost bids the guarantee is not proved, so it was only checked here."
        return replace(guarantee, proved=False, basis=basis)
    if auction.terms.is_monotonic_by_form:
        return guarantee
    try:
        checks = quick_checks(auction.terms, _audited_bids(game), seed)
    except AutarkicError as error:
        basis = f"The theorem needs price monotonic predicates. {unfinished(error)}"
        return replace(guarantee, proved=False, basis=basis)
    if example := next(filter(None, (check.counterexample for check in checks)), None):
        basis = "The theorem does not apply, so nothing is guaranteed on another market or grid."
        return replace(guarantee, proved=False, basis=basis, cause=example.text)
    names = listed([quoted(check.name) for check in checks])
    if all(check.method == "every-case" for check in checks):
        basis = f"The theorem applies: an audit of every case found {names} price monotonic."
    else:
        basis = (
            f"The theorem applies if {names} is price monotonic. A quick audit of "
            f"{sum(check.cases for check in checks):,} cases found no counterexample, and "
            "`autarkic plugins check` tries more."
        )
    return replace(guarantee, basis=basis)


def _chance_of(level: Fraction, result: Continuation) -> Fraction:
    if not level:
        return ONE
    return sum((paid for p, _, paid in plays(result) if p.deal and p.deal.value >= level), ZERO)


def _audited_bids(game: FiniteGame) -> list[Amounts]:
    grid, strategic = game.grid, game.auction.market.strategic
    stride = max(map(grid.count, game.costs)) // MOST_AUDITED_BIDS + 1
    thinned = BidGrid(grid.tick * stride, grid.cap, grid.below_cost)
    return [thinned.bids(cost) if strategic[a] else (cost,) for a, cost in enumerate(game.costs)]
