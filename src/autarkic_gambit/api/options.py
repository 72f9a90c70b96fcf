"""The keyword arguments that `solve`, `run`, `to_gambit` and `write_efg` share."""

from collections.abc import Iterable
from typing import Any, TypedDict

from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike, make_terms
from autarkic_gambit.mechanisms.auction import Auction, bidding_order
from autarkic_gambit.mechanisms.mechanism import Mechanism, Reach
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market, public_side
from autarkic_gambit.settings import auction_settings
from autarkic_gambit.wishes.wish import Terms


class AuctionOptions(TypedDict, total=False):
    """Each has the meaning and the default of the flag with its name."""

    effort: EffortSetting
    require: Iterable[PredicateLike] | PredicateLike
    select: RuleLike
    plugins: Iterable[PluginLike] | PluginLike
    protocol: Protocol
    order: Iterable[str] | None
    tick: AmountLike | None
    cap: AmountLike | None


class GameOptions(AuctionOptions, total=False):
    below_cost: bool


def checked_terms(market: Market, options: AuctionOptions, allowed: Any) -> Terms:
    """The terms that `options` ask for, which must all be keys of the `allowed` TypedDict."""
    for key in options:
        if key not in allowed.__optional_keys__:
            raise unknown("keyword argument", key, sorted(allowed.__optional_keys__))
    options["plugins"] = listed_plugins(options.get("plugins", ()))
    return make_terms(
        public_side(checked_market(market), options.get("effort", "continuous")),
        options.get("require", ()),
        options.get("select", "max-value"),
        options["plugins"],
    )


def announce(
    terms: Terms, mechanism: Mechanism | None, options: AuctionOptions, reach: Reach | None
) -> tuple[Auction, dict[str, object]]:
    """The auction, and its settings with every default filled in."""
    if mechanism is None:
        mechanism = TargetedBafo()
    if not isinstance(mechanism, Mechanism):
        raise AutarkicError(f"expected a mechanism such as TargetedBafo(10), not {mechanism!r}")
    order = bidding_order(terms.market, options.get("order"))
    completed = mechanism.completed(terms.market, reach)
    auction = Auction(completed, terms, options.get("protocol", "sequential"), order)
    return auction, auction_settings(auction, listed_plugins(options.get("plugins", ())))
