"""Listing the live allocations of a large group, for a linear valuation and linear constraints.

It branches on one agent's effort at a time. A branch is dropped if, for some constraint, the agents
still to come cannot make up both that and the target. Constraints that bind together are also
checked as one weighted sum, a surrogate constraint. Near the most value few branches are left.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.forms import Linear, at_bids
from autarkic_gambit.model.integers import Array
from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.engines.search.completions import completions
from autarkic_gambit.solving.engines.work import Allowance

WORK_PER_BRANCH, WORK_PER_CONSTRAINT, WORK_PER_EFFORT = 2_000, 600, 300
_PARTS = 2**12


class Listed(NamedTuple):
    """`steps` has a row for each allocation and a column for each member of the group.
    `whole_values` are their values times `value_scale`."""

    steps: Array
    whole_values: Array
    value_scale: int


def can_branch(terms: Terms) -> bool:
    linear_forms = all(isinstance(predicate.form, tuple) for predicate in terms.required)
    return linear_forms and terms.market.valuation.linear is not None


def live_by_branching(wish: Wish, bids: Amounts, allowance: Allowance) -> Listed:
    terms, group, steps = wish.terms, wish.group, wish.terms.market.steps or 1
    valuation = terms.market.valuation.linear or Linear()
    values = [valuation.effort.get(agent, ZERO) for agent in group]
    value_scale = common_denominator(values)
    whole_values, goal = scaled(values, value_scale), math.ceil(wish.target * value_scale * steps)

    levels = {agent: list(range(steps + 1)) for agent in group}
    rows: list[list[int]] = []
    for slack in (s for p in (terms.budget, *terms.required) for s in p.slacks(bids)):
        form = at_bids(slack + valuation * slack.value if slack.value else slack, bids)
        if len(form.effort) == 1 and (agent := next(iter(form.effort))) in levels:
            weight = form.effort[agent] / steps
            levels[agent] = [n for n in levels[agent] if form.constant + weight * n >= 0]
        elif form.constant + sum(weight for weight in form.effort.values() if weight < 0) < 0:
            amounts = [form.constant * steps, *(form.effort.get(agent, ZERO) for agent in group)]
            rows.append(scaled(amounts, common_denominator(amounts)))
    # Starting from a row that always holds has the target checked even if there is no other.
    blend = [0] * (len(group) + 1)
    for row in rows:
        blend = _tightest_blend(blend, row, whole_values, steps, allowance)
    rows = [blend, *rows] if len(rows) != 1 else rows
    found = list(_branches(rows, whole_values, list(levels.values()), steps, goal, allowance))
    table = np.array([efforts for efforts, _ in found], np.int64).reshape(len(found), len(group))
    return Listed(table, np.array([worth for _, worth in found], object), value_scale * steps)


def _tightest_blend(
    first: list[int],
    second: list[int],
    whole_values: Sequence[int],
    steps: int,
    allowance: Allowance,
) -> list[int]:
    """The weighted sum of two rows under which the continuous relaxation has the least value."""
    sizes = sum(map(abs, first)) or 1, sum(map(abs, second)) or 1

    def blend(parts: int) -> list[int]:
        weights = (_PARTS - parts) * sizes[1], parts * sizes[0]
        return [weights[0] * a + weights[1] * b for a, b in zip(first, second, strict=True)]

    def most_value(parts: int) -> Fraction:
        allowance.spend(WORK_PER_BRANCH * len(whole_values))
        constant, *gains = blend(parts)
        relaxed = Relaxation([gain * steps for gain in gains], whole_values, constant)
        return relaxed.value(0) if (relaxed.funds(0) or ZERO) >= 0 else -ONE

    # That value is quasiconvex in the weight. A miss on a flat stretch costs only time.
    low, high = 0, _PARTS
    while high - low > 2:
        left, right = (2 * low + high) // 3, (low + 2 * high + 2) // 3
        low, high = (low, right - 1) if most_value(left) <= most_value(right) else (left + 1, high)
    best = blend(min(range(low, high + 1), key=most_value))
    divisor = math.gcd(*best) or 1
    return [amount // divisor for amount in best]


def _branches(
    rows: Sequence[Sequence[int]],
    whole_values: Sequence[int],
    levels: Sequence[Sequence[int]],
    steps: int,
    goal: int,
    allowance: Allowance,
) -> Iterator[tuple[tuple[int, ...], int]]:
    """A row is a constant, and then what one step of each agent's effort adds to it."""
    usable = [worth * any(own) for worth, own in zip(whole_values, levels, strict=True)]
    needs = [completions(row[1:], usable, steps, row[0], goal, allowance) for row in rows]
    waiting: list[tuple[tuple[int, ...], int, list[int]]] = [((), 0, [row[0] for row in rows])]
    while waiting:
        efforts, worth, slacks = waiting.pop()
        turn = len(efforts)
        allowance.spend(WORK_PER_BRANCH + WORK_PER_CONSTRAINT * len(rows) + 5 * turn)
        if any(left < need[turn][goal - worth] for left, need in zip(slacks, needs, strict=True)):
            continue
        if turn == len(whole_values):
            allowance.spend(WORK_PER_EFFORT * turn)
            yield efforts, worth
            continue
        for level in levels[turn]:
            after = [left + level * row[turn + 1] for left, row in zip(slacks, rows, strict=True)]
            waiting.append(((*efforts, level), worth + level * whole_values[turn], after))
