"""States as lists of teams, for finite effort and a wish that is a knapsack.

A *team* gives each earlier bidder an effort. Later bidders care only about what the teams offer, so
a state lists the teams that could still be selected, and drops the rest:

- A team that the later bidders cannot complete at their costs is dead.
- A team is dominated by one of higher rank with as much of the funds and, under max-surplus, of
  the value that is asked for. Whoever completes it completes the other to a higher rank.
- Under max-value, a team that already meets the wish will do so whatever is bid later. The others
  must then be completed to its value, and not just to the target.

With integral effort and no margin share, if the rule is max-surplus or all live allocations have
one value, the team with the most surplus wins. A winner's bids above its threshold are then
skipped.

A state with one team needs no search, since the theorem says that there will be trade.

A team is one whole number, with these fields from the top: its score, its second rank (value or
surplus), its efforts, and its funds. So adding a bidder is one addition, and sorting ranks the
teams as the selection does, in any bidding order.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.solving.engines.search.completions import Needs, completions
from autarkic_gambit.solving.engines.search.space import Result, Space
from autarkic_gambit.solving.engines.search.turns import TurnOrder
from autarkic_gambit.solving.engines.work import Allowance
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame

Teams: TypeAlias = tuple[int, ...]

WORK_PER_STATE, WORK_PER_BID, WORK_PER_TEAM = 6_000, 3_000, 350


class TeamSpace(Space):
    def __init__(self, game: FiniteGame, stage: Round, allowance: Allowance) -> None:
        budget, every_value = budget_of(game.auction.terms), linear_values(game.auction.terms)
        turns = TurnOrder(game, stage, [budget.start, *budget.net_revenues])
        super().__init__(turns, allowance)
        agents, steps = turns.agents, turns.steps
        values = [every_value[agent] for agent in agents]
        value_scale = common_denominator(values)
        self._whole_values = scaled(values, value_scale)
        self._goal = math.ceil(stage.target * value_scale * steps)
        self._net_revenues = scaled([budget.net_revenues[agent] for agent in agents], turns.scale)
        self._caps = [
            math.floor(budget.caps[agent] * turns.scale) if agent in budget.caps else top
            for agent, top in zip(agents, turns.tops, strict=True)
        ]
        hirable = [cost <= cap for cost, cap in zip(turns.costs, self._caps, strict=True)]
        gains = [
            (i - c) * h for i, c, h in zip(self._net_revenues, turns.costs, hirable, strict=True)
        ]
        whole_values = [worth * h for worth, h in zip(self._whole_values, hirable, strict=True)]
        start = int(budget.start * turns.scale * steps)
        self._needs = completions(gains, whole_values, steps, start, self._goal, allowance)
        self._by_value = game.auction.terms.maximises_value
        self._lay_out_fields()
        alive = start >= self._needs[0][self._goal]
        self.root = (self._nobody + start,) if alive else None
        # Where only the surplus ranks the live allocations, a winner who raises its bid and still
        # wins changes nothing else. By induction, play ends in the one that has the most now.
        one_value = start < self._needs[0][self._goal + 1]
        self._most_surplus_wins = (
            steps == 1
            and self._net_revenues == turns.revenues
            and (one_value or not self._by_value)
        )
        self._work_per_team = WORK_PER_TEAM + turns.bits // 4

    def _lay_out_fields(self) -> None:
        turns = self.turns
        # A live team owes no more than all the revenue, so this keeps its fields positive.
        self._zero = sum(turns.revenues) * turns.steps + 1
        money_bits = (2 * self._zero).bit_length()
        value_bits = (sum(self._whole_values) * turns.steps).bit_length()
        self._funds_mask, self._value_mask = (1 << money_bits) - 1, (1 << value_bits) - 1
        self._effort_shift, self._effort_mask = money_bits, (1 << turns.bits) - 1
        ranks = money_bits + turns.bits
        self._value_shift = ranks + money_bits * self._by_value
        surplus_shift = ranks + value_bits * (not self._by_value)
        self._unit_paid = (1 << surplus_shift) + 1
        self._nobody = self._zero * self._unit_paid
        self._unpaid_step = [
            (worth << self._value_shift)
            + (revenue << surplus_shift)
            + (1 << shift + money_bits)
            + income
            for worth, revenue, shift, income in zip(
                self._whole_values, turns.revenues, turns.shifts, self._net_revenues, strict=True
            )
        ]

    def settled(self, turn: int, state: Teams) -> Result | None:
        team = state[0]
        if len(state) > 1 and turn < len(self._whole_values):
            if not self._most_surplus_wins:
                return None
            *_, (second, _), (most, team) = sorted((self._spare(turn, t), t) for t in state)
            if second == most:
                return None
        return team >> self._effort_shift & self._effort_mask

    def _spare(self, turn: int, team: int) -> int:
        """The most funds that an allocation with this team has at the conditional prices."""
        value = team >> self._value_shift & self._value_mask
        return (team & self._funds_mask) - self._zero - self._needs[turn][self._goal - value]

    def options(self, turn: int, state: Teams) -> tuple[int, Callable[[int], Teams | None]]:
        steps, spend, per_team = self.turns.steps, self.allowance.spend, self._work_per_team
        spend(WORK_PER_STATE + 2 * per_team * steps * len(state))
        joined = self._joined(turn, state)
        limit = max(joined, default=(-1,))[0]
        if self._most_surplus_wins and joined:
            # A bidder that wins at its cost is hired just as long as it leaves the most surplus.
            threshold = max(self._spare(turn, team) for team in state) + self.turns.costs[turn]
            threshold -= max(0, max(self._spare(turn + 1, team) for team in state))
            if threshold > self.turns.costs[turn]:
                limit = min(limit, threshold)
        needs, paid, without = self._needs[turn + 1], self._unit_paid, list(state)
        kept = self._kept_by_value if self._by_value else self._kept_by_surplus

        def after(bid: int) -> Teams | None:
            price = bid * paid
            teams = without + [team - level * price for top, level, team in joined if bid <= top]
            spend(WORK_PER_BID + per_team * len(teams))
            teams.sort(reverse=True)
            return kept(teams, needs) or None

        return limit, after

    def _joined(self, turn: int, state: Teams) -> list[tuple[int, int, int]]:
        """Each team with the bidder unpaid at each level, after the highest bid that keeps it."""
        shift, mask, zero = self._value_shift, self._value_mask, self._zero
        values = [team >> shift & mask for team in state]
        funds = [(team & self._funds_mask) - zero for team in state]
        goal, needs, by_value = self._goal, self._needs[turn + 1], self._by_value
        if by_value:
            for value, left in zip(values, funds, strict=True):
                if left >= 0:
                    goal = max(goal, value)
                    break
        cost, cap = self.turns.costs[turn], self._caps[turn]
        joined = []
        for level in range(1, self.turns.steps + 1):
            worth, income = level * self._whole_values[turn], level * self._net_revenues[turn]
            step, better = level * self._unpaid_step[turn], 0
            for team, value, left in zip(state, values, funds, strict=True):
                need = needs[goal - value - worth]
                if by_value:
                    # To stay, it needs more funds than each team of more value without the bidder.
                    while values[better] > value + worth:
                        better += 1
                    if better and funds[better - 1] >= need:
                        need = funds[better - 1] + 1
                if left + income - level * cost >= need and cost <= cap:
                    top = (left + income - need) // level
                    joined.append((top if top < cap else cap, level, team + step))
        return joined

    def _kept_by_value(self, ranked: Sequence[int], needs: Needs) -> Teams:
        mask, shift, zero, goal = self._funds_mask, self._value_shift, self._zero, self._goal
        kept, richest = [], -1
        for team in ranked:
            if (funds := team & mask) > richest:
                richest, value = funds, team >> shift
                if funds - zero >= needs[goal - value]:
                    kept.append(team)
                    if value > goal and funds >= zero:
                        goal = value
        return tuple(kept)

    def _kept_by_surplus(self, ranked: Sequence[int], needs: Needs) -> Teams:
        kept: dict[int, tuple[int, int]] = {}
        for team in ranked:
            funds = (team & self._funds_mask) - self._zero
            shortfall = max(self._goal - (team >> self._value_shift & self._value_mask), 0)
            if funds >= needs[shortfall] and not any(
                more >= funds and less <= shortfall for more, less in reversed(kept.values())
            ):
                kept[team] = funds, shortfall
        self.allowance.spend(50 * len(kept) ** 2)
        return tuple(kept)
