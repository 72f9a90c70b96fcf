"""How far a round's bids were from meeting the wish."""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.live import HeldRound
from autarkic_gambit.auctions.reach import is_within_reach
from autarkic_gambit.mechanisms.wishes.candidates import candidates
from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.mechanisms.wishes.wish import Terms, Wish
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    Amounts,
    Proof,
    common_denominator,
    scaled,
    weakest,
)
from autarkic_gambit.model.forms import Least, Linear, at_bids, evaluate
from autarkic_gambit.model.integers import integer_type
from autarkic_gambit.optimise.programs.optimise import best_effort
from autarkic_gambit.optimise.programs.program import Optimum, Program
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class Shortfall:
    """Why nothing was traded, at the bids of the last round.

    Attributes:
        most_value: The most value that the wish allowed, but for its target. None if it allowed no
            hiring at all.
        money: The least further revenue with which the wish would have held, or None if none would
            do. A `margin` keeps its share of that too.
        out_of_reach_after: The first bidder after whose answer even bids of 0 could not meet the
            wish. None if that was so from the start, if bids were sealed, or if only a predicate
            that may not be price monotonic stood in the way.
        would_hold_without: Each further predicate without which the wish would have held.
        proof: What these optima rest on.
    """

    most_value: Fraction | None
    money: Fraction | None
    out_of_reach_after: str | None
    would_hold_without: tuple[str, ...]
    proof: Proof
    _was_hopeless: bool = field(repr=False)


@progress.task("working out the shortfall")
def shortfall_of(auction: Auction, held: HeldRound) -> Shortfall | None:
    """None if the round had no target."""
    terms, target = auction.terms, held.target
    if target is None:
        return None
    most, proof = most_value(terms, held.group, held.bids)
    if held.deal:
        return Shortfall(most, ZERO, None, (), proof, False)
    wish = terms.wish(held.group, target)
    cheapest = cheapest_hiring(wish, held.bids)
    money = None if cheapest.effort is None else money_lacking(terms, cheapest.effort, held.bids)
    obstacles, proofs = [], [proof, cheapest.proof]
    for predicate in terms.required:
        others = tuple(other for other in terms.required if other is not predicate)
        freed, proof = most_value(replace(terms, required=others), held.group, held.bids)
        obstacles += [predicate.name] * (freed is not None and freed >= target)
        proofs.append(proof)
    movers = auction.movers((*held.group, *held.declined))
    count = _answers_until_lost(terms, held, target, movers)
    is_told = 0 < count <= len(movers) and auction.protocol != "sealed"
    decisive = terms.market.names[movers[count - 1]] if is_told else None
    return Shortfall(most, money, decisive, tuple(obstacles), weakest(proofs), count == 0)


def _answers_until_lost(
    terms: Terms, held: HeldRound, target: Fraction, movers: tuple[int, ...]
) -> int:
    """No answer brings the wish back within reach, so bisection finds the one that lost it."""
    names, bidders = terms.market.names, (*held.group, *held.declined)
    answers: dict[int, Fraction | None] = {agent: held.bids[agent] for agent in held.group}
    answers |= dict.fromkeys(held.declined)

    def is_lost(count: int) -> bool:
        later = set(movers[count:])
        so_far = {names[agent]: bid for agent, bid in answers.items() if agent not in later}
        return not is_within_reach(terms, bidders, target, so_far)

    return bisect_left(range(len(movers) + 1), True, key=is_lost)


def money_lacking(terms: Terms, effort: Amounts, bids: Amounts) -> Fraction:
    """The further revenue that this effort needs, for the budget and any margin."""
    funds, _ = _funds_and_others(terms, bids)
    return max(ZERO, *(-evaluate(form, effort) for form in funds))


def cheapest_hiring(wish: Wish, bids: Amounts) -> Optimum:
    """Of the efforts for which the wish would hold with enough revenue, one that lacks least."""
    terms = wish.terms
    funds, others = _funds_and_others(terms, bids)
    others += terms.reaches(wish.target).slacks(bids)
    plain = [predicate for predicate in terms.required if predicate.is_plain]
    if not plain:
        return best_effort(Program(terms.market, wish.group, tuple(others), (Least(*funds),)))
    listed, steps = candidates(wish), terms.market.steps or 1
    rows = [[f.constant * steps, *(f.effort.get(a, ZERO) for a in wish.group)] for f in funds]
    scale = common_denominator(amount for row in rows for amount in row)
    whole = [scaled(row, scale) for row in rows]
    weights = np.array(whole, dtype=integer_type(steps * max(sum(map(abs, row)) for row in whole)))
    left = (listed.steps @ weights[:, 1:].T + weights[:, 0]).min(axis=1)
    for effort, value in (listed.at(int(place)) for place in np.argsort(-left, kind="stable")):
        is_allowed = all(evaluate(form, effort, value=value) >= 0 for form in others)
        if is_allowed and all(predicate.holds(effort, bids, value) for predicate in plain):
            return Optimum(effort)
    return Optimum(None)


def _funds_and_others(terms: Terms, bids: Amounts) -> tuple[list[Linear], list[Linear]]:
    """The linear conditions at these bids: those that revenue eases, scaled to it, and the rest."""
    funds, others = [], []
    for predicate in (terms.budget, *terms.required):
        for slack in () if predicate.is_plain else predicate.slacks(bids):
            if share := _share_of_revenue(slack, terms.surplus):
                funds.append(at_bids(slack, bids) / share)
            else:
                others.append(at_bids(slack, bids))
    return funds, others


def _share_of_revenue(slack: Linear, surplus: Linear) -> Fraction:
    """If `slack` is a share of all revenue, less all payments and a constant: that share. Or 0."""
    if slack.value or slack.payment != surplus.payment:
        return ZERO
    share = next((slack.effort.get(a, ZERO) / r for a, r in surplus.effort.items()), ONE)
    return share if share > 0 and slack.effort == (surplus * share).effort else ZERO
