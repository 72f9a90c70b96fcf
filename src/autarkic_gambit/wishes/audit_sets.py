"""Checking the values of all sets of a few agents. A set is a mask over the agents of a group."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import common_denominator, exact_text, scaled
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.wishes.audit_text import set_text

# There are about 3^n / 2 ways to split a set in two.
MOST_AGENTS = 14

Valued = tuple[Collection[int], Fraction]


def members(group: Sequence[int], mask: int) -> list[int]:
    return [agent for bit, agent in enumerate(group) if mask >> bit & 1]


def fault_among_sets(
    market: PublicMarket, group: Sequence[int], values: Sequence[Fraction]
) -> str | None:
    """What is wrong with the smallest set at fault, as words that follow "it".

    A monotone valuation is subadditive if it is so on disjoint sets.
    """

    def valued(mask: int) -> Valued:
        return members(group, mask), values[mask]

    if values[0]:
        return not_zero(values[0])
    whole = scaled(values, common_denominator(values))
    for mask in sorted(range(1, len(values)), key=int.bit_count):
        for smaller in (mask & ~(1 << bit) for bit in range(len(group))):
            if whole[smaller] > whole[mask]:
                return not_monotone(market, valued(smaller), valued(mask))
        # The lowest member stays out of `part`, so that each split comes once.
        part = rest = mask & (mask - 1)
        while part:
            if whole[part] + whole[mask ^ part] < whole[mask]:
                return not_subadditive(market, valued(mask ^ part), valued(part), valued(mask))
            part = (part - 1) & rest
    return None


def not_zero(value: Fraction) -> str:
    return f"is not 0 without effort: the empty set is worth {exact_text(value)}"


def not_monotone(market: PublicMarket, smaller: Valued, larger: Valued) -> str:
    return f"is not monotone: {_worth(market, smaller)}, but {_worth(market, larger)}"


def not_subadditive(market: PublicMarket, first: Valued, second: Valued, both: Valued) -> str:
    return (
        f"is not subadditive: {_worth(market, first)} and {_worth(market, second)}, but "
        f"{_worth(market, both)}"
    )


def _worth(market: PublicMarket, valued: Valued) -> str:
    return f"{set_text(market, valued[0])} is worth {exact_text(valued[1])}"
