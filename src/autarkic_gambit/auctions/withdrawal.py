"""What is left when a winner leaves after the auction, and which bids would fill the gap."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.auctions.shortfall import cheapest_hiring, money_lacking
from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.mechanisms.wishes.conditions import Predicate
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.mechanisms.wishes.wish import Wish
from autarkic_gambit.model.amounts import ZERO, Amounts, weakest
from autarkic_gambit.model.forms import Linear
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import positions
from autarkic_gambit.model.outcome import Deal, named_outcome
from autarkic_gambit.optimise.programs.program import Optimum


@dataclass(frozen=True)
class Withdrawal(AuctionResult):
    """An `AuctionResult` without some of its winners. Every other award stands.

    Attributes:
        withdrawn: Those who left.
        value_short: How far the value now is under the paid round's target, or 0.
        money_short: The further revenue that the other awards need, with any `margin`, or 0.
        unmet: The further predicates that no longer hold.
        replacements: The further effort, by name, with which the wish would hold again at the paid
            round's bids. It is empty if nobody is needed, and None if nobody would do, or if the
            mechanism sets its own payments.
        money_to_replace: The further revenue that is needed with those, or None without them.
    """

    withdrawn: tuple[str, ...]
    value_short: Fraction
    money_short: Fraction
    unmet: tuple[str, ...]
    replacements: Mapping[str, Fraction] | None
    money_to_replace: Fraction | None


def withdraw(result: AuctionResult, names: Iterable[str]) -> Withdrawal:
    auction, held = result._auction, result._held
    terms, market = auction.terms, auction.market
    leavers = positions(market, names, "--withdraw")
    withdrawn = tuple(market.names[agent] for agent in leavers)
    if isinstance(result, Withdrawal):
        raise AutarkicError("name all who withdraw at once, on the auction's own result")
    for name in withdrawn:
        if not (result.effort[name] or result.payments[name]):
            raise AutarkicError(f"{quoted(name)} was not hired, so its leaving changes nothing")
    effort, payments, bids = (
        tuple(ZERO if name in withdrawn else amount for name, amount in amounts.items())
        for amounts in (result.effort, result.payments, result.bids)
    )
    deal = Deal(effort, payments, market.valuation(effort))
    kept = {field.name: getattr(result, field.name) for field in fields(AuctionResult)}
    kept |= vars(named_outcome(market, deal, tuple(result.bids.values())))
    kept["_held"] = None  # The round was won, so it has no shortfall.
    left = Withdrawal(
        **kept,
        withdrawn=withdrawn,
        value_short=ZERO,
        money_short=max(-deal.surplus(market), ZERO),
        unmet=(),
        replacements=None,
        money_to_replace=None,
    )
    if held is None or held.target is None or auction.shape.sets_payments:
        return left
    wish = terms.wish(set(held.group) - set(leavers), held.target)
    filled = _filled(wish, deal, bids)
    left = replace(
        left,
        proof=weakest([left.proof, filled.proof]),
        value_short=max(held.target - deal.value, ZERO),
        money_short=money_lacking(terms, effort, bids),
        unmet=tuple(p.name for p in terms.required if not p.holds(effort, bids, deal.value)),
    )
    if filled.effort is None:
        return left
    levels = zip(market.names, effort, filled.effort, strict=True)
    further = FrozenMap((name, after - before) for name, before, after in levels if after > before)
    money = money_lacking(terms, filled.effort, bids)
    return replace(left, replacements=further, money_to_replace=money)


def _filled(wish: Wish, deal: Deal, bids: Amounts) -> Optimum:
    """With no award cut: the rule's choice or, if the money allows none, what lacks least."""
    if all(predicate.holds(deal.effort, bids, deal.value) for predicate in wish.predicates):
        return Optimum(deal.effort)
    floors = tuple(Linear({agent: 1}, constant=-deal.effort[agent]) for agent in deal.hired)
    required = (*wish.terms.required, Predicate("awards", "", floors))
    keeping = replace(wish, terms=replace(wish.terms, required=required))
    chosen = selector(keeping)(bids)
    return cheapest_hiring(keeping, bids) if chosen.effort is None else chosen
