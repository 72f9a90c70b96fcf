"""Continuous effort with a linear valuation, a budget and a target needs only a sort."""

from collections.abc import Sequence
from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, ZERO, common_denominator, scaled


def fill_by_ratio(
    margins: Sequence[Fraction], values: Sequence[Fraction], target: Fraction, *, thrifty: bool
) -> list[Fraction] | None:
    """The selected efforts, or None if the budget cannot reach `target`.

    A margin is revenue less price. Agents whose margin is not negative work in full and fund the
    others, who are hired by falling value per unit of deficit, the earliest first among equals.
    Hiring goes on until the funds run out (most value), or if `thrifty` only until the target is
    met (most surplus).
    """
    gains = scaled(margins, common_denominator(margins))
    value_scale = common_denominator(values)
    worths = scaled(values, value_scale)
    effort = [ONE if gain >= 0 else ZERO for gain in gains]
    funds = sum(gain for gain in gains if gain > 0)
    reached = sum(worth for gain, worth in zip(gains, worths, strict=True) if gain >= 0)
    goal = target * value_scale

    buyable = [agent for agent, gain in enumerate(gains) if gain < 0 and worths[agent]]
    # Distinct ratios differ by at least 1 / spread, so these whole numbers order them exactly.
    spread = min(gains, default=0) ** 2
    buyable.sort(key=lambda agent: worths[agent] * spread // -gains[agent], reverse=True)
    for agent in buyable:
        deficit, worth = -gains[agent], worths[agent]
        if deficit > funds or (thrifty and reached + worth > goal):
            affordable = Fraction(funds, deficit)
            needed = (goal - reached) / worth
            if needed > affordable:
                return None
            effort[agent] = max(needed, ZERO) if thrifty else affordable
            return effort
        effort[agent] = ONE
        funds -= deficit
        reached += worth
    return effort if reached >= goal else None
