"""The list of a knapsack's dynamic program: the packings that no other beats in both respects."""

from typing import Any

import numpy as np

from autarkic_gambit.model.integers import Array


class ParetoFront:
    """A packing is the room that it leaves and its profit. Rooms fall, and profits rise.

    Each step lets one more item change sides, which at most doubles the list.

    >>> front = ParetoFront(room=5, profit=0, largest_room=9, largest_profit=9)
    >>> _ = front.add(item=0, room=-2, profit=4)
    >>> _ = front.add(item=1, room=-3, profit=3)
    >>> front.rooms.tolist(), front.profits.tolist()  # Item 1 alone is beaten by item 0 alone.
    ([5, 3, 0], [0, 4, 7])
    >>> front.changed(2)
    {0, 1}
    """

    def __init__(self, room: int, profit: int, largest_room: int, largest_profit: int) -> None:
        self.rooms = np.array([room], np.int64 if largest_room < 2**62 else object)
        self.profits = np.array([profit], np.int64 if largest_profit < 2**62 else object)
        # For each step: the item, the number of packings before, and where each new one is from.
        self._steps: list[tuple[int, int, Array]] = []

    def __len__(self) -> int:
        return len(self.rooms)

    def add(self, item: int, room: int, profit: int) -> Array:
        """Let `item` add `room` and `profit` to any packing.

        Returns each packing's place in the old list followed by the changed copy of that list.
        """
        rooms = np.concatenate([self.rooms, self.rooms + room])
        profits = np.concatenate([self.profits, self.profits + profit])
        origins = np.argsort(-rooms, kind="stable")
        ranked = profits[origins]
        origins = origins[np.append(True, ranked[1:] > np.maximum.accumulate(ranked)[:-1])]
        ranked = rooms[origins]
        origins = origins[np.append(ranked[:-1] != ranked[1:], True)]
        self._steps.append((item, len(self), origins.astype(np.int32)))
        self.rooms, self.profits = rooms[origins], profits[origins]
        return np.asarray(origins)

    def keep(self, wanted: Array) -> None:
        item, count, origins = self._steps[-1]
        self._steps[-1] = item, count, origins[wanted]
        self.rooms, self.profits = self.rooms[wanted], self.profits[wanted]

    def changed(self, packing: int) -> set[int]:
        """The items that changed sides in the packing at this place."""
        items = set()
        for item, count, origins in reversed(self._steps):
            changed, packing = divmod(int(origins[packing]), count)
            if changed:
                items.add(item)
        return items

    def best_pair(self, rooms: Array, profits: Array) -> tuple[int, int] | None:
        """The places of a packing and of a further change that fit together with most profit."""
        partners: Any = np.searchsorted(-self.rooms, rooms, side="right") - 1
        fitting = np.flatnonzero(partners >= 0)
        if not len(fitting):
            return None
        best = fitting[np.argmax(self.profits[partners[fitting]] + profits[fitting])]
        return int(partners[best]), int(best)
