"""The value of effort, v(x): non-decreasing, subadditive, and 0 without effort."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.model.amounts import ZERO, exact
from autarkic_gambit.model.forms import Best, Linear, evaluate


@dataclass(frozen=True)
class Valuation:
    """A valuation as a form in the efforts, which solvers can read, or as a plain function.

    `kind` and `parameters` are what a market file says to get it again. A plain function is
    known only on whole sets of agents, so it needs integral effort.
    """

    kind: str
    form: Best | Callable[[Sequence[Fraction]], object]
    parameters: Mapping[str, object] = field(default_factory=dict)

    def __call__(self, effort: Sequence[Fraction]) -> Fraction:
        if not isinstance(self.form, Best):
            return exact(self.form(effort), "the value that the valuation returned")
        return max(
            sum((min(evaluate(piece, effort) for piece in term.pieces) for term in clause), ZERO)
            for clause in self.form.clauses
        )

    @cached_property
    def linear(self) -> Linear | None:
        """The whole valuation as one linear form, if it is one."""
        if not isinstance(self.form, Best) or len(self.form.clauses) > 1:
            return None
        (clause,) = self.form.clauses
        return clause[0].pieces[0] if len(clause) == 1 and len(clause[0].pieces) == 1 else None


def linear_valuation(values: Sequence[Fraction]) -> Valuation:
    return Valuation("linear", Best(Linear(values)))
