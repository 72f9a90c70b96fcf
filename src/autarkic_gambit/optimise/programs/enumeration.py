"""A program with finite effort, decided by listing every allocation in whole numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.forms import Best, Linear
from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.program import Program
from autarkic_gambit.support import progress

MAX_ALLOCATIONS = 2**20
_SECONDS_A_CALL = 5e-5
_QUIET_CALLS = 2**12


@dataclass(frozen=True)
class Listing:
    """One entry for each allocation, in rising lexicographic order.

    `complete` is false if time ran out; the allocations not reached then count as not allowed.
    `values` are whole numbers, in units of one over `value_scale`.
    """

    program: Program
    allowed: Array
    objectives: list[Array]
    complete: bool
    values: Array
    value_scale: int

    def best(self) -> Amounts | None:
        leaders = np.flatnonzero(self.allowed)
        if not len(leaders):
            return None
        for objective in self.objectives:
            scores = objective[leaders]
            leaders = leaders[scores == scores.max()]
        return Efforts(self.program).at(int(leaders[-1]))


class Efforts:
    """The effort vector at each place of a listing."""

    def __init__(self, program: Program) -> None:
        self._program, self._steps = program, program.market.steps or 1
        self._levels = [Fraction(step, self._steps) for step in range(self._steps + 1)]

    def at(self, index: int) -> Amounts:
        effort = [ZERO] * len(self._program.market)
        for agent in reversed(self._program.group):
            index, step = divmod(index, self._steps + 1)
            effort[agent] = self._levels[step]
        return tuple(effort)


def can_list(program: Program, most: int = MAX_ALLOCATIONS) -> bool:
    steps, group = program.market.steps, program.group
    if steps is None or len(group) >= most.bit_length():
        return False
    return allocation_count(group, steps) <= most


def list_allocations(program: Program, deadline: Deadline = NEVER) -> Listing:
    valuation, steps = program.market.valuation, program.market.steps or 1
    if not can_list(program):
        raise LimitError(
            f"the valuation {quoted(valuation.kind)} can only be tried set by set, which is "
            f"limited to {MAX_ALLOCATIONS.bit_length() - 1} agents, and here are "
            f"{len(program.group):,}. Use fewer agents, or a valuation made of linear forms"
        )

    def table(form: Linear, scale: int) -> Array:
        amounts = [form.constant, *(form.effort.get(agent, ZERO) for agent in program.group)]
        constant, *weights = scaled(amounts, scale)
        levels = _wide_enough(np.arange(steps + 1), abs(constant) + sum(map(abs, weights)))
        sums = levels[:1] + constant
        for weight in reversed(weights):
            sums = np.add.outer(levels * (weight // steps), sums).ravel()
        return sums

    def scale_of(forms: Iterable[Linear]) -> int:
        return steps * common_denominator(
            amount for form in forms for amount in (form.constant, *form.effort.values())
        )

    allowed = np.ones(allocation_count(program.group, steps), dtype=bool)
    for form in program.constraints:
        if not form.value:
            allowed &= table(form, scale_of([form])) >= 0

    complete = True
    if isinstance(valuation.form, Best):
        clauses = valuation.form.clauses
        value_scale = scale_of(p for clause in clauses for term in clause for p in term.pieces)
        values = nothing = np.zeros(len(allowed), dtype=np.int64)
        for clause in clauses:
            terms = (reduce(np.minimum, (table(p, value_scale) for p in t.pieces)) for t in clause)
            values = np.maximum(values, reduce(_sum, terms, nothing))
    else:
        indices = np.flatnonzero(allowed)
        answers = _ask_valuation(program, indices.tolist(), deadline)
        complete = len(answers) == len(indices)
        allowed[indices[len(answers) :]] = False
        value_scale = common_denominator(answers)
        values = np.zeros(len(allowed), dtype=object)
        values[indices[: len(answers)]] = scaled(answers, value_scale)

    def least(forms: tuple[Linear, ...]) -> Array:
        scale = scale_of(forms) * common_denominator(form.value for form in forms)
        factors = scaled((form.value for form in forms), scale)
        tables = (
            _sum(table(form, scale * value_scale), _times(values, factor))
            for form, factor in zip(forms, factors, strict=True)
        )
        return reduce(np.minimum, tables)

    for form in program.constraints:
        if form.value:
            allowed &= least((form,)) >= 0
    objectives = [least(goal.pieces) for goal in program.objectives]
    return Listing(program, allowed, objectives, complete, values, value_scale)


def _ask_valuation(program: Program, indices: list[int], deadline: Deadline) -> list[Fraction]:
    valuation, efforts = program.market.valuation, Efforts(program)
    if len(indices) <= _QUIET_CALLS and deadline == NEVER:
        return [valuation(efforts.at(index)) for index in indices]
    answers = []
    with progress.task("trying every set of agents", len(indices)) as advance:
        for index in indices:
            if deadline.passed:
                break
            answers.append(valuation(efforts.at(index)))
            deadline.spend(_SECONDS_A_CALL)
            advance(1)
    return answers


def _wide_enough(numbers: Array, reach: int) -> Array:
    return numbers if reach < 2**62 else numbers.astype(object)


def _reach(numbers: Array) -> int:
    return 0 if numbers.dtype == object else int(np.abs(numbers).max())


def _sum(first: Array, second: Array) -> Array:
    total: Array = _wide_enough(first, _reach(first) + _reach(second)) + second
    return total


def _times(numbers: Array, factor: int) -> Array:
    return _wide_enough(numbers, (_reach(numbers) + 1) * abs(factor)) * factor
