"""The report of a search for a counterexample or a worst case."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from autarkic_gambit.model.amounts import exact_text, shown
from autarkic_gambit.model.market import OWN_COLUMNS, Market
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Listing
from autarkic_gambit.studies.audits.searching import MarketSearch, market_lines


def blocks(search: MarketSearch) -> Iterator[Block]:
    yield _verdict(search)
    if search.market:
        yield Listing(market_lines(search.market))
        yield "To solve it, save those lines as a .csv file, or pass `market` to `write_market`."
    settings = search.settings
    kinds = ["revenues", "costs", "values"] + ["budgets"] * any(settings["budgets"])
    amounts = "; ".join(f"{kind} {span(settings[kind])}" for kind in kinds)
    yield (
        f"Tried {counted(search.markets_tried, 'market')} from seed {settings['seed']}: "
        f"agents {span(settings['agents'])}; {amounts}."
    )


def _verdict(search: MarketSearch) -> str:
    is_claim = search.settings["search"] == "falsify"
    stopped = "The search was interrupted. " * search.interrupted
    if is_claim and search.market:
        return f"{stopped}The claim is false for this market."
    if is_claim and search.exhaustive:
        return "The claim holds for every market of these sizes and amounts. No other was tried."
    if is_claim:
        return f"{stopped}No counterexample was found, which does not prove the claim."
    if search.score is None:
        return f"{stopped}No market that was tried had a score."
    if search.exhaustive:
        return f"{stopped}The least score for these sizes and amounts is {shown(search.score)}."
    return f"{stopped}The least score found is {shown(search.score)}. A lower one may exist."


def span(choices: Any) -> str:
    """A tuple is the least and the most, and a list is all of them."""
    texts = [exact_text(Fraction(choice)) for choice in choices]
    return " to ".join(dict.fromkeys(texts)) if isinstance(choices, tuple) else listed(texts)


def market_rows(market: Market) -> list[dict[str, object]]:
    return [{key: getattr(agent, key) for key in OWN_COLUMNS} for agent in market.agents]


def document(search: MarketSearch) -> dict[str, object]:
    keys = ("settings", "score", "markets_tried", "exhaustive", "interrupted")
    market = search.market and market_rows(search.market)
    return {key: getattr(search, key) for key in keys} | {"market": market}


def rows(search: MarketSearch) -> list[dict[str, object]]:
    return market_rows(search.market) if search.market else []
