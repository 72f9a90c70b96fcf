"""Checking a plan against its market, and reading from it which shortcuts are sound.

A plan can be solved *round by round* if, after at most one opening draw, it is a chain of rounds:

1. a lost round settles;
2. a won round settles, or reaches a draw that either settles or holds the next round; and
3. no round shares a bidder with the one before it.

A loss then gives a round's bidders nothing, and a win may be paid, so each round is the paper's
game whatever came before. Every engine rests on that. Any other plan is solved as a whole tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.mechanisms.mechanism import MAX_ROUNDS
from autarkic_gambit.mechanisms.stages import (
    Ask,
    BiddingStage,
    Branch,
    Lottery,
    Origin,
    Pay,
    Round,
    Settle,
    Split,
    Stage,
    check_probabilities,
    successors,
)
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.effort import describe_effort
from autarkic_gambit.model.market import PublicMarket

MOST_LISTED_BRANCHES = 1_000
MAX_STAGES = 250_000
# The stages on one path. The longest ladder has a draw before each round.
MAX_PLAN_DEPTH = 2 * MAX_ROUNDS + 1


class PlanError(AutarkicError):
    """A stage does not suit its market. `origin` is the line that made it."""

    def __init__(self, message: str, origin: Origin | None = None) -> None:
        super().__init__(message)
        self.origin = origin


@dataclass(frozen=True)
class Shape:
    """What can be seen of a plan before any bid. What follows an `Ask` cannot.

    `groups` has one stage for each group of bidders. A plan that `asks` may set payments too.
    `irregular` says why the plan cannot be solved round by round, if it cannot.
    """

    most_rounds: int
    groups: tuple[BiddingStage, ...]
    asks: bool
    sets_payments: bool
    irregular: str | None


def too_deep() -> LimitError:
    return LimitError(
        f"the plan goes on for more than {MAX_PLAN_DEPTH:,} stages, which is the limit; every "
        "path must end in Settle() or Pay"
    )


def survey(plan: Stage, market: PublicMarket, *, opens: bool = True) -> Shape:
    """`plan` `opens` the auction, or else follows some other stage."""
    groups: dict[tuple[int, ...], BiddingStage] = {}
    kinds: set[type] = set()
    most_rounds = depth = visited = 0
    # The stages at one depth, each with the most rounds that are held before it.
    level: dict[Stage, int] = {plan: 0}
    while level:
        if depth > MAX_PLAN_DEPTH:
            raise too_deep()
        below: dict[Stage, int] = {}
        for stage, rounds in level.items():
            check_stage(stage, market)
            kinds.add(type(stage))
            if isinstance(stage, BiddingStage):
                groups[stage.bidders], rounds = stage, rounds + 1
                most_rounds = max(most_rounds, rounds)
            for following in _following(stage, opens=opens and not depth):
                below[following] = max(below.get(following, 0), rounds)
            if visited + len(below) > MAX_STAGES:
                raise LimitError(
                    f"the plan has more than {MAX_STAGES:,} stages, which is the limit"
                )
        level, depth, visited = below, depth + 1, visited + len(below)
    reasons = map(
        _irregularity, _following(plan, opens=True) if isinstance(plan, Lottery) else [plan]
    )
    irregular = next(filter(None, reasons), None)
    return Shape(
        most_rounds, tuple(groups.values()), Ask in kinds, bool(kinds & {Ask, Pay}), irregular
    )


def check_against_widest(branch: Branch, draw: Lottery, shape: Shape, market: PublicMarket) -> None:
    """For a draw that is not listed, whose `shape` is that of its widest branch."""
    own = survey(branch.stage, market, opens=False)
    irregular = own.irregular or isinstance(branch.stage, Lottery)
    if own.sets_payments and not shape.sets_payments:
        raise PlanError(
            f"the branch {quoted(branch.label)} has an Ask or a Pay, and the `widest` has none; a "
            "draw with so many branches is judged by that one",
            draw._origin,
        )
    if own.most_rounds > shape.most_rounds or (irregular and not shape.irregular):
        raise PlanError(
            f"the branch {quoted(branch.label)} has more rounds than the `widest`, or a less "
            "simple shape; a draw with so many branches is judged by that one",
            draw._origin,
        )


def check_stage(stage: Stage, market: PublicMarket) -> None:
    size = len(market)
    if isinstance(stage, BiddingStage):
        for agent in (*stage.bidders[:1], *stage.bidders[-1:]):
            if not 0 <= agent < size:
                raise PlanError(
                    f"there is no agent at position {agent}; the market's are at 0 to {size - 1}",
                    stage._origin,
                )
    elif isinstance(stage, Pay):
        if not len(stage.effort) == len(stage.payments) == size:
            raise PlanError(
                f"Pay needs an effort and a payment for each of the {size:,} agents, and has "
                f"{len(stage.effort):,} and {len(stage.payments):,}",
                stage._origin,
            )
        for name, level in zip(market.names, stage.effort, strict=True):
            top, bottom = level.as_integer_ratio()
            if not 0 <= top <= bottom or (market.steps and market.steps % bottom):
                allowed = describe_effort(market.steps) if 0 <= level <= 1 else "the range 0 to 1"
                raise PlanError(
                    f"Pay gives {quoted(name)} an effort of {exact_text(level)}, which {allowed} "
                    "does not allow",
                    stage._origin,
                )


def _following(stage: Stage, *, opens: bool) -> list[Stage]:
    """Its `successors`, once a draw's branches are checked. One stands for a long list."""
    if not isinstance(stage, Lottery):
        return list(successors(stage))
    if stage.size > MOST_LISTED_BRANCHES and not opens:
        raise PlanError(
            f"only the draw that opens a plan may have more than {MOST_LISTED_BRANCHES:,} branches",
            stage._origin,
        )
    listed = is_listed(stage)
    branches = list(stage.branches()) if listed else [stage.branch(stage.widest)]
    if not all(isinstance(branch, Branch) for branch in branches):
        raise PlanError(
            "a lottery's `branch` must return a Branch; see Lottery.among", stage._origin
        )
    if listed:
        check_every_branch(stage, branches)
    return [branch.stage for branch in branches]


