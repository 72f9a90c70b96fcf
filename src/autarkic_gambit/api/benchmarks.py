"""The benchmarks of a market."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.optimise.benchmarks import first_best as optimum
from autarkic_gambit.optimise.benchmarks import maximin, summary
from autarkic_gambit.reports import benchmarks as report


@dataclass(frozen=True)
class FirstBest(Views, optimum.FirstBest):
    _report: ClassVar[Report] = report


@dataclass(frozen=True)
class MaximinShare(Views, maximin.MaximinShare):
    _report: ClassVar[Report] = report


@dataclass(frozen=True)
class Benchmarks(Views, summary.Benchmarks):
    first_best: FirstBest | None
    maximin_share: MaximinShare | None

    _report: ClassVar[Report] = report


def first_best(
    market: Market, *, effort: EffortSetting = "continuous", time_limit: AmountLike | None = None
) -> FirstBest:
    """Find the most value that a market can fund if every agent is paid its cost.

    Args:
        market: The agents, with their true costs.
        effort: As in `solve`.
        time_limit: Seconds after which the result is the best so far, with `proof` set to `none`.

    Returns:
        The value, an effort that attains it, and how it is proved.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the market is past a limit.

    Examples:
        >>> best = first_best(generate("subsidy"))
        >>> best.value, best.proof
        (Fraction(10, 1), 'exact')
    """
    return FirstBest._of(optimum.first_best(market, effort=effort, time_limit=time_limit))


def maximin_share(
    market: Market, *, effort: EffortSetting = "continuous", time_limit: AmountLike | None = None
) -> MaximinShare:
    """Find the most that the weaker group can fund at true costs, over all splits in two.

    A small market is decided exactly. A large one is searched, and `proof` is `none` if that
    leaves a gap to `upper_bound`.

    Args:
        market: The agents, with their true costs.
        effort: As in `solve`.
        time_limit: Seconds to search for. None is a fixed amount of work.

    Returns:
        The value, a split that attains it, and how it is proved.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the market is past a limit.

    Examples:
        >>> share = maximin_share(generate("subsidy"))
        >>> share.value, share.pivotal
        (Fraction(0, 1), ('funder', 'creator'))
    """
    return MaximinShare._of(maximin.maximin_share(market, effort=effort, time_limit=time_limit))


def all_benchmarks(
    market: Market,
    *,
    effort: EffortSetting = "continuous",
    only: str | Iterable[str] | None = None,
    time_limit: AmountLike | None = None,
) -> Benchmarks:
    """Find the first-best, maximin share, frugal and uniform-price benchmarks of a market.

    Args:
        market: The agents, with their true costs.
        effort: As in `solve`.
        only: Some of `"first-best"`, `"maximin-share"`, `"frugal"` and `"uniform-price"`. None is
            all four.
        time_limit: Seconds that the searches share. Each then gives its best so far.

    Returns:
        Each benchmark that was asked for.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the market is past a limit.

    Examples:
        >>> all_benchmarks(generate("subsidy")).uniform_price.price
        Fraction(1, 1)
    """
    found = summary.all_benchmarks(market, effort=effort, only=only, time_limit=time_limit)
    return Benchmarks._of(
        found,
        first_best=found.first_best and FirstBest._of(found.first_best),
        maximin_share=found.maximin_share and MaximinShare._of(found.maximin_share),
    )
