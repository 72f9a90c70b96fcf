"""Searching small markets for a counterexample to a claim, or for a worst case."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import search as report
from autarkic_gambit.studies.audits import searching as plain
from autarkic_gambit.studies.audits.small_markets import Choices, Draft, MarketSpace, Sizes
from autarkic_gambit.support.extras import require_extra

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


@dataclass(frozen=True)
class MarketSearch(Views, plain.MarketSearch):
    _report: ClassVar[Report] = report


def falsify(
    claim: Callable[[Market], object],
    agents: Sizes = (2, 5),
    seed: int = 0,
    *,
    revenues: Choices = (0, 4),
    costs: Choices = (0, 4),
    values: Choices = (0, 8),
    budgets: Choices = 0,
    tries: int = 200,
) -> MarketSearch:
    """Search small markets for one on which a claim is false, and shrink it.

    The claim holds once any one bidder is dropped from that market, or any one amount is lowered
    to the next choice. The same arguments and version of Hypothesis give the same answer. Ctrl-C
    returns the best so far, with a warning.

    Args:
        claim: A function from a market to True or False. The bidders are named `a`, `b` and so on.
        agents: The number of bidders, or a tuple of the least and the most.
        seed: Fixes the search.
        revenues: What a bidder's revenue may be: one amount, a list of them, or a tuple of the
            least and the most whole ones.
        costs: The same for its cost.
        values: The same for its value.
        budgets: The same for a fixed budget, which is a last agent named `budget`. 0 is none.
        tries: How many markets to try before shrinking. If there are no more, all are tried.

    Returns:
        The counterexample as `market`, or None there if the search found none.

    Raises:
        AutarkicError: The `hypothesis` extra is not installed, an argument is invalid, or the
            claim fails. The message then gives the market.

    Examples:
        >>> found = falsify(lambda market: first_best(market).value < 3, agents=1)
        >>> [(int(a.revenue), int(a.cost), int(a.value)) for a in found.market.agents]
        [(0, 0, 3)]
    """
    space = MarketSpace.of(agents, revenues, costs, values, budgets)
    return MarketSearch._of(plain.falsify(claim, space, tries, seed))


def worst_case(
    score: Callable[[Market], AmountLike | None],
    agents: Sizes = 4,
    seed: int = 0,
    *,
    revenues: Choices = (0, 4),
    costs: Choices = (0, 4),
    values: Choices = (0, 8),
    budgets: Choices = 0,
    tries: int = 200,
) -> MarketSearch:
    """Search small markets for the one of least score, and shrink it while the score is no higher.

    Args:
        score: A function from a market to a number, or to None for a market that does not count.
        agents: As in `falsify`.
        seed: As in `falsify`.
        revenues: As in `falsify`.
        costs: As in `falsify`.
        values: As in `falsify`.
        budgets: As in `falsify`.
        tries: As in `falsify`.

    Returns:
        The worst `market` that was found, and its `score`.

    Raises:
        AutarkicError: As in `falsify`.

    Examples:
        >>> worst_case(lambda market: -first_best(market).value, agents=2, tries=30).score
        Fraction(-16, 1)
    """
    space = MarketSpace.of(agents, revenues, costs, values, budgets)
    return MarketSearch._of(plain.worst_case(score, space, tries, seed))


def market_strategy(
    agents: Sizes = (2, 5),
    *,
    revenues: Choices = (0, 4),
    costs: Choices = (0, 4),
    values: Choices = (0, 8),
    budgets: Choices = 0,
) -> SearchStrategy[Market]:
    """Give the markets of `falsify` as a Hypothesis strategy, for `@given` in your own tests.

    Args:
        agents: As in `falsify`.
        revenues: As in `falsify`.
        costs: As in `falsify`.
        values: As in `falsify`.
        budgets: As in `falsify`.

    Returns:
        The strategy.

    Raises:
        AutarkicError: The `hypothesis` extra is not installed, or an argument is invalid.
    """
    space = MarketSpace.of(agents, revenues, costs, values, budgets)
    require_extra("hypothesis", "a strategy of markets")
    from autarkic_gambit.studies.audits.generating import drafts

    return drafts(space).map(Draft.market)
