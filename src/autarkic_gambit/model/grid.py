"""The bids that an agent may make in the finite game, and the default tick."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from operator import mul

from autarkic_gambit.model.amounts import ONE, Amounts, exact_text, power_of_ten_below

DEFAULT_PROFILES = 10_000
DEFAULT_PROFILES_IF_COARSE = 10_000_000
# A grid that leaves every agent fewer bids than this is coarse.
ENOUGH_BIDS = 5

# The costs of the strategic agents who bid in one round.
Movers = Sequence[Fraction]


@dataclass(frozen=True)
class BidGrid:
    """The bids of the finite game: an agent's cost, and the multiples of the tick above it.

    The cost is always a bid, even above the cap, because the wish-come-true theorem needs it.

    Attributes:
        tick: The step between bids.
        cap: The multiples go up to and including this.
        below_cost: Whether the multiples under the cost, from 0, are bids too.
    """

    tick: Fraction
    cap: Fraction
    below_cost: bool = False

    def _multiples(self, cost: Fraction) -> tuple[range, range]:
        stop = self.cap // self.tick + 1
        below = range(min(math.ceil(cost / self.tick), stop) if self.below_cost else 0)
        return below, range(cost // self.tick + 1, stop)

    def allows(self, cost: Fraction, bid: Fraction) -> bool:
        multiple, rest = divmod(bid, self.tick)
        return bid == cost or (not rest and any(multiple in span for span in self._multiples(cost)))

    def bids(self, cost: Fraction) -> Amounts:
        """In rising order."""
        below, above = self._multiples(cost)
        return (*(self.tick * k for k in below), cost, *(self.tick * k for k in above))

    def count(self, cost: Fraction) -> int:
        return 1 + sum(max(span.stop - span.start, 0) for span in self._multiples(cost))

    def top(self, cost: Fraction) -> Fraction:
        return max(cost, self.cap // self.tick * self.tick)

    def highest(self, cost: Fraction, limit: Fraction, *, inclusive: bool) -> Fraction:
        """The highest bid up to `limit`, and never less than the cost."""
        multiple = limit // self.tick if inclusive else math.ceil(limit / self.tick) - 1
        return min(max(cost, multiple * self.tick), self.top(cost))

    def profiles(self, movers: Movers) -> int:
        counts: Counter[int] = Counter()
        # Pairs of integers hash far faster than fractions do.
        for cost, agents in Counter(cost.as_integer_ratio() for cost in movers).items():
            counts[self.count(Fraction(*cost))] += agents
        return math.prod(count**agents for count, agents in counts.items())

    def has_at_most(self, movers: Movers, profiles: int) -> bool:
        """It stops counting as soon as there are more."""
        return all(total <= profiles for total in accumulate(map(self.count, movers), mul))

    def why_coarse(self, movers: Movers) -> str | None:
        if self.has_few_bids(movers):
            return f"no agent has {ENOUGH_BIDS} bids"
        # A high cap gives many bids, but few near the costs, where the bargaining is.
        under_cap = [cost for cost in movers if 0 < cost < self.cap]
        if 2 * sum(cost < self.tick for cost in under_cap) > len(under_cap):
            return f"the tick, {exact_text(self.tick)}, is more than most agents' costs"
        return None

    def has_few_bids(self, movers: Movers) -> bool:
        """Whether someone has room to bid more, yet nobody has enough bids."""
        return any(cost < self.cap for cost in movers) and all(
            self.count(cost) < ENOUGH_BIDS for cost in movers
        )

    def __str__(self) -> str:
        lowest = "from 0" if self.below_cost else "above it"
        return (
            f"each agent's cost and the multiples of {exact_text(self.tick)} {lowest}, "
            f"up to {exact_text(self.cap)}"
        )


def _round_ticks(cap: Fraction) -> Iterator[Fraction]:
    """1, 2 and 5 times the powers of ten, falling from the cap."""
    power = power_of_ten_below(cap) * 10
    while True:
        yield from (tick for tick in (5 * power, 2 * power, power) if tick <= cap)
        power /= 10


def finest_tick(cap: Fraction, fits: Callable[[Fraction], bool]) -> Fraction | None:
    """The finest round tick up to `cap` that `fits`; fine enough ticks must not."""
    if not cap:
        return None
    finest, misses = None, 0
    for tick in _round_ticks(cap):
        if fits(tick):
            finest, misses = tick, 0
        # A multiple of 5 need not be one of 2, so one finer tick may fit after one that does not.
        elif (misses := misses + 1) == 3:
            break
    return finest


def default_tick(rounds: Sequence[Movers], cap: Fraction, below_cost: bool) -> Fraction | None:
    """The finest round tick that keeps each round small, or None if no tick does."""
    everyone = [cost for movers in rounds for cost in movers]
    if not any(cost < cap for cost in everyone):
        return ONE

    def within(most: int) -> Fraction | None:
        return finest_tick(
            cap,
            lambda tick: all(BidGrid(tick, cap, below_cost).has_at_most(m, most) for m in rounds),
        )

    tick = within(DEFAULT_PROFILES)
    if tick is None or BidGrid(tick, cap, below_cost).has_few_bids(everyone):
        return within(DEFAULT_PROFILES_IF_COARSE)
    return tick


def useful_tick(cap: Fraction, costs: Movers, fits: Callable[[Fraction], bool]) -> Fraction | None:
    """A tick to suggest: the finest that `fits`, unless it is more than most of the `costs`."""
    coarsest = statistics.median_high([cost for cost in costs if cost] or [cap])
    return finest_tick(min(cap, coarsest), fits)
