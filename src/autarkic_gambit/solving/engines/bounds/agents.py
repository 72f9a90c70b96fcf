"""Limits on the pay of a whole auction, from those of each round that may be the one paid."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, starmap
from operator import sub
from typing import TypeAlias

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import ONE, ZERO
from autarkic_gambit.solving.engines.bounds.rounds import InAnyOrder, RoundLimits, round_limits
from autarkic_gambit.solving.games.budget import budget_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import UNHIRED, AgentRange, Range, Totals
from autarkic_gambit.support import progress

# Past this many limits, a round borrows those of a lower target, which are wider and so still true.
MOST_LIMITS = 150_000
# Sums of fractions have hundreds of digits, so they are rounded outwards to this part of a unit.
_PARTS = 10**9

# Each round that is won, with the chance that it is the one paid.
Paid: TypeAlias = Sequence[tuple[Round, Fraction]]


def pay_limits(game: FiniteGame, paid: Paid, *, alone: bool) -> tuple[list[AgentRange], Totals]:
    """In expectation. If each round is played `alone`, for its own sake, they are narrower.

    Otherwise they hold in every bidding order, and whatever follows a round.
    """
    # In order: each agent's limits, and those on all profit and on the funds left.
    sums = [[0] * 4 for _ in range(len(game.costs) + 1)]
    with progress.task("bounding payments", len(paid)) as advance:
        for stage, chance, found in _rounds(game, paid, alone):
            if chance == 1:
                sure = dict(zip(stage.bidders, starmap(AgentRange, found.limits()), strict=True))
                agents = [sure.get(agent, UNHIRED) for agent in range(len(game.costs))]
                return agents, _totals(game, agents, found.profit, found.funds_left, ONE)
            weights = (math.floor(chance * _PARTS**2), -math.ceil(chance * _PARTS**2)) * 2
            money = (*vars(found.profit).values(), *vars(found.funds_left).values())
            for row, limits in zip((*stage.bidders, -1), (*found.limits(), money), strict=True):
                # Upper limits are summed as negatives, so one floor rounds both outwards.
                sums[row] = [
                    total + weight * limit.numerator // limit.denominator
                    for total, weight, limit in zip(sums[row], weights, limits, strict=True)
                ]
            advance(1)
    *rows, whole = ([Fraction(abs(total // _PARTS), _PARTS) for total in row] for row in sums)
    agents = [AgentRange(least, min(most, ONE), *payments) for least, most, *payments in rows]
    trade = sum((chance for _, chance in paid), ZERO)
    return agents, _totals(game, agents, Range(*whole[:2]), Range(*whole[2:]), trade)


def _rounds(
    game: FiniteGame, paid: Paid, alone: bool
) -> Iterator[tuple[Round, Fraction, RoundLimits]]:
    by_group: defaultdict[tuple[int, ...], list[tuple[Round, Fraction]]] = defaultdict(list)
    for stage, chance in sorted(paid, key=lambda pair: pair[0].target):
        by_group[stage.bidders].append((stage, chance))
    most = max(MOST_LIMITS // max(sum(map(len, by_group)), 1), 1)
    for rounds in by_group.values():
        # The lowest target and the likeliest others each stand for those up to the next.
        likeliest = sorted(range(1, len(rounds)), key=lambda place: -rounds[place][1])[: most - 1]
        for start, end in pairwise([0, *sorted(likeliest), len(rounds)]):
            stage, chance = rounds[start][0], sum((p for _, p in rounds[start:end]), ZERO)
            is_own = alone and stage.target == rounds[end - 1][0].target
            yield stage, chance, round_limits(game, stage) if is_own else InAnyOrder(game, stage)


def _totals(
    game: FiniteGame, agents: Sequence[AgentRange], profit: Range, funds: Range, trade: Fraction
) -> Totals:
    """`trade` is the chance of any. The surplus is the margin and the `funds` left beyond it."""
    market, budget = game.auction.market, budget_of(game.auction.terms)
    efforts = [(own.least_effort, own.most_effort) for own in agents]
    revenue, cost = _weighted(market.revenues, efforts), _weighted(game.costs, efforts)
    kept = Range(ZERO, ZERO)
    if budget.keeps_a_share:
        kept = _weighted(map(sub, market.revenues, budget.net_revenues), efforts)
    amount = -budget.start * trade
    surplus = Range(kept.least + amount + funds.least, kept.most + amount + funds.most)
    paid = _weighted([ONE] * len(agents), [(own.least_payment, own.most_payment) for own in agents])
    payments = Range(
        max(paid.least, cost.least + profit.least, revenue.least - surplus.most),
        min(paid.most, cost.most + profit.most, revenue.most - surplus.least),
    )
    return Totals(
        Range(
            max(revenue.least, payments.least + surplus.least),
            min(revenue.most, payments.most + surplus.most),
        ),
        payments,
        Range(surplus.least, min(surplus.most, revenue.most - payments.least)),
        Range(
            max(profit.least, payments.least - cost.most),
            min(profit.most, payments.most - cost.least),
        ),
    )


def _weighted(weights: Iterable[Fraction], ranges: Iterable[tuple[Fraction, Fraction]]) -> Range:
    least = most = 0
    for weight, (low, high) in zip(weights, ranges, strict=True):
        top, bottom = weight.numerator * _PARTS, weight.denominator
        low, high = (low, high) if top >= 0 else (high, low)
        least += top * low.numerator // (bottom * low.denominator)
        most -= -top * high.numerator // (bottom * high.denominator)
    return Range(Fraction(least, _PARTS), Fraction(most, _PARTS))
