"""An auction as it is announced: a mechanism, its terms, and how bids are collected."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, assert_never

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError, quoted, unknown
from autarkic_gambit.hooks.blame import Author
from autarkic_gambit.hooks.mechanisms import author_of, blaming, is_truthful
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.shape import (
    PlanError,
    Shape,
    check_against_widest,
    check_every_branch,
    check_stage,
    is_listed,
    survey,
)
from autarkic_gambit.mechanisms.stages import (
    PROTOCOLS,
    Ask,
    BiddingStage,
    Branch,
    Dice,
    Lottery,
    Pay,
    Protocol,
    Round,
    Settle,
    Split,
    Stage,
    as_stage,
)
from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.model.descriptions import amounts_text
from autarkic_gambit.model.market import PublicMarket, positions
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.model.text import listed, name_list

Bidder = TypeVar("Bidder")


@dataclass(frozen=True, eq=False)
class Auction:
    """All of it is public. `order` holds the strategic agents, in the order that they bid."""

    mechanism: Mechanism
    terms: Terms
    protocol: Protocol
    order: tuple[int, ...]

    def __post_init__(self) -> None:
        if self.protocol not in PROTOCOLS:
            raise unknown("protocol", str(self.protocol), PROTOCOLS)
        self._check_rounds(self.shape.most_rounds)

    def _check_rounds(self, rounds: int) -> None:
        if rounds > 1 and self.protocol == "sealed":
            raise AutarkicError(
                f"the sealed protocol has one round, so it cannot hold {self.mechanism.name}; "
                "use sequential or descending"
            )

    @property
    def market(self) -> PublicMarket:
        return self.terms.market

    @cached_property
    def plan(self) -> Stage:
        with blaming(self.author):
            return as_stage(self.mechanism.plan(self.market), "its plan")

    @cached_property
    def author(self) -> Author | None:
        return author_of(self.mechanism)

    @cached_property
    def shape(self) -> Shape:
        plan = self.plan
        with blaming(self.author):
            return survey(plan, self.market)

    @property
    def has_many_rounds(self) -> bool:
        return self.shape.most_rounds > 1

    @property
    def is_one_round(self) -> bool:
        """Whether it is one round after at most one draw, as in the paper's theorem."""
        return not self.shape.irregular and not self.has_many_rounds

    @property
    def is_truthful(self) -> bool:
        return is_truthful(self.mechanism)

    def after(self, stage: BiddingStage, bids: Amounts, *, won: bool = False) -> Stage:
        """The stage that these bids lead to. Only a `Round` can be `won`."""
        match stage:
            case Round():
                return stage.on_win if won else stage.on_loss
            case Ask():
                return self._answer(stage, bids)
            case _:
                assert_never(stage)

    def _answer(self, stage: Ask, bids: Amounts) -> Stage:
        """What the plan's author says follows, once it is checked."""
        with blaming(self.author, lambda: f"  bids: {amounts_text(self.market, bids)}"):
            following = as_stage(stage.then(bids), "what `then` returns")
            if isinstance(following, Pay | Settle):
                check_stage(following, self.market)
                return following
            rounds = survey(following, self.market, opens=False).most_rounds
        self._check_rounds(1 + rounds)
        return following

    def branch(self, lottery: Lottery, number: int) -> Branch:
        """One that the plan's shape did not take in is checked here."""
        with blaming(self.author):
            if is_listed(lottery):
                return lottery._listed[number]
            branch = lottery.branch(number)
            if not isinstance(lottery, Split):
                check_against_widest(branch, lottery, self.shape, self.market)
            return branch

    def branches(self, lottery: Lottery) -> list[Branch]:
        """All of them, for a reader of the whole tree, which is right for any shape."""
        with blaming(self.author):
            branches = list(lottery.branches())
            if not is_listed(lottery) and not isinstance(lottery, Split):
                for branch in branches:
                    survey(branch.stage, self.market, opens=False)
                check_every_branch(lottery, branches)
        return branches

    def draw(self, lottery: Lottery, dice: Dice) -> tuple[int, Branch]:
        with blaming(self.author):
            if (number := lottery.draw(dice)) not in range(lottery.size):
                raise PlanError(
                    f"`draw` gave {quoted(number)}, which is no branch", lottery._origin
                )
        return number, self.branch(lottery, number)

    def deal(self, stage: Pay) -> Deal:
        return Deal(stage.effort, stage.payments, self.market.valuation(stage.effort))

    def paid(self, last: Pay | Settle, standing: Deal | None) -> Deal | None:
        """What a plan pays at its end. The `standing` deal is the last that was won."""
        match last:
            case Pay():
                return self.deal(last)
            case Settle():
                return standing
            case _:
                assert_never(last)

    def movers(self, bidders: Iterable[int]) -> tuple[int, ...]:
        """The bidders who choose a bid, in turn."""
        members = set(bidders)
        return tuple(agent for agent in self.order if agent in members)

    def wish(self, stage: Round) -> Wish:
        return self.terms.wish(stage.bidders, stage.target)


def random_order(bidders: Sequence[Bidder], seed: int) -> tuple[Bidder, ...]:
    """Every order is as likely. Stored sweeps and logs depend on this exact method."""
    # Dice of its own, so that the order says nothing of the other draws from this seed.
    dice, waiting = seeded_dice(~seed), list(bidders)
    return tuple(waiting.pop(dice(left)) for left in range(len(waiting), 0, -1))


def bidding_order(
    market: PublicMarket, names: Iterable[str] | None, seed: int = 0
) -> tuple[int, ...]:
    """`names` lists the strategic agents, or is `reversed`, or is `random` and drawn by `seed`."""
    strategic = tuple(agent for agent in range(len(market)) if market.strategic[agent])
    if names is None:
        return strategic
    given = name_list(names, "order")
    # An agent of either name could be the whole list only as the one bidder, who has one order.
    if given == ("reversed",):
        return strategic[::-1]
    if given == ("random",):
        return random_order(strategic, seed)
    order = positions(market, given, "order")
    if missing := sorted(set(strategic) - set(order)):
        raise AutarkicError(
            f"order leaves out {listed([repr(market.names[agent]) for agent in missing])}; "
            "it must name every strategic agent, or be reversed or random"
        )
    return tuple(agent for agent in order if market.strategic[agent])
