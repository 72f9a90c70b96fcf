"""A selection rule that raises the worst-served category."""

from collections.abc import Callable
from fractions import Fraction

from autarkic_gambit import AutarkicError, Least, Linear, PublicMarket, hookimpl


def worst_served(market: PublicMarket, column: str = "category", relative: bool = False) -> Least:
    """Choose the most value for the category that gets the least."""
    categories: dict[str, dict[int, Fraction]] = {}
    for agent, cell in enumerate(market.column(column)):
        # A category with no value to give would hold every score at 0.
        if cell.strip() and market.values[agent]:
            categories.setdefault(cell.strip(), {})[agent] = market.values[agent]
    if not categories:
        raise AutarkicError(f"no agent has both a value and an entry in the column {column!r}")
    return Least(
        *(Linear(own) / (sum(own.values()) if relative else 1) for own in categories.values())
    )


def _in_words(market: PublicMarket, column: str, relative: bool) -> str:
    least = "the smallest share of its possible value" if relative else "the least value"
    return f"The organiser picks the one that is best for whichever {column} gets {least}."


vars(worst_served)["describe"] = _in_words


@hookimpl
def autarkic_selection_rules() -> dict[str, Callable[..., object]]:
    return {"worst-served": worst_served}
