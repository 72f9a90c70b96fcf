"""Giving a market a valuation by name."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.blame import FAILURES, Author
from autarkic_gambit.hooks.discovery import PluginLike, find, load_plugins
from autarkic_gambit.hooks.parameters import is_list
from autarkic_gambit.hooks.returns import as_amount, as_valuation
from autarkic_gambit.hooks.terms import call_factory
from autarkic_gambit.model.amounts import ZERO, exact, exact_text
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.descriptions import effort_text
from autarkic_gambit.model.market import Market, PublicMarket, public_side
from autarkic_gambit.model.valuation import Valuation


def with_valuation(
    market: Market,
    kind: str,
    /,
    *,
    plugins: Iterable[PluginLike] | PluginLike = (),
    **parameters: object,
) -> Market:
    """Give a market a valuation by name.

    Args:
        market: The agents.
        kind: The valuation's name, such as `"capped"`, built in or from a plugin.
        plugins: Files or modules that offer more valuations.
        **parameters: The valuation's own, as in a market file's `[valuation]` table.

    Returns:
        A market of the same agents under that valuation.

    Raises:
        AutarkicError: The kind is unknown, or it refuses the parameters.

    Examples:
        >>> first_best(with_valuation(generate("subsidy"), "capped", cap=4)).value
        Fraction(4, 1)
    """
    market = checked_market(market)
    if not isinstance(kind, str):
        raise AutarkicError("a valuation's kind is its name; for a function, use Market(agents, f)")
    offer = find(load_plugins(plugins), "valuation", kind)
    public = public_side(Market(market.agents), "continuous")
    try:
        data = {key: _plain_data(item, quoted(key)) for key, item in parameters.items()}
    except AutarkicError as error:
        raise offer.author.blamed(error) from None
    made = call_factory(offer, public, data)
    if callable(made):
        function = partial(_ask, made, offer.author, public)
        if at_zero := function((ZERO,) * len(public)):
            raise AutarkicError(
                f"{offer.author.title}: without effort the value must be 0, "
                f"not {exact_text(at_zero)}"
            )
        return Market(market.agents, Valuation(kind, function, data), market.currency)
    try:
        return Market(
            market.agents, Valuation(kind, as_valuation(made, public), data), market.currency
        )
    except FAILURES as error:
        raise offer.author.blamed(error) from error


def _plain_data(item: Any, what: str) -> object:
    """A copy in dicts, lists and exact numbers, which a market file can hold."""
    if isinstance(item, Mapping):
        return {str(key): _plain_data(inner, what) for key, inner in item.items()}
    if is_list(item):
        return [_plain_data(inner, what) for inner in item]
    if isinstance(item, numbers.Real | Decimal) and not isinstance(item, int):
        return exact(item, what)
    return item


def _ask(
    function: Callable[[Sequence[Fraction]], object],
    author: Author,
    market: PublicMarket,
    effort: Sequence[Fraction],
) -> Fraction:
    try:
        return as_amount(function(effort))
    except FAILURES as error:
        raise author.blamed(error, f"  effort: {effort_text(market, effort)}") from error