def check_every_branch(lottery: Lottery, branches: list[Branch]) -> None:
    try:
        check_probabilities(lottery.name, branches)
    except AutarkicError as error:
        raise PlanError(str(error), lottery._origin) from None


def is_listed(lottery: Lottery) -> bool:
    """Whether `survey` sees every branch, and not just the widest."""
    return lottery.size <= MOST_LISTED_BRANCHES and not isinstance(lottery, Split)


def _irregularity(stage: Stage) -> str | None:
    match stage:
        case Ask() | Pay():
            return "it has an Ask or a Pay of its own"
        case Lottery() | Settle():
            return "it does not open with a round, or with one draw and then a round"
        case Round():
            return _break_in_chain(stage)
        case _:
            assert_never(stage)


def _break_in_chain(stage: Round) -> str | None:
    while True:
        if stage.on_loss != Settle():
            return "a lost round does not end it"
        if stage.on_win == Settle():
            return None
        if (following := _next_round(stage)) is None:
            return "a won round leads to more than a draw between settling and one further round"
        if not set(stage.bidders).isdisjoint(following.bidders):
            return "a round shares bidders with the one before it"
        stage = following


def _next_round(stage: Round) -> Round | None:
    if not isinstance(stage.on_win, Lottery):
        return None
    branches = list(stage.on_win.branches())
    going_on = [branch for branch in branches if branch.stage != Settle()]
    if len(going_on) != 1 or going_on[0].probability == 1:
        return None
    return going_on[0].stage if isinstance(going_on[0].stage, Round) else None


def chain_of_rounds(opening: Stage) -> Iterator[Round]:
    """The rounds along a run of wins, in a plan that can be solved round by round."""
    stage = opening if isinstance(opening, Round) else None
    while stage:
        yield stage
        stage = _next_round(stage)
