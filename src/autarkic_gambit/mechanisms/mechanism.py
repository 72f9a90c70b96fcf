"""What every mechanism provides."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self, TypeAlias

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.mechanisms.stages import Round, Stage
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, non_negative, positive, shown
from autarkic_gambit.model.market import PublicMarket

MAX_ROUNDS = 1_000

# The most value that the wish allows a group at true costs, or None if it never holds.
Attainable: TypeAlias = Callable[[tuple[int, ...]], Fraction | None]


@dataclass(frozen=True)
class Promise:
    """What a mechanism guarantees in every equilibrium.

    Attributes:
        level: The value is at least this,
        chance: with at least this probability.
        expected_value: Their product.
    """

    level: Fraction
    chance: Fraction = ONE

    def __post_init__(self) -> None:
        vars(self).update(
            level=non_negative(self.level, "a promise's level"),
            chance=non_negative(self.chance, "a promise's chance"),
        )

    @property
    def expected_value(self) -> Fraction:
        return self.level * self.chance


@dataclass(frozen=True)
class Finding:
    """Something that a mechanism has to report: a JSON key and value, and the same in words."""

    key: str
    value: object
    sentence: str


class Mechanism(ABC):
    """A plan, with what it promises and reports. It never sees a cost.

    A function from the market to a plan is mechanism enough. Write a subclass to state a promise.

    Attributes:
        name: What reports call it. The default is the name of the class.
        flags: The fields that a result lists among its settings, each with its meaning.
    """

    name: ClassVar[str]
    flags: ClassVar[Mapping[str, str]] = {}

    def __init_subclass__(cls) -> None:
        if not hasattr(cls, "name") and "name" not in inspect.get_annotations(cls):
            cls.name = cls.__name__

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        """Fill in every default.

        Args:
            market: The public side of the market.
            attainable: Gives the most value that the wish allows a group at true costs. A live
                auction knows no costs, so it passes None.

        Returns:
            The same mechanism, with no setting left open.
        """
        return self

    @abstractmethod
    def plan(self, market: PublicMarket) -> Stage:
        """Lay out the auction.

        Args:
            market: The public side of the market.

        Returns:
            The first stage, which leads to the others.
        """

    @abstractmethod
    def describe(self) -> str:
        """Say what the mechanism does.

        Returns:
            A sentence for someone who has not read the paper.
        """

    def promise(self, market: PublicMarket, opening: Round, attainable: Attainable) -> Promise:
        """State the guarantee.

        The default, that the wish comes true if it can, is made only for a plan that is one round
        after at most one draw. Any other plan promises nothing unless this is overridden.

        Args:
            market: The public side of the market.
            opening: The first stage, once any opening draw is made.
            attainable: As in `completed`.

        Returns:
            A value, and the chance of reaching it in every equilibrium.
        """
        most = attainable(opening.bidders)
        return Promise(opening.target if most is not None and most >= opening.target else ZERO)

    def findings(self, first_best: Fraction) -> tuple[Finding, ...]:
        """Add to the report of a solution.

        Args:
            first_best: The market's first-best.

        Returns:
            What this mechanism has to say, if anything.
        """
        return ()


def optional_positive(value: AmountLike | None, what: str) -> Fraction | None:
    return None if value is None else positive(value, what)


def settled(setting: Fraction | None) -> Fraction:
    """A setting that `completed` fills in."""
    if setting is None:
        raise TypeError("the mechanism's defaults have not been filled in")
    return setting


def upper_or_default(upper: Fraction | None, market: PublicMarket) -> Fraction:
    """The value of full effort is public, and no first-best is above it."""
    if upper is None and not (upper := market.valuation((ONE,) * len(market))):
        raise AutarkicError("even full effort has no value here, so there is no target to aim for")
    return upper


def check_range(lowest: Fraction | None, what: str, upper: Fraction | None) -> None:
    if lowest is not None and upper is not None and upper < lowest:
        raise AutarkicError(
            f"upper ({shown(upper)}; by default the value of full effort) is below {what} "
            f"({shown(lowest)}); lower --{what} or raise --upper"
        )
