"""Why nothing was traded, and what holding the auction again would do."""

import math
from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.auctions.shortfall import Shortfall
from autarkic_gambit.model.amounts import exact_money, is_reporting_exactly, rounded_text, shown
from autarkic_gambit.model.currencies import smallest_unit
from autarkic_gambit.model.text import listed
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.workings import auction_of, decisive_round, was_hopeless

_AGAIN = (
    "Holding it again changes the incentives. Bidders ask for no more than the wish allows because "
    "the offer is final. If they come to expect a lower target or more money after a failure, "
    "asking too much costs them little, and the guarantee is gone. So announce any second try "
    "beforehand, or make it a rare exception."
)


def shortfall_words(result: AuctionResult) -> Iterator[str]:
    short, held = result.shortfall, decisive_round(result)
    if short is None or held is None or held.target is None or held.deal:
        return
    yield " ".join(_sentences(short, held.target, auction_of(result).market.currency))
    yield _AGAIN


def _sentences(short: Shortfall, target: Fraction, currency: str | None) -> Iterator[str]:
    if short.most_value is None:
        yield "At these bids no hiring met the budget and the further predicates, at any value."
    else:
        yield (
            f"The most value that these bids allowed was {shown(short.most_value)}, which is "
            f"{short_of(target - short.most_value, target)}."
        )
    if short.money is None:
        yield "No further money would have been enough."
    else:
        yield f"A further {enough_money(short.money, currency)} of revenue would have been enough."
    if names := short.would_hold_without:
        which = "any one of " * (len(names) > 1)
        yield f"The wish would have held without {which}{listed(names)}."
    if was_hopeless(short):
        yield "It was out of reach from the start, even if every bidder had asked for nothing."
    elif short.out_of_reach_after is not None:
        yield (
            f"It went out of reach with the answer of {short.out_of_reach_after}: no later bids, "
            "even of 0, could have saved it. Earlier bids may have left that bidder too little."
        )
    if short.proof != "exact":
        yield f"These figures were {Certainty(proof=short.proof).decided}."


def short_of(gap: Fraction, target: Fraction) -> str:
    percent = 100 * gap / target
    digits = 2 if percent < 10 else 3
    return f"{rounded_text(percent, digits)}% short of the target, {shown(target)}"


def enough_money(amount: Fraction, currency: str | None) -> str:
    """Rounded up to what can be paid, so that the amount that is printed would do."""
    if not currency:
        return shown(amount)
    unit = smallest_unit(currency)
    return exact_money(
        amount if is_reporting_exactly() else math.ceil(amount / unit) * unit, currency
    )


def shortfall_document(short: Shortfall | None) -> dict[str, object] | None:
    if short is None:
        return None
    return {key: item for key, item in vars(short).items() if not key.startswith("_")}
