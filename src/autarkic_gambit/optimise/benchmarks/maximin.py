"""The maximin share: the most that the weaker of two groups can fund, over all splits (MMS)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from autarkic_gambit.model.amounts import ZERO, AmountLike, Proof
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.optimise.benchmarks.every_group import group_table
from autarkic_gambit.optimise.benchmarks.groups import Funded, MarketAtCost
from autarkic_gambit.optimise.benchmarks.splits import Partition, SplitSearch, split_at
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class MaximinShare:
    """The most that the weaker of two groups can fund at true costs, over all splits.

    Attributes:
        value: The lesser of `group_values`.
        upper_bound: No split gives more.
        groups: The names in each of the two groups.
        group_values: What each group funds by itself.
        effort: Each agent's effort within its own group.
        pivotal: The agents without any one of whom the market could fund nothing of value.
        first_best_range: Bounds on the first-best, which are equal unless time ran out.
        proof: What the value rests on: `exact`, a floating-point `solver`, or `none`.
        settings: All that is needed to get the result again.
        market: The market that was measured.
    """

    value: Fraction
    upper_bound: Fraction
    groups: tuple[tuple[str, ...], tuple[str, ...]]
    group_values: tuple[Fraction, Fraction]
    effort: Mapping[str, Fraction]
    pivotal: tuple[str, ...]
    first_best_range: tuple[Fraction, Fraction]
    proof: Proof
    settings: Mapping[str, object]
    market: Market = field(repr=False, compare=False)


def maximin_share(
    market: Market,
    *,
    effort: EffortSetting = "continuous",
    time_limit: AmountLike | None = None,
    work: float | None = None,
) -> MaximinShare:
    """The most that the weaker group can fund at true costs, if `market` is split in two at best.

    A small market is decided exactly. A large one is searched for a fixed amount of work, or for
    up to `time_limit` seconds, and `proof` is `none` if that leaves a gap to `upper_bound`.
    `work` is another fixed amount, in the seconds that `Deadline.counted` takes.
    """
    at_cost = MarketAtCost.of(market, effort)
    deadline = Deadline.after(time_limit) if work is None else Deadline.counted(work)
    whole = at_cost.fund(at_cost.everyone, at_cost.bounded(deadline).share(2))
    return find_maximin_share(market, at_cost, whole, deadline, at_cost.settings(time_limit))


def find_maximin_share(
    market: Market,
    at_cost: MarketAtCost,
    whole: Funded,
    deadline: Deadline,
    settings: Mapping[str, object],
) -> MaximinShare:
    pivotal = _pivotal(at_cost)
    with progress.task("searching for the maximin share"):
        split, bound, proof = _best_split(at_cost, whole, deadline, bool(pivotal))
    groups = [split.group, frozenset(at_cost.everyone) - split.group]
    (first, one), (second, other) = sorted(
        zip(groups, split.sides, strict=True), key=lambda side: 0 not in side[0]
    )
    return MaximinShare(
        value=split.value,
        upper_bound=bound,
        groups=(at_cost.names_of(first), at_cost.names_of(second)),
        group_values=(one.value, other.value),
        effort=at_cost.named(tuple(x or y for x, y in zip(one.effort, other.effort, strict=True))),
        pivotal=() if bound else at_cost.names_of(pivotal),
        first_best_range=(max(whole.value, one.value, other.value), max(whole.bound, bound)),
        proof=proof,
        settings=settings,
        market=market,
    )


def _best_split(
    at_cost: MarketAtCost, whole: Funded, deadline: Deadline, has_pivot: bool
) -> tuple[Partition, Fraction, Proof]:
    if table := group_table(at_cost, deadline.share(1.25)):
        # Reversing the table pairs each group with the rest of the market.
        group = table.group(
            int(np.argmax(np.minimum(table.whole_values, table.whole_values[::-1])))
        )
        split = split_at(at_cost, group, NEVER if table.complete else deadline)
        if table.complete:
            return split, split.value, "exact"
        return split, whole.bound, "none" if split.value < whole.bound else "exact"
    search = SplitSearch(at_cost, whole, at_cost.bounded(deadline))
    if has_pivot:
        return search.best, ZERO, "exact"
    if whole.bound:
        search.run(use_all_time=deadline.is_on_the_clock)
    return search.best, search.bound, search.proof


def _pivotal(at_cost: MarketAtCost) -> list[int]:
    """By subadditivity, a group funds some value only if its funders can pay for the least effort
    of one agent who has value alone."""
    margins, steps = at_cost.margins, at_cost.market.steps
    funds = sum((margin for margin in margins if margin > 0), ZERO)
    valued = [agent for agent in at_cost.everyone if at_cost.alone[agent]]

    def affords(money: Fraction, agent: int | None) -> bool:
        if agent is None:
            return False
        return money * steps + margins[agent] >= 0 if steps else money > 0 or margins[agent] >= 0

    cheapest = max(valued, key=margins.__getitem__, default=None)
    runner_up = max((a for a in valued if a != cheapest), key=margins.__getitem__, default=None)
    if not affords(funds, cheapest):
        return []
    return [
        agent
        for agent, margin in enumerate(margins)
        if (margin > 0 or agent == cheapest)
        and not affords(funds - max(margin, ZERO), runner_up if agent == cheapest else cheapest)
    ]
