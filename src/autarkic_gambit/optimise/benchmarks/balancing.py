"""Promising splits of a large market. Floats only guide this search; each split is then valued
exactly.

Two groups do equally well if they share the hired agents' margins, and each part of the value,
about evenly. That is number partitioning in several dimensions: deal the agents out greedily,
then move one or two at a time while the imbalance falls.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from autarkic_gambit.model.amounts import Amounts, common_denominator, scaled
from autarkic_gambit.model.forms import Best
from autarkic_gambit.model.integers import Array
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost
from autarkic_gambit.optimise.programs.fractional_knapsack import by_ratio

_MOST_FEATURES = 200
_MOST_COMPARED = 400
_MOST_MOVES = 40


def balanced_groups(
    at_cost: MarketAtCost, guides: Sequence[Amounts], rounds: int
) -> Iterator[set[int]]:
    """One group of each split. A guide is an effort that the two groups should share."""
    features = _features(at_cost)
    margins = scaled(at_cost.margins, common_denominator(at_cost.margins))
    values = scaled(at_cost.alone, common_denominator(at_cost.alone))
    next_best = by_ratio(values, [max(-margin, 1) for margin in margins])
    for seed in range(rounds):
        for guide in guides:
            hired = [agent for agent in at_cost.useful if guide[agent]]
            shares = features[hired] * np.array([float(guide[agent]) for agent in hired])[:, None]
            signs = _balance(shares, seed)
            spare = [agent for agent in next_best if not guide[agent]]
            spare += [a for a in at_cost.useful if not guide[a] and not values[a]]
            chosen = (agent for agent, sign in zip(hired, signs, strict=True) if sign > 0)
            yield {*chosen, *spare[seed % 2 :: 2]}


def _features(at_cost: MarketAtCost) -> Array:
    """A row for each agent: its margin, and its weight in each term of the valuation."""
    form = at_cost.market.valuation.form
    clauses = form.clauses if isinstance(form, Best) else ()
    terms = (max((p.effort for p in term.pieces), key=len) for c in clauses for term in c)
    parts: list[Mapping[int, Fraction]] = [dict(enumerate(at_cost.margins))]
    parts += sorted(terms, key=lambda weights: -sum(map(float, weights.values())))[:_MOST_FEATURES]
    features = np.zeros((len(at_cost.market), len(parts)))
    for column, weights in enumerate(parts):
        features[list(weights), column] = list(map(float, weights.values()))
    return features


def _balance(shares: Array, seed: int) -> Array:
    """A sign for each row, such that the signed rows nearly cancel."""
    totals = np.abs(shares).sum(axis=0)
    totals[1:] = totals[1:].sum() / np.sqrt(max(len(totals) - 1, 1))
    shares = shares / np.where(totals > 0, totals, 1)
    sizes = (shares**2).sum(axis=1)
    random = np.random.default_rng(seed)
    signs, imbalance = np.ones(len(shares)), np.zeros(shares.shape[1])
    for row in np.argsort(-sizes * random.random(len(sizes)) ** min(seed, 2), kind="stable"):
        signs[row] = -1 if imbalance @ shares[row] > 0 else 1
        imbalance += signs[row] * shares[row]

    for _ in range(_MOST_MOVES if len(shares) else 0):
        rows = random.permutation(len(shares))[:_MOST_COMPARED]
        signed = shares[rows] * signs[rows, None]
        # Unlike `@`, einsum starts no threads, which would crawl on a busy machine.
        alone = sizes[rows] - np.einsum("ik,k", signed, imbalance)
        changes = alone[:, None] + alone + 2 * np.einsum("ik,jk", signed, signed)
        np.fill_diagonal(changes, alone)
        pair = np.unravel_index(np.argmin(changes), changes.shape)
        if changes[pair] < 0:
            signs[rows[np.unique(pair)]] *= -1
            imbalance = np.einsum("i,ik", signs, shares)
        elif len(rows) == len(shares):
            break
    return signs
