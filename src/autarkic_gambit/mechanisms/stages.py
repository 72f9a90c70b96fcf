"""A plan: the one description of a mechanism, which auctions, compilers and engines all read.

A plan means its whole game tree. Stages that lead on compare by identity, so that a stage which is
reached in many ways can be solved once.
"""

from __future__ import annotations

import inspect
import operator
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Literal, TypeAlias, assert_never, get_args

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import (
    AmountLike,
    Amounts,
    common_denominator,
    exact,
    exact_text,
    non_negative,
    scaled,
)

# How a round collects its bids.
Protocol: TypeAlias = Literal["sequential", "descending", "sealed"]
PROTOCOLS: tuple[Protocol, ...] = get_args(Protocol)

# Gives a whole number from 0 up to, and not including, its argument, each as likely.
Dice: TypeAlias = Callable[[int], int]
# A file and a line in it. A stage meets its market only later, and a fault then names this line.
Origin: TypeAlias = tuple[str, int]


def _origin() -> Origin:
    frame = inspect.currentframe()
    while frame and frame.f_globals is globals():
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)


@dataclass(frozen=True)
class Settle:
    """End the auction, and pay the last round that was won, or nothing if none was."""


_SETTLE = Settle()


@dataclass(frozen=True, eq=False, init=False)
class Round:
    """Collect bids, and select an allocation for which the wish holds. If none does, it is lost.

    Args:
        bidders: The positions in the market of those who bid. Only they can be hired.
        target: The value to reach.
        on_win: The stage that follows a win.
        on_loss: The stage that follows a loss.
        number: Not read, since rounds are counted along the plan.
        out_of: Not read either.

    Raises:
        AutarkicError: A bidder is repeated or is not a position, or the target is negative.

    Examples:
        >>> def retry(market):
        ...     everyone = range(len(market))
        ...     return Round(everyone, 10, on_loss=Round(everyone, 5))
        >>> solve(generate("subsidy"), retry, tick=0.25).best_value
        Fraction(5, 1)
    """

    bidders: tuple[int, ...]
    target: Fraction
    on_win: Stage
    on_loss: Stage
    _origin: Origin = field(init=False, repr=False)

    def __init__(
        self,
        bidders: Iterable[int],
        target: AmountLike,
        on_win: Stage = _SETTLE,
        on_loss: Stage = _SETTLE,
        number: int = 1,
        out_of: int = 1,
    ) -> None:
        vars(self).update(
            bidders=_group(bidders),
            target=non_negative(target, "a round's target"),
            on_win=as_stage(on_win, "on_win"),
            on_loss=as_stage(on_loss, "on_loss"),
            _origin=_origin(),
        )


@dataclass(frozen=True, eq=False, init=False)
class Ask:
    """Collect bids, and let them decide what comes next. No wish or selection rule applies.

    Args:
        agents: The positions in the market of those who bid.
        then: Gives the next stage. It gets everyone's bids in the market's order, with 0 for those
            who were not asked, and must give the same stage for the same bids.

    Raises:
        AutarkicError: An agent is repeated or is not a position, or `then` is not a function.

    Examples:
        >>> def all_or_none(market):
        ...     def then(bids):
        ...         return Pay([1, 1], bids) if sum(bids) <= sum(market.revenues) else Settle()
        ...     return Ask([0, 1], then)
        >>> solve(generate("subsidy"), all_or_none, tick=0.25).worst_value
        Fraction(10, 1)
    """

    agents: tuple[int, ...]
    then: Callable[[Amounts], Stage]
    _origin: Origin = field(init=False, repr=False)

    def __init__(self, agents: Iterable[int], then: Callable[[Amounts], Stage]) -> None:
        if not callable(then):
            raise AutarkicError("Ask takes a function from the bids to the next stage")
        vars(self).update(agents=_group(agents), then=then, _origin=_origin())

    @property
    def bidders(self) -> tuple[int, ...]:
        """The agents, by the name that a `Round` has for them."""
        return self.agents


@dataclass(frozen=True, init=False)
class Pay:
    """End the auction with this effort and these payments, whatever was won before.

    Args:
        effort: Each agent's effort, in the market's order. The effort setting must allow it.
        payments: What each is paid in all. A negative payment is a charge.

    Raises:
        AutarkicError: Either is not a list of numbers.
    """

    effort: Amounts
    payments: Amounts
    _origin: Origin = field(init=False, repr=False, compare=False)

    def __init__(self, effort: Iterable[AmountLike], payments: Iterable[AmountLike]) -> None:
        vars(self).update(
            effort=_amounts(effort, "effort"),
            payments=_amounts(payments, "payments"),
            _origin=_origin(),
        )


@dataclass(frozen=True)
class Branch:
    """One result of a `Lottery` whose branches are made on demand.

    Attributes:
        label: What reports call it.
        probability: Its chance.
        stage: The stage that it leads to.
    """

    label: str
    probability: Fraction
    stage: Stage

    def __post_init__(self) -> None:
        chance = non_negative(self.probability, "a probability")
        vars(self).update(label=str(self.label), probability=chance)
        as_stage(self.stage, "a branch")


