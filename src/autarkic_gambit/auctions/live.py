"""Holding an auction: follow the plan, wait for real bids, and record each step as it happens.

Following the plan is a generator, which yields each `Bidding` and goes on once that is complete.
Each kind of stage has one method, which returns the next stage.
"""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from threading import RLock
from typing import Protocol, TypeAlias, TypeVar, assert_never

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import SILENCES, Answer, BidRequest, Reply, Standing
from autarkic_gambit.auctions.bidding import Bidding, as_reply
from autarkic_gambit.auctions.standing import StandingBids, is_won
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.hooks.mechanisms import blaming
from autarkic_gambit.mechanisms.shape import (
    MAX_PLAN_DEPTH,
    PlanError,
    chain_of_rounds,
    survey,
    too_deep,
)
from autarkic_gambit.mechanisms.stages import Ask, Dice, Lottery, Pay, Round, Settle, Stage
from autarkic_gambit.mechanisms.wishes.selection import check_listable, selector
from autarkic_gambit.model.amounts import (
    ZERO,
    Amounts,
    Proof,
    exact,
    exact_text,
    rounded_text,
    shown,
)
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.model.text import listed
from autarkic_gambit.support import progress

Event = Mapping[str, object]
Returned = TypeVar("Returned")
Steps: TypeAlias = Generator[Bidding, None, Returned]


class OutOfTurnError(AutarkicError):
    """The answer may be a good one, but it is not asked for now."""


class UnsavedError(AutarkicError):
    """The step could not be recorded, so it does not count. It may be taken again."""


class Recorder(Protocol):
    commitment: str | None
    keeps_standing_bids: bool

    def recall(self) -> tuple[str, Reply, Standing] | None:
        """Who answered next in an earlier run of this auction, and what, if anyone did."""

    def recall_withdrawal(self) -> str | None:
        """Whose standing bid was withdrawn, if that was the next step of an earlier run."""

    def record(self, event: Event, note: str | None = None) -> str | None:
        """Keep the event, or check it against an earlier run. Return its receipt.

        `note` says it in words. It is checked too, so stored logs depend on its wording.
        """

    def departure(self) -> AutarkicError:
        """The error for a recalled answer that this auction would not have taken."""

    def check_finished(self) -> None: ...
    def close(self) -> None: ...


class NoRecord:
    commitment: str | None = None
    keeps_standing_bids = True

    def recall(self) -> None: ...
    def recall_withdrawal(self) -> None: ...
    def record(self, event: Event, note: str | None = None) -> None: ...
    def check_finished(self) -> None: ...
    def close(self) -> None: ...

    def departure(self) -> AutarkicError:
        raise NotImplementedError("nothing is ever recalled")


@dataclass(frozen=True)
class HeldRound:
    """`group` is without those who `declined`. `bids` are everyone's, and 0 outside the group.

    An `Ask` has no target and no deal.
    """

    number: int
    target: Fraction | None
    group: tuple[int, ...]
    declined: tuple[int, ...]
    bids: Amounts
    deal: Deal | None
    proof: Proof


@dataclass
class Proceedings:
    """`own_deal` is that of the `Pay` that ended the plan, if one did."""

    rounds: list[HeldRound]
    draws: list[str]
    own_deal: Deal | None = None

    @property
    def paid(self) -> HeldRound | None:
        """The round whose bids decide the result, if there is a deal."""
        return next((held for held in reversed(self.rounds) if held.deal or self.own_deal), None)

    @property
    def deal(self) -> Deal | None:
        return self.own_deal or (paid.deal if (paid := self.paid) else None)


