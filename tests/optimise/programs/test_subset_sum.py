"""Selection among sellers who are all worth just what they ask."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicWarning
from autarkic_gambit.optimise.programs import as_knapsack, knapsack, methods, subset_sum
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.integer_form import WholeProgram, WholeRow
from autarkic_gambit.optimise.programs.subset_sum import earliest_levels


def weight_of(levels, weights):
    return sum(level * weight for level, weight in zip(levels, weights, strict=True))


def by_table(weights, capacity):
    """The textbook's way: every sum that the items from each place on can make."""
    sums = [1]
    for weight in reversed(weights):
        sums.insert(0, sums[0] | sums[0] << weight)
    left, levels = (sums[0] & (2 << capacity) - 1).bit_length() - 1, []
    for weight, later in zip(weights, sums[1:], strict=True):
        levels.append(int(weight <= left and later >> left - weight & 1))
        left -= weight * levels[-1]
    return levels


@settings(max_examples=200)
@given(
    items=st.lists(st.tuples(st.integers(1, 150), st.integers(1, 3)), min_size=1, max_size=5),
    data=st.data(),
)
def test_the_earliest_of_all_choices_with_that_total(items, data):
    weights, counts = zip(*items, strict=True)
    choices = list(itertools.product(*(range(count + 1) for count in counts)))
    total = weight_of(data.draw(st.sampled_from(choices)), weights)
    best = max(levels for levels in choices if weight_of(levels, weights) == total)
    assert earliest_levels(weights, counts, total, NEVER) == list(best)


FAMILIES = {
    "wide": lambda rng: rng.randint(1, 3000),
    "narrow": lambda rng: rng.randint(990, 1010),
    "few with cents": lambda rng: 100 * rng.randint(1, 30) + (rng.random() < 0.04) * 37,
    "a price list": lambda rng: rng.choice([199, 255, 731]),
}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_many_items_against_the_table(family, monkeypatch):
    monkeypatch.setattr(subset_sum, "_BLOCK", 16)
    answered = 0
    for seed in range(12):
        rng = random.Random(seed)
        weights = [FAMILIES[family](rng) for _ in range(80)]
        capacity = rng.randrange(sum(weights))
        truth = by_table(weights, capacity)
        assert earliest_levels(weights, [1] * 80, weight_of(truth, weights), NEVER) == truth
        fullest = earliest_levels(weights, [1] * 80, capacity, NEVER)
        assert fullest in (truth, None)
        answered += fullest == truth
    assert answered


@pytest.mark.parametrize("maximises_surplus", [False, True])
def test_a_program_keeps_its_tie_break(maximises_surplus, monkeypatch):
    """Some sellers ask more or less than they are worth, and some have several steps of effort."""
    for module in (knapsack, as_knapsack):
        monkeypatch.setattr(module, "MOST_PAIRED", 0)
    monkeypatch.setattr(knapsack, "_LONG_LIST", 0)
    for seed in range(60):
        rng = random.Random(seed)
        values = [rng.randint(2, 9) for _ in range(7)]
        bids = [value + rng.choice([0] * 8 + [-1, 3]) for value in values]
        upper = [rng.choice([1, 1, 1, 2]) for _ in values]
        value = WholeRow(dict(enumerate(values)), -rng.randint(0, sum(values)))
        surplus = WholeRow({c: -bid for c, bid in enumerate(bids)}, rng.randint(0, sum(bids)))
        goals = [surplus, value] if maximises_surplus else [value, surplus]
        program = WholeProgram([0] * 7, upper, goals[1:], goals, discrete=7, ranked=7)
        points = itertools.product(*(range(top + 1) for top in upper))
        best = max((point for point in points if goals[1].at(point) >= 0), key=program.rank)
        found = methods.search(program)
        assert (tuple(found.point), found.proof) == (best, "exact")


def fixed_budget(weights, budget):
    size, left = len(weights), WholeRow({c: -weight for c, weight in enumerate(weights)}, budget)
    goals = [WholeRow(dict(enumerate(weights))), left]
    return WholeProgram([0] * size, [1] * size, [left], goals, discrete=size, ranked=size)


def test_a_thousand_sellers_in_cents_need_no_other_method(monkeypatch):
    monkeypatch.delattr(methods, "_branch")
    monkeypatch.delattr(as_knapsack, "_one_objective")
    rng = random.Random(0)
    weights = [rng.randint(10**5, 10**7) for _ in range(1000)]
    found = methods.search(fixed_budget(weights, sum(weights) // 3))
    assert (found.proof, weight_of(found.point, weights)) == ("exact", sum(weights) // 3)


def test_past_the_limits_there_is_no_answer_and_the_user_is_told(monkeypatch):
    assert earliest_levels([5, 4, 3, 3], [1] * 4, 11, Deadline(0)) is None
    assert earliest_levels([2**40, 2**40 + 1], [1, 1], 2**40 + 1, NEVER) is None
    monkeypatch.setattr(subset_sum, "_MOST_LISTED", -1)
    monkeypatch.setattr(as_knapsack, "_MOST_TIED", 0)
    with pytest.warns(AutarkicWarning, match="selecting one may take very long"):
        assert methods.search(fixed_budget([1] * 101, 2)).point == [1, 1] + [0] * 99
