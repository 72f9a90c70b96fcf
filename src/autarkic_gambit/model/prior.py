"""A discrete prior on costs: each agent's possible costs and their probabilities."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, Amounts, exact_text, non_negative
from autarkic_gambit.model.market import Agent, Market, positions, public_side

# By name: a mapping from each cost to its probability, or a list of equally likely costs.
PossibleCosts: TypeAlias = Mapping[str, Mapping[Any, AmountLike] | Iterable[AmountLike]]

# A spreadsheet saves a third with nine digits or more.
_ROUNDING = Fraction(1, 10**8)


@dataclass(frozen=True)
class CostPrior:
    """Independent costs, in the market's order. Each agent's rise, and none has probability 0."""

    costs: tuple[Amounts, ...]
    probabilities: tuple[Amounts, ...]

    @property
    def size(self) -> int:
        """The number of cost profiles."""
        return math.prod(map(len, self.costs))

    def profiles(self) -> Iterator[tuple[Amounts, Fraction]]:
        """Every cost profile, with its probability."""
        pairs = zip(product(*self.costs), product(*self.probabilities), strict=True)
        return ((costs, math.prod(chances, start=ONE)) for costs, chances in pairs)


def cost_prior(market: Market, listed: PossibleCosts) -> CostPrior:
    """The checked prior. An agent that is not listed has the market's cost for certain."""
    if not isinstance(listed, Mapping):
        raise AutarkicError(
            "possible costs must map each name to a list of costs, or to their probabilities, as "
            f"in {{'funder': {{0.5: 0.9, 1.5: 0.1}}}}, not {quoted(listed)}"
        )
    named = positions(public_side(market, "integral"), listed, "the list of possible costs")
    given = dict(zip(named, listed.values(), strict=True))
    rows = []
    for place, agent in enumerate(market.agents):
        try:
            rows.append(_distribution(agent, given.get(place)))
        except AutarkicError as error:
            raise type(error)(f"agent {quoted(agent.name)}: {error}") from None
    return CostPrior(tuple(map(tuple, rows)), tuple(tuple(row.values()) for row in rows))


def summing_to_one(probabilities: Sequence[Fraction]) -> Amounts:
    """The probabilities, rid of a spreadsheet's rounding. Any other shortfall is an error."""
    total = sum(probabilities, ZERO)
    if abs(total - 1) > _ROUNDING:
        raise AutarkicError(
            f"the probabilities sum to {exact_text(total)}, not 1 (write a third as 1/3)"
        )
    return tuple(probability / total for probability in probabilities)


def _distribution(agent: Agent, listed: Any) -> dict[Fraction, Fraction]:
    if listed is None:
        listed = () if agent.cost is None else (agent.cost,)
    if isinstance(listed, str) or not isinstance(listed, Iterable):
        raise AutarkicError(f"its possible costs must be a list, not {quoted(listed)}")
    costs = [non_negative(cost, "a possible cost") for cost in listed]
    if not costs:
        raise AutarkicError("it has no cost; list its possible costs, or fill in the column 'cost'")
    if len(set(costs)) < len(costs):
        raise AutarkicError("a possible cost is listed twice")
    if isinstance(listed, Mapping):
        chances = summing_to_one([non_negative(p, "a probability") for p in listed.values()])
    else:
        chances = (Fraction(1, len(costs)),) * len(costs)
    found = {cost: chance for cost, chance in sorted(zip(costs, chances, strict=True)) if chance}
    if not agent.strategic and list(found) != [agent.cost]:
        raise AutarkicError("it is not strategic, so its cost is public and can have no other")
    return found
