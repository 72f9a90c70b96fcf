"""Whether a round can still be won, given the answers so far."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO


def is_within_reach(
    terms: Terms, bidders: Iterable[int], target: Fraction, answers: Mapping[str, Fraction | None]
) -> bool:
    """Whether the wish holds for some hiring, if those without an answer bid 0.

    `answers` are as in `Bidding.bids`: with the public costs, and None for those who sit out. A
    predicate that is not known to be price monotonic is left out, so that False rules out any bids.
    """
    names = terms.market.names
    group = [agent for agent in bidders if answers.get(names[agent], ZERO) is not None]
    bids = tuple(answers.get(name) or ZERO for name in names)
    most, _ = most_value(terms.monotonic_part, group, bids)
    return most is not None and most >= target
