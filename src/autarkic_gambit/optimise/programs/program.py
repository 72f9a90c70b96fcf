"""The choice of efforts as an optimisation problem, and as plain linear programs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, Proof
from autarkic_gambit.model.forms import Best, Clause, Least, Linear, evaluate
from autarkic_gambit.model.market import PublicMarket


@dataclass(frozen=True)
class Program:
    """Among efforts of `group` that keep each constraint at or above 0, find the one that
    maximises the objectives in turn, and then the effort itself in the market's order.

    `group` is sorted. The forms hold no payments, and no negative coefficient of value.
    """

    market: PublicMarket
    group: tuple[int, ...]
    constraints: tuple[Linear, ...]
    objectives: tuple[Least, ...]

    def allows(self, effort: Amounts) -> bool:
        needs_value = any(form.value for form in self.constraints)
        value = self.market.valuation(effort) if needs_value else ZERO
        return all(evaluate(form, effort, value=value) >= 0 for form in self.constraints)

    def rank(self, effort: Amounts) -> tuple[Fraction, ...]:
        """The best effort is the allowed one of highest rank."""
        value = self.market.valuation(effort)
        scores = (
            min(evaluate(piece, effort, value=value) for piece in objective.pieces)
            for objective in self.objectives
        )
        return (*scores, *effort)

    def effort_of(self, variables: Amounts) -> Amounts:
        """The market's effort vector for a solution of one of `linear_programs`."""
        effort = [ZERO] * len(self.market)
        for agent, level in zip(self.group, variables, strict=False):
            effort[agent] = level
        return tuple(effort)


@dataclass(frozen=True)
class Optimum:
    """The best effort, or None if no effort is allowed."""

    effort: Amounts | None
    proof: Proof = "exact"


@dataclass(frozen=True)
class Affine:
    """An affine function of a linear program's variables."""

    weights: Mapping[int, Fraction]
    constant: Fraction = ZERO


@dataclass(frozen=True)
class LinearProgram:
    """Keep each constraint at or above 0, and maximise the objectives in turn.

    The first `efforts` variables lie in [0, 1]. Each further one stands for the least of some
    rows: constraints hold it under them, `ceilings` bounds it above, and no objective or other
    constraint gains from lowering it.
    """

    efforts: int
    ceilings: Amounts
    constraints: tuple[Affine, ...]
    objectives: tuple[Affine, ...]


def linear_programs(program: Program) -> Iterator[LinearProgram]:
    """One linear program for each clause of the valuation; the best of their optima is the best.

    A clause never overstates the value, and some clause states it exactly at the optimum.
    """
    form = program.market.valuation.form
    if not isinstance(form, Best):
        raise TypeError("a valuation that is a plain function has no linear programs")
    for clause in form.clauses:
        yield _Flattener(program, clause).flatten()


class _Flattener:
    def __init__(self, program: Program, clause: Clause) -> None:
        self._program = program
        self._column = {agent: column for column, agent in enumerate(program.group)}
        self._tops = [ONE] * len(program.group)
        self._constraints: list[Affine] = []
        self._value = _weighted_sum([(ONE, self._least(term)) for term in clause])

    def flatten(self) -> LinearProgram:
        self._constraints += map(self._row, self._program.constraints)
        objectives = tuple(map(self._least, self._program.objectives))
        efforts = len(self._column)
        ceilings = tuple(self._tops[efforts:])
        return LinearProgram(efforts, ceilings, tuple(self._constraints), objectives)

    def _row(self, form: Linear) -> Affine:
        column = self._column
        row = Affine({column[a]: w for a, w in form.effort.items() if a in column}, form.constant)
        return _weighted_sum([(ONE, row), (form.value, self._value)]) if form.value else row

    def _least(self, term: Least) -> Affine:
        rows = [self._row(piece) for piece in term.pieces]
        if len(rows) == 1:
            return rows[0]
        variable = Affine({len(self._tops): ONE})
        self._tops.append(min(map(self._top, rows)))
        self._constraints += (_weighted_sum([(ONE, row), (-ONE, variable)]) for row in rows)
        return variable

    def _top(self, row: Affine) -> Fraction:
        return sum((w * self._tops[c] for c, w in row.weights.items() if w > 0), row.constant)


def _weighted_sum(parts: list[tuple[Fraction, Affine]]) -> Affine:
    weights: dict[int, Fraction] = {}
    constant = ZERO
    for factor, row in parts:
        plain = factor == 1
        constant += row.constant if plain else factor * row.constant
        for column, weight in row.weights.items():
            term = weight if plain else factor * weight
            weights[column] = weights[column] + term if column in weights else term
    return Affine(weights, constant)
