"""Continuous effort with a linear valuation, a budget and a target needs only a sort."""

from collections.abc import Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, ZERO, common_denominator, scaled


def by_ratio(profits: Sequence[int], weights: Sequence[int]) -> list[int]:
    """The items of positive profit, by falling profit per weight, the earliest among equals."""
    # Distinct ratios differ by at least 1 / spread, so these whole numbers order them exactly.
    spread = max(weights, default=0) ** 2
    useful = [item for item, profit in enumerate(profits) if profit > 0]
    return sorted(useful, key=lambda item: profits[item] * spread // weights[item], reverse=True)


def fill_by_ratio(
    margins: Sequence[Fraction],
    values: Sequence[Fraction],
    target: Fraction,
    *,
    stops_at_target: bool,
) -> list[Fraction] | None:
    """The selected efforts, or None if the budget cannot reach `target`.

    A margin is revenue less price. Agents whose margin is not negative work in full and fund the
    others, who are hired by falling value per unit of deficit, the earliest first among equals.
    Hiring goes on until the funds run out (most value), or if `stops_at_target` only until the
    target is met (most surplus).
    """
    gains = scaled(margins, common_denominator(margins))
    value_scale = common_denominator(values)
    whole_values = scaled(values, value_scale)
    effort = [ONE if gain >= 0 else ZERO for gain in gains]
    funds = sum(gain for gain in gains if gain > 0)
    reached = sum(worth for gain, worth in zip(gains, whole_values, strict=True) if gain >= 0)
    goal = target * value_scale

    deficits = [-gain for gain in gains]
    buyable = [worth if gain < 0 else 0 for gain, worth in zip(gains, whole_values, strict=True)]
    for agent in by_ratio(buyable, deficits):
        deficit, worth = deficits[agent], whole_values[agent]
        if deficit > funds or (stops_at_target and reached + worth > goal):
            affordable = Fraction(funds, deficit)
            needed = (goal - reached) / worth
            if needed > affordable:
                return None
            effort[agent] = max(needed, ZERO) if stops_at_target else affordable
            return effort
        effort[agent] = ONE
        funds -= deficit
        reached += worth
    return effort if reached >= goal else None
