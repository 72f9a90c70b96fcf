"""Linear forms: the language in which a wish or a valuation is open to optimisation."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import ZERO, AmountLike, Amounts, exact

Coefficients: TypeAlias = Mapping[int, AmountLike] | Iterable[AmountLike]


def _sparse(coefficients: Coefficients) -> dict[int, Fraction]:
    pairs = coefficients.items() if isinstance(coefficients, Mapping) else enumerate(coefficients)
    sparse = {}
    for agent, coefficient in pairs:
        if type(agent) is not int and not isinstance(agent, numbers.Integral):
            raise AutarkicError(
                f"coefficients are keyed by an agent's position, not {quoted(agent)}; "
                "use market.index(name)"
            )
        if amount := exact(coefficient, "a coefficient"):
            sparse[int(agent)] = amount
    return sparse


def _added(first: Mapping[int, Fraction], second: Mapping[int, Fraction]) -> dict[int, Fraction]:
    total = dict(first)
    for agent, coefficient in second.items():
        total[agent] = total[agent] + coefficient if agent in total else coefficient
    return total


@dataclass(frozen=True, init=False)
class Linear:
    """A weighted sum of the agents' efforts, their payments, the value and a constant.

    A payment is bid times effort, so at given bids this is linear in effort. Forms add, subtract
    and scale; `<=` and `>=` make a `Constraint`.

    Args:
        effort: The coefficients of the efforts, in the market's order, or as a mapping from
            positions to coefficients.
        payment: The coefficients of the payments, in the same way.
        value: The coefficient of the value.
        constant: The constant term.

    Raises:
        AutarkicError: A coefficient is not a number, or a key is not a position.

    Examples:
        >>> pays_at_most_five = Linear(payment=[1, 1]) <= 5
        >>> pays_at_most_five.slack == Linear(payment=[-1, -1], constant=5)
        True
    """

    effort: Mapping[int, Fraction]
    payment: Mapping[int, Fraction]
    value: Fraction
    constant: Fraction

    # Makes NumPy scalars defer to our operators.
    __array_ufunc__ = None

    def __init__(
        self,
        effort: Coefficients = (),
        *,
        payment: Coefficients = (),
        value: AmountLike = ZERO,
        constant: AmountLike = ZERO,
    ) -> None:
        object.__setattr__(self, "effort", _sparse(effort))
        object.__setattr__(self, "payment", _sparse(payment))
        object.__setattr__(self, "value", exact(value, "the coefficient of value"))
        object.__setattr__(self, "constant", exact(constant, "the constant"))

    def __add__(self, other: Linear | AmountLike) -> Linear:
        other = _as_linear(other)
        return Linear(
            _added(self.effort, other.effort),
            payment=_added(self.payment, other.payment),
            value=self.value + other.value,
            constant=self.constant + other.constant,
        )

    def __mul__(self, factor: AmountLike) -> Linear:
        by = exact(factor, "the factor of a linear form")
        return Linear(
            {agent: by * weight for agent, weight in self.effort.items()},
            payment={agent: by * weight for agent, weight in self.payment.items()},
            value=by * self.value,
            constant=by * self.constant,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: AmountLike) -> Linear:
        return self * (1 / exact(divisor, "the divisor of a linear form"))

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | AmountLike) -> Linear:
        return self + -_as_linear(other)

    def __rsub__(self, other: AmountLike) -> Linear:
        return -self + other

    def __ge__(self, other: Linear | AmountLike) -> Constraint:
        return Constraint(self - other)

    def __le__(self, other: Linear | AmountLike) -> Constraint:
        return Constraint(_as_linear(other) - self)


def _as_linear(form: Linear | AmountLike) -> Linear:
    return form if isinstance(form, Linear) else Linear(constant=form)


@dataclass(frozen=True)
class Constraint:
    """A linear condition on an allocation. Write it as `form >= other` or `form <= other`.

    It has no truth value, so `and` and chains such as `a <= form <= b` raise a `TypeError`.

    Args:
        slack: The form that must be at least 0.
    """

    slack: Linear

    def __bool__(self) -> bool:
        raise TypeError(
            "a constraint has no truth value; return constraints in a list, and do not join "
            "them with 'and' or chain them as in 'a <= form <= b'"
        )


@dataclass(frozen=True, init=False)
class Least:
    """The least of several linear forms, as a score or as a term of a valuation.

    Args:
        *pieces: The forms, or numbers.

    Raises:
        AutarkicError: There are no pieces.
    """

    pieces: tuple[Linear, ...]

    def __init__(self, *pieces: Linear | AmountLike) -> None:
        if not pieces:
            raise AutarkicError("Least needs at least one linear form")
        object.__setattr__(self, "pieces", tuple(map(_as_linear, pieces)))


# A sum of terms, each the least of some linear forms: any concave, piecewise linear function.
Clause: TypeAlias = tuple[Least, ...]
ClauseLike: TypeAlias = Linear | Least | Iterable[Linear | Least]


@dataclass(frozen=True, init=False)
class Best:
    """The largest of several clauses, as a valuation.

    Args:
        *clauses: Each a `Linear`, a `Least`, or a list of those to add up.

    Raises:
        AutarkicError: There are no clauses.
    """

    clauses: tuple[Clause, ...]

    def __init__(self, *clauses: ClauseLike) -> None:
        if not clauses:
            raise AutarkicError("Best needs at least one clause")
        object.__setattr__(self, "clauses", tuple(map(_as_clause, clauses)))


def _as_clause(clause: ClauseLike) -> Clause:
    terms = [clause] if isinstance(clause, Linear | Least) else clause
    return tuple(term if isinstance(term, Least) else Least(term) for term in terms)


@dataclass(frozen=True)
class FromBids:
    """Constraints or a score that are written afresh for each profile of bids.

    Args:
        function: Takes the bids in the market's order, and returns the constraints or the score.
    """

    function: Callable[[Amounts], Any]


VALUE = Linear(value=1)


def surplus_form(revenues: Sequence[Fraction]) -> Linear:
    """What the platform keeps: the revenue raised less the payments."""
    return Linear(revenues, payment=[Fraction(-1)] * len(revenues))


def at_bids(form: Linear, bids: Sequence[Fraction]) -> Linear:
    """The same form with each payment written as bid times effort."""
    if not form.payment:
        return form
    paid = {agent: weight * bids[agent] for agent, weight in form.payment.items()}
    return Linear(_added(form.effort, paid), value=form.value, constant=form.constant)


def evaluate(
    form: Linear, effort: Sequence[Fraction], bids: Sequence[Fraction] = (), value: Fraction = ZERO
) -> Fraction:
    total = form.constant + form.value * value if form.value else form.constant
    for agent, weight in form.effort.items():
        if level := effort[agent]:
            total += weight if level == 1 else weight * level
    for agent, weight in form.payment.items():
        if level := effort[agent]:
            total += weight * bids[agent] * level
    return total
