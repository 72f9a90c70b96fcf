"""What an audit finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["predicate", "rule", "valuation", "mechanism", "learner", "bidder"]
CheckMethod: TypeAlias = Literal["form", "every-case", "samples", "equilibria", "true-costs"]
Claim: TypeAlias = Literal["truthfulness", "promise", "budget", "individual rationality"]
Problem: TypeAlias = Literal[
    "not-price-monotonic",
    "reads-bids",
    "unsteady",
    "not-monotone",
    "not-subadditive",
    "not-zero",
    "not-truthful",
    "broken-promise",
    "deficit",
    "underpaid",
]


@dataclass(frozen=True)
class Counterexample:
    """A case in which an assumption fails. A field that does not apply is None.

    For a predicate, one agent moves to a neighbouring bid. No other effort can be dropped from the
    case, and no other bid set to its lowest.

    Attributes:
        problem: Which assumption it is.
        text: The case, told in full.
        effort: The effort at which it fails, by name.
        held_at: Bids at which a predicate held for that effort, or at which an agent is truthful.
        failed_at: Bids at which it did not, or at which that agent gains more.
        sets: The sets of agents on which a valuation is at fault.
    """

    problem: Problem
    text: str
    effort: Mapping[str, Fraction] | None = None
    held_at: Mapping[str, Fraction] | None = None
    failed_at: Mapping[str, Fraction] | None = None
    sets: tuple[tuple[str, ...], ...] | None = None


@dataclass(frozen=True)
class Check:
    """The audit of one predicate, rule or valuation, or of one claim about a mechanism.

    Attributes:
        kind: Which of those it is.
        name: Its name, with its parameters.
        method: How it was checked.
        cases: How many cases were tried before the check ended.
        counterexample: The fault that was found, if any.
        claim: For a mechanism, what was asked of it.
        passed: Whether none was found.
    """

    kind: Kind
    name: str
    method: CheckMethod
    cases: int = 0
    counterexample: Counterexample | None = None
    claim: Claim | None = None

    @property
    def passed(self) -> bool:
        return self.counterexample is None
