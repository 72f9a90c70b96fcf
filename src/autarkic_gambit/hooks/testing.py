"""The audit as an assertion, for plugins' own tests."""

from collections.abc import Iterable

from autarkic_gambit.hooks.audit import audit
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
    """Raise an `AssertionError` that tells the counterexample, if the audit finds one.

    Effort defaults to integral, since every form of predicate works with that.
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
