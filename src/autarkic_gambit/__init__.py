"""Best-and-final-offer auctions for self-funded marketplaces. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Agent",
    "AuctionResult",
    "AutarkicError",
    "AutarkicWarning",
    "BafoLadder",
    "Best",
    "BidRequest",
    "Constraint",
    "FromBids",
    "GuessAndBafo",
    "Least",
    "Linear",
    "Market",
    "Outcome",
    "PredictedBafo",
    "PublicMarket",
    "Solution",
    "TargetedBafo",
    "all_benchmarks",
    "assert_price_monotonic",
    "audit",
    "best_truthful",
    "first_best",
    "generate",
    "hookimpl",
    "ignores_bids",
    "list_plugins",
    "maximin_share",
    "new_plugin",
    "read_market",
    "run",
    "show_progress",
    "solve",
    "subgame_perfect",
    "sweep",
    "to_gambit",
    "with_valuation",
    "write_efg",
    "write_market",
]

# Names load on first use, so that the command line and plugins start quickly.
_HOMES = {
    "api.analysis": ("solve", "to_gambit", "write_efg"),
    "api.auctions": ("run",),
    "benchmarks.first_best": ("first_best",),
    "benchmarks.maximin": ("maximin_share",),
    "benchmarks.summary": ("all_benchmarks",),
    "truthful.best": ("best_truthful",),
    "equilibria.solution": ("Solution",),
    "errors": ("AutarkicError", "AutarkicWarning"),
    "files.markets": ("read_market", "write_market"),
    "gambit.perfect": ("subgame_perfect",),
    "hooks.audit": ("audit",),
    "hooks.listing": ("list_plugins",),
    "hooks.scaffold": ("new_plugin",),
    "hooks.specs": ("hookimpl", "ignores_bids"),
    "hooks.testing": ("assert_price_monotonic",),
    "hooks.valuations": ("with_valuation",),
    "auctions.bidders": ("BidRequest",),
    "mechanisms.guess": ("GuessAndBafo",),
    "mechanisms.ladder": ("BafoLadder",),
    "auctions.result": ("AuctionResult",),
    "mechanisms.targeted": ("PredictedBafo", "TargetedBafo"),
    "model.forms": ("Best", "Constraint", "FromBids", "Least", "Linear"),
    "model.market": ("Agent", "Market", "PublicMarket"),
    "model.outcome": ("Outcome",),
    "reports.progress_bars": ("show_progress",),
    "families.catalogue": ("generate",),
    "sweeps.run": ("sweep",),
}

if TYPE_CHECKING:
    from autarkic_gambit.api.analysis import solve, to_gambit, write_efg
    from autarkic_gambit.api.auctions import run
    from autarkic_gambit.auctions.bidders import BidRequest
    from autarkic_gambit.auctions.result import AuctionResult
    from autarkic_gambit.benchmarks.first_best import first_best
    from autarkic_gambit.benchmarks.maximin import maximin_share
    from autarkic_gambit.benchmarks.summary import all_benchmarks
    from autarkic_gambit.equilibria.solution import Solution
    from autarkic_gambit.errors import AutarkicError, AutarkicWarning
    from autarkic_gambit.families.catalogue import generate
    from autarkic_gambit.files.markets import read_market, write_market
    from autarkic_gambit.gambit.perfect import subgame_perfect
    from autarkic_gambit.hooks.audit import audit
    from autarkic_gambit.hooks.listing import list_plugins
    from autarkic_gambit.hooks.scaffold import new_plugin
    from autarkic_gambit.hooks.specs import hookimpl, ignores_bids
    from autarkic_gambit.hooks.testing import assert_price_monotonic
    from autarkic_gambit.hooks.valuations import with_valuation
    from autarkic_gambit.mechanisms.guess import GuessAndBafo
    from autarkic_gambit.mechanisms.ladder import BafoLadder
    from autarkic_gambit.mechanisms.targeted import PredictedBafo, TargetedBafo
    from autarkic_gambit.model.forms import Best, Constraint, FromBids, Least, Linear
    from autarkic_gambit.model.market import Agent, Market, PublicMarket
    from autarkic_gambit.model.outcome import Outcome
    from autarkic_gambit.reports.progress_bars import show_progress
    from autarkic_gambit.sweeps.run import sweep
    from autarkic_gambit.truthful.best import best_truthful
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
