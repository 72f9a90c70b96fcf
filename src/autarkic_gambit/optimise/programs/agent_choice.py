"""Programs that choose agents as well as efforts. A 0-1 variable for each agent comes first."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.model.amounts import common_denominator
from autarkic_gambit.optimise.programs.integer_form import WholeProgram, WholeRow, whole_program
from autarkic_gambit.optimise.programs.program import Program, linear_programs


def _clauses(program: Program) -> Iterator[WholeProgram]:
    for linear in linear_programs(program):
        yield whole_program(linear, program.market.steps, break_ties=False)


def fewest_hired(program: Program, level: Fraction) -> Iterator[WholeProgram]:
    """For each clause: reach `level` with the fewest agents, the earliest among equals."""
    size, steps = len(program.group), program.market.steps
    for clause in _clauses(program):
        rows = [*clause.constraints, clause.objectives[0].at_least(level / clause.unit)]
        lower, upper, discrete = clause.lower, clause.upper, size
        if steps != 1:
            columns = range(size, size + len(lower))
            rows = [row.moved(columns) for row in rows]
            rows += [WholeRow({agent: steps or 1, size + agent: -1}) for agent in range(size)]
            lower, upper = [*[0] * size, *lower], [*[1] * size, *upper]
            discrete += clause.discrete
        hired = WholeRow(dict.fromkeys(range(size), -1))
        yield WholeProgram(lower, upper, rows, [hired], discrete, size).within(lower, upper)


def two_groups(program: Program, bound: Fraction) -> WholeProgram:
    """Split the agents in two, to maximise the weaker group's objective, which is at most `bound`.

    After the agents' sides come each side's choice of clause, each side's efforts, the weaker
    side's share, and the further variables of each side's clauses.
    """
    clauses, size = list(_clauses(program)), len(program.group)
    steps = program.market.steps or 1
    unit = Fraction(1, common_denominator(clause.unit for clause in clauses))
    most = math.ceil(bound / unit)
    efforts = size + 2 * len(clauses)
    share = efforts + 2 * size
    # The sides are alike, so the first agent's is fixed.
    lower, upper = [1, *[0] * share], [*[1] * efforts, *[steps] * (2 * size), most]
    rows = []
    for side, sign in enumerate((-1, 1)):
        own = range(efforts + side * size, efforts + (side + 1) * size)
        choices = range(size + side * len(clauses), size + (side + 1) * len(clauses))
        rows += [WholeRow({a: sign * steps, own[a]: -1}, steps * (1 - side)) for a in range(size)]
        rows.append(WholeRow(dict.fromkeys(choices, 1), -1))
        for clause, choice in zip(clauses, choices, strict=True):
            columns = [*own, *range(len(lower), len(lower) + len(clause.lower) - size)]
            lower += clause.lower[size:]
            upper += clause.upper[size:]
            for column, top in zip(own, clause.upper, strict=False):
                upper[column] = min(upper[column], top)
            rows += [row.moved(columns) for row in clause.constraints]
            value, factor = clause.objectives[0].moved(columns), int(clause.unit / unit)
            weights = {column: weight * factor for column, weight in value.weights.items()}
            weights |= {share: -1, choice: -most}
            rows.append(WholeRow(weights, value.constant * factor + most))
    discrete = share if program.market.steps else efforts
    joined = WholeProgram(lower, upper, rows, [WholeRow({share: 1})], discrete, 0)
    return replace(joined.within(lower, upper), unit=unit)