class Auctioneer:
    """`public_costs` are those of the agents who are not strategic; no other cost is known.

    `clock` holds the prices of the descending protocol. Call `proceed` first, and after `take`.
    """

    def __init__(
        self,
        auction: Auction,
        public_costs: Mapping[int, Fraction],
        dice: Dice,
        recorder: Recorder,
        clock: BidGrid | None = None,
    ) -> None:
        self.auction = auction
        self._public_costs, self._dice, self._clock = public_costs, dice, clock
        self._recorder = recorder
        self.proceedings = Proceedings([], [])
        # The latest, which may be complete, and the stage that the plan is at.
        self.bidding: Bidding | None = None
        self.stage = auction.plan
        self.is_finished = self._is_closed = False
        self._answers: dict[str, list[Answer]] = {}
        self.standing = StandingBids()
        self._most_rounds = auction.shape.most_rounds
        self._steps = self._follow_plan()
        # Guards the bidding and the recorder. It is not held during a selection, which may be slow.
        self.lock = RLock()

    def proceed(self) -> None:
        """Go on until an answer is needed that the recorder does not have."""
        while not (self.is_finished or self._is_closed):
            while self.bidding and not self.bidding.is_complete:
                if not self._answer_unasked(self.bidding):
                    return
            self.bidding = next(self._steps, self.bidding)
        self.close()

    def _answer_unasked(self, bidding: Bidding) -> bool:
        """Try a standing bid, or else take a recalled answer. False if there is neither."""
        with self.lock:
            if self._is_closed or bidding.is_complete:
                return not self._is_closed
            self._recall_withdrawals()
            stage, standing = self.stage, self.standing
            if not (name := self._may_be_bid_for()):
                if recalled := self._recorder.recall():
                    if not bidding.is_turn_of(recalled[0]) or recalled[2] == "made":
                        raise self._recorder.departure()
                    self._accept(bidding, *recalled)
                return recalled is not None
            if standing.verdicts.get(bidding.round):
                # `check` is for answers, and would refuse a standing bid in the last round.
                self._keep(bidding, name, standing.bids[name], "made")
                return True
            foreseen = standing.foreseen(bidding.bids)
        verdict = isinstance(stage, Round) and is_won(self.auction, stage, foreseen)
        with self.lock:
            # The bidder may have withdrawn and answered in the meantime.
            if foreseen == standing.foreseen(bidding.bids):
                standing.verdicts[bidding.round] = verdict
        return True

    def _may_be_bid_for(self) -> str | None:
        """The one whose turn it is, if it has a standing bid that is not known to lose."""
        bidding, standing = self.bidding, self.standing
        if not (bidding and standing.bids and standing.verdicts.get(bidding.round, True)):
            return None
        name = next(bidding.waiting_for(), None)
        return name if name in standing.bids else None

    def close(self) -> None:
        with self.lock:
            self._is_closed = True
            self._recorder.close()

    def _record(self, event: Event, note: str | None = None) -> str | None:
        with self.lock:
            if self._is_closed:
                raise AutarkicError("the auction has stopped")
            self._recall_withdrawals()
            return self._recorder.record(event, note)

    def waiting_for(self) -> Iterator[str]:
        bidding = self.bidding
        is_open = bidding and not self._is_closed and not self._may_be_bid_for()
        return bidding.waiting_for() if bidding and is_open else iter(())

    def request(self, agent: str | None) -> BidRequest | None:
        name = next(self.waiting_for(), "") if agent is None else self._known(agent)
        return self.bidding.notice(name) if self.bidding and self._is_asked(name) else None

    def _is_asked(self, name: str) -> bool:
        is_turn = self.bidding is not None and self.bidding.is_turn_of(name)
        return is_turn and not self._is_closed and not self._may_be_bid_for()

    def answers(self, agent: str) -> tuple[Answer, ...]:
        return tuple(self._answers.get(self._known(agent), ()))

    def take(
        self, agent: str, given: object, round: int | None, price: object, stands: bool = False
    ) -> Answer:
        """Record an answer. With its `round`, and a drop's `price`, it is safe to repeat."""
        name, bidding = self._known(agent), self.bidding
        now = bidding.round if bidding else 0
        number = now if round is None else whole_number(round, "the round")
        reply = as_reply(given, name, number)
        shown_price = None if price is None else exact(price, "the price")
        for earlier in () if round is None else self._answers.get(name, ()):
            # True equals 1.
            is_same = (earlier.round, type(earlier.bid), earlier.bid) == (round, type(reply), reply)
            is_same &= bool(earlier.standing) == stands
            if is_same and (not isinstance(reply, bool) or earlier.price == shown_price):
                return earlier
        if not bidding or number != now or not self._is_asked(name):
            raise OutOfTurnError(self._why_not(name, number, now))
        if shown_price is not None and bidding.price not in (None, shown_price):
            raise OutOfTurnError(
                f"the price of {quoted(name)} no longer stands at {shown(shown_price)}"
            )
        return self._accept(bidding, name, reply, "left" if stands else None)

    def withdraw(self, agent: str) -> None:
        """End an agent's standing bid, if it has one. That can come between any two steps."""
        if (name := self._known(agent)) in self.standing.bids:
            self._record({"event": "withdrawal", "agent": name})
            del self.standing.bids[name]

    def _recall_withdrawals(self) -> None:
        while (name := self._recorder.recall_withdrawal()) is not None:
            if self.standing.bids.pop(name, None) is None:
                raise self._recorder.departure()
            self._recorder.record({"event": "withdrawal", "agent": name})

    def _why_not(self, name: str, number: int, now: int) -> str:
        own = [answer.bid for answer in self._answers.get(name, ()) if answer.round == number]
        if own and own[-1] in SILENCES:
            fate = "ran out of time" if own[-1] == "timed out" else "was passed over"
            return f"{quoted(name)} {fate} in round {number}, so it is too late to answer"
        if own:
            return f"{quoted(name)} has already answered in round {number}, and an answer is final"
        if self._is_closed:
            return f"the auction has {'finished' if self.is_finished else 'stopped'}"
        if number != now:
            return f"that answer is for round {number}, and this is round {now}"
        return f"it is not the turn of {quoted(name)}"

    def _known(self, agent: str) -> str:
        return self.auction.market.names[self.auction.market.index(agent)]

    def _accept(self, bidding: Bidding, name: str, reply: Reply, standing: Standing) -> Answer:
        bidding.check(name, reply, standing)
        return self._keep(bidding, name, reply, standing)

    def _keep(self, bidding: Bidding, name: str, reply: Reply, standing: Standing) -> Answer:
        receipt = self._record(bidding.event(name, reply, standing))
        answer = Answer(bidding.round, bidding.price, reply, receipt, standing)
        self._answers.setdefault(name, []).append(answer)
        bidding.apply(name, reply)
        self.standing.bids.pop(name, None)
        if name in bidding.bids:
            self.standing.note(name, bidding.bids[name], stands=bool(standing))
        return answer

    def _follow_plan(self) -> Steps[None]:
        stage = self.auction.plan
        for _ in range(1 + MAX_PLAN_DEPTH):
            self.stage = stage
            match stage:
                case Settle():
                    break
                case Pay():
                    self.proceedings.own_deal = self._payable(stage)
                    break
                case Lottery():
                    stage = self._draw(stage)
                case Ask():
                    stage = yield from self._ask(stage)
                case Round():
                    stage = yield from self._hold_round(stage)
                case _:
                    assert_never(stage)
        else:
            raise too_deep()
        self._record_result(self.proceedings.deal)
        self._recorder.check_finished()
        self.is_finished = True

    def _draw(self, lottery: Lottery) -> Stage:
        face, branch = self.auction.draw(lottery, self._dice)
        note = f"{lottery.name}: {branch.label}"
        self._record({"event": "draw", "branch": hex(face)}, note)
        self.proceedings.draws.append(note)
        return branch.stage

    def _hold_round(self, stage: Round) -> Steps[Stage]:
        terms, number = self.auction.terms, len(self.proceedings.rounds) + 1
        if number == 1:
            # A wish past its limits in any round is refused before anyone bids.
            rounds = (
                self.auction.shape.groups
                if self.auction.shape.irregular
                else chain_of_rounds(stage)
            )
            for bidders in {later.bidders for later in rounds if isinstance(later, Round)}:
                check_listable(terms, bidders)
        select = selector(self.auction.wish(stage))
        bids, declined = yield from self._collect(stage.bidders, self._announcement(stage, number))
        group = tuple(sorted(set(stage.bidders) - set(declined)))
        with progress.task("selecting the allocation"):
            selected = (selector(terms.wish(group, stage.target)) if declined else select)(bids)
        deal = deal_at(terms.market, selected.effort, bids) if selected.effort else None
        self._record({"event": "round", "round": number, "won": deal is not None})
        self.proceedings.rounds.append(
            HeldRound(number, stage.target, group, declined, bids, deal, selected.proof)
        )
        return self.auction.after(stage, bids, won=deal is not None)

    def _ask(self, stage: Ask) -> Steps[Stage]:
        number = len(self.proceedings.rounds) + 1
        bids, _ = yield from self._collect(stage.agents, self._announcement(stage, number))
        following = self.auction.after(stage, bids)
        self._record({"event": "round", "round": number, "won": False})
        self.proceedings.rounds.append(
            HeldRound(number, None, stage.agents, (), bids, None, "exact")
        )
        self._most_rounds = number + survey(following, self.auction.market, opens=False).most_rounds
        return following

    def _payable(self, stage: Pay) -> Deal:
        market, deal = self.auction.market, self.auction.deal(stage)
        latest: dict[int, Fraction | None] = {}
        for held in self.proceedings.rounds:
            latest |= {a: held.bids[a] for a in held.group} | dict.fromkeys(held.declined)
        with blaming(self.auction.author):
            if (surplus := deal.surplus(market)) < 0:
                raise PlanError(
                    f"at these bids it would pay {shown(-surplus)} more than the revenue raised, "
                    "so nothing is paid",
                    stage._origin,
                )
            if absent := [market.names[a] for a in deal.hired if latest.get(a, ZERO) is None]:
                raise PlanError(
                    f"it would hire {listed(absent)}, who declined, so nothing is paid",
                    stage._origin,
                )
        short = (
            a for a in deal.parties if deal.payments[a] < (latest.get(a) or 0) * deal.effort[a]
        )
        if names := [market.names[agent] for agent in short]:
            warn(f"the mechanism pays {listed(names)} less than was bid for that effort")
        return deal

    def _collect(
        self, agents: tuple[int, ...], announcement: BidRequest
    ) -> Steps[tuple[Amounts, tuple[int, ...]]]:
        """Everyone's bids, with 0 for those who made none, and the agents who declined."""
        names, costs = self.auction.market.names, self._public_costs
        fixed = {names[agent]: costs[agent] for agent in agents if agent in costs}
        movers = (names[agent] for agent in self.auction.movers(agents))
        bidding = Bidding(announcement, movers, fixed, self._clock)
        yield bidding
        declined = tuple(agent for agent in agents if bidding.bids[names[agent]] is None)
        return tuple(bidding.bids.get(name) or ZERO for name in names), declined

    def _announcement(self, stage: Round | Ask, number: int) -> BidRequest:
        terms, shape = self.auction.terms, self.auction.shape
        wish = ["The payments must not exceed the revenue raised."]
        rule = "the mechanism itself says who is hired, and for what"
        conditions, choice = [terms.budget.description], ""
        if isinstance(stage, Round):
            target = rounded_text(stage.target).replace("~", "about ")
            conditions.append(f"The value of the work adds up to at least {target} (the target).")
            conditions += (
                p.description or f"The organiser's condition {quoted(p.name)} is met."
                for p in terms.required
            )
            choice = (
                terms.rule.description or f"The organiser's rule {quoted(terms.rule.name)} picks."
            )
            wish.append(f"The value must be at least {shown(stage.target)}.")
            wish += (f"{p.name}: {p.summary}".removesuffix(": ") for p in terms.required)
            rule = f"{terms.rule.name}: {terms.rule.summary}".removesuffix(": ")
        return BidRequest(
            agent="",
            round=number,
            rounds=self._most_rounds,
            target=stage.target if isinstance(stage, Round) else ZERO,
            group=tuple(terms.market.names[agent] for agent in stage.bidders),
            protocol=self.auction.protocol,
            wish=tuple(wish),
            rule=rule,
            may_decline=isinstance(stage, Round),
            pays_bids=not shape.sets_payments,
            mechanism=self.auction.mechanism.describe(),
            market=terms.market,
            commitment=self._recorder.commitment,
            conditions=tuple(conditions),
            choice=choice,
            may_stand=isinstance(stage, Round)
            and number < self._most_rounds
            and not shape.sets_payments
            and self._recorder.keeps_standing_bids,
        )

    def _record_result(self, deal: Deal | None) -> None:
        names = self.auction.market.names
        hired = (
            {
                names[a]: {
                    "effort": exact_text(deal.effort[a]),
                    "payment": exact_text(deal.payments[a]),
                }
                for a in deal.parties
            }
            if deal
            else {}
        )
        value = exact_text(deal.value if deal else ZERO)
        with self.lock:
            self._record({"event": "result", "value": value, "hired": hired})
            # No withdrawal may follow the result.
            self.standing.bids.clear()
