"""Guess-and-BAFO: draw a target from a geometric scale, announce it, and hold one round."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import ClassVar, Self

from autarkic_gambit.errors import AutarkicError, LimitError, unknown
from autarkic_gambit.mechanisms.mechanism import (
    MAX_ROUNDS,
    Attainable,
    Finding,
    Mechanism,
    check_range,
    optional_positive,
    settled,
    upper_or_default,
)
from autarkic_gambit.mechanisms.stages import Branch, Lottery, Round, Stage, weighted_draw
from autarkic_gambit.model.amounts import ONE, AmountLike, non_negative, positive, shown
from autarkic_gambit.model.market import PublicMarket

WEIGHTS = ("uniform", "optimal")


@dataclass(frozen=True, init=False)
class GuessAndBafo(Mechanism):
    """One round, whose target is drawn from `lower * base**k`, up to `upper`.

    Args:
        lower: The lowest target.
        upper: A bound on the first-best. None is the value of full effort.
        base: The factor between targets.
        weights: The targets' chances. `"uniform"` is the paper's. `"optimal"` makes the worst
            ratio to the first-best the same at every target, and so as small as it can be.

    Raises:
        AutarkicError: `lower` is not positive or is above `upper`, `base` is not more than 1, or
            the weights are unknown.

    Examples:
        >>> solution = solve(generate("subsidy"), GuessAndBafo(upper=16), tick=0.5)
        >>> [int(draw.target) for draw in solution.draws], solution.guarantee.value
        ([1, 2, 4, 8, 16], Fraction(3, 1))
    """

    name: ClassVar = "guess"
    flags: ClassVar = {
        "lower": "the lowest target, default 1",
        "upper": "a bound on the first-best, default the value of full effort",
        "base": "the factor between targets, default 2",
        "weights": "uniform (the default) or optimal chances for the targets",
    }

    lower: Fraction
    upper: Fraction | None
    base: Fraction
    weights: str

    def __init__(
        self,
        *,
        lower: AmountLike = 1,
        upper: AmountLike | None = None,
        base: AmountLike = 2,
        weights: str = "uniform",
    ) -> None:
        vars(self).update(
            lower=positive(lower, "lower"),
            upper=optional_positive(upper, "upper"),
            base=non_negative(base, "base"),
            weights=weights,
        )
        if self.base <= 1:
            raise AutarkicError(f"base must be more than 1, not {shown(self.base)}")
        if weights not in WEIGHTS:
            raise unknown("weights", str(weights), WEIGHTS)
        check_range(self.lower, "lower", self.upper)

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        upper = upper_or_default(self.upper, market)
        return type(self)(lower=self.lower, upper=upper, base=self.base, weights=self.weights)

    @cached_property
    def _chances(self) -> dict[Fraction, Fraction]:
        """Each target that can be drawn, with its probability."""
        upper = settled(self.upper)
        targets = [self.lower]
        while (following := targets[-1] * self.base) <= upper:
            targets.append(following)
            if len(targets) > MAX_ROUNDS:
                raise LimitError(
                    f"there would be more than {MAX_ROUNDS:,} targets, which is the limit; "
                    "raise --base or --lower, or lower --upper"
                )
        weights = [ONE] * len(targets)
        if self.weights == "optimal" and len(targets) > 1:
            weights = [self.base, *[self.base - 1] * (len(targets) - 2), upper / targets[-1] - 1]
        total = sum(weights)
        return {t: weight / total for t, weight in zip(targets, weights, strict=True) if weight}

    def plan(self, market: PublicMarket) -> Stage:
        everyone = tuple(range(len(market)))
        branches = [
            Branch(f"target {shown(target)}", chance, Round(everyone, target))
            for target, chance in self._chances.items()
        ]
        draw = weighted_draw(list(self._chances.values()))
        return Lottery("the target", len(branches), branches.__getitem__, draw)

    def describe(self) -> str:
        return (
            f"Guess-and-BAFO: the platform draws a target with {self.weights} weights, from "
            f"{shown(self.lower)} by factors of {shown(self.base)} up to "
            f"{shown(settled(self.upper))}. It trades only if it can buy that much value out of "
            "the revenue raised."
        )

    def findings(self, first_best: Fraction) -> tuple[Finding, ...]:
        upper = settled(self.upper)
        # The ratio is worst just under each next target, and at the top of the range.
        guarantees = accumulate(target * chance for target, chance in self._chances.items())
        tops = [*list(self._chances)[1:], upper]
        ratio = max(top / guarantee for top, guarantee in zip(tops, guarantees, strict=True))
        sentence = (
            f"For any first-best from {shown(self.lower)} to {shown(upper)}, and without further "
            f"predicates, the first-best is at most {shown(ratio)} times what sequential bids "
            "guarantee."
        )
        if not self.lower <= first_best <= upper:
            sentence += f" This market's first-best, {shown(first_best)}, is outside that range."
        return (Finding("worst_ratio", ratio, sentence),)
