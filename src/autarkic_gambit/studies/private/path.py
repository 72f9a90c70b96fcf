"""The path of play: the bids that strategies lead to, with their probabilities."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.outcome import Outcome, named_outcome
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class FirstBid:
    """What the first mover does at one of its costs.

    Attributes:
        cost: The cost.
        probability: Its probability.
        bid: The bid.
        trade_chance: The chance of trade after that bid.
        utility: What the first mover then expects to gain.
    """

    cost: Fraction
    probability: Fraction
    bid: Fraction
    trade_chance: Fraction
    utility: Fraction


class PathOfPlay:
    def __init__(self, strategies: Strategies) -> None:
        self.game = game = strategies.game
        # By the first mover's type, and by everyone's actions.
        self._chances: dict[tuple[int, tuple[int, ...]], Fraction] = defaultdict(Fraction)
        for types, chance in game.type_profiles():
            self._chances[types[0], strategies.play(types)] += chance
        self._outcomes: dict[tuple[int, ...], Outcome] = {}
        with progress.task("following the play", len(self._chances)) as advance:
            for _, actions in self._chances:
                if actions not in self._outcomes:
                    deal, bids = game.deal(actions), game.profile(actions)
                    self._outcomes[actions] = named_outcome(game.auction.market, deal, bids)
                advance(1)

    def expected(self) -> tuple[Fraction, Fraction]:
        """The value, and the chance of trade."""
        outcomes = self.outcomes()
        value = sum((chance * outcome.value for outcome, chance in outcomes), ZERO)
        return value, sum((chance for outcome, chance in outcomes if outcome.traded), ZERO)

    def outcomes(self) -> tuple[tuple[Outcome, Fraction], ...]:
        """One for each profile of bids, from the most likely down."""
        totals: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        for (_, actions), chance in self._chances.items():
            totals[actions] += chance
        order = sorted(totals, key=totals.__getitem__, reverse=True)
        return tuple((self._outcomes[actions], totals[actions]) for actions in order)

    def first_bids(self) -> tuple[FirstBid, ...]:
        costs, chances = self.game.costs[0], self.game.chances[0]
        name = self.game.auction.market.names[self.game.movers[0]]
        bids, trades, efforts = ([ZERO] * len(costs) for _ in range(3))
        for (own, actions), chance in self._chances.items():
            outcome = self._outcomes[actions]
            bids[own] = outcome.bids[name]
            trades[own] += chance * outcome.traded
            efforts[own] += chance * outcome.effort[name]
        rows = zip(costs, chances, bids, trades, efforts, strict=True)
        return tuple(
            FirstBid(cost, chance, bid, trade / chance, (bid - cost) * effort / chance)
            for cost, chance, bid, trade, effort in rows
        )
