"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Outcome
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare
from autarkic_gambit.solving.engines.engine import AgentRange, Engine
from autarkic_gambit.solving.equilibria.induction import Scope
from autarkic_gambit.solving.games.finite import FiniteGame


@dataclass(frozen=True)
class Tail:
    """The paper's form of a guarantee: the value reaches a level with some probability.

    Attributes:
        level: The level. Under a random split each split has its own, and this is their mean.
        chance: The probability that is promised.
        least_chance: The least such probability in the equilibria found, over all splits.
    """

    level: Fraction
    chance: Fraction
    least_chance: Fraction


@dataclass(frozen=True)
class Guarantee:
    """What the theory promises, and whether the worst equilibrium reaches it.

    Attributes:
        value: The expected value that is promised.
        holds: Whether the worst equilibrium reaches it, or None if the figures do not settle that,
            as when they are sampled or only bounded.
        proved: Whether the theory covers this setting, as far as is known.
        tail: For a ladder, the same promise as a level and a probability.
        cause: The audit's counterexample to what the theory assumes, if it found one.
        basis: What `proved` rests on, in words, unless the form of the wish and the plan settle it.
    """

    value: Fraction
    holds: bool | None
    proved: bool = True
    tail: Tail | None = None
    cause: str | None = None
    basis: str | None = None

    @property
    def broken(self) -> bool:
        """Whether either form of it failed."""
        return self.holds is False or bool(self.tail and self.tail.least_chance < self.tail.chance)


@dataclass(frozen=True)
class Estimate:
    """How a solution's figures were sampled.

    Attributes:
        samples: The figures are means over this many draws.
        seed: The seed of those draws.
        interval: From the lower 95% confidence limit of the worst value to the upper limit of the
            best. It is approximate.
    """

    samples: int
    seed: int
    interval: tuple[float, float]


@dataclass(frozen=True)
class Draw:
    """One result of the mechanism's opening draw, and the equilibria after it.

    Attributes:
        label: What was drawn, in words.
        probability: Its chance, or its weight among the samples.
        target: The first round's target, or None if the branch does not open with a round.
        worst_value: The least expected value after it, or None if there is no pure equilibrium.
        best_value: The greatest.
        guarantee: The expected value that is promised after it, if any is.
    """

    label: str
    probability: Fraction
    target: Fraction | None
    worst_value: Fraction | None
    best_value: Fraction | None
    guarantee: Fraction | None


@dataclass(frozen=True)
class Rung:
    """One round of a ladder, in a worst equilibrium.

    Attributes:
        round: Its number, from 1.
        target: The value that it must reach.
        held: The chance that it is held.
        won: The chance that it is won.
        paid: The chance that it is the round that is paid.
        value: The mean value of its allocation when that is paid, or None if it never is.
    """

    round: int
    target: Fraction
    held: Fraction
    won: Fraction
    paid: Fraction
    value: Fraction | None


@dataclass(frozen=True)
class Solution:
    """What happens in the pure subgame perfect equilibria of the finite game.

    Attributes:
        market: The market that was solved.
        settings: All that is needed to get the result again, with defaults filled in.
        engine: The name of the engine that solved it.
        grid: The bids that the game allows.
        scope: Which equilibria the figures range over. With `"bounds"` they range over all, but
            the two values are only limits that no equilibrium passes, and `outcomes` is empty.
            With `"truthful"` they are of the play in which each agent bids its cost.
        proof: What the figures rest on.
        worst_value: The least value of an equilibrium, in expectation over the mechanism's draws.
            None if there is no pure equilibrium.
        best_value: The greatest, in the same way.
        first_best: The most value that the market can fund at true costs, whatever the wish.
        maximin_share: The market's maximin share, if the mechanism is a ladder.
        guarantee: What is promised. None under sealed bids, and if the plan promises nothing.
        estimate: How the figures were sampled, or None if they were not.
        underpaid: For each agent who may be paid under its cost, the least and greatest chance.
        individually_rational: Whether nobody is ever paid under its cost.
        deficit: The least and greatest chance that the payments pass the revenue raised, or None
            if they never do.
        budget_balanced: Whether they never do.
        outcomes: The distinct outcomes. None for a ladder, and if a draw decides among them.
        outcomes_complete: Whether `outcomes` lists them all.
        draws: Each result of the opening draw, if there is one.
        climb: Each round of a ladder, in one equilibrium of the worst value.
        expected_effort: Each agent's expected effort in that equilibrium.
        expected_payments: Each agent's expected payment in that equilibrium.
        findings: What the mechanism itself reports, by key.
        warnings: Signs that the grid shaped the answer, or that 5% more cost would end all trade.
        agents: Each agent's least and most effort and payment, in expectation if there is a draw.
            They are limits, which may not be reached, under threshold play and bounds. None if an
            exact engine solved a ladder, or there is no pure equilibrium.
        confirmed: Whether Gambit solved the game, whole or reduced, to the same outcomes.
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
    _engine: Engine = field(repr=False, compare=False)
    _engine_reason: str = field(repr=False, compare=False)
    agents: Mapping[str, AgentRange] | None = None
    confirmed: bool = False
    _reduced_leaves: int | None = field(default=None, repr=False, compare=False)
    deficit: tuple[Fraction, Fraction] | None = None

    @property
    def budget_balanced(self) -> bool:
        """Whether the revenue always covers the payments, in all of these equilibria."""
        return self.deficit is None

    @property
    def individually_rational(self) -> bool:
        """Whether nobody is ever paid under its cost, in any of these equilibria."""
        return not self.underpaid
