"""Truthful mechanisms on a finite set of cost profiles, as linear programs.

At each profile, each agent has an effort and a rent, its payment less the cost of that effort.

1. Rents are at least 0 (individual rationality), and the margins of the efforts cover them
   (budget balance).
2. An agent's effort never rises with its cost, and it gains nothing by naming the next cost above
   its own. With one private number, that is all that truthfulness asks of the efforts (Myerson).
3. HiGHS solves the program with each variable scaled to [0, 1], since amounts may span many
   orders of magnitude.
4. Its efforts are made exact, given the least rents that make them truthful, and checked.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.forms import VALUE, Best, Least
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.optimise.programs.integer_form import WholeProgram, WholeRow, whole_row
from autarkic_gambit.optimise.programs.program import (
    Affine,
    LinearProgram,
    Program,
    linear_programs,
)
from autarkic_gambit.support import progress

MAX_VARIABLES = 25_000
# A solver's number is read as a simple fraction if it is one, and else to this many decimals.
_SIMPLE_DENOMINATOR = 10_000
_DECIMALS = 10
# How far the exact mechanism may fall short of the solver's optimum before that is disowned.
_SHORTFALL = Fraction(1, 10**5)


@dataclass(frozen=True)
class Schedule:
    """A direct mechanism: an effort and a payment for each agent at each profile of costs."""

    efforts: Sequence[Amounts]
    payments: Sequence[Amounts]


@dataclass(frozen=True)
class _Reports:
    revenues: Amounts
    profiles: Sequence[Amounts]

    @cached_property
    def lines(self) -> list[tuple[int, list[int]]]:
        """Each agent with each set of profiles that differ in its cost alone, cheapest first."""
        lines = []
        for agent in range(len(self.revenues)):
            alike = defaultdict(list)
            if len({costs[agent] for costs in self.profiles}) > 1:
                ranked = sorted((costs[agent], k) for k, costs in enumerate(self.profiles))
                for _, k in ranked:
                    alike[self.profiles[k][:agent], self.profiles[k][agent + 1 :]].append(k)
            lines += [(agent, line) for line in alike.values()]
        return lines

    def margins(self, profile: int) -> list[Fraction]:
        return [r - c for r, c in zip(self.revenues, self.profiles[profile], strict=True)]

    def least_payments(self, efforts: Sequence[Amounts]) -> Schedule:
        """Myerson's payments, for efforts that never rise with an agent's own cost."""
        rents = [[ZERO] * len(self.revenues) for _ in self.profiles]
        for agent, line in self.lines:
            for dear, cheap in pairwise(reversed(line)):
                gap = self.profiles[dear][agent] - self.profiles[cheap][agent]
                rents[cheap][agent] = rents[dear][agent] + gap * efforts[dear][agent]
        payments = [
            tuple(cost * effort + rent for cost, effort, rent in zip(*row, strict=True))
            for row in zip(self.profiles, efforts, rents, strict=True)
        ]
        return Schedule(efforts, payments)

    def surpluses(self, schedule: Schedule) -> Iterator[Fraction]:
        for efforts, payments in zip(schedule.efforts, schedule.payments, strict=True):
            earned = (r * effort for r, effort in zip(self.revenues, efforts, strict=True))
            yield sum(earned, ZERO) - sum(payments)


class _Builder:
    """The variables and incentive constraints that both programs share."""

    def __init__(self, reports: _Reports) -> None:
        self.reports = reports
        self.tops: list[Fraction] = []
        self.rows: list[Affine] = []
        self.efforts: list[list[int]] = []
        # The platform's surplus at each profile.
        self.surpluses: list[Affine] = []
        rents = []
        for profile in range(len(reports.profiles)):
            margins = reports.margins(profile)
            funds = sum((margin for margin in margins if margin > 0), ZERO)
            efforts = [self.variable(min(ONE, funds / -m) if m < 0 else ONE) for m in margins]
            rents.append([self.variable(funds) for _ in margins])
            self.efforts.append(efforts)
            weights = dict(zip(efforts, margins, strict=True)) | dict.fromkeys(rents[-1], -ONE)
            self.surpluses.append(Affine(weights))
        for agent, line in reports.lines:
            for cheap, dear in pairwise(line):
                gap = reports.profiles[dear][agent] - reports.profiles[cheap][agent]
                more, less = self.efforts[cheap][agent], self.efforts[dear][agent]
                self.rows.append(Affine({more: ONE, less: -ONE}))
                self.rows.append(
                    Affine({rents[cheap][agent]: ONE, rents[dear][agent]: -ONE, less: -gap})
                )

    def variable(self, top: Fraction) -> int:
        """A new variable between 0 and `top`."""
        self.tops.append(top)
        return len(self.tops) - 1

    def maximise(self, goal: Affine) -> tuple[Fraction, list[Amounts]]:
        """The solver's optimum, and its efforts, lowered until none rises with its own cost."""
        size = len(self.tops)
        rows = [self._whole(row) for row in self.rows]
        program = WholeProgram([0] * size, [1] * size, rows, [self._whole(goal)], 0, 0)
        with progress.task("solving the linear program"):
            from autarkic_gambit.optimise.programs.highs import relaxed_point

            point = relaxed_point(program)
        if point is None:
            raise _unsolved()
        optimum = sum(
            (w * self.tops[c] * Fraction(point[c]) for c, w in goal.weights.items()), ZERO
        )
        efforts = [[self.tops[c] * _share(point[c]) for c in own] for own in self.efforts]
        for agent, line in self.reports.lines:
            for cheap, dear in pairwise(line):
                efforts[dear][agent] = min(efforts[dear][agent], efforts[cheap][agent])
        return optimum, list(map(tuple, efforts))

    def _whole(self, row: Affine) -> WholeRow:
        weights = {c: w * self.tops[c] for c, w in row.weights.items() if w and self.tops[c]}
        return whole_row(Affine(weights, row.constant))[0]


