"""Holding an auction: follow the plan, ask for real bids, and record each step as it happens."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Protocol

from autarkic_gambit import progress
from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import Bidder, BidRequest
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.mechanisms.stages import Dice, Lottery, Round, Settle, widest_rounds
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, exact_text, non_negative, shown
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.wishes.selection import check_listable, selector

Event = Mapping[str, object]


class Recorder(Protocol):
    def recall(self, question: Event) -> object | None:
        """The answer that an earlier run of this auction got to this next question, if any."""

    def record(self, event: Event, note: str | None = None) -> None:
        """Keep the event, or check it against an earlier run.

        `note` says it in words. It is checked too, so stored logs depend on its wording.
        """


class NoRecord:
    def recall(self, question: Event) -> None:
        return None

    def record(self, event: Event, note: str | None = None) -> None:
        return None


@dataclass(frozen=True)
class HeldRound:
    stage: Round
    bids: Amounts
    deal: Deal | None
    proof: Proof


@dataclass(frozen=True)
class Proceedings:
    rounds: list[HeldRound]
    draws: list[str]

    @property
    def paid(self) -> HeldRound | None:
        return next((held for held in reversed(self.rounds) if held.deal), None)


@dataclass(frozen=True)
class LiveAuction:
    """`public_costs` are those of the agents who are not strategic; no other cost is known.

    `clock` holds the prices of the descending protocol.
    """

    auction: Auction
    public_costs: Mapping[int, Fraction]
    bidder: Bidder
    dice: Dice
    recorder: Recorder
    clock: BidGrid | None = None

    def hold(self) -> Proceedings:
        proceedings = Proceedings([], [])
        stage = self.auction.plan
        while not isinstance(stage, Settle):
            if isinstance(stage, Lottery):
                face = stage.draw(self.dice)
                branch = stage.branch(face)
                proceedings.draws.append(f"{stage.name}: {branch.label}")
                self.recorder.record({"event": "draw", "branch": hex(face)}, proceedings.draws[-1])
                stage = branch.stage
            else:
                proceedings.rounds.append(held := self._hold_round(stage))
                stage = stage.on_win if held.deal else stage.on_loss
        self._record_result(proceedings.paid)
        return proceedings

    def _hold_round(self, stage: Round) -> HeldRound:
        market = self.auction.market
        if stage.number == 1:
            # A wish past its limits in any round is refused before anyone bids.
            for bidders in {later.bidders for later in widest_rounds(stage)}:
                check_listable(self.auction.terms, bidders)
        select = selector(self.auction.wish(stage))
        bids = [ZERO] * len(market)
        public: list[tuple[str, Fraction]] = []
        for agent in stage.bidders:
            if agent in self.public_costs:
                bids[agent] = self.public_costs[agent]
                public.append((market.names[agent], bids[agent]))
        announcement = self._announcement(stage)
        for agent in self.auction.movers(stage.bidders):
            name = market.names[agent]
            request = replace(announcement, agent=name, _bids=public, _seen=len(public))
            bids[agent] = self._descend(request, self.clock) if self.clock else self._bid(request)
            if self.auction.protocol != "sealed":
                public.append((name, bids[agent]))
        with progress.task("selecting the allocation"):
            selected = select(tuple(bids))
        deal = deal_at(market, selected.effort, tuple(bids)) if selected.effort else None
        self.recorder.record({"event": "round", "round": stage.number, "won": deal is not None})
        return HeldRound(stage, tuple(bids), deal, selected.proof)

    def _announcement(self, stage: Round) -> BidRequest:
        terms = self.auction.terms
        return BidRequest(
            agent="",
            round=stage.number,
            rounds=stage.out_of,
            target=stage.target,
            group=tuple(terms.market.names[agent] for agent in stage.bidders),
            protocol=self.auction.protocol,
            wish=(
                "The payments must not exceed the revenue raised.",
                f"The value must be at least {shown(stage.target)}.",
                *(f"{p.name}: {p.summary}".removesuffix(": ") for p in terms.required),
            ),
            rule=f"{terms.rule.name}: {terms.rule.summary}".removesuffix(": "),
        )

    def _bid(self, request: BidRequest) -> Fraction:
        question = {"event": "bid", "round": request.round, "agent": request.agent}
        bid = _as_bid(self._answer(question, request), request)
        self.recorder.record({**question, "answer": exact_text(bid)})
        return bid

    def _descend(self, request: BidRequest, clock: BidGrid) -> Fraction:
        """The price at which the agent freezes. It falls from the cap through each multiple."""
        price = clock.cap
        while price:
            lower = clock.highest(ZERO, price, inclusive=False)
            question = {"event": "drop", "round": request.round, "agent": request.agent}
            question["from"] = exact_text(price)
            answer = self._answer(question, replace(request, price=price, next_price=lower))
            if isinstance(answer, bool):
                self.recorder.record({**question, "answer": answer})
                if not answer:
                    return price
                price = lower
                continue
            lowest = _as_bid(answer, request)
            if lowest > price:
                raise AutarkicError(
                    f"{quoted(request.agent)} asks {shown(lowest)} in round {request.round}, but "
                    f"its price is already {shown(price)} and only falls; it starts at --cap"
                )
            self.recorder.record({**question, "answer": exact_text(lowest)})
            return min(-(-lowest // clock.tick) * clock.tick, price)
        return price

    def _answer(self, question: Event, request: BidRequest) -> object:
        recalled = self.recorder.recall(question)
        return self.bidder(request) if recalled is None else recalled

    def _record_result(self, paid: HeldRound | None) -> None:
        names, deal = self.auction.market.names, paid.deal if paid else None
        hired = (
            {
                names[a]: {
                    "effort": exact_text(deal.effort[a]),
                    "payment": exact_text(deal.payments[a]),
                }
                for a in deal.hired
            }
            if deal
            else {}
        )
        value = exact_text(deal.value if deal else ZERO)
        self.recorder.record({"event": "result", "value": value, "hired": hired})


def _as_bid(answer: object, request: BidRequest) -> Fraction:
    what = f"the bid of {quoted(request.agent)} in round {request.round}"
    if isinstance(answer, bool):
        raise AutarkicError(f"{what} must be an amount, not {answer}")
    return non_negative(answer, what)
