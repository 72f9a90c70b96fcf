"""What the later bidders can add at their costs: a knapsack's Pareto frontier for each bidder.

This is the Nemhauser-Ullmann dynamic program, from the last bidder back. Entries that no earlier
bidders could complete are dropped by a Lagrangian bound, which keeps it short near the first-best.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from autarkic_gambit.solving.engines.relaxation import Relaxation
from autarkic_gambit.solving.engines.work import Allowance

WORK_PER_ENTRY = 450


class Needs(dict[int, int]):
    """For each shortfall in value, the least funds with which the later bidders can make it up.

    That is negative if they bring in money. If they cannot, it is `never`: more than any have.
    """

    def __init__(self, frontier: Sequence[tuple[int, int]], never: int) -> None:
        self._values = [value for value, _ in frontier]
        self._needs = [*(-funds for _, funds in frontier), never]

    def __missing__(self, shortfall: int) -> int:
        need = self[shortfall] = self._needs[bisect_left(self._values, shortfall)]
        return need


def completions(
    gains: Sequence[int],
    whole_values: Sequence[int],
    steps: int,
    funds: int,
    goal: int,
    allowance: Allowance,
) -> list[Needs]:
    """The needs from each bidder on, and after the last. Amounts are for one step of effort.

    They are exact wherever the earlier bidders, starting with `funds`, could meet them and `goal`.
    """
    never = abs(funds) + sum(map(abs, gains)) * steps + 1
    relaxed = Relaxation([gain * steps for gain in gains], [w * steps for w in whole_values], funds)
    if relaxed.funds(goal) is None:
        return [Needs([], never)] * (len(gains) + 1)
    # With value sold at any price, an allocation that meets the goal and the budget breaks even.
    price, per = relaxed.price(goal).as_integer_ratio()
    profits = (
        max(g * per + w * price, 0) * steps for g, w in zip(gains, whole_values, strict=True)
    )
    earlier_profit = list(accumulate(profits, initial=funds * per - goal * price))
    earlier_funds = list(accumulate((max(gain, 0) * steps for gain in gains), initial=funds))

    frontier = [(0, 0)]
    needs = [Needs(frontier, never)]
    for turn in reversed(range(len(gains))):
        allowance.spend(WORK_PER_ENTRY * (steps + 1) * (len(frontier) + 5))
        entries = list(frontier)
        for level in range(1, steps + 1):
            worth, gain = level * whole_values[turn], level * gains[turn]
            entries += [(value + worth, left + gain) for value, left in frontier]
        entries.sort(reverse=True)
        richest, least_profit = -earlier_funds[turn] - 1, -earlier_profit[turn]
        frontier = []
        for entry in entries:
            if entry[1] > richest:
                richest = entry[1]
                if richest * per + entry[0] * price >= least_profit:
                    frontier.append(entry)
        frontier.reverse()
        needs.append(Needs(frontier, never))
    return needs[::-1]
