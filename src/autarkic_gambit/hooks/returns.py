"""Checking what users' code returns, and putting it in the one shape that the rest expects."""

import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import exact, exact_text
from autarkic_gambit.model.forms import Best, Constraint, Least, Linear
from autarkic_gambit.model.market import PublicMarket


def as_truth(answer: object) -> bool:
    if answer is True or answer is False:
        return answer
    if _is_numpy_truth(answer) or (isinstance(answer, numbers.Real) and answer == answer):
        return bool(answer)
    raise AutarkicError(f"it must return True or False, but returned {_described(answer)}")


def as_amount(answer: object) -> Fraction:
    if type(answer) is Fraction:
        return answer
    if type(answer) is int or _is_numpy_truth(answer):
        return Fraction(int(answer))  # type: ignore[call-overload]
    if not isinstance(answer, numbers.Number):
        raise AutarkicError(f"it must return a number, but returned {_described(answer)}")
    return exact(answer, "what it returns")


def as_slacks(made: object, market: PublicMarket) -> tuple[Linear, ...]:
    if isinstance(made, Constraint):
        return (_checked(made.slack, market),)
    if isinstance(made, Iterable) and not isinstance(made, str | bytes):
        return tuple(slack for part in made for slack in as_slacks(part, market))
    hint = "; compare linear forms with <= or >=" if isinstance(made, bool | Linear | Least) else ""
    raise AutarkicError(
        f"expected constraints, or a function of effort and bids, but got {_described(made)}{hint}"
    )


def as_score(made: object, market: PublicMarket) -> Least:
    if isinstance(made, Linear | Least):
        pieces = made.pieces if isinstance(made, Least) else (made,)
        return Least(*(_checked(piece, market) for piece in pieces))
    raise AutarkicError(
        f"expected a score (a Linear, a Least, or a function of effort and bids), but got "
        f"{_described(made)}"
    )


def as_valuation(made: object, market: PublicMarket) -> Best:
    """A form that passes is non-decreasing, 0 at 0, and subadditive, being a best of concaves."""
    terms: list[Any] = list(made) if isinstance(made, list | tuple) else [made]
    if all(isinstance(term, Linear | Least) for term in terms):
        made = Best(terms)
    if not isinstance(made, Best):
        raise AutarkicError(
            f"expected a Linear, a Least, a list of those, a Best, or a function of effort, but "
            f"got {_described(made)}"
        )
    for term in (term for clause in made.clauses for term in clause):
        for piece in term.pieces:
            _checked(piece, market)
            if piece.payment or piece.value:
                raise AutarkicError("a valuation depends on effort alone, not payments or value")
            if min((piece.constant, *piece.effort.values())) < 0:
                raise AutarkicError("a valuation's coefficients and constants must not be negative")
        if least := min(piece.constant for piece in term.pieces):
            raise AutarkicError(f"without effort the value must be 0, not {exact_text(least)}")
    return made


def _checked(form: Linear, market: PublicMarket) -> Linear:
    size = len(market)
    for agent in (*form.effort, *form.payment):
        if not 0 <= agent < size:
            raise AutarkicError(
                f"a linear form has a coefficient at position {agent}, but the market's agents "
                f"are at 0 to {size - 1}"
            )
    if form.value < 0:
        raise AutarkicError(
            "a linear form may only ask for more value, not less; to limit the value, write it "
            "as Linear(market.values) or use a plain function"
        )
    return form


def _is_numpy_truth(answer: object) -> bool:
    return getattr(answer, "shape", None) == () and getattr(answer, "dtype", None) == "bool"


def _described(thing: object) -> str:
    if thing is None:
        return "None; is a `return` missing?"
    if isinstance(thing, numbers.Number | str):
        return quoted(thing)
    return f"a {type(thing).__name__}"
