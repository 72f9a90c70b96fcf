"""The one definition of what agents prefer, and how it is folded into a single payoff."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from autarkic_gambit.model.amounts import ONE, ZERO, power_of_ten_below

# Expected utility, then the expected effort supplied at zero utility. They compare as tuples.
Preference: TypeAlias = tuple[Fraction, Fraction]

NOT_HIRED: Preference = (ZERO, ZERO)


def preference(cost: Fraction, effort: Fraction, payment: Fraction) -> Preference:
    utility = payment - cost * effort
    return (utility, ZERO) if utility else (ZERO, effort)


def plus(total: Preference, chance: Fraction, added: Preference) -> Preference:
    """`total`, and `added` with probability `chance`."""
    return (
        total[0] + chance * added[0] if added[0] else total[0],
        total[1] + chance * added[1] if added[1] else total[1],
    )


def least_gap(utilities: Iterable[Fraction]) -> Fraction | None:
    """The least positive difference between two of an agent's sure utilities."""
    return min((high - low for low, high in pairwise(sorted(set(utilities)))), default=None)


def lattice_gap(weighted_utilities: Iterable[Fraction]) -> Fraction | None:
    """A lower bound on the gap between expected utilities, given each leaf's times its chance.

    Every expectation is a sum of such terms, so it is a multiple of their greatest common divisor.
    Conditioning on a subgame divides by a probability, which only widens a gap.
    """
    terms = set(weighted_utilities)
    numerator = math.gcd(*(term.numerator for term in terms))
    return Fraction(numerator, math.lcm(*(t.denominator for t in terms))) if numerator else None


def tie_break_bonus(gaps: Sequence[Fraction | None]) -> Fraction:
    """The payoff for a unit of effort at zero utility: too small to reverse any preference."""
    return power_of_ten_below(min((gap for gap in gaps if gap is not None), default=ONE))
