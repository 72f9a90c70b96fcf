"""BAFOLadder: two groups take turns to meet a rising target."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import ClassVar, Self

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.mechanisms.mechanism import (
    MAX_ROUNDS,
    Attainable,
    Mechanism,
    Promise,
    check_range,
    optional_positive,
    settled,
    upper_or_default,
)
from autarkic_gambit.mechanisms.stages import (
    Branch,
    Lottery,
    Round,
    Settle,
    Split,
    Stage,
    weighted_draw,
)
from autarkic_gambit.model.amounts import ZERO, AmountLike, exact, shown
from autarkic_gambit.model.market import PublicMarket, positions
from autarkic_gambit.model.text import listed, name_list

Group = tuple[int, ...]


@dataclass(frozen=True, init=False)
class BafoLadder(Mechanism):
    """Two groups take turns to meet a rising target.

    A lost round ends the auction, and the last won round is paid.

    Args:
        start: The first target. None is a hundredth of `upper`.
        upper: A bound on the first-best, which the targets rise until they pass. None is the value
            of full effort.
        epsilon: Each target is `1 + epsilon/2` times the last.
        delta: A won round ends the auction with probability `delta` over the number of rounds.
        group: The names of the agents who bid first. With None, a fair coin places each agent.

    Raises:
        AutarkicError: `epsilon` or `delta` is not strictly between 0 and 1, or `start` is not
            positive or is above `upper`.

    Examples:
        >>> market = Market.from_columns(revenues=[2, 2], costs=[1, 1], values=[4, 4])
        >>> ladder = BafoLadder(start=1, epsilon=0.5, delta=0.5, group=["agent1"])
        >>> guarantee = solve(market, ladder, tick=1).guarantee
        >>> guarantee.value, guarantee.holds
        (Fraction(1, 1), True)
    """

    name: ClassVar = "ladder"
    flags: ClassVar = {
        "start": "the first target, default upper / 100",
        "upper": "a bound on the first-best, default the value of full effort",
        "epsilon": "the share of value that may be given up, default 0.1",
        "delta": "the chance that the climb may be cut short, default 0.1",
        "group": "the agents who bid first, as a,b; default a random split",
    }

    start: Fraction | None
    upper: Fraction | None
    epsilon: Fraction
    delta: Fraction
    group: tuple[str, ...] | None

    def __init__(
        self,
        *,
        start: AmountLike | None = None,
        upper: AmountLike | None = None,
        epsilon: AmountLike = "0.1",
        delta: AmountLike = "0.1",
        group: Iterable[str] | None = None,
    ) -> None:
        vars(self).update(
            start=optional_positive(start, "start"),
            upper=optional_positive(upper, "upper"),
            epsilon=_proper_fraction(epsilon, "epsilon"),
            delta=_proper_fraction(delta, "delta"),
            group=None if group is None else name_list(group, "group"),
        )
        check_range(self.start, "start", self.upper)

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        upper = upper_or_default(self.upper, market)
        start = upper / 100 if self.start is None else self.start
        return type(self)(
            start=start, upper=upper, epsilon=self.epsilon, delta=self.delta, group=self.group
        )

    @cached_property
    def _targets(self) -> list[Fraction]:
        growth, targets = 1 + self.epsilon / 2, [settled(self.start)]
        while targets[-1] < settled(self.upper) and len(targets) < MAX_ROUNDS:
            targets.append(targets[-1] * growth)
        if len(targets) >= MAX_ROUNDS:
            raise LimitError(
                f"the ladder would have more than {MAX_ROUNDS:,} rounds, which is the limit; "
                "raise --epsilon or --start, or lower --upper"
            )
        return [*targets, targets[-1] * growth]

    def plan(self, market: PublicMarket) -> Stage:
        size = len(market)
        if self.group is not None:
            first = tuple(sorted(positions(market, self.group, "group")))
            return self._round(1, first, _others(first, size))

        def split(number: int) -> Branch:
            first = tuple(agent for agent in range(size) if number >> agent & 1)
            label = f"{listed([market.names[agent] for agent in first])} first"
            return Branch(label, Fraction(1, 2**size), self._round(1, first, _others(first, size)))

        return Split("the split", 2**size, split, lambda dice: dice(2**size), widest=2**size - 1)

    def _round(self, number: int, bidders: Group, rivals: Group) -> Round:
        rounds = len(self._targets)
        stop = self.delta / rounds

        @cache
        def side(face: int) -> Branch:
            if face == 0:
                return Branch("stop", stop, Settle())
            return Branch("go on", 1 - stop, self._round(number + 1, rivals, bidders))

        coin = Lottery("the coin", 2, side, weighted_draw([stop, 1 - stop]))
        on_win = coin if number < rounds else Settle()
        return Round(bidders, self._targets[number - 1], on_win)

    def describe(self) -> str:
        groups = (
            "two groups, drawn by a fair coin for each agent,"
            if self.group is None
            else f"two groups (first {listed(self.group)}, then the rest)"
        )
        return (
            f"BAFOLadder: {groups} take turns to meet a target that rises from "
            f"{shown(settled(self.start))} by a factor of {shown(1 + self.epsilon / 2)}, for at "
            f"most {len(self._targets):,} rounds. A lost round ends the auction, and so does a "
            f"won one with probability {shown(self.delta / len(self._targets))}. The last won "
            "round is paid."
        )

    def promise(self, market: PublicMarket, opening: Round, attainable: Attainable) -> Promise:
        groups = (opening.bidders, _others(opening.bidders, len(market)))
        weaker = min(settled(self.upper), *(attainable(group) or ZERO for group in groups))
        level = (1 - self.epsilon) * weaker if settled(self.start) < weaker else ZERO
        return Promise(level, 1 - self.delta)


def _others(group: Group, size: int) -> Group:
    return tuple(sorted(set(range(size)) - set(group)))


def _proper_fraction(value: AmountLike, what: str) -> Fraction:
    amount = exact(value, what)
    if not 0 < amount < 1:
        raise AutarkicError(f"{what} must be more than 0 and less than 1, not {shown(amount)}")
    return amount
