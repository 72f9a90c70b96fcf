"""The limits of truthful mechanisms."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.market import Market
from autarkic_gambit.reports import truthful as report
from autarkic_gambit.studies.truthful_limits import best as plain


@dataclass(frozen=True)
class BestTruthful(Views, plain.BestTruthful):
    _report: ClassVar[Report] = report


def best_truthful(
    market: Market | None = None,
    possible_costs: Mapping[str, Iterable[AmountLike]] | None = None,
    *,
    family: str | None = None,
    size: int | None = None,
    seed: int | None = None,
) -> BestTruthful:
    """Find the best truthful, individually rational and budget-balanced mechanism.

    It is the solution of a linear program, with continuous effort. Give either a market with its
    possible costs, or a family.

    Args:
        market: The agents.
        possible_costs: Each agent's possible costs, by name. Every combination can occur. An agent
            that is not named has the market's cost.
        family: One of the paper's families: `"two-agent"`, `"single-agent"` or `"harmonic"`.
        size: The size of the family.
        seed: Fixes the sample of `"harmonic"`, which alone is sampled.

    Returns:
        The mechanism and its worst-case ratio, beside that of BAFO.

    Raises:
        AutarkicError: The arguments do not fit together, or the program is past the size limit.

    Examples:
        >>> result = best_truthful(generate("subsidy"), {"funder": [1, 1.5]})
        >>> round(result.ratio, 6), result.bafo_ratio
        (1.5, 2.0)
    """
    found = plain.best_truthful(market, possible_costs, family=family, size=size, seed=seed)
    return BestTruthful._of(found)
