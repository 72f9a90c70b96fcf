"""Predicates and selection rules, each in one of three forms.

A fixed linear form reads bids only through payments. `FromBids` writes a linear form for each
profile of bids. A plain function of effort and bids can only be asked, one allocation at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.forms import FromBids, Least, Linear, evaluate


@dataclass(frozen=True)
class Predicate:
    """A condition on effort and bids (the paper's Phi).

    `name` is how the user asked for it, parameters included. A linear form is a tuple of slacks
    that must each be at least 0; the function of a `FromBids` returns such a tuple.
    `description` says it to bidders, with its values filled in.
    """

    name: str
    summary: str
    form: tuple[Linear, ...] | FromBids | Callable[[Amounts, Amounts], bool]
    claims_to_ignore_bids: bool = False
    description: str = ""

    @property
    def is_plain(self) -> bool:
        return callable(self.form)

    @property
    def ignores_bids(self) -> bool:
        if isinstance(self.form, tuple):
            return not any(slack.payment for slack in self.form)
        return self.claims_to_ignore_bids

    @property
    def is_monotonic_by_form(self) -> bool:
        """Whether its form or its claim shows, without any search, that it is price monotonic."""
        if isinstance(self.form, tuple):
            return all(weight < 0 for slack in self.form for weight in slack.payment.values())
        return self.claims_to_ignore_bids

    def slacks(self, bids: Amounts) -> tuple[Linear, ...]:
        if isinstance(self.form, FromBids):
            return tuple(self.form.function(bids))
        if isinstance(self.form, tuple):
            return self.form
        raise TypeError(f"{self.name} is a plain function")

    def fixed_at(self, bids: Amounts) -> "Predicate":
        """The same predicate at these bids alone, so that its form is written only once."""
        return replace(self, form=self.slacks(bids)) if isinstance(self.form, FromBids) else self

    def holds(self, effort: Amounts, bids: Amounts, value: Fraction) -> bool:
        if callable(self.form):
            return self.form(effort, bids)
        return all(evaluate(slack, effort, bids, value) >= 0 for slack in self.slacks(bids))


@dataclass(frozen=True)
class Rule:
    """A score for allocations; the highest wins. The function of a `FromBids` returns a `Least`."""

    name: str
    summary: str
    form: Least | FromBids | Callable[[Amounts, Amounts], Fraction]
    description: str = ""

    @property
    def is_plain(self) -> bool:
        return callable(self.form)

    def least(self, bids: Amounts) -> Least:
        if isinstance(self.form, FromBids):
            least: Least = self.form.function(bids)
            return least
        if isinstance(self.form, Least):
            return self.form
        raise TypeError(f"{self.name} is a plain function")

    def fixed_at(self, bids: Amounts) -> "Rule":
        return replace(self, form=self.least(bids)) if isinstance(self.form, FromBids) else self

    def score(self, effort: Amounts, bids: Amounts, value: Fraction) -> Fraction:
        if callable(self.form):
            return self.form(effort, bids)
        return min(evaluate(piece, effort, bids, value) for piece in self.least(bids).pieces)
