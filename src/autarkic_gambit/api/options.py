"""The keyword arguments that `solve`, `run`, `to_gambit` and `write_efg` share."""

from collections.abc import Iterable
from typing import Any, TypedDict

from autarkic_gambit.auctions.auction import Auction, bidding_order
from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, MECHANISMS, auction_settings
from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike, make_terms
from autarkic_gambit.mechanisms.mechanism import Attainable, Mechanism
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market, public_side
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
        if key in MECHANISM_SETTINGS:
            kind = MECHANISMS[MECHANISM_SETTINGS[key][0]].__name__
            raise AutarkicError(f"{key} belongs to the mechanism, as in {kind}({key}=...)")
        if key not in allowed.__optional_keys__:
            raise unknown("keyword argument", key, sorted(allowed.__optional_keys__))
    _warn_about_budgets(checked_market(market))
    options["plugins"] = listed_plugins(options.get("plugins", ()))
    return make_terms(
        public_side(market, options.get("effort", "continuous")),
        options.get("require", ()),
        options.get("select", "max-value"),
        options["plugins"],
    )


def _warn_about_budgets(market: Market) -> None:
    advice = "a fixed budget is an agent with that revenue, cost 0, value 0 and strategic 'no'"
    if not any(agent.revenue for agent in market.agents):
        warn(f"no agent brings any revenue, so nobody can be paid; {advice}")
    for agent in market.agents:
        if agent.strategic and not agent.value and "budget" in agent.name.lower().split():
            warn(f"{quoted(agent.name)} is strategic, so it bids and may be paid; {advice}")


def announce(
    terms: Terms,
    mechanism: Mechanism | None,
    options: AuctionOptions,
    attainable: Attainable | None,
) -> tuple[Auction, dict[str, object]]:
    """The auction, and its settings with every default filled in."""
    if mechanism is None:
        mechanism = TargetedBafo()
    if not isinstance(mechanism, Mechanism):
        raise AutarkicError(f"expected a mechanism such as TargetedBafo(10), not {mechanism!r}")
    order = bidding_order(terms.market, options.get("order"))
    completed = mechanism.completed(terms.market, attainable)
    auction = Auction(completed, terms, options.get("protocol", "sequential"), order)
    return auction, auction_settings(auction, listed_plugins(options.get("plugins", ())))
