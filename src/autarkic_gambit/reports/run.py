"""The result of a live auction."""

from fractions import Fraction
from typing import Any

from autarkic_gambit.auctions.result import AuctionResult, RoundResult
from autarkic_gambit.mechanisms.stages import Lottery
from autarkic_gambit.model.amounts import money, shown
from autarkic_gambit.model.fixed_budget import hired_sellers
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Heading, Table, ends_of
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import AmountsByOutcome, agent_table
from autarkic_gambit.reports.shortfall import shortfall_document, shortfall_words
from autarkic_gambit.reports.workings import auction_of


def summary(result: AuctionResult) -> str:
    currency = auction_of(result).market.currency
    if result.traded:
        bids = list(result.bids.values())
        count = len(hired_sellers(auction_of(result).market, bids, result.effort))
        return (
            f"The platform hires {counted(count, 'agent')} for a value of {shown(result.value)}. "
            f"It raises {money(result.revenue, currency)}, pays "
            f"{money(result.revenue - result.surplus, currency)} and keeps "
            f"{money(result.surplus, currency)}."
        )
    if auction_of(result).shape.sets_payments:
        return "Nothing is traded: at these bids the mechanism hires nobody."
    return "Nothing is traded: " + (
        "the bids allowed no hiring for which the wish holds."
        if result.paid_round is None
        else "the wish holds with nobody hired, and the rule chose that."
    )


def awards(result: AuctionResult, **more: AmountsByOutcome) -> list[Block]:
    """Who is paid what. `more` are further columns of money."""
    auction, currency = auction_of(result), auction_of(result).market.currency
    decisive = _decisive_round(result)
    columns = {"bid": [decisive.bids], "paid": [result.payments], **more}
    notes: list[Block] = []
    if decisive.declined:
        where = f"Round {decisive.round}" if auction.has_many_rounds else "The auction"
        notes.append(f"{where} had no bid from {listed(decisive.declined)}.")
    rounded = result.rounded_payments
    if result.unit and rounded and (result.settings.get("unit") or rounded != result.payments):
        columns["rounded"] = [rounded]
        left = sum(result.payments.values(), Fraction(0)) - sum(rounded.values())
        covered = ", so the revenue covers them all" * (result.surplus >= 0)
        notes.append(
            f"Each payment is rounded down to a multiple of {money(result.unit, currency)}"
            f"{covered}. That leaves the platform {money(left, currency)} more."
        )
    return [*agent_table([result.effort], columns, currency), *notes]


def blocks(result: AuctionResult, **more: AmountsByOutcome) -> list[Block]:
    auction = auction_of(result)
    own_rules = auction.shape.sets_payments
    notes: list[Block] = []
    if own_rules and len(result.rounds) > 1:
        notes += [Heading("Rounds"), _rounds(result)]
    elif auction.has_many_rounds and result.rounds and not own_rules:
        notes += [Heading("Rounds"), _rounds(result), _ending(result)]
    if result.draws:
        # A report that is served leaves the seed out.
        seed = result.settings.get("seed")
        source = "the log's seed" if seed is None else f"seed {seed}"
        notes.append(f"The draws came from {source}.")
        if auction.shape.irregular:
            notes[-1] = f"The draws were {'; '.join(result.draws)}. {notes[-1]}"
        elif isinstance(auction.plan, Lottery):
            notes[-1] = f"The opening draw was {result.draws[0]}. {notes[-1]}"
    if any(held.target is not None for held in result.rounds):
        rule, proof = auction.terms.rule.name, Certainty.of(result).decided
        notes.append(f"The selection, by the rule {rule}, was {proof}.")
    return [
        summary(result),
        *shortfall_words(result),
        auction.mechanism.describe(),
        *awards(result, **more),
        *notes,
    ]


def _decisive_round(result: AuctionResult) -> RoundResult:
    """Only one group of a ladder bids in the round that is paid."""
    if not result.rounds:
        return RoundResult(0, None, {}, None)
    return result.rounds[(result.paid_round or len(result.rounds)) - 1]


def _rounds(result: AuctionResult) -> Table:
    rows = [
        [str(r.round), "none", ""]
        if r.target is None
        else [str(r.round), shown(r.target), "lost" if r.value is None else shown(r.value)]
        for r in result.rounds
    ]
    return ends_of(Table(["round", "target", "value won"], rows, text_columns=0))


def _ending(result: AuctionResult) -> str:
    last = result.rounds[-1]
    if last.value is not None:
        return f"The auction stopped after round {last.round} was won, so that round is paid."
    paid = "nothing" if result.paid_round is None else f"round {result.paid_round}"
    return f"Round {last.round} was lost, so {paid} is paid."


def document(result: AuctionResult) -> dict[str, object]:
    keys = ("traded", "value", "effort", "payments", "bids", "revenue", "surplus", "proof")
    # A secret seed has 128 bits, and many readers of JSON would round so long a number.
    seed: Any = result.settings["seed"]
    return {
        "settings": {**result.settings, "seed": seed if abs(seed) < 2**53 else str(seed)},
        **{key: getattr(result, key) for key in keys},
        "rounded_payments": result.rounded_payments,
        "shortfall": shortfall_document(result.shortfall),
        "paid_round": result.paid_round,
        "rounds": [vars(held) for held in result.rounds],
        "draws": result.draws,
    }


def rows(result: AuctionResult) -> list[dict[str, Any]]:
    bids, rounded = _decisive_round(result).bids, result.rounded_payments
    return [
        {"name": name, "effort": effort, "bid": bids.get(name), "payment": result.payments[name]}
        | ({"payment_rounded_down": rounded[name]} if rounded else {})
        for name, effort in result.effort.items()
    ]
