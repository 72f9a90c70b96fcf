"""A compiled tree and its payoffs as an .efg file."""

import re
from collections.abc import Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import exact_text, from_exact_text
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.model.text import listed
from autarkic_gambit.solving.games.compiler import CompiledTree
from autarkic_gambit.solving.games.efg import efg_text, player_labels
from autarkic_gambit.solving.games.finite import FiniteGame

TITLE = "A best-and-final-offer auction"
MOST_PAID_IN_A_LABEL = 12
_BONUS = "Payoffs are utilities plus a tie-break bonus of {} for each unit of effort"


def bonus_in_words(bonus: Fraction) -> str:
    if not bonus:
        return "Payoffs are raw utilities, with no tie-break bonus."
    return f"{_BONUS.format(exact_text(bonus))} supplied at zero utility."


def stated_bonus(title: str, description: str) -> Fraction | None:
    """The tie-break bonus of a game, if it is one of our exports and has one."""
    found = re.search(_BONUS.format(r"(\S+)"), description) if title == TITLE else None
    return from_exact_text(found[1]) if found else None


def outcome_labels(tree: CompiledTree) -> list[str]:
    return [
        f"{number}: {'trade' if ending.deal and ending.deal.hired else 'no trade'}"
        for number, ending in enumerate(tree.endings, start=1)
    ]


def readable_labels(game: FiniteGame, tree: CompiledTree) -> list[str]:
    """Each outcome's label, followed by who is hired and paid."""
    names = player_labels(game.auction.market.names)

    def terms(deal: Deal, agent: int) -> str:
        level = deal.effort[agent]
        effort = f" for effort {exact_text(level)}" if level != 1 else ""
        return f"{names[agent]} paid {exact_text(deal.payments[agent])}{effort}"

    labels = []
    for label, ending in zip(outcome_labels(tree), tree.endings, strict=True):
        if (deal := ending.deal) and deal.parties:
            label += (
                f"; {listed([terms(deal, agent) for agent in deal.parties], MOST_PAID_IN_A_LABEL)}"
            )
        labels.append(label)
    return labels


def game_text(
    game: FiniteGame,
    tree: CompiledTree,
    columns: Sequence[Sequence[Fraction]] | Sequence[Sequence[int]],
    description: str = "",
    labels: Sequence[str] | None = None,
) -> str:
    """`columns` holds, for each player, its payoff at each ending."""
    names = list(map(game.player_name, tree.players))
    texts = [[str(p) if isinstance(p, int) else exact_text(p) for p in col] for col in columns]
    if tree.chooser:
        names.append("later rounds")
        texts.append(["0"] * len(tree.endings))
    outcomes = list(zip(labels or outcome_labels(tree), zip(*texts, strict=True), strict=True))
    return efg_text(TITLE, description, player_labels(names), tree.items, outcomes)
