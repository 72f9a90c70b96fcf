"""With continuous effort, the price of value lies in a band, which limits everyone's pay.

An agent's *ratio* is its bid less its net revenue, for each unit of value. Both built-in rules hire
in order of ratio, so at most one agent is hired in part. The target needs every ratio under the
*low* price, so an agent who can bid under it is *sure* to be hired, and takes at least the profit
of that bid. Those profits use up the slack. What is then left cannot buy all who would work at the
*high* price, so the target never needs more than that. The manual has the proof.

Amounts are in the whole units of the `RelaxedGroup`, and a price of None is infinite.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.model.amounts import ONE, ZERO, Proof
from autarkic_gambit.solving.engines.bounds.group import AgentLimits, RelaxedGroup
from autarkic_gambit.solving.games.budget import budget_of, is_budget_only
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import Range


@dataclass(frozen=True)
class PriceOfValue:
    """What an early winner is paid for each unit of value, on top of its net revenue.

    Attributes:
        least: An early bidder who can ask this is sure to get it, while the slack lasts.
        most: Nobody gets more, apart from the last of the slack. None if no limit is proved.
        bidders: After so many bidders at most a tick of slack is left, unless they are all.
    """

    least: Fraction
    most: Fraction | None
    bidders: int


def has_band(game: FiniteGame) -> bool:
    """The caller checks that the theorem covers the game."""
    terms, budget = game.auction.terms, budget_of(game.auction.terms)
    by_ratio = terms.maximises_value or not budget.keeps_a_share
    return terms.market.steps is None and is_budget_only(terms) and by_ratio and not budget.caps


class Band:
    """For one round that is played for its own sake, and whose target can be met at true costs."""

    proof: Proof = "exact"

    def __init__(self, group: RelaxedGroup, target: Fraction) -> None:
        self._group, relaxed = group, group.relaxed
        self._goal = goal = target * group.value_scale
        self._spends_all = group.game.auction.terms.maximises_value
        self._slack = relaxed.funds(goal) or ZERO
        self._whole_slack = math.floor(self._slack)
        within = relaxed.count_within(goal)
        self._low: Fraction | None = ZERO
        if within >= 0:
            self._low = (
                self._ratio(relaxed.bought[within]) if within < len(relaxed.bought) else None
            )
        self._sure = self._sure_profits(self._low)
        # What the earlier bidders surely took, for each mover until the slack is down to a tick.
        self._taken: dict[int, int] = {}
        taken = 0
        for member in group.movers:
            if self._whole_slack - taken <= group.tick and self._slack - taken <= group.tick:
                break
            self._taken[member] = taken
            taken += self._sure.get(member, 0)
        self._spare = self._left(taken)
        self._is_under_a_tick = self._whole_slack - taken < group.tick
        self._shared = self._shared_price()
        self._hired = self._sure if self._shared is None else self._sure_profits(self._shared)
        strategic = [member for member in self._hired if group.strategic[member]]
        largest = max((group.values[member] for member in strategic), default=0)
        self._floor = sum(group.values[member] for member in self._hired) - largest
        # Were a bidder held back by the target, the value could be no more than this.
        self._never_binds = self._shared is not None and self._floor > relaxed.value(
            self._slack - group.tick
        )
        self._least_taken = self._slack - self._spare
        if self._never_binds:
            self._least_taken = max(self._least_taken, Fraction(sum(self._hired.values())))

    @property
    def value(self) -> Range:
        relaxed, scale = self._group.relaxed, self._group.value_scale
        most = max(self._goal, Fraction(relaxed.free_value))
        if self._spends_all:
            most = relaxed.value(self._least_taken)
        return Range(max(self._goal, Fraction(self._floor)) / scale, most / scale)

    @property
    def price_of_value(self) -> PriceOfValue | None:
        """None if the target needs everyone."""
        if self._low is None:
            return None
        unit = Fraction(self._group.value_scale, self._group.money)
        most = None if self._high is None else self._high * unit
        if self._never_binds and self._shared is not None:
            return PriceOfValue(self._shared * unit, most, len(self._group.movers))
        return PriceOfValue(self._low * unit, most, len(self._taken))

    @property
    def funds_left(self) -> Range:
        """What the platform has left at the end, beyond its margin."""
        group = self._group
        runs_out = (
            self._spends_all and self.value.most * group.value_scale < group.relaxed.full_value
        )
        return Range(ZERO, ZERO if runs_out else min(self._spare, self._most_profit) / group.money)

    @property
    def profit(self) -> Range:
        """Of all the agents together."""
        money = self._group.money
        return Range(Fraction(sum(self._least_profits.values()), money), self._most_profit / money)

    def profits(self) -> Iterator[Range]:
        """For each agent of the group."""
        money = self._group.money
        for member in range(len(self._group.agents)):
            if self._bids_its_cost(member):
                yield Range(ZERO, ZERO)
            else:
                least = self._least_profits.get(member, 0)
                yield Range(Fraction(least, money), self._most_profit_of(member) / money)

    def limits(self) -> Iterator[AgentLimits]:
        """For each agent of the group. They are never wider than those for any order."""
        group, costs = self._group, self._group.game.costs
        for member, agent in enumerate(group.agents):
            cost = costs[agent]
            if self._bids_its_cost(member):
                yield ONE, ONE, cost, cost
                continue
            sliver = self._priced_out(member)
            # In any order, the whole slack could buy at least this much of its effort.
            if sliver is not None and sliver * -group.gains[member] <= self._whole_slack:
                yield ZERO, sliver, ZERO, self._paid_if_priced_out(member, sliver)
            else:
                least, most, _, most_paid = group.in_any_order(member, self._goal)
                most = most if sliver is None else min(most, sliver)
                least = max(least, self._least_effort(member))
                sure = self._least_profits.get(member, 0)
                profit = self._most_profit_of(member)
                most_paid = min(most_paid, cost * most + profit / group.money)
                yield least, most, cost * least + Fraction(sure, group.money), most_paid

    def _ratio(self, member: int) -> Fraction:
        return Fraction(-self._group.gains[member], self._group.values[member])

    def _gain_at(self, member: int, price: Fraction | None) -> Fraction | None:
        """The agent's profit for full effort if it is paid `price` for value. It may be a loss."""
        value, gain = self._group.values[member], self._group.gains[member]
        if price is None:
            return None if value else Fraction(gain)
        return Fraction(price.numerator * value + price.denominator * gain, price.denominator)

    def _rounded(self, member: int, profit: int) -> int:
        """The profit of its highest bid that brings no more than this."""
        cost, tick = self._group.costs[member], self._group.tick
        return max(min((cost + profit) // tick * tick, self._group.top) - cost, 0)

    def _sure_profits(self, price: Fraction | None) -> dict[int, int]:
        """For each agent who can bid under `price`, the profit of its highest such bid."""
        group, profits = self._group, {}
        top, bottom = (1, 0) if price is None else price.as_integer_ratio()
        for member, (gain, value) in enumerate(zip(group.gains, group.values, strict=True)):
            if top and value:
                gain += (top * value - 1) // bottom if bottom else group.top - min(gain, 0)
            if gain >= 0:
                profits[member] = self._rounded(member, gain) if group.strategic[member] else 0
        return profits

    def _left(self, taken: int) -> Fraction:
        """The most slack that there can be. A bidder whom it held back left under a tick."""
        return min(max(self._slack - taken, Fraction(self._group.tick)), self._slack)

    def _shared_price(self) -> Fraction | None:
        """The highest price at which a fixed budget pays all who would bid under it.

        Max-value hires them all, whatever the target. None unless it is above the low price.
        """
        group = self._group
        funders = [member for member, gain in enumerate(group.gains) if gain >= 0]
        money = group.start + sum(group.gains[m] for m in funders if not group.strategic[m])
        if not self._spends_all or self._low is None or money <= 0:
            return None
        value, price = sum(group.values[m] for m in funders if group.strategic[m]), ZERO
        for member in group.relaxed.bought:
            if -group.gains[member] * value > money * group.values[member]:
                break
            price = self._ratio(member)
            if group.strategic[member]:
                value += group.values[member]
            else:
                money += group.gains[member]
        price = max(price, Fraction(money, value)) if value else price
        return price if price > self._low else None

    @cached_property
    def _high(self) -> Fraction | None:
        if (low := self._low) is None:
            return None
        group, spare = self._group, self._spare if self._spends_all else ZERO
        hired = sum(group.values[member] for member in self._sure)
        largest = max((group.values[m] for m in self._sure if group.strategic[m]), default=0)
        later = (m for m in group.relaxed.bought if m not in self._sure and m not in self._taken)
        price, best = low, None
        while best is None or price < best:
            beyond = hired - largest - self._goal
            if beyond > 0 or (beyond == 0 and not spare):
                enough = max(price, spare / beyond) if spare else price
                best = enough if best is None else min(best, enough)
            if (member := next(later, None)) is None:
                break
            price, hired = self._ratio(member), hired + group.values[member]
            largest = max(largest, group.values[member] * group.strategic[member])
        return best

    @cached_property
    def _least_profits(self) -> dict[int, int]:
        """An early bidder gets its sure profit, unless those before it may have left less."""
        profits, slack, group = {}, self._slack, self._group
        for member in group.movers[: len(self._taken) + 1]:
            if slack <= 0:
                break
            profits[member] = self._rounded(
                member, min(self._sure.get(member, 0), math.floor(slack))
            )
            gain, room = self._gain_at(member, self._high), max(group.top - group.costs[member], 0)
            slack -= room if gain is None else min(max(gain, ZERO), Fraction(room))
        if self._never_binds:
            profits |= {m: max(least, profits.get(m, 0)) for m, least in self._hired.items()}
        return profits

    @cached_property
    def _most_profit(self) -> Fraction:
        """The funds at true costs, when all who are sure work, one of them only in part."""
        group = self._group
        saved = max((-group.gains[m] for m in self._hired if group.strategic[m]), default=0)
        funds = group.start + sum(group.gains[member] for member in self._hired) + max(saved, 0)
        return min(self._slack, Fraction(funds))

    def _most_profit_of(self, member: int) -> Fraction:
        if not self._group.strategic[member]:
            return ZERO
        most = self._least_profits.get(member, 0) + self._unshared
        if member not in self._taken:
            return min(most, self._spare)
        most, gain = min(most, self._left(self._taken[member])), self._gain_at(member, self._high)
        return most if gain is None else min(most, max(gain, ZERO) + self._spare)

    @cached_property
    def _unshared(self) -> Fraction:
        return self._most_profit - sum(self._least_profits.values())

    def _bids_its_cost(self, member: int) -> bool:
        """Whether it surely does, and is hired in full.

        Under a tick of slack pays neither for a higher bid nor for another to take its place.
        """
        group, low = self._group, self._low
        if not group.strategic[member]:
            return member in self._hired
        if not self._is_under_a_tick or member in self._taken or member not in self._sure:
            return False
        room = group.gains[member] - group.tick
        if low is None:
            is_needed = bool(group.values[member]) or room >= 0
        else:
            is_needed = low.numerator * group.values[member] + low.denominator * room >= 0
        return is_needed and group.costs[member] % group.tick == 0

    def _least_effort(self, member: int) -> Fraction:
        if member not in self._sure or not (at_low := self._gain_at(member, self._low)):
            return ZERO
        if member not in self._taken:
            return 1 - self._spare / at_low
        least = 1 - self._left(self._taken[member]) / at_low
        if at_high := self._gain_at(member, self._high):
            # It gets its sure profit, or else all but a tick of the slack.
            for_profit = (self._sure[member] - self._spare) / at_high
            least = max(least, min(for_profit, 1 - self._group.tick / at_low))
        return least

    def _priced_out(self, member: int) -> Fraction | None:
        """The most effort of an agent whom the spare slack could not hire in full."""
        gain = self._gain_at(member, self._high)
        return self._spare / -gain if gain is not None and self._spare < -gain else None

    def _paid_if_priced_out(self, member: int, effort: Fraction) -> Fraction:
        """The spare slack pays for that effort at cost, or for less effort at a higher bid."""
        group = self._group
        cost = group.costs[member]
        if not group.strategic[member]:
            return effort * cost / group.money
        return min(max(effort * cost, self._spare), effort * max(group.top, cost)) / group.money
