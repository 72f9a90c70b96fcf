"""Recovering a probability such as 1/6 from the decimal that a program printed for it."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

# Shorter decimals are taken to mean what they say. Past the most, a float's digits are noise.
_FEWEST_PLACES, _MOST_PLACES = 6, 15


@lru_cache(maxsize=1024)
def unrounded(text: str, probability: Fraction) -> Fraction:
    """The simple fraction that `text` rounds, or else `probability`, which is its exact value.

    The fraction is less than one unit of the last place away. Its denominator is at most 50 for
    six places, and ten times that for each two more, so about one decimal in 650 has such a
    fraction by chance.

    >>> [str(unrounded(text, Fraction(text))) for text in ("0.166667", "0.167", "0.500001")]
    ['1/6', '167/1000', '500001/1000000']
    """
    if "/" in text or not probability:
        return probability
    places = min(
        -int(Decimal(text.replace("\N{MINUS SIGN}", "-")).as_tuple().exponent), _MOST_PLACES
    )
    if places < _FEWEST_PLACES:
        return probability
    simple = probability.limit_denominator(math.isqrt(10**places) // 20)
    # What can happen never becomes impossible.
    return simple if simple and abs(simple - probability) * 10**places < 1 else probability
