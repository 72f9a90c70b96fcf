"""What a bidder in a live auction is told, and what it may answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias, get_args

from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import PublicMarket

# The ways to sit a round out. Logs hold these words.
Absence: TypeAlias = Literal["decline", "passed over", "timed out"]
ABSENCES: tuple[Absence, ...] = get_args(Absence)
DECLINE: Absence = "decline"
# Those that are not the bidder's own answer.
SILENCES: tuple[Absence, ...] = ("passed over", "timed out")

# A price, whether a drop is accepted, or no bid.
Reply: TypeAlias = Fraction | bool | Absence
# Whether a bid was left to stand by its bidder, or made for it. Logs hold these words.
Standing: TypeAlias = Literal["left", "made"] | None


@dataclass(frozen=True)
class BidRequest:
    """A call for one agent's bid: its price for a unit of effort.

    It may answer `"decline"` to sit the round out. Under the descending protocol it may answer
    True to accept the drop, False to freeze, or the lowest price that it would accept.

    Attributes:
        agent: The name of the agent who is asked.
        round: The number of this round, from 1.
        rounds: The most rounds that there can be, not counting any that follow an `Ask`.
        target: The value that this round must reach, or 0 in an `Ask`.
        group: The names of this round's agents.
        protocol: How bids are collected.
        wish: In words, each condition that must hold for a trade.
        rule: In words, how the allocation is chosen.
        price: Under the descending protocol, where the agent's price stands.
        next_price: Under the descending protocol, the price that it is asked to drop to.
        mechanism: In words, what the mechanism does.
        market: The public side of the market, with every agent's revenue and value.
        may_decline: Whether `"decline"` is an answer here.
        pays_bids: Whether those hired are paid their bids, and not what the mechanism sets.
        commitment: As in `LiveAuction`.
        conditions: The `wish` in plain sentences, with each predicate's values filled in.
        choice: The `rule` in the same way.
        may_stand: Whether a bid may be left to stand in later rounds.
        estimates: With `publish_estimates`, the organiser's estimate of each cost. Otherwise None.
    """

    agent: str
    round: int
    rounds: int
    target: Fraction
    group: tuple[str, ...]
    protocol: str
    wish: tuple[str, ...]
    rule: str
    price: Fraction | None = None
    next_price: Fraction | None = None
    _: KW_ONLY
    mechanism: str = ""
    market: PublicMarket | None = field(default=None, repr=False, compare=False)
    may_decline: bool = True
    pays_bids: bool = True
    commitment: str | None = None
    conditions: tuple[str, ...] = ()
    choice: str = ""
    may_stand: bool = False
    estimates: Mapping[str, Fraction] | None = field(default=None, repr=False, compare=False)
    _myopic: Callable[[], Fraction | None] | None = field(default=None, repr=False, compare=False)
    # The round's bids are shared and cut short, because a copy for each bidder is quadratic.
    _bids: Sequence[tuple[str, Fraction | None]] = field(default=(), repr=False)
    _seen: int = field(default=0, repr=False)
    _tick: Fraction | None = field(default=None, repr=False, compare=False)

    @property
    def myopic_bid(self) -> Fraction | None:
        """The agent's best bid if the `estimates` are right, as `simulate` forecasts it.

        None without estimates, if the mechanism sets the payments, or if it would take too long.
        """
        return self._myopic() if self._myopic else None

    @property
    def earlier_bids(self) -> Mapping[str, Fraction]:
        """This round's public bids so far, in order. Sealed bids are never among them."""
        return FrozenMap((name, bid) for name, bid in self._bids[: self._seen] if bid is not None)

    @property
    def declined(self) -> tuple[str, ...]:
        """Those who are publicly known to sit this round out, in order."""
        return tuple(name for name, bid in self._bids[: self._seen] if bid is None)


@dataclass(frozen=True)
class Answer:
    """An answer that an auction has taken.

    Attributes:
        round: The round that it is for.
        price: Under the descending protocol, where the agent's price stood.
        bid: An amount; True or False to a drop; or `"decline"`, `"passed over"` or `"timed out"`.
        receipt: The SHA-256 hash of the log up to this answer, or None if there is no commitment.
        standing: `"left"` if the bid was left to stand, and `"made"` if a standing bid made it.
    """

    round: int
    price: Fraction | None
    bid: Reply
    receipt: str | None
    standing: Standing = None


Bidder: TypeAlias = Callable[[BidRequest], AmountLike | bool]
