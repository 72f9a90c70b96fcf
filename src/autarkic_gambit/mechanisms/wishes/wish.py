"""What the platform commits to: the terms of a whole auction, and the wish of one round."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.mechanisms.wishes.conditions import Predicate, Rule
from autarkic_gambit.model.forms import VALUE, Least, Linear, surplus_form
from autarkic_gambit.model.market import PublicMarket


@dataclass(frozen=True, eq=False)
class Terms:
    """The part of the wish that is the same in every round."""

    market: PublicMarket
    budget: Predicate
    reaches: Callable[[Fraction], Predicate]
    required: tuple[Predicate, ...]
    rule: Rule

    def __post_init__(self) -> None:
        for condition in self.conditions:
            if condition.is_plain and self.market.steps is None:
                raise AutarkicError(
                    f"{quoted(condition.name)} is a plain function, which needs finitely many "
                    "allocations to try. Use --effort integral (or a number of steps), or write "
                    "it as a linear form"
                )

    def wish(self, group: Iterable[int], target: Fraction) -> Wish:
        return Wish(self, tuple(sorted(group)), target)

    @property
    def conditions(self) -> tuple[Predicate | Rule, ...]:
        """What the user chose: the further predicates and the rule."""
        return (*self.required, self.rule)

    @cached_property
    def for_most_value(self) -> Terms:
        """The same predicates, with the allocation of most value selected."""
        if self.maximises_value:
            return self
        return replace(self, rule=replace(self.rule, form=Least(VALUE)))

    @cached_property
    def monotonic_part(self) -> Terms:
        """Without the predicates whose form does not show them to be price monotonic."""
        kept = tuple(predicate for predicate in self.required if predicate.is_monotonic_by_form)
        return self if len(kept) == len(self.required) else replace(self, required=kept)

    @cached_property
    def surplus(self) -> Linear:
        return surplus_form(self.market.revenues)

    @cached_property
    def maximises_value(self) -> bool:
        return self.rule.form == Least(VALUE)

    @cached_property
    def maximises_surplus(self) -> bool:
        return self.rule.form == Least(self.surplus)

    @cached_property
    def reads_only_payments(self) -> bool:
        """Whether bids count only through fixed linear forms, so that losers' bids never do."""
        return isinstance(self.rule.form, Least) and all(
            isinstance(predicate.form, tuple) or predicate.ignores_bids
            for predicate in self.required
        )

    @cached_property
    def is_monotonic_by_form(self) -> bool:
        return all(predicate.is_monotonic_by_form for predicate in self.required)


@dataclass(frozen=True)
class Wish:
    """Only `group` works, the budget balances, the value reaches `target`, and the terms hold."""

    terms: Terms
    group: tuple[int, ...]
    target: Fraction

    @cached_property
    def predicates(self) -> tuple[Predicate, ...]:
        return (self.terms.budget, self.terms.reaches(self.target), *self.terms.required)
