"""What a report calls the players, information sets and actions of a game."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autarkic_gambit.solving.gambit.tree import CHANCE
from autarkic_gambit.solving.games.efg import unique_labels


class InfosetNames(NamedTuple):
    player: int
    label: str
    actions: tuple[str, ...]


@dataclass(frozen=True)
class Names:
    players: tuple[str, ...]
    # In the order of `GameTree.infosets`.
    infosets: tuple[InfosetNames, ...]


def names_from(
    players: Sequence[str], infosets: Iterable[tuple[int, int, str, Sequence[str]]]
) -> Names:
    """Distinct names, from each information set's player, number, label and actions."""
    entries = list(infosets)
    wanted = defaultdict(list)
    for player, number, label, _ in entries:
        wanted[player].append(label.strip() or f"#{number}")
    labels = {player: iter(_distinct(own)) for player, own in wanted.items()}
    return Names(
        _distinct(players),
        tuple(
            InfosetNames(
                player, next(labels[player]), () if player == CHANCE else _distinct(actions)
            )
            for player, _, _, actions in entries
        ),
    )


def table_names(players: Sequence[str], strategies: Iterable[Sequence[str]]) -> Names:
    """A table has one information set for each player."""
    return names_from(players, ((k, 1, "strategy", own) for k, own in enumerate(strategies)))


def _distinct(labels: Sequence[str]) -> tuple[str, ...]:
    """A missing label becomes its position, such as `#3`, and a repeat is counted: `Bet (2)`."""
    stems = [label.strip() or f"#{position}" for position, label in enumerate(labels, start=1)]
    return tuple(unique_labels(stems, spell=str))
