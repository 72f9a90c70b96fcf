"""Of all the ways to reach a total, the one that takes the most of the earliest items.

This breaks the tie when every seller is worth just what it asks, and all allocations that spend
the same are equally good.

1. Take each item in turn if it fits, and the rest can still give the total's last digits.
   No way to reach the total ranks higher than one that begins like that.
2. Put back the last few. List the sums that the items from there on can make, as one bit each, up
   to the small total that is left. If that total is missing, put back more.
3. Go forward again, and take each item if the items after it can make what is then left.

With weights 5, 4, 3 and 3 and a total of 11, step 1 takes 5 and 4 and is left with 2, which 3 and 3
cannot make. Without the 4 it is left with 6, which they can.

>>> from autarkic_gambit.optimise.programs.deadline import NEVER
>>> earliest_levels([5, 4, 3, 3], [1, 1, 1, 1], 11, NEVER)
[1, 0, 1, 1]
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.programs.deadline import Deadline

# Up to so many items, meeting in the middle is quick however large the weights are.
MOST_PAIRED = 30
# The largest total for which sums are listed. One list then takes 64 MB.
_MOST_LISTED = 2**29
_LARGEST_MODULUS = 10**5
# So many words are shifted at once, which keeps them in the processor's cache.
_BLOCK = 2**14
_SECONDS_A_WORD = 2e-9
_FULL = np.uint64(2**64 - 1)


def earliest_levels(
    weights: Sequence[int], counts: Sequence[int], total: int, deadline: Deadline
) -> list[int] | None:
    """How many of each item to take, of `counts`, to weigh as much as can be up to `total`.

    Weights are positive. None is no answer: the deadline passed, the sums were too many to list, or
    they miss `total` by more than their last digits explain.
    """
    levels, totals = _opening(weights, counts, total)
    items = list(zip(weights, counts, strict=True))
    # Each place just after an item that was taken, where the total that is left falls.
    falls = [0, *(place for place, level in enumerate(levels, start=1) if level)]
    back, start = 1, len(totals)
    while start and totals[start - 1] <= _MOST_LISTED:
        earliest = falls[max(len(falls) - 1 - back, 0)]
        start = next(p for p in range(earliest, start) if totals[p] <= _MOST_LISTED)
        sums = _Sums.of_nothing(totals[start])
        for place in range(len(items) - 1, start - 1, -1):
            sums.add(*items[place])
            deadline.spend(_SECONDS_A_WORD * len(sums))
            if deadline.passed:
                return None
            if place < len(totals) and totals[place] in sums:
                left = totals[place]
                return levels[:place] + _forward(items[place:], _Sums.of_nothing(left), left)
        back += 1 + back // 2
    return None


def bundles(count: int) -> list[int]:
    """A few sizes, largest first, from which every number up to `count` can be made."""
    sizes = [2**power for power in range((count + 1).bit_length() - 1)]
    return sorted(filter(None, [*sizes, count - sum(sizes)]), reverse=True)


def _opening(
    weights: Sequence[int], counts: Sequence[int], total: int
) -> tuple[list[int], list[int]]:
    """Step 1: the levels, and the total that is left before each item and after the last."""
    modulus = _common_modulus(weights)
    reached = _residues(weights, counts, modulus)
    while not reached[0] >> total % modulus & 1:
        total -= 1
    levels, totals = [], [total]
    for place, (weight, count) in enumerate(zip(weights, counts, strict=True)):
        choices = range(min(count, total // weight), -1, -1)
        later = reached[place + 1]
        level = next((k for k in choices if later >> (total - k * weight) % modulus & 1), None)
        if level is None:
            break
        total -= level * weight
        levels.append(level)
        totals.append(total)
    return levels, totals


def _common_modulus(weights: Sequence[int]) -> int:
    """A number that divides most weights, as 100 does if few prices have cents."""
    divisors = Counter(math.gcd(*weights[at : at + 8]) for at in range(0, len(weights), 8))
    modulus = max(divisors, key=divisors.__getitem__, default=1)
    return modulus if modulus <= _LARGEST_MODULUS else math.gcd(modulus, _LARGEST_MODULUS)


def _residues(weights: Sequence[int], counts: Sequence[int], modulus: int) -> list[int]:
    """For the items from each place on, a bit for each remainder that their sums can have."""
    reached, everything = [1], (1 << modulus) - 1
    for weight, count in zip(reversed(weights), reversed(counts), strict=True):
        bits = reached[-1]
        for size in bundles(count) if weight % modulus and bits != everything else ():
            moved = bits << weight * size % modulus
            bits |= moved & everything | moved >> modulus
        reached.append(bits)
    return reached[::-1]


def _forward(items: Sequence[tuple[int, int]], later: "_Sums", total: int) -> list[int]:
    """Step 3, for items that are followed by others with the sums `later`.

    Halving the items means that only a few lists of sums are held at once.
    """
    if not total or not items:
        return [0] * len(items)
    if len(items) == 1:
        ((weight, count),) = items
        choices = range(min(count, total // weight), -1, -1)
        return [next(level for level in choices if total - level * weight in later)]
    first, second = items[: len(items) // 2], items[len(items) // 2 :]
    sums = later.up_to(total)
    for item in second:
        sums.add(*item)
    levels = _forward(first, sums, total)
    del sums
    total -= sum(level * weight for level, (weight, _) in zip(levels, first, strict=True))
    return levels + _forward(second, later, total)


class _Sums:
    """The sums up to some total that some items can make. All past the last word can be made."""

    def __init__(self, words: Array) -> None:
        self._words = words
        self._added: Counter[int] = Counter()

    @classmethod
    def of_nothing(cls, total: int) -> "_Sums":
        words = np.zeros(total // 64 + 1, np.uint64)
        words[0] = 1
        return cls(words)

    def up_to(self, total: int) -> "_Sums":
        return _Sums(self._words[: total // 64 + 1].copy())

    def __len__(self) -> int:
        return len(self._words)

    def __contains__(self, total: int) -> bool:
        word, bit = divmod(total, 64)
        return word >= len(self._words) or bool(int(self._words[word]) >> bit & 1)

    def add(self, weight: int, count: int) -> None:
        # With a short list of prices, most items are one more of a kind than could ever fit.
        if self._added[weight] * weight >= 64 * len(self._words):
            return
        self._added[weight] += count
        for size in bundles(count):
            self._shift_in(*divmod(weight * size, 64))

    def _shift_in(self, skip: int, bits: int) -> None:
        words = self._words
        # From the top down, so that no sum uses the item twice.
        for end in range(len(words) - skip, 0, -_BLOCK):
            start = max(end - _BLOCK, 0)
            moved = words[start:end] << np.uint64(bits)
            if bits:
                carried = words[max(start - 1, 0) : end - 1] >> np.uint64(64 - bits)
                moved[len(moved) - len(carried) :] |= carried
            words[start + skip : end + skip] |= moved
        # Large sums are soon all made, and then need no more work.
        while len(words) > _BLOCK and words[-1] == _FULL and words[-_BLOCK:].min() == _FULL:
            words = words[:-_BLOCK]
        self._words = words
