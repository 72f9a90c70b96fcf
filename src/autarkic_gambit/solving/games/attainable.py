"""The most value that the wish allows each group at true costs."""

from fractions import Fraction

from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import Amounts, Proof, weakest


class AttainableAtCost:
    """The function that mechanisms are handed in place of the costs."""

    def __init__(self, terms: Terms, costs: Amounts) -> None:
        self._terms, self._costs = terms, costs
        self._known: dict[tuple[int, ...], tuple[Fraction | None, Proof]] = {}

    def __call__(self, group: tuple[int, ...]) -> Fraction | None:
        if group not in self._known:
            self._known[group] = most_value(self._terms, group, self._costs)
        return self._known[group][0]

    def reaches(self, group: tuple[int, ...], target: Fraction) -> bool:
        most = self(group)
        return most is not None and most >= target

    @property
    def proof(self) -> Proof:
        return weakest(proof for _, proof in self._known.values())
