"""All four benchmarks of a market, side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import Market
from autarkic_gambit.optimise.benchmarks.first_best import FirstBest, as_first_best
from autarkic_gambit.optimise.benchmarks.frugal import Frugal, find_frugal
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare, find_maximin_share
from autarkic_gambit.optimise.benchmarks.uniform_price import UniformPrice, find_uniform_price
from autarkic_gambit.optimise.programs.deadline import Deadline

NAMES = ("first-best", "maximin-share", "frugal", "uniform-price")


@dataclass(frozen=True)
class Benchmarks:
    """The benchmarks of a market. One that was not asked for is None.

    Attributes:
        first_best: The most value that the whole market can fund.
        maximin_share: The most that the weaker of two groups can fund.
        frugal: What the agents outside the first-best can fund.
        uniform_price: The most value from one price for all.
        settings: All that is needed to get the result again.
        market: The market that was measured.
    """

    first_best: FirstBest | None
    maximin_share: MaximinShare | None
    frugal: Frugal | None
    uniform_price: UniformPrice | None
    settings: Mapping[str, object]
    market: Market = field(repr=False, compare=False)


def all_benchmarks(
    market: Market,
    *,
    effort: EffortSetting = "continuous",
    only: str | Iterable[str] | None = None,
    time_limit: AmountLike | None = None,
) -> Benchmarks:
    """The first-best, maximin share, frugal and uniform-price benchmarks of `market`.

    `only` names some of `first-best`, `maximin-share`, `frugal` and `uniform-price`. Their
    searches share `time_limit` seconds, and each then gives its best so far.
    """
    wanted = chosen_benchmarks(only)
    at_cost, deadline = MarketAtCost.of(market, effort), Deadline.after(time_limit)
    settings = at_cost.settings(time_limit)
    # With a linear valuation the frugal benchmark is 0, and takes no search.
    frugal_search = "frugal" in wanted and market.valuation.linear is None
    later = ("maximin-share" in wanted) + frugal_search

    first = maximin = frugal = None
    if "first-best" in wanted:
        whole = at_cost.first_best(deadline.share(1 + later))
        first = as_first_best(market, at_cost, whole, settings)
    else:
        needed = at_cost.everyone if later else ()
        whole = at_cost.fund(needed, at_cost.bounded(deadline).share(1 + later))
    if "frugal" in wanted:
        frugal = find_frugal(at_cost, whole, deadline.share(later or 1))
    if "maximin-share" in wanted:
        maximin = find_maximin_share(market, at_cost, whole, deadline, settings)
    uniform = find_uniform_price(at_cost) if "uniform-price" in wanted else None
    asked = FrozenMap({**settings, "only": None if only is None else wanted})
    return Benchmarks(first, maximin, frugal, uniform, asked, market)


def chosen_benchmarks(only: str | Iterable[str] | None) -> tuple[str, ...]:
    if only is None:
        return NAMES
    given = only if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    names = [str(name).replace("_", "-") for name in given]
    for name in names:
        if name not in NAMES:
            raise unknown("benchmark", name, NAMES)
    if not names:
        raise AutarkicError(f"name at least one benchmark: {', '.join(NAMES)}")
    return tuple(name for name in NAMES if name in names)
