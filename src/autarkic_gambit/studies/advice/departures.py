"""What the auction, posted offers and sealed bids each buy if bidders depart from the theory.

The true costs are taken to be the estimates.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.auctions.auction import random_order
from autarkic_gambit.errors import LimitError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import ZERO, Amounts
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.myopic.play import myopic_bids, myopic_work
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.studies.advice.most_value import MostValue
from autarkic_gambit.studies.advice.result import Departure, Offer
from autarkic_gambit.support import progress

PADDINGS = (Fraction(1, 10), Fraction(1, 4))
FEWEST_DRAWS, MOST_DRAWS = 3, 20
# The draws share the first. A round that takes more than the second is not simulated.
_WORK, _MOST_FOR_A_ROUND = 2 * SECOND, 20 * SECOND
# Myopic bidders think again after each absence, but no more often than this.
MOST_RETHINKS = 10


@dataclass(frozen=True)
class Departures:
    """`game` is the recommended auction at the estimates."""

    game: FiniteGame
    offers: Mapping[str, Offer]
    most_value: MostValue

    def table(self, seed: int) -> dict[str, Departure]:
        target, costs = self._stage.target, self.game.costs
        sure = target if (self.most_value.at_costs(costs) or ZERO) >= target else ZERO
        rows = {"theory": Departure(sure, self._by_offers(costs), None)}
        with progress.task("trying other bidders"):
            for padding in PADDINGS:
                chosen = zip(costs, self.game.auction.market.strategic, strict=True)
                bids = tuple(cost * (1 + padding) if is_own else cost for cost, is_own in chosen)
                rows[f"padded_{100 * padding}"] = Departure(
                    self._by_auction(bids), self._by_offers(bids), self._by_sealed_bids(bids)
                )
            return rows | {"absent": self._with_absences(seed)}

    @property
    def _stage(self) -> Round:
        (stage,) = largest_rounds(self.game.auction)
        return stage

    def _present(self, absent: Collection[int]) -> list[int]:
        return [agent for agent in self.most_value.everyone if agent not in absent]

    def _by_auction(self, bids: Amounts, absent: Collection[int] = ()) -> Fraction:
        terms, target = self.game.auction.terms, self._stage.target
        if (most := self._by_sealed_bids(bids, absent)) < target:
            return ZERO
        if terms.maximises_value:
            return most
        present = tuple(ZERO if agent in absent else bid for agent, bid in enumerate(bids))
        effort = selector(terms.wish(self._present(absent), target))(present).effort
        return terms.market.valuation(effort) if effort else ZERO

    def _by_sealed_bids(self, bids: Amounts, absent: Collection[int] = ()) -> Fraction:
        return self.most_value.at_costs(bids, self._present(absent)) or ZERO

    def _by_offers(self, wanted: Amounts, absent: Collection[int] = ()) -> Fraction:
        """Of those who accept, the platform hires the most value that the wish still allows."""
        market, prices, accepting = self.game.auction.market, list(wanted), []
        for agent in self._present(absent):
            if (offer := self.offers.get(market.names[agent])) and offer.price >= wanted[agent]:
                prices[agent] = offer.price
                accepting.append(agent)
            elif not market.strategic[agent]:
                accepting.append(agent)
        return self.most_value.at_costs(tuple(prices), accepting) or ZERO

    def _with_absences(self, seed: int) -> Departure:
        bidders, costs = sorted(self.game.auction.order), self.game.costs
        count = min(max(round(len(bidders) / 10), 1), len(bidders))
        one_round = myopic_work(Position.opening(self.game, self._stage))
        is_simulated = one_round <= _MOST_FOR_A_ROUND
        work = 3 * self.most_value.work + one_round * (1 + min(count, MOST_RETHINKS))
        draws = min(max(_WORK // work, FEWEST_DRAWS), MOST_DRAWS)
        if is_listed := count <= 1 and len(bidders) <= draws:
            groups = [{agent} for agent in bidders] or [set()]
        else:
            orders = (random_order(bidders, ~(seed * MOST_DRAWS + n)) for n in range(draws))
            groups = [set(order[:count]) for order in orders]

        def mean(values: Iterator[Fraction]) -> Fraction:
            return sum(values, ZERO) / len(groups)

        try:
            played = (self._by_auction(self.myopic_without(away), away) for away in groups)
            auction = mean(played) if is_simulated else None
        except LimitError:
            auction = None
        offers = mean(self._by_offers(costs, away) for away in groups)
        sealed = mean(self._by_sealed_bids(costs, away) for away in groups)
        return Departure(auction, offers, sealed, count, None if is_listed else draws)

    def myopic_without(self, absent: Collection[int]) -> Amounts:
        """The bids of myopic bidders, who learn of an absence only when that turn comes."""
        game, target, order = self.game, self._stage.target, self.game.auction.order
        bids, start = list(game.costs), 0
        gaps = [place for place, agent in enumerate(order) if agent in absent]
        batch = -(-len(gaps) // MOST_RETHINKS) or 1
        for end in [*gaps[batch - 1 :: batch], len(order)]:
            gone = {agent for agent in order[:start] if agent in absent}
            if self._by_sealed_bids(tuple(bids), gone) < target:
                break
            prices = tuple(ZERO if agent in gone else bid for agent, bid in enumerate(bids))
            position = Position(game, Round(self._present(gone), target), prices, order[start:])
            for agent, bid in zip(order[start:end], myopic_bids(position), strict=False):
                bids[agent] = bid
            start = end + 1
        return tuple(bids)
