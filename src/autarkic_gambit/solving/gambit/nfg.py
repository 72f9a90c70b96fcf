"""Reading anyone's .nfg text: a payoff table, given as payoffs or as numbered outcomes."""

import math
from dataclasses import dataclass

from autarkic_gambit.errors import quoted
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.solving.gambit.results import check_profiles
from autarkic_gambit.solving.gambit.tokens import Tokens
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class TableEntries:
    """`cells` has everyone's payoffs, with the first player's strategy changing fastest."""

    title: str
    players: list[str]
    description: str
    strategies: list[list[str]]
    cells: list[Amounts]


def parse_nfg(text: str, source: str, max_profiles: int) -> TableEntries:
    tokens = Tokens(text, source)
    title, players = tokens.header("NFG", "1")
    strategies = _strategies(tokens, len(players), max_profiles)
    description = tokens.comment()
    outcomes = _outcomes(tokens, len(players)) if tokens.peek() == "{" else None
    count, cells = math.prod(map(len, strategies)), []
    with progress.task(f"reading {source}", count) as advance:
        for _ in range(count):
            if outcomes is None:
                cells.append(tuple(tokens.number("a payoff") for _ in players))
            elif (number := tokens.index("an outcome's number")) < len(outcomes):
                cells.append(outcomes[number])
            else:
                raise tokens.fault(f"there is no outcome {number}; the last is {len(outcomes) - 1}")
            advance(1)
    if tokens.peek():
        raise tokens.fault(
            f"{quoted(tokens.take('more'))} follows the last of the table's {count:,} cells; check "
            "the numbers of strategies, and that decimals have a point"
        )
    return TableEntries(title, players, description, strategies, cells)


def _strategies(tokens: Tokens, players: int, max_profiles: int) -> list[list[str]]:
    """Each player's strategies are named, or only counted."""
    tokens.one_of("'{' before the strategies", "{")
    named: list[list[str]] = []
    sizes = []
    while not tokens.closes():
        listed = tokens.peek() == "{"
        named.append(tokens.labels("a player's strategies") if listed else [])
        sizes.append(len(named[-1]) if listed else tokens.index("a number of strategies"))
    if len(sizes) != players or 0 in sizes:
        raise tokens.fault(f"each player, {players} in all, needs at least one strategy")
    check_profiles("the table", math.prod(sizes), max_profiles)
    pairs = zip(named, sizes, strict=True)
    return [labels or [str(k + 1) for k in range(size)] for labels, size in pairs]


def _outcomes(tokens: Tokens, players: int) -> list[Amounts]:
    """The payoffs of each outcome, by its number. Outcome 0 pays nothing."""
    tokens.take("the outcomes")
    outcomes = [(ZERO,) * players]
    while not tokens.closes():
        tokens.one_of("'{' before an outcome", "{")
        tokens.label("the outcome's label")
        outcomes.append(tokens.payoffs(len(outcomes), players))
    return outcomes
