"""From the name of a rule for simulated bidders, or a function, to the rule and its author."""

from collections.abc import Iterable
from dataclasses import dataclass

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.blame import FAILURES, Author, file_of
from autarkic_gambit.hooks.discovery import PluginLike, find, load_plugins
from autarkic_gambit.hooks.parameters import keywords_for, parse_request
from autarkic_gambit.hooks.turns import BiddingRule
from autarkic_gambit.model.market import PublicMarket


@dataclass(frozen=True)
class Bidders:
    """`name` is as the settings give it."""

    name: str
    author: Author
    rule: BiddingRule


def bidders_named(
    market: PublicMarket, asked: str | BiddingRule, plugins: Iterable[PluginLike] | PluginLike
) -> Bidders:
    if not isinstance(asked, str):
        if not callable(asked):
            raise AutarkicError(f"bidders is a rule's name, or a function, not {quoted(asked)}")
        name = getattr(asked, "__name__", type(asked).__name__)
        return Bidders(name, Author(f"the bidder {quoted(name)}", file_of(asked)), asked)
    name, parameters = parse_request(asked)
    offer = find(load_plugins(plugins), "bidder", name)
    try:
        rule = offer.factory(market, **keywords_for(offer.factory, parameters))
        if not callable(rule):
            raise AutarkicError(f"it must return a function of a `Turn`, not {quoted(rule)}")
    except FAILURES as error:
        raise offer.author.blamed(error) from error
    return Bidders(asked.strip(), offer.author, rule)
