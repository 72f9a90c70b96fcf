"""A compiled tree and its payoffs as an .efg file."""

from collections.abc import Sequence
from fractions import Fraction

from autarkic_gambit.games.compiler import CompiledTree
from autarkic_gambit.games.efg import efg_text, unique_labels
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.model.amounts import exact_text

TITLE = "A best-and-final-offer auction"


def outcome_labels(tree: CompiledTree) -> list[str]:
    return [
        f"{number}: {'trade' if ending.deal and ending.deal.hired else 'no trade'}"
        for number, ending in enumerate(tree.endings, start=1)
    ]


def game_text(
    game: FiniteGame,
    tree: CompiledTree,
    columns: Sequence[Sequence[Fraction]] | Sequence[Sequence[int]],
    description: str = "",
) -> str:
    """`columns` holds, for each player, its payoff at each ending."""
    names = [game.auction.market.names[agent] for agent in tree.players]
    texts = [[str(p) if isinstance(p, int) else exact_text(p) for p in col] for col in columns]
    if tree.chooser:
        names.append("later rounds")
        texts.append(["0"] * len(tree.endings))
    outcomes = list(zip(outcome_labels(tree), zip(*texts, strict=True), strict=True))
    # Gambit keeps the label Chance for its own player.
    labels = unique_labels(["Chance", *names])[1:]
    return efg_text(TITLE, description, labels, tree.items, outcomes)
