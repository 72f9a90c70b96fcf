"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.benchmarks.maximin import MaximinShare
from autarkic_gambit.equilibria.induction import Scope
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Outcome


@dataclass(frozen=True)
class Tail:
    """The paper's form of a guarantee: the value reaches `level` with probability `chance`.

    `least_chance` is the least such probability in the equilibria found. Under a random split
    each split has its own level; `level` is their mean, and `least_chance` the least of all.
    """

    level: Fraction
    chance: Fraction
    least_chance: Fraction


@dataclass(frozen=True)
class Guarantee:
    """The expected value that the theory promises, and whether the worst equilibrium reaches it.

    `holds` is None for sampled figures. `proved` is False where the theory does not cover the
    setting. `cause` is the audit's counterexample, if the guarantee is broken and it found one.
    """

    value: Fraction
    holds: bool | None
    proved: bool = True
    tail: Tail | None = None
    cause: str | None = None

    @property
    def broken(self) -> bool:
        """Whether either form of it failed."""
        return self.holds is False or bool(self.tail and self.tail.least_chance < self.tail.chance)


@dataclass(frozen=True)
class Estimate:
    """Figures are means over `samples` draws. `interval` runs from the lower 95% confidence limit
    of the worst value to the upper limit of the best. It is approximate."""

    samples: int
    seed: int
    interval: tuple[float, float]


@dataclass(frozen=True)
class Draw:
    """One result of the mechanism's opening draw, and the values of the equilibria after it."""

    label: str
    probability: Fraction
    target: Fraction
    worst_value: Fraction | None
    best_value: Fraction | None
    guarantee: Fraction | None


@dataclass(frozen=True)
class Rung:
    """One round in the worst equilibrium, with the chances that it is held, won and paid.

    `value` is the mean value of its deal when that is paid, and None if it never is.
    """

    round: int
    target: Fraction
    held: Fraction
    won: Fraction
    paid: Fraction
    value: Fraction | None


@dataclass(frozen=True)
class Solution:
    """What happens in the pure subgame perfect equilibria of the finite game on `grid`.

    Values are expectations over the mechanism's draws, and None if there is no pure equilibrium.
    `outcomes` is None unless the mechanism is one round with no draw. `underpaid` maps an agent
    to its least and greatest chance of being paid under its cost. `expected_effort`,
    `expected_payments` and `climb` describe one equilibrium of the worst value.
    """

    market: Market = field(repr=False)
    settings: Mapping[str, object]
    engine: str
    grid: BidGrid
    scope: Scope
    proof: Proof
    worst_value: Fraction | None
    best_value: Fraction | None
    first_best: Fraction
    maximin_share: MaximinShare | None
    guarantee: Guarantee | None
    estimate: Estimate | None
    underpaid: Mapping[str, tuple[Fraction, Fraction]]
    outcomes: tuple[Outcome, ...] | None
    outcomes_complete: bool
    draws: tuple[Draw, ...]
    climb: tuple[Rung, ...]
    expected_effort: Mapping[str, Fraction] | None
    expected_payments: Mapping[str, Fraction] | None
    findings: Mapping[str, object]
    warnings: tuple[str, ...]
    _game: FiniteGame = field(repr=False, compare=False)
    _engine_reason: str = field(repr=False, compare=False)

    @property
    def individually_rational(self) -> bool:
        """Whether nobody is ever paid under its cost, in any of these equilibria."""
        return not self.underpaid
