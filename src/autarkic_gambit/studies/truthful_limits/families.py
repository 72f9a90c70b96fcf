"""The instances behind the paper's three lower bounds: a market and its possible costs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.market import Agent, Market


@dataclass(frozen=True)
class Sizes:
    """The sizes that a family takes, and what a size counts."""

    meaning: str
    least: int
    default: int
    most: int

    def checked(self, family: str, size: int | None) -> int:
        if size is None:
            return self.default
        if whole_number(size, "the size") < self.least:
            raise AutarkicError(f"the size of {family} must be at least {self.least}, not {size}")
        if size > self.most:
            raise LimitError(
                f"the size of {family} is limited to {self.most:,}; choose a smaller one"
            )
        return int(size)


@dataclass(frozen=True)
class CostFamily:
    """A market whose strategic agents have no costs yet, and every profile of costs it may have."""

    sizes: Sizes
    market: Callable[[int], Market]
    profiles: Callable[[int], Sequence[Amounts]]


def at_costs(market: Market, costs: Sequence[Fraction]) -> Market:
    agents = (replace(agent, cost=cost) for agent, cost in zip(market.agents, costs, strict=True))
    return Market(agents, market.valuation)


def harmonic_number(size: int) -> Fraction:
    scale = math.lcm(*range(1, size + 1))
    return Fraction(sum(scale // j for j in range(1, size + 1)), scale)


def harmonic_market(size: int, draws: Sequence[int]) -> Market:
    """Two creators of cost H_m / 2, and a funder of cost `1 - 1/j` for each `j` drawn."""
    funders = [Agent(f"funder{k}", 1, 1 - Fraction(1, j)) for k, j in enumerate(draws, start=1)]
    cost = harmonic_number(size) / 2
    return Market([*funders, *(Agent(f"creator{k}", 0, cost, 1, strategic=False) for k in (1, 2))])


COST_FAMILIES: Mapping[str, CostFamily] = {
    "two-agent": CostFamily(
        Sizes("steps of cost between 0 and 1", 2, 8, 100),
        lambda _: Market([Agent("funder", 1), Agent("creator", 0, value=1)]),
        lambda m: [(Fraction(a, m), Fraction(b, m)) for a in range(m) for b in range(m - a)],
    ),
    "single-agent": CostFamily(
        Sizes("doublings of the first-best", 1, 10, 200),
        lambda k: Market([Agent("funder", 1), Agent("creator", ZERO, ONE, 2**k, strategic=False)]),
        lambda k: [(1 - Fraction(2**j, 2**k), ONE) for j in range(k, -1, -1)],
    ),
}
# Past this size, the creators' cost has more digits than a market file may hold.
HARMONIC_SIZES = Sizes("half the funders", 2, 10, 500)
