"""The options of a game, and the auction that they announce."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from autarkic_gambit.auctions.auction import Auction, bidding_order
from autarkic_gambit.auctions.settings import auction_settings
from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins
from autarkic_gambit.hooks.mechanisms import MechanismLike, author_of, blaming, make_mechanism
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike, make_terms
from autarkic_gambit.mechanisms.mechanism import Attainable
from autarkic_gambit.mechanisms.stages import PROTOCOLS, Protocol
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import checked_market, truth_value
from autarkic_gambit.model.effort import EffortSetting, effort_steps
from autarkic_gambit.model.market import Market, public_side

Predicates: TypeAlias = Iterable[PredicateLike] | PredicateLike
Plugins: TypeAlias = Iterable[PluginLike] | PluginLike


@dataclass(frozen=True)
class GameOptions:
    """All that defines a game besides its market and mechanism. `solve` documents each option.

    The public functions take their defaults from here.
    """

    effort: EffortSetting = "continuous"
    require: Predicates = ()
    select: RuleLike = "max-value"
    plugins: Plugins = ()
    protocol: Protocol = "sequential"
    order: Iterable[str] | None = None
    tick: AmountLike | None = None
    cap: AmountLike | None = None
    below_cost: bool = False

    def __post_init__(self) -> None:
        effort_steps(self.effort)
        if not isinstance(self.protocol, str):
            raise unknown("protocol", str(self.protocol), PROTOCOLS)
        if isinstance(self.order, set | frozenset):
            raise AutarkicError("order must be a list of names, since a set has no order")
        for name, amount in (("tick", self.tick), ("cap", self.cap)):
            if isinstance(amount, bool):
                raise AutarkicError(f"{name} must be an amount, not {amount}")
        # Plugins are read twice, which an iterator would not survive.
        object.__setattr__(self, "plugins", tuple(listed_plugins(self.plugins)))
        object.__setattr__(self, "below_cost", truth_value(self.below_cost, "below_cost"))


def checked_terms(market: Market, options: GameOptions) -> Terms:
    _warn_about_budgets(checked_market(market))
    public = public_side(market, options.effort)
    return make_terms(public, options.require, options.select, options.plugins)


def _warn_about_budgets(market: Market) -> None:
    advice = "a fixed budget is an agent with that revenue, cost 0, value 0 and strategic 'no'"
    if not any(agent.revenue for agent in market.agents):
        warn(f"no agent brings any revenue, so nobody can be paid; {advice}")
    for agent in market.agents:
        if agent.strategic and not agent.value and "budget" in agent.name.lower().split():
            warn(f"{quoted(agent.name)} is strategic, so it bids and may be paid; {advice}")


def announce(
    terms: Terms,
    mechanism: MechanismLike | None,
    options: GameOptions,
    attainable: Attainable | None,
    seed: int = 0,
) -> tuple[Auction, dict[str, object]]:
    """The auction, and its settings with every default filled in. `seed` draws a random order."""
    made = make_mechanism(terms.market, mechanism, options.plugins)
    order = bidding_order(terms.market, options.order, seed)
    with blaming(author_of(made)):
        completed = made.completed(terms.market, attainable)
    auction = Auction(completed, terms, options.protocol, order)
    if auction.shape.sets_payments and (terms.required or not terms.maximises_value):
        warn("--require and --select apply in a plan's BAFO rounds, and not to its own payments")
    return auction, auction_settings(auction, listed_plugins(options.plugins))
