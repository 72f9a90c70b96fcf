"""Refusing, before any job starts, settings that clash or name what a market does not have."""

from collections.abc import Sequence
from functools import cache

from autarkic_gambit.auctions.auction import Auction, bidding_order
from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.auctions.settings import split_settings
from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.files.documents import within
from autarkic_gambit.hooks.audits.findings import Kind
from autarkic_gambit.hooks.discovery import BUILTIN, Plugin, find
from autarkic_gambit.hooks.parameters import keywords_for, parse_request
from autarkic_gambit.hooks.terms import make_terms
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ONE
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market, public_side
from autarkic_gambit.solving.equilibria.openings import openings
from autarkic_gambit.studies.learning import runs
from autarkic_gambit.studies.private import equilibrium
from autarkic_gambit.studies.private.game import only_round
from autarkic_gambit.studies.sweeps.values import ORDERS
from autarkic_gambit.studies.sweeps.variants import Variant

_PROTOCOLS = {"bayesian": equilibrium.PROTOCOLS, "learn": runs.PROTOCOLS}


def check_variants(variants: Sequence[Variant], market: Market, plugins: list[Plugin]) -> None:
    @cache
    def terms(effort: EffortSetting, require: tuple[str, ...], select: str) -> Terms:
        required = [asked for asked in require if _is_built_in("predicate", asked, plugins)]
        rule = [select] if _is_built_in("rule", select, plugins) else []
        return make_terms(public_side(market, effort), required, *rule)

    for variant in variants:
        given = variant.settings.get
        with within(variant.label):
            asked = (
                given(key, getattr(GameOptions, key)) for key in ("effort", "require", "select")
            )
            _check_auction(variant, terms(*asked), plugins)
            if learner := given("learner"):
                _is_built_in("learner", learner, plugins)
            if bidders := given("bidders"):
                _is_built_in("bidder", bidders, plugins)


def _is_built_in(kind: Kind, asked: str, plugins: list[Plugin]) -> bool:
    """A user's factory may hang or crash, so only its name and arguments are checked."""
    name, parameters = parse_request(asked)
    offer = find(plugins, kind, name)
    with within(offer.author.title):
        keywords_for(offer.factory, parameters)
    return offer.plugin.name == BUILTIN


def _check_auction(variant: Variant, terms: Terms, plugins: list[Plugin]) -> None:
    mechanism, options = split_settings(variant.settings)
    order = options.get("order")
    turns = bidding_order(terms.market, None if order in ORDERS else order)
    if isinstance(mechanism, str):
        _is_built_in("mechanism", mechanism, plugins)
        return
    try:
        # Any target will do to see the shape of the plan.
        mechanism = mechanism.completed(terms.market, lambda group: ONE)
    except AutarkicError:
        return  # This market's amounts do not suit the mechanism, which its rows will say.
    try:
        auction = Auction(mechanism, terms, options.get("protocol", GameOptions.protocol), turns)
    except LimitError:
        return
    if (command := options.get("command")) in _PROTOCOLS:
        only_round(auction, command, _PROTOCOLS[command])
    if "samples" in options:
        openings(auction, options["samples"], seed=0)
