"""Each agent's profit over bidding orders, within a fixed amount of work."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from scipy.special import stdtrit

from autarkic_gambit.auctions.auction import random_order
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike
from autarkic_gambit.model.frozen import by_name
from autarkic_gambit.model.grid import finest_tick
from autarkic_gambit.solving.engines.array.engine import round_work
from autarkic_gambit.solving.engines.bounds.agents import pay_limits
from autarkic_gambit.solving.engines.bounds.band import Band, has_band
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.bounds.group import RelaxedGroup
from autarkic_gambit.solving.engines.engine import Finds
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.engines.work import (
    SECOND,
    Allowance,
)
from autarkic_gambit.solving.equilibria.choice import Solved, solve_within
from autarkic_gambit.solving.equilibria.ticks import (
    fine_ticks,
    median_cost,
    on_finest_tick,
    ticks_for,
)
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.ranges import AgentRange
from autarkic_gambit.studies.advice.result import PayByOrder, Profit
from autarkic_gambit.studies.advice.targets import rounded_down
from autarkic_gambit.support import progress

MOST_ORDERS, FEWEST_ORDERS = 24, 4
# There are at most 24 orders of so many bidders.
_FEW_BIDDERS = 4
# All games and orders share this. A game is given up if its first order takes more than one try.
WORK, _TRIES = 6 * SECOND, 10
# Threshold play cannot fail, so its fewest orders are worth this much.
_PATIENT_WORK = 20 * SECOND
_EACH = WORK // (2 * MOST_ORDERS)
# Of the first-best.
_HIGHER_SHARES = (Fraction(9, 10), Fraction(97, 100))
_WORK_PER_PROFIT, _WORK_PER_LIMIT = 3_000, 30_000


class _Solved(NamedTuple):
    """Each strategic agent's least and most profit, in the market's order."""

    ends: list[tuple[Fraction, Fraction]]
    complete: bool


def pay_at_estimates(
    game: FiniteGame, finest: FiniteGame, tick: AmountLike | None, seed: int
) -> tuple[PayByOrder | None, Mapping[str, AgentRange] | None]:
    """For an auction of one round: profits by order and, unless those are exact, limits on the pay.

    `finest` is `game` on the given tick, or else on the finest.
    The search is longer the more slack the target leaves. So if nothing else answers, it tries
    higher targets.
    """
    auction = game.auction
    (stage,) = largest_rounds(auction)
    most = game.attainable(stage.bidders) or ZERO
    if len(auction.order) < 2 or most < stage.target:
        return None, None
    shared = Allowance(WORK)
    with progress.task("solving other bidding orders"):
        if found := _by_order(game, tick, seed, shared):
            return found, None
        if is_covered := not BOUNDS.objection(game):
            found = _by_band(finest, seed) if has_band(game) else None
        for target in () if found else (rounded_down(most * share) for share in _HIGHER_SHARES):
            higher = replace(game, auction=replace(auction, mechanism=TargetedBafo(target)))
            exact = _by_order(higher, tick, seed, shared) if target > stage.target else None
            if exact and any(profit.most for profit in exact.profits.values()):
                return exact, None
    if not is_covered:
        return None, None
    limits, _ = pay_limits(finest, [(stage, ONE)], alone=False)
    return found, by_name(auction.market.names, limits)


def _by_order(
    game: FiniteGame, tick: AmountLike | None, seed: int, shared: Allowance
) -> PayByOrder | None:
    """None if no engine gives exact payments within the `shared` work."""
    orders = _orders(game, seed)
    fewest = len(orders) if _is_every_order(game) else FEWEST_ORDERS
    for trial, kinds, most in _attempts(game, tick, fewest):
        solved: list[Solved] = []
        with progress.listening(None):
            for order in orders:
                work = min(shared.left, most) if kinds == ["all"] else most
                if len(solved) >= fewest and shared.left < solved[-1].work:
                    break
                ordered = replace(trial, auction=replace(trial.auction, order=order))
                engine = solved[0].engine if solved else None
                work = max(work, shared.left) if solved else work
                found = solve_within(
                    ordered, largest_rounds(ordered.auction), work, finds=kinds, asked=engine
                )
                shared.left = max(shared.left - (_work_of(found) if found else work), 0)
                if not found:
                    break
                solved.append(found)
        if len(solved) >= fewest:
            return _pay(trial, solved[0].engine.name, list(map(_profits, solved)), seed)
    return None


def _attempts(
    game: FiniteGame, tick: AmountLike | None, fewest: int
) -> Iterator[tuple[FiniteGame, list[Finds], int]]:
    """In turn: a game, the kind of answer to seek, and the work for its first order."""
    games = list(_games(game, tick))
    (stage,) = largest_rounds(game.auction)
    finest = games[0] if tick is not None else on_finest_tick(games[0])
    has_thresholds = not (THRESHOLD.objection(finest) or THRESHOLD.objection_to(finest, [stage]))
    for trial in games[:1] if has_thresholds else games:
        yield trial, ["all"], WORK // max(fewest, _TRIES)
    if has_thresholds:
        yield finest, ["one"], _PATIENT_WORK // fewest


def _by_band(game: FiniteGame, seed: int) -> PayByOrder | None:
    (stage,) = largest_rounds(game.auction)
    orders = _orders(game, seed)[: WORK // (_WORK_PER_LIMIT * len(stage.bidders))]
    if len(orders) < min(FEWEST_ORDERS, len(_orders(game, seed))):
        return None
    solved = []
    for order in orders:
        group = RelaxedGroup(
            replace(game, auction=replace(game.auction, order=order)), stage.bidders
        )
        limits = dict(zip(stage.bidders, Band(group, stage.target).profits(), strict=True))
        solved.append(_Solved([(limits[a].least, limits[a].most) for a in sorted(order)], True))
    return _pay(game, BOUNDS.name, solved, seed)


def _pay(game: FiniteGame, engine: str, solved: Sequence[_Solved], seed: int) -> PayByOrder:
    auction, is_all = game.auction, _is_every_order(game)
    by_agent = zip(*(each.ends for each in solved), strict=True)
    names = (auction.market.names[agent] for agent in sorted(auction.order))
    return PayByOrder(
        target=largest_rounds(auction)[0].target,
        tick=game.grid.tick,
        engine=engine,
        complete=all(each.complete for each in solved),
        orders=len(solved),
        seed=None if is_all else seed,
        profits=by_name(names, (_profit(ends, is_all) for ends in by_agent)),
    )


def _is_every_order(game: FiniteGame) -> bool:
    return len(game.auction.order) <= _FEW_BIDDERS


def _orders(game: FiniteGame, seed: int) -> list[tuple[int, ...]]:
    bidders = sorted(game.auction.order)
    if _is_every_order(game):
        return list(permutations(bidders))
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
    if quick and quick <= median_cost(game) / 3:
        ticks.append(quick)
    yield from map(game.with_tick, dict.fromkeys(ticks))


def _work_of(solved: Solved) -> int:
    (found,) = solved.plan.only_rounds
    return solved.work + _WORK_PER_PROFIT * len(found.bids) * len(solved.game.costs)


def _profits(solved: Solved) -> _Solved:
    game, (found,) = solved.game, solved.plan.only_rounds
    deals, ends = [ending.deal for ending in found.bids], []
    for agent in sorted(game.auction.order):
        cost = game.costs[agent]
        pay = {
            (deal.effort[agent], deal.payments[agent]) if deal else (ZERO, ZERO) for deal in deals
        }
        profits = [payment - cost * effort for effort, payment in pay]
        ends.append((min(profits), max(profits)))
    return _Solved(ends, found.complete)


def _profit(ends: Sequence[tuple[Fraction, Fraction]], is_all: bool) -> Profit:
    lows, highs = zip(*ends, strict=True)
    mean, interval = sum(lows, ZERO) / len(lows), None
    if not is_all:
        error = statistics.stdev(map(float, lows)) / len(lows) ** 0.5
        reach = float(stdtrit(len(lows) - 1, 0.975)) * error
        interval = max(float(mean) - reach, 0.0), float(mean) + reach
    return Profit(min(lows), mean, max(highs), interval)
