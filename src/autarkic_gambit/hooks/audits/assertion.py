"""The audit as an assertion, for plugins' own tests."""

from collections.abc import Iterable

from autarkic_gambit.hooks.audits.on_a_market import audit
from autarkic_gambit.hooks.discovery import PluginLike
from autarkic_gambit.hooks.terms import PredicateLike
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market


def assert_price_monotonic(
    market: Market,
    predicate: PredicateLike,
    *,
    effort: EffortSetting = "integral",
    plugins: Iterable[PluginLike] | PluginLike = (),
    tick: AmountLike | None = None,
    cap: AmountLike | None = None,
    below_cost: bool = False,
    seed: int = 0,
) -> None:
    """Audit one predicate, as an assertion for a plugin's own tests.

    Args:
        market: The agents. One whose cost is unknown may bid from 0.
        predicate: A name with its parameters, or what a predicate's factory would return.
        effort: As in `solve`, but integral by default, since every form of predicate allows that.
        plugins: As in `solve`.
        tick: The step between bids. None chooses one to suit the market.
        cap: As in `solve`.
        below_cost: As in `solve`.
        seed: Fixes the sample, where there are too many cases to try them all.

    Raises:
        AssertionError: The audit found a counterexample, which the message tells.
        AutarkicError: A setting is invalid, a plugin fails, or the grid has too many bids.
    """
    __tracebackhide__ = True
    found = audit(
        market,
        effort=effort,
        require=[predicate],
        plugins=plugins,
        tick=tick,
        cap=cap,
        below_cost=below_cost,
        seed=seed,
    )
    if example := found.checks[0].counterexample:
        raise AssertionError(example.text)
