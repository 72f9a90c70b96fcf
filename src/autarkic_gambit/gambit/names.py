"""What a report calls the players, information sets and actions of a game."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from autarkic_gambit.gambit.tree import CHANCE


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
    taken = set(stems)
    if len(taken) == len(stems):
        return tuple(stems)
    seen: Counter[str] = Counter()
    names = []
    for stem in stems:
        name = stem
        while seen[stem] and name in taken:
            name = f"{stem} ({seen[stem] + 1})"
            seen[stem] += name in taken
        seen[stem] += 1
        taken.add(name)
        names.append(name)
    return tuple(names)
