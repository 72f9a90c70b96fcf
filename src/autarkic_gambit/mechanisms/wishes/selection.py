"""Choosing the allocation: of those for which the wish holds, the one that the rule ranks first.

Ties go to value, then to surplus, then to effort in the market's order. Three methods give that
same answer: a sort, a list of all allocations, and an optimiser over linear forms.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np

from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.mechanisms.wishes.candidates import Candidates, candidates
from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, common_denominator, scaled
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.forms import VALUE, Best, Least, at_bids
from autarkic_gambit.model.integers import integer_type
from autarkic_gambit.optimise.programs.enumeration import MAX_ALLOCATIONS
from autarkic_gambit.optimise.programs.fractional_knapsack import fill_by_ratio
from autarkic_gambit.optimise.programs.optimise import best_effort, optimise
from autarkic_gambit.optimise.programs.program import Optimum, Program

# From everyone's bids, 0 outside the group, to the selected effort.
Selector: TypeAlias = Callable[[Amounts], Optimum]

MOST_LISTED_BY_CHOICE = 2**16


def selector(wish: Wish) -> Selector:
    if is_sortable(wish.terms):
        linear = wish.terms.market.valuation.linear
        values = [linear.effort.get(agent, ZERO) for agent in wish.group] if linear else []
        return partial(_by_sorting, wish, values)
    if is_listed(wish.terms, wish.group):
        return partial(_by_listing, wish, candidates(wish))
    return lambda bids: optimise(program_at(wish, bids))


def most_value(terms: Terms, group: Iterable[int], bids: Amounts) -> tuple[Fraction | None, Proof]:
    """The most value that the terms allow `group` at these bids; None if they never hold."""
    found = most_valuable(terms, group, bids)
    return None if found.effort is None else terms.market.valuation(found.effort), found.proof


def most_valuable(terms: Terms, group: Iterable[int], bids: Amounts) -> Optimum:
    wish = terms.for_most_value.wish(group, ZERO)
    members = set(wish.group)
    bids = tuple(bid if agent in members else ZERO for agent, bid in enumerate(bids))
    if is_sortable(wish.terms) or is_listed(wish.terms, wish.group):
        return selector(wish)(bids)
    return best_effort(program_at(wish, bids))


def is_sortable(terms: Terms) -> bool:
    return (
        terms.market.steps is None
        and terms.market.valuation.linear is not None
        and not terms.required
        and (terms.maximises_value or terms.maximises_surplus)
    )


def is_listed(terms: Terms, group: tuple[int, ...]) -> bool:
    """Whether selection goes through a list of all allocations. Plain functions need one."""
    if terms.market.steps is None:
        return False
    check_listable(terms, group)
    few = allocation_count(group, terms.market.steps) <= MOST_LISTED_BY_CHOICE
    return few or bool(_plain_functions(terms))


def check_listable(terms: Terms, group: tuple[int, ...]) -> None:
    steps, plain = terms.market.steps or 1, _plain_functions(terms)
    if plain and allocation_count(group, steps) > MAX_ALLOCATIONS:
        raise LimitError(
            f"{quoted(plain[0])} is a plain function, so every allocation must be tried, and "
            f"{len(group):,} agents have {steps + 1}^{len(group)} of them; the limit is "
            f"{MAX_ALLOCATIONS:,}. Write it as a linear form, or use fewer agents or effort steps"
        )


def _plain_functions(terms: Terms) -> list[str]:
    names = [condition.name for condition in terms.conditions if condition.is_plain]
    valuation = terms.market.valuation
    return names if isinstance(valuation.form, Best) else [*names, valuation.kind]


def _margins(wish: Wish, bids: Amounts) -> list[Fraction]:
    revenues = wish.terms.market.revenues
    return [revenues[agent] - bids[agent] for agent in wish.group]


def _by_sorting(wish: Wish, values: list[Fraction], bids: Amounts) -> Optimum:
    stops_at_target = not wish.terms.maximises_value
    levels = fill_by_ratio(
        _margins(wish, bids), values, wish.target, stops_at_target=stops_at_target
    )
    if levels is None:
        return Optimum(None)
    effort = [ZERO] * len(bids)
    for agent, level in zip(wish.group, levels, strict=True):
        effort[agent] = level
    return Optimum(tuple(effort))


def _by_listing(wish: Wish, listed: Candidates, bids: Amounts) -> Optimum:
    terms = wish.terms
    margins = _margins(wish, bids)
    gains = scaled(margins, common_denominator(margins))
    kind = integer_type(sum(map(abs, gains)) * (terms.market.steps or 1))
    surpluses = listed.steps @ np.array(gains, dtype=kind)
    # The list is in order of value and effort, and stable sorts keep that order among equals.
    order = np.flatnonzero(surpluses >= 0)
    order = order[np.argsort(-surpluses[order], kind="stable")]
    if not terms.maximises_surplus:
        order = order[np.argsort(listed.value_ranks[order], kind="stable")]

    required = [p.fixed_at(bids) for p in terms.required]
    valid = (
        (effort, value)
        for effort, value in (listed.at(int(place)) for place in order)
        if all(predicate.holds(effort, bids, value) for predicate in required)
    )
    if terms.maximises_value or terms.maximises_surplus:
        best = next(valid, None)
    else:
        rule = terms.rule.fixed_at(bids)
        best = max(valid, key=lambda pair: rule.score(pair[0], bids, pair[1]), default=None)
    return Optimum(None if best is None else best[0])


def program_at(wish: Wish, bids: Amounts) -> Program:
    constraints = (slack for predicate in wish.predicates for slack in predicate.slacks(bids))
    objectives = [wish.terms.rule.least(bids)]
    objectives += [o for o in (Least(VALUE), Least(wish.terms.surplus)) if o != objectives[0]]
    return Program(
        wish.terms.market,
        wish.group,
        tuple(at_bids(slack, bids) for slack in constraints),
        tuple(Least(*(at_bids(piece, bids) for piece in o.pieces)) for o in objectives),
    )