@dataclass(frozen=True, eq=False)
class Lottery:
    """A public draw. `Lottery.among` makes one from its branches.

    The constructor is for a draw with too many branches to list, which must open the plan.

    Args:
        name: What is drawn, such as "the target".
        size: The number of branches.
        branch: Makes the `Branch(label, probability, stage)` of a number from 0.
        draw: Gives a branch's number with its probability, using only `dice(faces)`.
        widest: The number of a branch that has the most rounds, and the largest. It must have an
            `Ask` or a `Pay` if any branch does.
    """

    name: str
    size: int
    branch: Callable[[int], Branch]
    draw: Callable[[Dice], int]
    widest: int = 0
    _origin: Origin = field(default_factory=_origin, init=False, repr=False)

    @staticmethod
    def among(name: str, branches: Mapping[str, tuple[AmountLike, Stage]]) -> Lottery:
        """Make a draw from its branches.

        Args:
            name: What is drawn, such as "the target".
            branches: Each branch's label, with its probability and the stage that it leads to.

        Returns:
            The stage that makes the draw.

        Examples:
            >>> def coin(market):
            ...     high, low = Round([0, 1], 10), Round([0, 1], 5)
            ...     return Lottery.among("the target", {"high": (0.5, high), "low": (0.5, low)})
            >>> solve(generate("subsidy"), coin, tick=0.25).guarantee.value
            Fraction(15, 2)
        """
        if not isinstance(branches, Mapping):
            raise AutarkicError("give the branches as a dict from labels to (probability, stage)")
        every = (
            Branch(label, exact(chance, "a probability"), stage)
            for label, (chance, stage) in branches.items()
        )
        possible = [branch for branch in every if branch.probability]
        check_probabilities(name, possible)
        draw = weighted_draw([branch.probability for branch in possible])
        return Lottery(name, len(possible), possible.__getitem__, draw)

    def branches(self) -> Iterator[Branch]:
        """List the branches.

        Returns:
            Each of them, and the same ones at every call.
        """
        return iter(self._listed)

    @cached_property
    def _listed(self) -> tuple[Branch, ...]:
        return tuple(map(self.branch, range(self.size)))


class Split(Lottery):
    """A draw whose branches differ only in who bids, so the `widest` shows the shape of all."""


BiddingStage: TypeAlias = Round | Ask
Stage: TypeAlias = Round | Ask | Lottery | Pay | Settle


def successors(stage: Stage) -> tuple[Stage, ...]:
    """The stages that may follow, as far as that is known before any bid.

    `Auction.after` gives the one that does follow some bids. Here and wherever a plan is walked,
    `match` ends in `assert_never`, so the type checker lists all that a new stage would break.
    """
    match stage:
        case Round():
            return stage.on_win, stage.on_loss
        case Lottery():
            return tuple(branch.stage for branch in stage.branches())
        case Ask() | Pay() | Settle():
            return ()
        case _:
            assert_never(stage)


def as_stage(made: object, what: str) -> Stage:
    if isinstance(made, Stage):
        return made
    if made is None:
        got = "None; is a `return` missing?"
    else:
        got = "Settle without its ()" if made is Settle else f"a {type(made).__name__}"
    raise AutarkicError(f"{what} must be a Round, Ask, Lottery, Pay or Settle(), not {got}")


def check_probabilities(name: str, branches: Iterable[Branch]) -> None:
    if (total := sum((branch.probability for branch in branches), Fraction(0))) != 1:
        raise AutarkicError(
            f"the probabilities of {quoted(name)} sum to {exact_text(total)}, not 1; write a third "
            "as Fraction(1, 3)"
        )


def _group(agents: Iterable[int]) -> tuple[int, ...]:
    try:
        group = tuple(sorted(map(operator.index, agents)))
    except TypeError:
        raise AutarkicError(
            "give those who bid as a list of positions in the market, such as range(len(market)); "
            "market.index(name) finds one"
        ) from None
    if len(set(group)) < len(group):
        ((repeated, _),) = Counter(group).most_common(1)
        raise AutarkicError(f"the agent at position {repeated} is repeated among those who bid")
    return group


def _amounts(given: Iterable[AmountLike], what: str) -> Amounts:
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
        raise AutarkicError(f"Pay takes the {what} as a list, with an entry for each agent")
    entry = f"an entry of Pay's {what}"
    return tuple(exact(int(item) if isinstance(item, bool) else item, entry) for item in given)


def weighted_draw(probabilities: Sequence[Fraction]) -> Callable[[Dice], int]:
    """Draws a position with exactly its probability."""
    bounds = list(accumulate(scaled(probabilities, common_denominator(probabilities))))
    return lambda dice: bisect_right(bounds, dice(bounds[-1]))
