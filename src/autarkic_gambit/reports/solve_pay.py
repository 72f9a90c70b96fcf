"""What a solution means for the money: the balance, who is left at cost, and the forecast."""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.files.tables.writer import Cell
from autarkic_gambit.model.amounts import ZERO, decimal_places
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import span
from autarkic_gambit.solving.equilibria.solution import Solution

_RANGES = ("least_effort", "most_effort", "least_payment", "most_payment")


def balance(solution: Solution) -> str | None:
    """None if nothing is traded, or the totals are not known."""
    effort, payments = solution.expected_effort, solution.expected_payments
    if effort is None or payments is None or _is_cut_short(solution):
        return None
    if solution.outcomes is None:
        raised = [sum((a.revenue * effort[a.name] for a in solution.market.agents), ZERO)]
        kept = [raised[0] - sum(payments.values())]
    elif any(outcome.traded for outcome in solution.outcomes):
        raised = [outcome.revenue for outcome in solution.outcomes]
        kept = [outcome.surplus for outcome in solution.outcomes]
    else:
        return None
    paid = [revenue - surplus for revenue, surplus in zip(raised, kept, strict=True)]
    first, second, third = (span(sums, solution.market.currency) for sums in (raised, paid, kept))
    return f"The platform raises {first}, pays {second} and keeps {third}."


def _is_cut_short(solution: Solution) -> bool:
    is_partial = solution.outcomes is not None and not solution.outcomes_complete
    return is_partial and solution._engine.finds == "all"


def remarks(solution: Solution) -> Iterator[str]:
    """What a designer could do about the pay of one round."""
    outcomes, auction = solution.outcomes, solution._game.auction
    if auction.shape.sets_payments or not outcomes or not any(o.revenue for o in outcomes):
        return
    if auction.protocol != "sealed" and (later := _left_at_cost(solution)):
        where = "" if solution.outcomes_complete else " in the equilibria that were listed"
        yield (
            f"The bidding order decides pay: {counted(len(later), 'later bidder')} "
            f"{'is' if len(later) == 1 else 'are'} left at cost{where} ({listed(later, 5)}), while "
            "an earlier one makes a profit. Compare --order reversed, or draw the order with "
            "--order random."
        )
    has_margin = any(p.name.partition(":")[0] == "margin" for p in auction.terms.required)
    if not (has_margin or _is_cut_short(solution) or any(o.surplus for o in outcomes)):
        yield "The platform keeps nothing. To keep a tenth, add --require margin:share=0.1."


def _left_at_cost(solution: Solution) -> list[str]:
    """The hired agents who gain in no listed outcome, and bid after one who does."""
    game, outcomes, later, has_gained = solution._game, solution.outcomes or (), [], False
    for agent in game.auction.order:
        name, cost = solution.market.names[agent], game.costs[agent]
        if any(o.payments[name] > cost * o.effort[name] for o in outcomes):
            has_gained = True
        elif has_gained and any(o.effort[name] for o in outcomes):
            later.append(name)
    return later


def forecast_table(solution: Solution, *, exact: bool) -> tuple[list[str], list[list[Cell]]]:
    """Each agent's effort and payment in a worst equilibrium, and their ranges over all of them.

    A cell is empty where the solution does not know it. Unless `exact`, a fraction that a
    spreadsheet could not add becomes the nearest float.
    """

    def cell(amount: Fraction | None) -> Cell:
        return (
            amount if exact or not amount or decimal_places(amount) is not None else float(amount)
        )

    rows = []
    for name, cost in zip(solution.market.names, solution._game.costs, strict=True):
        effort = (solution.expected_effort or {}).get(name)
        payment = (solution.expected_payments or {}).get(name)
        profit = None if effort is None or payment is None else payment - cost * effort
        ranges = (getattr((solution.agents or {}).get(name), key, None) for key in _RANGES)
        amounts = map(cell, (cost, effort, payment, profit, *ranges))
        rows.append([name, *amounts, _basis(solution)])
    return ["name", "cost", "effort", "payment", "profit", *_RANGES, "basis"], rows


def _basis(solution: Solution) -> str:
    if solution.worst_value is None:
        return "no pure equilibrium"
    return Certainty.of(solution).basis(all_payments=solution._engine.finds == "all")
