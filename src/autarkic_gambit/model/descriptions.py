"""Efforts, bids and sets of agents in a few words, for counterexamples and errors."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.market import PublicMarket

_MOST_NAMED = 20


def amounts_text(
    market: PublicMarket, amounts: Sequence[Fraction], agents: Iterable[int] | None = None
) -> str:
    """`a=1, b=2.5`, for all agents or those given."""
    chosen = range(len(market)) if agents is None else agents
    return _joined([f"{market.names[agent]}={exact_text(amounts[agent])}" for agent in chosen])


def effort_text(market: PublicMarket, effort: Sequence[Fraction]) -> str:
    """The agents that have effort."""
    return amounts_text(market, effort, hired(effort)) or "none"


def set_text(market: PublicMarket, agents: Iterable[int]) -> str:
    return f"{{{_joined([market.names[agent] for agent in sorted(agents)])}}}"


def hired(effort: Sequence[Fraction]) -> list[int]:
    return [agent for agent, level in enumerate(effort) if level]


def _joined(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more