def check_size(market: PublicMarket, profiles: int) -> None:
    """Refuse a valuation that makes no linear program, or a program that is too large."""
    variables = profiles * (2 * len(market) + len(_valuation(market).ceilings))
    if variables > MAX_VARIABLES:
        count = f"{profiles:,}" if profiles < 10**15 else "over 1e15"
        raise LimitError(
            f"with {count} cost profiles of {len(market):,} agents, the program is past the limit "
            f"of {MAX_VARIABLES:,} variables, two for each agent and profile and more for a "
            "valuation that is not linear; list fewer possible costs or fewer agents"
        )


def best_ratio(
    market: PublicMarket, profiles: Sequence[Amounts], first_bests: Amounts
) -> tuple[float, Schedule]:
    """The least worst ratio of the first-best to a truthful mechanism's value, and a mechanism."""
    builder, valuation = _Builder(_Reports(market.revenues, profiles)), _valuation(market)
    builder.rows += builder.surpluses
    share = builder.variable(ONE)
    for efforts, first_best in zip(builder.efforts, first_bests, strict=True):
        columns = [
            *efforts,
            *(builder.variable(min(top, first_best)) for top in valuation.ceilings),
        ]
        *pieces, value = (
            Affine({columns[c]: w for c, w in row.weights.items()}, row.constant)
            for row in (*valuation.constraints, *valuation.objectives)
        )
        builder.rows += [*pieces, Affine({**value.weights, share: -first_best}, value.constant)]
    optimum, efforts_found = builder.maximise(Affine({share: ONE}))
    schedule = _balanced(builder.reports, efforts_found)
    if optimum <= 0 or any(
        market.valuation(effort) < first_best * optimum * (1 - _SHORTFALL)
        for effort, first_best in zip(schedule.efforts, first_bests, strict=True)
    ):
        raise _unsolved()
    return float(1 / optimum), schedule


def most_surplus(revenue: Fraction, costs: Amounts) -> tuple[float, Schedule]:
    """The most that a truthful mechanism expects to keep from an agent whose cost is uniform."""
    builder = _Builder(_Reports((revenue,), [(cost,) for cost in costs]))
    mean = {c: w / len(costs) for row in builder.surpluses for c, w in row.weights.items()}
    optimum, efforts = builder.maximise(Affine(mean))
    schedule = builder.reports.least_payments(efforts)
    if sum(builder.reports.surpluses(schedule)) < optimum * len(costs) * (1 - _SHORTFALL):
        raise _unsolved()
    return float(optimum), schedule


def _valuation(market: PublicMarket) -> LinearProgram:
    form = market.valuation.form
    if not isinstance(form, Best) or len(form.clauses) > 1:
        raise AutarkicError(
            f"the valuation {quoted(market.valuation.kind)} is not concave in the efforts, so the "
            "best truthful mechanism is no linear program; use a linear, capped, coverage or "
            "diminishing valuation"
        )
    (program,) = linear_programs(Program(market, tuple(range(len(market))), (), (Least(VALUE),)))
    return program


def _share(number: float) -> Fraction:
    share = Fraction(number).limit_denominator(_SIMPLE_DENOMINATOR)
    if abs(share - number) > 1e-12:
        share = round(Fraction(number), _DECIMALS)
    return min(max(share, ZERO), ONE)


def _balanced(reports: _Reports, efforts: Sequence[Amounts]) -> Schedule:
    """Remove the deficits that rounding left, by shrinking all efforts that cost more than they
    earn. Without those there is no deficit, and surplus is linear in the factor."""

    def shrunk(factor: Fraction) -> Schedule:
        return reports.least_payments(
            [
                tuple(
                    x * factor if m < 0 else x for x, m in zip(own, reports.margins(k), strict=True)
                )
                for k, own in enumerate(efforts)
            ]
        )

    full = reports.least_payments(efforts)
    surpluses = list(reports.surpluses(full))
    if min(surpluses) >= 0:
        return full
    pairs = zip(reports.surpluses(shrunk(ZERO)), surpluses, strict=True)
    factor = min(spare / (spare - left) for spare, left in pairs if left < 0)
    return shrunk(Fraction(int(factor * 10**_DECIMALS), 10**_DECIMALS))


def _unsolved() -> AutarkicError:
    return AutarkicError(
        "the solver found no optimum that passes the exact check, as can happen when amounts "
        "span many orders of magnitude; round the amounts, or list fewer possible costs"
    )
