"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Outcome
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare
from autarkic_gambit.solving.engines.bounds.band import PriceOfValue
from autarkic_gambit.solving.equilibria.choice import FinestTick
from autarkic_gambit.solving.equilibria.forecast import MyopicForecast, myopic_forecast
from autarkic_gambit.solving.equilibria.induction import Scope
from autarkic_gambit.solving.equilibria.pay import LadderLimits, Payouts
from autarkic_gambit.solving.equilibria.summaries import Rung
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import AgentRange, Range, Totals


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
            They are limits, which may not be reached, under threshold play and bounds. None if
            another engine solved a ladder, or there is no pure equilibrium.
        confirmed: Whether Gambit solved the game, whole or reduced, to the same outcomes.
        finest: Limits at the finest tick, if they show that the default tick is misleading.
        coalition_profits: The least and the most expected profit of each coalition, by its
            members' names, as `"a+b"`.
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
    _payouts: Payouts = field(repr=False, compare=False)
    agents: Mapping[str, AgentRange] | None = None
    confirmed: bool = False
    _reduced_leaves: int | None = field(default=None, repr=False, compare=False)
    deficit: tuple[Fraction, Fraction] | None = None
    finest: FinestTick | None = None
    coalition_profits: Mapping[str, Range] = field(default_factory=lambda: FrozenMap({}))

    @property
    def _game(self) -> FiniteGame:
        return self._payouts.solved.game

    @property
    def totals(self) -> Totals | None:
        """The least and the most money in all, in expectation. They are limits where `agents` are.

        None if there is no pure equilibrium, and for a large ladder with a predicate that may not
        be price monotonic.
        """
        return self._payouts.totals

    @property
    def price_of_value(self) -> PriceOfValue | None:
        """Under bounds, the band of prices of one round with continuous effort, if it has one."""
        return self._payouts.price_of_value

    @cached_property
    def forecast(self) -> MyopicForecast | None:
        """Under bounds, what myopic bidders would do, unless that takes too long to find."""
        return myopic_forecast(self._game, self._payouts.paid) if self.scope == "bounds" else None

    @property
    def round_by_round(self) -> LadderLimits | None:
        """For a bounded ladder, narrower limits on the equilibria that ignore earlier rounds."""
        return self._payouts.round_by_round

    @property
    def all_equilibria(self) -> LadderLimits | None:
        """For a ladder that is solved round by round, limits on all of its equilibria."""
        return self._payouts.all_equilibria

    @property
    def budget_balanced(self) -> bool:
        """Whether the revenue always covers the payments, in all of these equilibria."""
        return self.deficit is None

    @property
    def individually_rational(self) -> bool:
        """Whether nobody is ever paid under its cost, in any of these equilibria."""
        return not self.underpaid
