"""The two columns that give each agent's cost as a range, and what they may hold."""

from fractions import Fraction

from autarkic_gambit.model.amounts import exact_text

BOUNDS = LOW, HIGH = "cost_low", "cost_high"


def range_fault(
    low: Fraction | None, high: Fraction | None, cost: Fraction | None, *, strategic: bool
) -> tuple[str, str] | None:
    """The column that is at fault for one agent, and why. None is an empty cell."""
    if not strategic:
        differing = [key for key, end in ((LOW, low), (HIGH, high)) if end not in (None, cost)]
        reason = "an agent that is not strategic has a public cost, and no range; leave this empty"
        return (differing[0], reason) if differing else None
    if low is None or high is None:
        reason = "the bound is missing; for a cost that is known, write it as both bounds"
        return LOW if low is None else HIGH, reason
    if low > high:
        return LOW, f"it is above {HIGH}, {exact_text(high)}; swap them"
    if cost is not None and not low <= cost <= high:
        return "cost", f"it lies outside its range, {exact_text(low)} to {exact_text(high)}"
    return None
