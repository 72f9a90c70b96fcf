"""Gambit's .efg text: labels, nodes, and the tree of one round under each protocol."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import Amounts, exact_text
from autarkic_gambit.model.frozen import FrozenMap

# A tree in prefix order: a finished line, the number of a leaf's outcome, or a subtree.
PrefixTree: TypeAlias = Iterator["str | int | PrefixTree"]

MOST_MOVES_IN_A_LABEL = 12


def ascii_text(text: str) -> str:
    """`text` in characters that every reader of .efg files takes, with accents dropped."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = " ".join("".join(letters).replace('"', "'").replace("\\", "/").split())
    return re.sub(r"[^ -~]", lambda match: f"<U+{ord(match[0]):04X}>", plain)


def unique_labels(names: Iterable[str], spell: Callable[[str], str] = ascii_text) -> list[str]:
    """Gambit's labels for `names`. A name that Gambit takes as it is keeps its spelling."""
    wanted = [(name, spell(name) or "unnamed") for name in names]
    reserved = {label for name, label in wanted if name == label}
    used: set[str] = set()
    repeats: Counter[str] = Counter()
    labels = []
    for name, stem in wanted:
        label = stem
        while label in used or (label in reserved and label != name):
            repeats[stem] += 1
            label = f"{stem} ({repeats[stem] + 1})"
        used.add(label)
        labels.append(label)
    return labels


def player_labels(names: Iterable[str]) -> list[str]:
    # Gambit keeps the label Chance for its own player.
    return unique_labels(["Chance", *names])[1:]


class Nodes:
    """Writes nodes, and numbers their information sets. Players count from 1.

    Given the players' `names`, it labels each information set with the moves that lead to it. Trees
    are written depth first, so those are the ones whose `after` is still open.
    """

    def __init__(self, names: Iterable[str] | None = None) -> None:
        self._information_sets: Counter[int] = Counter()
        self._names = None if names is None else player_labels(names)
        self._history: list[str] = []

    def after(
        self, mover: int | str, action: str, following: int | PrefixTree, member: str | None = None
    ) -> int | PrefixTree:
        """What follows a player's bid, perhaps for a `member`, or a draw of that name."""
        if self._names is None or isinstance(following, int):
            return following
        if isinstance(mover, int):
            name = ascii_text(member) if member else self._names[mover - 1]
            return self._remembering(f"{name}={action}", following)
        return self._remembering(ascii_text(f"{mover}: {action}"), following)

    def _remembering(self, move: str, following: PrefixTree) -> PrefixTree:
        self._history.append(move)
        yield following
        self._history.pop()

    def _label(self, number: int, detail: str) -> str:
        if self._names is None:
            return detail
        moves = ", ".join(self._history[-MOST_MOVES_IN_A_LABEL:])
        if len(self._history) > MOST_MOVES_IN_A_LABEL:
            moves = f"... {moves} (#{number})"
        return "; ".join(filter(None, [f"after {moves}" if moves else "first", detail]))

    def _numbered(self, player: int) -> int:
        self._information_sets[player] += 1
        return self._information_sets[player]

    def move(self, player: int, actions: str, label: str = "") -> str:
        number = self._numbered(player)
        return f'p "" {player} {number} "{self._label(number, label)}" {{ {actions} }} 0'

    def chance(self, labels: Iterable[str], probabilities: Iterable[Fraction]) -> str:
        pairs = zip(unique_labels(labels), probabilities, strict=True)
        actions = " ".join(f'"{label}" {exact_text(chance)}' for label, chance in pairs)
        return f'c "" {self._numbered(0)} "" {{ {actions} }} 0'

    def bidding(
        self,
        protocol: Protocol,
        players: Sequence[int],
        choices: Sequence[Amounts],
        after: Callable[[int], int | PrefixTree],
        members: Mapping[int, str] = FrozenMap({}),
    ) -> PrefixTree:
        """One round. `after` gives what follows a profile, numbered with the last mover fastest.

        `members` names the bidder at each turn that a coalition plays. Its bids are not sealed.
        """
        prices = [[exact_text(bid) for bid in bids] for bids in choices]
        menus = [quoted_actions(labels) for labels in prices]
        sealed = protocol == "sealed"
        note = "sealed" if self._names else ""
        # A sealed bid is one information set, so all of a mover's nodes are the same line.
        hidden = (
            [self.move(*pair, note) for pair in zip(players, menus, strict=True)] if sealed else []
        )

        def turn(mover: int, number: int) -> int | PrefixTree:
            if mover == len(players):
                return after(number)
            moves = descend if protocol == "descending" else name_a_bid
            return moves(mover, number * len(prices[mover]))

        def bid(mover: int, first: int, action: int) -> int | PrefixTree:
            following = turn(mover + 1, first + action)
            return self.after(players[mover], prices[mover][action], following, members.get(mover))

        def detail(mover: int, more: str = "") -> str:
            whose = f"for {ascii_text(members[mover])}" if mover in members else ""
            return f"{whose} {more}".strip() if self._names else ""

        def name_a_bid(mover: int, first: int) -> PrefixTree:
            yield (
                hidden[mover] if sealed else self.move(players[mover], menus[mover], detail(mover))
            )
            for action in range(len(prices[mover])):
                yield bid(mover, first, action)

        def descend(mover: int, first: int) -> PrefixTree:
            labels = prices[mover]
            for action in range(len(labels) - 1, 0, -1):
                standing = detail(mover, f"at {labels[action]}")
                options = [f"freeze at {labels[action]}", f"accept {labels[action - 1]}"]
                yield self.move(players[mover], quoted_actions(options), standing)
                yield bid(mover, first, action)
            yield bid(mover, first, 0)

        yield turn(0, 0)


def moves_along(protocol: Protocol, choices: Sequence[Amounts], path: Iterable[int]) -> Amounts:
    """The movers' bids, from the positions of the actions along a path through a round."""
    actions = iter(path)
    moves = []
    for bids in choices:
        if protocol == "descending":
            place = len(bids) - 1
            while place and next(actions):
                place -= 1
        else:
            place = next(actions)
        moves.append(bids[place])
    return tuple(moves)


def quoted_actions(labels: Iterable[str]) -> str:
    return " ".join(f'"{label}"' for label in labels)


def flattened(tree: PrefixTree) -> list[str | int]:
    """The tree's lines and leaves, found without recursion, because trees can be deep."""
    items: list[str | int] = []
    open_trees = [tree]
    while open_trees:
        for item in open_trees[-1]:
            if not isinstance(item, str | int):
                open_trees.append(item)
                break
            items.append(item)
        else:
            open_trees.pop()
    return items


def efg_text(
    title: str,
    description: str,
    players: Sequence[str],
    items: Iterable[str | int],
    outcomes: Sequence[tuple[str, Iterable[str]]],
) -> str:
    """The whole file. An outcome is a label and payoffs, which OpenSpiel needs at every leaf."""
    leaves = [
        f't "" {number} "{label}" {{ {", ".join(payoffs)} }}'
        for number, (label, payoffs) in zip(count(1), outcomes, strict=False)
    ]
    head = f'EFG 2 R "{ascii_text(title)}" {{ {quoted_actions(players)} }}'
    lines = (item if isinstance(item, str) else leaves[item] for item in items)
    return "\n".join([head, f'"{ascii_text(description)}"', "", *lines, ""])
