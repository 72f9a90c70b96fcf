"""What an audit finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["predicate", "rule", "valuation"]
Method: TypeAlias = Literal["form", "every-case", "samples"]
Problem: TypeAlias = Literal[
    "not-price-monotonic", "reads-bids", "unsteady", "not-monotone", "not-subadditive", "not-zero"
]


@dataclass(frozen=True)
class Counterexample:
    """`text` tells it in full.

    A predicate held for `effort` at the bids `held_at`, and did not at `failed_at`. A valuation
    is at fault on `sets` of agents.
    """

    problem: Problem
    text: str
    effort: Mapping[str, Fraction] | None = None
    held_at: Mapping[str, Fraction] | None = None
    failed_at: Mapping[str, Fraction] | None = None
    sets: tuple[tuple[str, ...], ...] | None = None


@dataclass(frozen=True)
class Check:
    """The audit of one predicate, rule or valuation. `cases` were tried before it ended."""

    kind: Kind
    name: str
    method: Method
    cases: int = 0
    counterexample: Counterexample | None = None

    @property
    def passed(self) -> bool:
        return self.counterexample is None
