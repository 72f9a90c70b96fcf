"""Best-and-final-offer auctions for self-funded marketplaces. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from autarkic_gambit.errors import AutarkicError, AutarkicWarning

# Names load on first use, so that the command line and plugins start quickly.
_HOMES = {
    "errors": ("AutarkicError", "AutarkicWarning"),
    "model.forms": ("Best", "FromBids", "Least", "Linear"),
    "model.market": ("Agent", "Market", "PublicMarket"),
    "hooks.specs": ("hookimpl", "ignores_bids"),
    "hooks.testing": ("assert_price_monotonic",),
    "hooks.valuations": ("with_valuation",),
    "benchmarks.first_best": ("first_best",),
    "benchmarks.maximin": ("maximin_share",),
    "benchmarks.summary": ("all_benchmarks",),
    "benchmarks.truthful": ("best_truthful",),
    "mechanisms.targeted": ("PredictedBafo", "TargetedBafo"),
    "mechanisms.guess": ("GuessAndBafo",),
    "mechanisms.ladder": ("BafoLadder",),
    "mechanisms.bidders": ("BidRequest",),
    "api.analysis": ("solve", "to_gambit", "write_efg"),
    "api.auctions": ("run",),
    "gambit.perfect": ("subgame_perfect",),
    "files.markets": ("read_market", "write_market"),
    "studies.families": ("generate",),
    "studies.sweep": ("sweep",),
    "reports.progress_bars": ("show_progress",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
