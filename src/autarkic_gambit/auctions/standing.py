"""Standing bids: a bid that is made again for its bidder, while the round would be won at it.

Any answer of a bidder's own ends its standing bid, so one that stands is also its last bid.
"""

from collections.abc import Mapping
from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.model.amounts import ZERO


class StandingBids:
    def __init__(self) -> None:
        self.bids: dict[str, Fraction] = {}
        self.last: dict[str, Fraction | None] = {}
        # By round. One verdict serves all bidders until someone's answer differs from its last.
        self.verdicts: dict[int, bool] = {}

    def note(self, name: str, bid: Fraction | None, *, stands: bool) -> None:
        """Take in the bid with which a turn ended, which is None for one who sits out."""
        if self.last.get(name) != bid:
            self.verdicts.clear()
        self.last[name] = bid
        if stands and bid is not None:
            self.bids[name] = bid

    def foreseen(self, so_far: Mapping[str, Fraction | None]) -> dict[str, Fraction | None]:
        return {**self.last, **so_far}


def is_won(auction: Auction, stage: Round, bids: Mapping[str, Fraction | None]) -> bool:
    """Whether the wish can hold at these bids, if those who have none sit out."""
    names = auction.market.names
    group = [agent for agent in stage.bidders if bids.get(names[agent]) is not None]
    most, _ = most_value(auction.terms, group, tuple(bids.get(name) or ZERO for name in names))
    return most is not None and most >= stage.target
