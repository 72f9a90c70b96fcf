import random

import numpy as np
import pytest

from autarkic_gambit.optimise.programs import knapsack
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio
from autarkic_gambit.optimise.programs.knapsack import pack

FAMILIES = {
    "uncorrelated": lambda rng, size: (rng.randint(1, 200), size),
    "strongly correlated": lambda rng, size: (size + 20, size),
    "inversely correlated": lambda rng, size: (size, size + 20),
    "almost strongly correlated": lambda rng, size: (size + rng.randint(18, 22), size),
    "subset sum": lambda rng, size: (2 * size, 2 * size),
}


def instance(family, seed):
    rng = random.Random(seed)
    items = [FAMILIES[family](rng, rng.randint(1, 200)) for _ in range(rng.choice([3, 12, 60]))]
    profits, weights = zip(*items, strict=True)
    return profits, weights, rng.randint(0, sum(weights))


def by_table(profits, weights, capacity):
    best = np.zeros(capacity + 1, dtype=int)
    for profit, weight in zip(profits, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return int(best[-1])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("unit", [1, 10**30])
def test_packings_equal_the_textbook_table(family, unit, monkeypatch):
    monkeypatch.setattr(knapsack, "_FIRST_PAUSE", 0)
    for seed in range(45):
        # In turn: no meeting in the middle, a complete one, and one that is cut short.
        monkeypatch.setattr(knapsack, "_LONG_LIST", 0 if seed % 3 else 10**9)
        monkeypatch.setattr(knapsack, "_LONGEST_HALF", 4 if seed % 3 == 2 else 10**9)
        profits, weights, capacity = instance(family, seed)
        packing = pack([profit * unit for profit in profits], weights, capacity, NEVER)
        truth = by_table(profits, weights, capacity)
        assert packing.profit == packing.bound == truth * unit
        assert sum(profits[item] for item in packing.items) == truth
        assert sum(weights[item] for item in packing.items) <= capacity


def test_a_search_cut_short_brackets_the_optimum():
    gaps = 0
    for seed in range(20):
        profits, weights, capacity = instance("strongly correlated", seed)
        packing = pack(profits, weights, capacity, Deadline(0))
        assert packing.profit <= by_table(profits, weights, capacity) <= packing.bound
        gaps += packing.profit < packing.bound
    assert gaps


def test_counting_items_settles_a_large_strongly_correlated_instance(monkeypatch):
    monkeypatch.setattr(knapsack, "_MOST_WORK", 2_000_000)
    rng = random.Random(0)
    weights = [rng.randint(1, 1000) for _ in range(5000)]
    capacity = sum(weights) // 2
    packing = pack([weight + 100 for weight in weights], weights, capacity, NEVER)
    most_items = int((np.cumsum(sorted(weights)) <= capacity).sum())
    assert packing.profit == packing.bound == capacity + 100 * most_items


def close_values(size, seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 10**9) for _ in range(size)]
    return [weight + rng.randint(0, 9) for weight in weights], weights, sum(weights) // 2


def subset_sums(amounts):
    sums = np.zeros(1, np.int64)
    for amount in amounts:
        sums = np.concatenate([sums, sums + amount])
    return sums


@pytest.mark.parametrize("unit", [1, 10**30])
def test_meeting_in_the_middle_equals_trying_every_subset(unit, monkeypatch):
    monkeypatch.setattr(knapsack, "_LONG_LIST", 0)
    monkeypatch.setattr(knapsack, "_MOST_PACKINGS", 0)
    for seed in range(20):
        profits, weights, capacity = close_values(14, seed)
        truth = int(subset_sums(profits)[subset_sums(weights) <= capacity].max()) * unit
        profits, weights = ([amount * unit for amount in row] for row in (profits, weights))
        packing = pack(profits, weights, capacity * unit, NEVER)
        assert packing.profit == packing.bound == truth
        assert sum(weights[item] for item in packing.items) <= capacity * unit


@pytest.mark.slow
def test_forty_items_worth_nearly_their_weights_are_proved():
    profits, weights, capacity = close_values(40, 0)
    order = np.argsort(subset_sums(weights[:20]))
    partners = np.searchsorted(
        subset_sums(weights[:20])[order], capacity - subset_sums(weights[20:]), side="right"
    )
    best_within = np.append(-(10**18), np.maximum.accumulate(subset_sums(profits[:20])[order]))
    truth = (best_within[partners] + subset_sums(profits[20:])).max()
    packing = pack(profits, weights, capacity, NEVER)
    assert packing.profit == packing.bound == truth


def small_instances(count, most_weight, most_profit):
    """Each comes with its optimum, and a packing that is as near to that as any other."""
    for seed in range(count):
        rng = random.Random(seed)
        weights = [rng.randint(1, most_weight) for _ in range(rng.randint(3, 9))]
        profits = [rng.randint(1, most_profit) + weight * (seed % 3) for weight in weights]
        capacity = rng.randrange(max(weights), sum(weights))
        totals = np.where(subset_sums(weights) <= capacity, subset_sums(profits), 0)
        second = int(np.argmax(totals * (totals < totals.max())))
        runner_up = {item for item in range(len(weights)) if second >> item & 1}
        yield profits, weights, capacity, int(totals.max()), runner_up


@pytest.mark.parametrize("long_list", [0, 10**9], ids=["meeting", "core"])
@pytest.mark.parametrize("most", [(5, 3), (12, 9), (2**31, 2**31), (2**10, 2**56), (2**56, 2**10)])
def test_pruning_against_the_runner_up_never_loses_the_best(long_list, most, monkeypatch):
    monkeypatch.setattr(knapsack, "_LONG_LIST", long_list)
    for profits, weights, capacity, truth, runner_up in small_instances(100, *most):
        packing = pack(profits, weights, capacity, NEVER, runner_up)
        assert packing.profit == packing.bound == truth


def test_the_bound_that_counts_items_is_a_bound_and_often_a_better_one():
    better = 0
    for profits, weights, capacity, truth, _ in small_instances(300, 30, 9):
        order = by_ratio(profits, weights)
        core = knapsack._Core([profits[k] for k in order], [weights[k] for k in order], capacity)
        bound = core._counting_bound(NEVER)
        assert bound >= truth
        better += bound < core.bound
    assert better > 30


def test_a_meeting_in_the_middle_stops_at_the_deadline(monkeypatch):
    monkeypatch.setattr(knapsack, "_LONG_LIST", 0)
    packing = pack(*close_values(14, 0), Deadline(0))
    assert packing.profit < packing.bound
