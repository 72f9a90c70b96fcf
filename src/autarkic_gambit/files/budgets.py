"""A fixed budget that is given beside a market's file, and not in it."""

from itertools import count

from autarkic_gambit.files.tables.agents import Roster
from autarkic_gambit.files.tables.notation import read_number
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.model.amounts import AmountLike, non_negative
from autarkic_gambit.model.currencies import CURRENCY
from autarkic_gambit.model.market import Agent


def with_budget(roster: Roster, budget: AmountLike | None, decimal: str | None) -> Roster:
    """It comes last, so that the others keep their places. Its sign may give the currency."""
    if budget is None:
        return roster
    currency = roster.currency
    if isinstance(budget, str):
        amount = typed_amount(budget, "--budget", decimal, currency)
        if not currency and CURRENCY.search(budget):
            _, _, currency = read_number(budget.strip())
    else:
        amount = non_negative(budget, "the budget")
    taken = {agent.name for agent in roster.agents}
    names = ("budget" if number == 1 else f"budget {number}" for number in count(1))
    added = Agent(next(name for name in names if name not in taken), amount, 0, strategic=False)
    return Roster([*roster.agents, added], roster.valueless, currency or None)
