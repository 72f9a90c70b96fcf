"""Each agent's profit over bidding orders, within a fixed amount of work."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from scipy.special import stdtrit

from autarkic_gambit.auctions.auction import Auction, random_order
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, Amounts
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.model.grid import BidGrid, finest_tick
from autarkic_gambit.solving.engines.array.engine import round_work
from autarkic_gambit.solving.engines.bounds.agents import agent_limits
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.choice import ENGINES
from autarkic_gambit.solving.engines.engine import AgentRange, Engine
from autarkic_gambit.solving.engines.work import (
    SECOND,
    Allowance,
    OutOfWorkError,
    allowing,
    current_allowance,
)
from autarkic_gambit.solving.equilibria.induction import Induction
from autarkic_gambit.solving.equilibria.ticks import fine_ticks, ticks_for
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.studies.advice.result import PayByOrder, Profit
from autarkic_gambit.studies.advice.targets import rounded_down
from autarkic_gambit.support import progress

MOST_ORDERS, FEWEST_ORDERS = 24, 4
# There are at most 24 orders of so many bidders.
_FEW_BIDDERS = 4
# All games and orders share this. A game is given up if its first order takes more than one try.
WORK, _TRIES = 6 * SECOND, 10
_EACH = WORK // (2 * MOST_ORDERS)
# Of the first-best.
_HIGHER_SHARES = (Fraction(9, 10), Fraction(97, 100))
_WORK_PER_PROFIT = 3_000


class _Solved(NamedTuple):
    """Each strategic agent's least and most profit, in the market's order."""

    ends: list[tuple[Fraction, Fraction]]
    complete: bool


def pay_at_estimates(
    auction: Auction, costs: Amounts, tick: AmountLike | None, cap: Fraction, seed: int
) -> tuple[PayByOrder | None, Mapping[str, AgentRange] | None]:
    """For an auction of one round: profits by order or, failing that, limits on the pay.

    The search is longer the more slack the target leaves. So if it fails, it tries higher ones.
    """
    attainable = AttainableAtCost(auction.terms, costs)
    game = FiniteGame(auction, costs, BidGrid(ONE, cap), attainable)
    (stage,) = largest_rounds(auction)
    most = attainable(stage.bidders) or ZERO
    if len(auction.order) < 2 or most < stage.target:
        return None, None
    shared = Allowance(WORK)
    with progress.task("solving other bidding orders"):
        if found := _by_order(game, tick, seed, shared):
            return found, None
        for target in (rounded_down(most * share) for share in _HIGHER_SHARES):
            higher = replace(game, auction=replace(auction, mechanism=TargetedBafo(target)))
            found = _by_order(higher, tick, seed, shared) if target > stage.target else None
            if found and any(profit.most for profit in found.profits.values()):
                return found, None
    if BOUNDS.objection(game):
        return None, None
    limits = agent_limits(ticks_for(game, tick or "finest").game, [(stage, ONE)])
    return None, by_name(auction.market.names, limits)


def _by_order(
    game: FiniteGame, tick: AmountLike | None, seed: int, shared: Allowance
) -> PayByOrder | None:
    """None if no engine gives exact payments within the `shared` work."""
    auction, bidders = game.auction, sorted(game.auction.order)
    (stage,) = largest_rounds(auction)
    is_all = len(bidders) <= _FEW_BIDDERS
    orders = list(permutations(bidders)) if is_all else _sampled_orders(bidders, seed)
    for trial in _games(game, tick):
        for engine in _engines(trial, len(orders) if is_all else FEWEST_ORDERS):
            solved = _within_work(trial, engine, orders, shared)
            if len(solved) >= (len(orders) if is_all else FEWEST_ORDERS):
                by_agent = zip(*(each.ends for each in solved), strict=True)
                names = (auction.market.names[agent] for agent in bidders)
                profits = (_profit(ends, is_all) for ends in by_agent)
                return PayByOrder(
                    target=stage.target,
                    tick=trial.grid.tick,
                    engine=engine.name,
                    complete=all(each.complete for each in solved),
                    orders=len(solved),
                    seed=None if is_all else seed,
                    profits=by_name(names, profits),
                )
    return None


def _sampled_orders(bidders: Sequence[int], seed: int) -> list[tuple[int, ...]]:
    return [random_order(bidders, seed * MOST_ORDERS + number) for number in range(MOST_ORDERS)]


def _games(game: FiniteGame, tick: AmountLike | None) -> Iterator[FiniteGame]:
    """On the finest and the coarsest of the fine ticks, and then on one that the arrays can afford.

    A profit is a few ticks, so a tick of more than a third of the median cost would misstate it.
    """
    if tick is not None:
        yield ticks_for(game, tick).game
        return
    fine, (stage,) = fine_ticks(game), largest_rounds(game.auction)
    ticks = [fine[0], fine[-1]]

    def is_quick(tick: Fraction) -> bool:
        return tick > fine[-1] and round_work(game.with_tick(tick), stage) <= _EACH

    quick = finest_tick(game.grid.cap, is_quick)
    if quick and quick <= statistics.median(game.mover_costs(stage)) / 3:
        ticks.append(quick)
    yield from map(game.with_tick, dict.fromkeys(ticks))


def _engines(game: FiniteGame, fewest: int) -> list[Engine]:
    """Those that count their work, and then the quickest of the others, if it is quick enough."""
    (stage,) = largest_rounds(game.auction)
    able = [e for e in ENGINES.values() if e.finds != "limits" and not e.objection(game)]
    work = {engine: engine.work(game, stage) for engine in able if engine.work}
    quick = sorted(
        (e for e in work if work[e] <= WORK // max(fewest, _TRIES)),
        key=lambda e: (e.finds != "all", work[e]),
    )
    return [*(engine for engine in able if not engine.work), *quick[:1]]


def _within_work(
    game: FiniteGame, engine: Engine, orders: Sequence[tuple[int, ...]], shared: Allowance
) -> list[_Solved]:
    """The first orders, for as long as the `shared` work lasts."""
    solved: list[_Solved] = []
    with suppress(OutOfWorkError), progress.listening(None):
        for order in orders:
            most = max(shared.left if solved else min(shared.left, WORK // _TRIES), 0)
            with allowing(most):
                try:
                    solved.append(_solve(game, engine, order))
                finally:
                    shared.left -= most - max(current_allowance().left, 0)
    return solved


def _solve(game: FiniteGame, engine: Engine, order: tuple[int, ...]) -> _Solved:
    game = replace(game, auction=replace(game.auction, order=order))
    (stage,) = largest_rounds(game.auction)
    if engine.work:
        current_allowance().spend(engine.work(game, stage))
    (found,) = Induction(game, [stage]).solve(engine).only_rounds
    deals = [ending.deal for ending in found.bids]
    current_allowance().spend(_WORK_PER_PROFIT * len(deals) * len(order))
    ends = []
    for agent in sorted(order):
        cost = game.costs[agent]
        pay = {
            (deal.effort[agent], deal.payments[agent]) if deal else (ZERO, ZERO) for deal in deals
        }
        profits = [payment - cost * effort for effort, payment in pay]
        ends.append((min(profits), max(profits)))
    return _Solved(ends, found.complete and engine.finds == "all")


def _profit(ends: Sequence[tuple[Fraction, Fraction]], is_all: bool) -> Profit:
    lows, highs = zip(*ends, strict=True)
    mean, interval = sum(lows, ZERO) / len(lows), None
    if not is_all:
        error = statistics.stdev(map(float, lows)) / len(lows) ** 0.5
        reach = float(stdtrit(len(lows) - 1, 0.975)) * error
        interval = max(float(mean) - reach, 0.0), float(mean) + reach
    return Profit(min(lows), mean, max(highs), interval)
