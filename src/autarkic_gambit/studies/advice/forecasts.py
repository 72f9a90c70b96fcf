"""What an auction brings over uncertain costs: exactly if they can be listed, else by sample."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate
from random import Random
from typing import assert_never

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.mechanisms.stages import Ask, Lottery, Pay, Round, Settle, Stage
from autarkic_gambit.model.amounts import ZERO, rounded_text
from autarkic_gambit.solving.equilibria.openings import confidence_interval
from autarkic_gambit.studies.advice.most_value import MostValue
from autarkic_gambit.studies.advice.result import Forecast, Interval, Sampling
from autarkic_gambit.studies.advice.targets import Distribution, chance_interval
from autarkic_gambit.studies.advice.uncertainty import CostProfile, Errors, Uncertainty
from autarkic_gambit.support import progress

# A prior is listed if that takes at most this many optima for each one of a sample.
LISTED_PER_SAMPLE = 4
# A ladder takes two optima for each draw, so it gets one draw for this many.
SAMPLES_PER_LADDER = 5


class Forecaster:
    """For one kind of errors. Targets are chosen on `choosing`, and scored on `scoring`.

    Those are the same exact distribution, or two samples that share nothing. The `ends`
    are W at the highest and at the lowest costs.
    """

    def __init__(
        self,
        uncertainty: Uncertainty,
        errors: Errors,
        most_value: MostValue,
        ends: tuple[Fraction | None, Fraction | None],
        samples: int,
        seed: int,
    ) -> None:
        self._uncertainty, self._errors, self._most_value = uncertainty, errors, most_value
        self._samples, self._seed = samples, seed
        self._safe, self._most = ends
        listed = uncertainty.listed(errors, LISTED_PER_SAMPLE * samples)
        with progress.task(f"{errors} errors", len(listed) if listed else 2 * samples) as advance:
            if listed:
                known = Distribution((self._value(costs, advance), p) for costs, p in listed)
                self.choosing = self.scoring = known
            else:
                self.choosing = self._sample("choosing", advance)
                self.scoring = self._sample("scoring", advance)

    def of_round(self, target: Fraction) -> Forecast:
        return self.of_draw({target: Fraction(1)})

    def of_draw(self, targets: Mapping[Fraction, Fraction]) -> Forecast:
        """One round, whose target is drawn with these probabilities."""
        chance = sum((p * self.scoring.chance(target) for target, p in targets.items()), ZERO)
        value = sum((p * t * self.scoring.chance(t) for t, p in targets.items()), ZERO)
        only = min(targets) if len(targets) == 1 else None
        if self.scoring.samples is None:
            return Forecast(only, chance, value, self.scoring.mean, None)
        if only is None:
            rising = sorted(targets)
            values = list(accumulate((float(targets[t] * t) for t in rising), initial=0.0))
            chances = list(accumulate((float(targets[t]) for t in rising), initial=0.0))
            met = [bisect_right(rising, most) for most in self._drawn]
            return self._sampled([values[k] for k in met], [chances[k] for k in met])
        is_sure = self._safe is not None and only <= self._safe
        low, high = (1.0, 1.0) if is_sure else chance_interval(chance, self._samples)
        intervals = (float(only) * low, float(only) * high), (low, high), self._first_best[1]
        sampling = Sampling(self._samples, self._seed, *intervals)
        return Forecast(only, chance, value, self._first_best[0], sampling)

    def of_ladder(self, plan: Lottery, strategic: Sequence[bool]) -> tuple[Forecast, Fraction]:
        """With the mean number of bids. Each draw is of the costs and of the split."""
        random, dice = self._random("ladder"), seeded_dice(self._seed)
        count, climbs = max(self._samples // SAMPLES_PER_LADDER, 2), []
        with progress.task("climbing ladders", count) as advance:
            for _ in range(count):
                costs = self._uncertainty.draw(self._errors, random)
                climbs.append(self._climb(plan.branch(plan.draw(dice)).stage, costs, strategic))
                advance(1)
        values, chances, bids = zip(*climbs, strict=True)
        return self._sampled(values, chances), Fraction(round(sum(bids) / count))

    def _climb(
        self, stage: Stage, costs: CostProfile, strategic: Sequence[bool]
    ) -> tuple[float, float, float]:
        """The expected target that is paid, the chance that one is, and the bids that are made.

        A round is won, in every equilibrium, just if its group can meet the target at cost.
        """
        of_group = cache(lambda g: (self._most_value(costs, g), sum(strategic[a] for a in g)))
        value = chance = bids = 0.0
        waiting: list[tuple[Stage, float, Fraction | None]] = [(stage, 1.0, None)]
        while waiting:
            stage, weight, won = waiting.pop()
            match stage:
                case Round():
                    most, movers = of_group(stage.bidders)
                    bids += weight * movers
                    if most is not None and most >= stage.target:
                        waiting.append((stage.on_win, weight, stage.target))
                    else:
                        waiting.append((stage.on_loss, weight, won))
                case Lottery():
                    drawn = stage.branches()
                    waiting += [(b.stage, weight * float(b.probability), won) for b in drawn]
                case Settle():
                    if won is not None:
                        value, chance = value + weight * float(won), chance + weight
                case Ask() | Pay():
                    raise AssertionError("a ladder has neither")
                case _:
                    assert_never(stage)
        return value, chance, bids

    def _sampled(self, values: Sequence[float], chances: Sequence[float]) -> Forecast:
        value, interval = _mean(values, self._most or ZERO)
        chance, around_chance = _mean(chances, Fraction(1))
        first_best, around_first_best = self._first_best
        sampling = Sampling(len(values), self._seed, interval, around_chance, around_first_best)
        return Forecast(None, chance, value, first_best, sampling)

    @cached_property
    def _first_best(self) -> tuple[Fraction, Interval]:
        if self.scoring.samples is None:
            return self.scoring.mean, (float(self.scoring.mean),) * 2
        return _mean([max(float(w), 0) for w in self._drawn], self._most or ZERO)

    @cached_property
    def _drawn(self) -> list[Fraction]:
        """The scoring sample, with -1 where the wish cannot hold."""
        held = self.scoring.values
        return held + [Fraction(-1)] * (self._samples - len(held))

    def _random(self, purpose: str) -> Random:
        return Random(f"{self._seed}:{self._errors}:{purpose}")

    def _sample(self, purpose: str, advance: Callable[[int], None]) -> Distribution:
        random, weight = self._random(purpose), Fraction(1, self._samples)
        drawn = (self._uncertainty.draw(self._errors, random) for _ in range(self._samples))
        return Distribution(((self._value(c, advance), weight) for c in drawn), self._samples)

    def _value(self, costs: CostProfile, advance: Callable[[int], None]) -> Fraction | None:
        value = self._most_value(costs)
        low, middle, high = (-1 if w is None else w for w in (self._safe, value, self._most))
        if not self._most_value.is_monotonic and not low <= middle <= high:
            raise AutarkicError(
                "at some higher costs the wish allows more value than at lower ones, so a "
                "predicate is not price monotonic, and no target guarantees anything. `autarkic "
                "plugins check` shows where"
            )
        advance(1)
        return value


def _mean(figures: Sequence[float], most: Fraction) -> tuple[Fraction, Interval]:
    """To six digits, which is more than a sample can tell, and with its 95% interval."""
    amounts = list(map(Fraction, figures))
    mean = Fraction(rounded_text(sum(amounts, ZERO) / len(amounts), 6).lstrip("~"))
    return mean, confidence_interval(amounts, amounts, most)
