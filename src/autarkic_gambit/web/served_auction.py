"""A live auction that many people watch at once.

Pages read only the `Board`, which is replaced after each step, so they never wait for a disk or a
selection. Answers come in on any thread. One thread `conduct`s: it selects, draws and keeps time.
"""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Condition, Event

from autarkic_gambit.api.auctions import AuctionResult, LiveAuction
from autarkic_gambit.auctions.bidders import Absence, BidRequest, Reply
from autarkic_gambit.auctions.bidding import Bidding
from autarkic_gambit.auctions.live import HeldRound, OutOfTurnError
from autarkic_gambit.model.amounts import AmountLike, exact_text

# So that the reply to a round's last answer can say what came of it, if that is quick.
_PATIENCE_SECONDS = 0.5


@dataclass(frozen=True)
class Board:
    """What is public. Only `result` and `silent` are not: each bidder may see just its own part.

    `turns` numbers the round's agents in the order of their bids. `bids` holds the public ones as
    text, with None for those who sit out. `bidders` counts those who are asked, and `silent` has
    those who lost their turn without answering. `deadline` is by `time.monotonic`.
    """

    notice: BidRequest | None = None
    turns: Mapping[str, int] = field(default_factory=dict)
    bids: Mapping[str, str | None] = field(default_factory=dict)
    waiting_for: frozenset[str] = frozenset()
    bidders: int = 0
    silent: Mapping[str, Absence] = field(default_factory=dict)
    deadline: float | None = None
    rounds: tuple[HeldRound, ...] = ()
    draws: tuple[str, ...] = ()
    result: AuctionResult | None = None

    @property
    def round(self) -> int:
        return self.notice.round if self.notice else 0

    @property
    def is_sealed(self) -> bool:
        return self.notice is not None and self.notice.protocol == "sealed"

    @property
    def is_selecting(self) -> bool:
        return not self.waiting_for and self.result is None

    @property
    def turns_taken(self) -> int:
        if self.is_sealed:
            return self.bidders - len(self.waiting_for)
        return self.bidders - (len(self.turns) - len(self.bids))

    @property
    def seconds_left(self) -> int | None:
        return None if self.deadline is None else max(0, int(self.deadline - time.monotonic()))

    def request(self, name: str) -> BidRequest | None:
        return self.notice if name in self.waiting_for else None

    def in_order(self, names: Iterable[str]) -> list[str]:
        return sorted(names, key=self.turns.__getitem__)


class ServedAuction:
    """`turn_limit` is in seconds, and 0 for none. `title` and `about` are the organiser's words."""

    def __init__(
        self, auction: LiveAuction, turn_limit: float, title: str = "", about: str = ""
    ) -> None:
        self.title, self.about = title, about
        self.auction, self.turn_limit = auction, turn_limit
        self._auctioneer = auction._auctioneer
        self.announced = self._auctioneer.auction
        market = self.announced.market
        # As text, once for all replies.
        self.revenues = dict(zip(market.names, map(exact_text, market.revenues), strict=True))
        self.values = dict(zip(market.names, map(exact_text, market.values), strict=True))
        costs = auction._estimates.by_name if auction._estimates else {}
        self.estimates = {name: exact_text(cost) for name, cost in costs.items()}
        self.board = Board()
        self._posted = Condition()
        self._has_news = Event()
        self._post()

    def request(self, board: Board, name: str) -> BidRequest | None:
        """With any estimates. The first reading of its `myopic_bid` may be slow."""
        if not (notice := board.request(name)):
            return None
        request, estimates = replace(notice, agent=name), self.auction._estimates
        return estimates.added_to(request) if estimates else request

    def answer(
        self, name: str, reply: Reply, round: int, price: AmountLike | None, standing: bool = False
    ) -> str | None:
        receipt = self.auction.answer(
            name, reply, round=round, price=price, standing=standing, proceed=False
        )
        self._announce()
        return receipt

    def withdraw(self, name: str) -> None:
        self.auction.withdraw_standing_bid(name)
        self._announce()

    def pass_over(self, name: str, round: int) -> None:
        self.answer(name, "passed over", round, None)

    def pass_over_all(self, round: int) -> None:
        try:
            self._dismiss(self.board, round, "passed over")
        finally:
            self._announce()

    def conduct(self, is_serving: Callable[[], bool]) -> None:
        """Return when the auction has finished, or the server has stopped."""
        while is_serving():
            self._has_news.clear()
            self.auction.proceed()
            if self.auction.finished:
                return
            board = self._post()
            left = 1 if board.deadline is None else board.deadline - time.monotonic()
            if left <= 0:
                self._dismiss(board, board.round, "timed out")
                self._post()
            elif board.waiting_for:
                # Windows lets Ctrl-C in only between waits.
                self._has_news.wait(min(left, 0.5))

    def publish(self, result: AuctionResult) -> None:
        with self._posted:
            self.board = replace(self._post(), result=result)

    def _dismiss(self, board: Board, round: int, why: Absence) -> None:
        """Any who has answered since this board keeps its answer."""
        for name in board.in_order(board.waiting_for):
            with suppress(OutOfTurnError):
                self.auction.answer(name, why, round=round, proceed=False)

    def _announce(self) -> None:
        was_selecting = self.board.is_selecting
        self._post()
        self._has_news.set()
        if not was_selecting:
            with self._posted:
                self._posted.wait_for(lambda: not self.board.is_selecting, _PATIENCE_SECONDS)

    def _post(self) -> Board:
        with self._posted, self._auctioneer.lock:
            old, bidding, held = self.board, self._auctioneer.bidding, self._auctioneer.proceedings
            board = replace(old, rounds=tuple(held.rounds), draws=tuple(held.draws))
            if bidding:
                board = self._with_bidding(board, bidding)
            self.board = board
            self._posted.notify_all()
            return board

    def _with_bidding(self, old: Board, bidding: Bidding) -> Board:
        notice, waiting = bidding.notice(), frozenset(self._auctioneer.waiting_for())
        is_new_round = notice.round != old.round
        turns, bids = (
            (self._turns(notice.group), {}) if is_new_round else (old.turns, dict(old.bids))
        )
        for name, bid in notice._bids[len(bids) : notice._seen]:
            bids[name] = None if bid is None else exact_text(bid)
        deadline = old.deadline
        if not (waiting and self.turn_limit and notice.may_decline):
            deadline = None
        elif is_new_round or not waiting <= old.waiting_for:
            deadline = time.monotonic() + self.turn_limit
        return replace(
            old,
            notice=notice,
            turns=turns,
            bids=bids,
            waiting_for=waiting,
            bidders=bidding.bidders,
            silent=dict(bidding.silent),
            deadline=deadline,
        )

    def looking_back(self, board: Board, held: HeldRound) -> Board:
        """The board with the bids of an earlier round, which no sealed auction has."""
        names = self.announced.market.names
        bids: dict[str, str | None] = {names[a]: exact_text(held.bids[a]) for a in held.group}
        bids |= dict.fromkeys(names[agent] for agent in held.declined)
        return replace(board, turns=self._turns(bids), bids=bids, silent={})

    def _turns(self, names: Iterable[str]) -> dict[str, int]:
        market = self.announced.market
        group = [market.index(name) for name in names]
        order = [*(a for a in group if not market.strategic[a]), *self.announced.movers(group)]
        return {market.names[agent]: turn for turn, agent in enumerate(order)}
