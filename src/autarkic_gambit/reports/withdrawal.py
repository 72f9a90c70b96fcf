"""What a winner's leaving does."""

from collections.abc import Iterator

from autarkic_gambit.auctions.withdrawal import Withdrawal
from autarkic_gambit.model.amounts import money, shown
from autarkic_gambit.model.text import listed
from autarkic_gambit.reports import run
from autarkic_gambit.reports.blocks import Block, Heading
from autarkic_gambit.reports.money import agent_table
from autarkic_gambit.reports.shortfall import enough_money, short_of
from autarkic_gambit.reports.workings import auction_of

rows = run.rows
_KEYS = ("withdrawn", "value_short", "money_short", "unmet", "replacements", "money_to_replace")


def blocks(result: Withdrawal) -> Iterator[Block]:
    currency = auction_of(result).market.currency
    yield (
        f"Without {listed(result.withdrawn)}, the other awards stand, for a value of "
        f"{shown(result.value)}. They raise {money(result.revenue, currency)} and pay "
        f"{money(result.revenue - result.surplus, currency)}. {' '.join(_gaps(result))}"
    ).rstrip()
    yield from _remedy(result)
    yield Heading("The awards that stand")
    yield from run.awards(result)


def _gaps(result: Withdrawal) -> Iterator[str]:
    if result.value_short:
        yield f"That is {short_of(result.value_short, result.value + result.value_short)}."
    if result.money_short:
        lacking = enough_money(result.money_short, auction_of(result).market.currency)
        yield f"They need a further {lacking} of revenue."
    if result.unmet:
        yield f"They no longer meet {listed(result.unmet)}."


def _remedy(result: Withdrawal) -> Iterator[Block]:
    further, currency = result.replacements, auction_of(result).market.currency
    if auction_of(result).shape.sets_payments:
        yield "This mechanism sets its own payments, so the bids do not say who could step in."
    elif further is None:
        yield "No unhired bids would fill the gap, even with more money."
    elif not further:
        yield "No unhired bid would help." if result.money_short else "The wish still holds."
    else:
        lacking = result.money_to_replace
        funds = f"{enough_money(lacking, currency)} more in all" if lacking else "no more money"
        yield (
            f"With {funds}, this further work would fill the gap. Ask first whether "
            "these bids still stand."
        )
        paid = {name: level * result.bids[name] for name, level in further.items()}
        yield from agent_table([further], {"bid": [result.bids], "to pay": [paid]}, currency)


def document(result: Withdrawal) -> dict[str, object]:
    return run.document(result) | {key: getattr(result, key) for key in _KEYS}
