"""What each link says as JSON, and the organiser's files. Amounts are exact text."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from autarkic_gambit.api.auctions import AuctionResult
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.reports.payments import write_payments
from autarkic_gambit.reports.run import rows
from autarkic_gambit.support.extras import has_extra
from autarkic_gambit.web.served_auction import Board, ServedAuction

PAYMENTS = "payments.csv"


def status_of(board: Board, name: str) -> str:
    return "finished" if board.result else "your-turn" if name in board.waiting_for else "waiting"


def own_result(result: AuctionResult, name: str) -> dict[str, Fraction]:
    own = {"effort": result.effort[name], "payment": result.payments[name]}
    if result.unit:
        own["payment_rounded_down"] = own["payment"] // result.unit * result.unit
    return own


def _public(served_auction: ServedAuction, board: Board) -> dict[str, object]:
    return {
        "round": board.round,
        "earlier_bids": {name: bid for name, bid in board.bids.items() if bid is not None},
        "declined": [name for name, bid in board.bids.items() if bid is None],
        "seconds_left": board.seconds_left,
        "commitment": served_auction.auction.commitment,
    }


def bidder_document(served_auction: ServedAuction, name: str) -> dict[str, object]:
    board = served_auction.board
    document = {"name": name, "status": status_of(board, name), **_public(served_auction, board)}
    document["turn"] = None if board.is_sealed else next(iter(board.waiting_for), None)
    document["answers"] = [vars(answer) for answer in served_auction.auction.answers(name)]
    document["standing_bid"] = served_auction.auction.standing_bids.get(name)
    if request := served_auction.request(board, name):
        facts = ("rounds", "target", "protocol", "wish", "rule", "may_decline")
        document |= {key: getattr(request, key) for key in (*facts, "price", "next_price")}
        helps = ("conditions", "choice", "may_stand", "myopic_bid")
        document |= {key: getattr(request, key) for key in helps}
        document["estimates"] = served_auction.estimates or None
        document["group"] = list(board.turns)
        document["revenues"], document["values"] = served_auction.revenues, served_auction.values
    if board.result:
        document |= own_result(board.result, name)
    return document


def organiser_document(served_auction: ServedAuction) -> dict[str, object]:
    board = served_auction.board
    document = {
        "status": "finished" if board.result else "waiting",
        **_public(served_auction, board),
    }
    document["waiting_for"] = board.in_order(board.waiting_for)
    if result := board.result:
        document |= {"value": result.value, "paid_round": result.paid_round}
        document |= {"effort": dict(result.effort), "payments": dict(result.payments)}
    return document


def report_name() -> str:
    return "report.html" if has_extra("plot") else "report.txt"


def file_of(result: AuctionResult, name: str) -> bytes:
    """`PAYMENTS` or the report, without the seed or any sealed bid."""
    settings = {key: item for key, item in result.settings.items() if key != "seed"}
    result = replace(result, settings=settings)
    if settings["protocol"] == "sealed":
        unbid = tuple(replace(held, bids=FrozenMap({})) for held in result.rounds)
        # A report shows only the rounds' bids, but tells a fixed budget by its public one.
        chosen = zip(result.bids.items(), result._auction.market.strategic, strict=True)
        public = FrozenMap((name, ZERO if is_own else bid) for (name, bid), is_own in chosen)
        result = replace(result, bids=public, rounds=unbid)
    if name.endswith(".txt"):
        return f"{result}\n".encode()
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        if name == PAYMENTS:
            write_payments(path, result, rows(result), exact=not result._auction.market.currency)
        else:
            result.write_html(path)
        return path.read_bytes()
