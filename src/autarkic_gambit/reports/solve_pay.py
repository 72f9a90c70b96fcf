"""What a solution means for the money: the balance, who is left at cost, and the forecast."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import partial

from autarkic_gambit.files.tables.writer import Cell
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.model.amounts import shown
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import limits_span, span, summable
from autarkic_gambit.reports.workings import auction_of, game_of, solving_of
from autarkic_gambit.solving.engines.bounds.band import PriceOfValue
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.games.budget import budget_of, linear_values
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import UNHIRED, Range

_RANGES = ("least_effort", "most_effort", "least_payment", "most_payment")


def balance(solution: Solution) -> str | None:
    """None if nothing is traded, or the totals are not known."""
    totals, certainty = solution.totals, Certainty.of(solution)
    if totals is None or not (totals.revenue.most or totals.payments.most or solution.best_value):
        return None
    raised, paid, kept = (
        _range(each, solution) for each in (totals.revenue, totals.payments, totals.surplus)
    )
    within = f" These are {certainty.limits}." * certainty.is_bounded
    return (
        f"The platform raises {raised}, pays {paid} and keeps {kept}{certainty.on_average}.{within}"
    )


def _range(amounts: Range, solution: Solution) -> str:
    currency = solution.market.currency
    if solution.scope == "bounds":
        return limits_span(amounts.least, amounts.most, currency)
    return span([amounts.least, amounts.most], currency)


def coalitions(solution: Solution) -> Iterator[str]:
    for name, profit in solution.coalition_profits.items():
        gain = _range(profit, solution) + Certainty.of(solution).on_average
        yield f"The coalition {name} bids as one player, and gains {gain} over its costs."


def story(solution: Solution) -> Iterator[str]:
    """What happens to the slack in one round whose outcomes are not listed."""
    game, totals, price = game_of(solution), solution.totals, solution.price_of_value
    auction = game.auction
    if not (auction.is_one_round and isinstance(auction.plan, Round) and auction.order):
        return
    if not totals or not solution.best_value:
        return
    profit, bidders = _range(totals.profit, solution), len(game.auction.order)
    if price:
        yield f"{_band(solution, price)} Together they gain {profit} over their costs."
    elif solving_of(solution).engine.finds == "one" and solution.agents and totals.profit.most:
        most = {name: own.most_payment for name, own in solution.agents.items()}
        early, ever = (_gainers(solution, paid) for paid in (solution.expected_payments, most))
        text = f"Every equilibrium hires the same team, which gains {profit} over its costs."
        if 0 < early < bidders:
            text += (
                f" In the one below, that goes to winners among the first {_count(early)}, and "
                "later ones get their costs."
            )
        yield text + f" In none does anyone gain after the first {_count(ever)}." * (
            early < ever < bidders
        )


def _gainers(solution: Solution, payments: Mapping[str, Fraction] | None) -> int:
    """How many bid, up to the last who is paid more than its cost."""
    game, names = game_of(solution), solution.market.names
    turns = enumerate(game.auction.order, start=1)
    return max(
        (turn for turn, a in turns if payments and payments[names[a]] > game.costs[a]), default=0
    )


def _band(solution: Solution, price: PriceOfValue) -> str:
    game, currency = game_of(solution), solution.market.currency
    revenue = "their revenue" + ", less the margin," * budget_of(game.auction.terms).keeps_a_share
    if not price.bidders:
        return "The target leaves at most a tick to spare, so winners get about their costs."
    if price.most is None:
        least = limits_span(price.least, price.least, currency, digits=3).partition(" to ")[0]
        pay = f"at least {revenue}" + f" and {least} for each unit of value" * bool(price.least)
    elif price.most:
        between = limits_span(price.least, price.most, currency, digits=3)
        pay = f"{revenue} and {between} for each unit of value"
    else:
        pay = revenue.rstrip(",")
    early = (
        f"about the first {price.bidders:,} bidders" if price.bidders > 1 else "the first bidders"
    )
    if price.bidders == len(game.auction.order) or _is_capped(game, price):
        return f"While the money lasts, winners who can ask it get {pay}."
    return f"Winners among {early} get {pay}, while the slack lasts, and later ones their costs."


def _is_capped(game: FiniteGame, price: PriceOfValue) -> bool:
    """Whether the cap keeps an early bidder from asking for the low price."""
    revenues, values = budget_of(game.auction.terms).net_revenues, linear_values(game.auction.terms)
    early = game.auction.order[: price.bidders]
    return any(revenues[a] + price.least * values[a] > game.grid.cap for a in early)


def _count(bidders: int) -> str:
    return "bidder" if bidders == 1 else f"{bidders:,} bidders"


def forecast_remark(solution: Solution) -> str:
    if not (forecast := solution.forecast):
        return "A forecast would take too long here. `autarkic simulate` plays the auction once."
    doubt = (
        " Here a fixed budget leaves much slack for the sellers to compete over, and the forecast "
        "is then often outside every equilibrium."
    )
    return (
        "The forecast is no equilibrium: it is the pay of myopic bidders, who each ask the most "
        "that they could if all later ones bid their costs. They bring a value of "
        f"{shown(forecast.value)}{Certainty.of(solution).on_average}.{doubt * forecast.doubtful}"
    )


def other_equilibria(solution: Solution) -> Iterator[str]:
    """For a ladder, the limits on the equilibria that the headline does not speak of."""
    kind = Certainty.of(solution).limits
    for limits, which in (
        (solution.round_by_round, "the equilibria whose rounds ignore earlier bids"),
        (solution.all_equilibria, "all equilibria"),
    ):
        if limits and limits.most_value:
            value = limits_span(limits.least_value, limits.most_value)
            yield f"Over {which}, the expected value is within {kind}, {value}."


def remarks(solution: Solution) -> Iterator[str]:
    """What a designer could do about the pay of one round."""
    auction, totals = auction_of(solution), solution.totals
    if auction.shape.sets_payments or Certainty.of(solution).expected:
        return
    if not totals or not totals.revenue.most:
        return
    is_by_order = auction.protocol != "sealed" and not solution.coalition_profits
    if is_by_order and (later := _left_at_cost(solution)):
        yield (
            f"The bidding order may decide pay: {counted(len(later), 'later bidder')} "
            f"{'is' if len(later) == 1 else 'are'} left at cost ({listed(later, 5)}), while "
            "an earlier one makes a profit. Compare --order reversed, or draw the order with "
            "--order random."
        )
    has_margin = any(p.name.partition(":")[0] == "margin" for p in auction.terms.required)
    if not (has_margin or totals.surplus.most):
        # The agents' profit is what the same hiring leaves at cost.
        lower = (
            ""
            if 10 * totals.profit.least >= totals.revenue.most
            else ", and perhaps lower the target"
        )
        yield f"The platform keeps nothing. To keep a tenth, add --require margin:share=0.1{lower}."


def _left_at_cost(solution: Solution) -> list[str]:
    """The hired agents who gain in no equilibrium, and bid after one who does."""
    game, later, has_gained = game_of(solution), [], False
    outcomes = solution.outcomes or ()
    for agent in game.auction.order:
        name, cost = solution.market.names[agent], game.costs[agent]
        own = (solution.agents or {}).get(name, UNHIRED)
        is_known = solution.outcomes_complete or own.most_payment == cost * own.least_effort
        if own.least_payment > cost * own.most_effort or any(
            o.payments[name] > cost * o.effort[name] for o in outcomes
        ):
            has_gained = True
        elif has_gained and own.most_effort and is_known:
            later.append(name)
    return later


def forecast_table(solution: Solution, *, exact: bool) -> tuple[list[str], list[list[Cell]]]:
    """Each agent's effort and payment in a worst equilibrium, and their ranges over all of them.

    A myopic forecast adds two columns. A cell is empty where the solution does not know it.
    """

    cell = partial(summable, exact=exact)
    rows, forecast, basis = [], solution.forecast, _basis(solution)
    for name, cost in zip(solution.market.names, game_of(solution).costs, strict=True):
        effort = (solution.expected_effort or {}).get(name)
        payment = (solution.expected_payments or {}).get(name)
        profit = None if effort is None or payment is None else payment - cost * effort
        ranges = (getattr((solution.agents or {}).get(name), key, None) for key in _RANGES)
        amounts = map(cell, (cost, effort, payment, profit, *ranges))
        myopic = (forecast.effort[name], forecast.payments[name]) if forecast else ()
        rows.append([name, *amounts, basis, *map(cell, myopic)])
    header = ["name", "cost", "effort", "payment", "profit", *_RANGES, "basis"]
    return header + ["myopic_effort", "myopic_payment"] * bool(forecast), rows


def _basis(solution: Solution) -> str:
    if solution.worst_value is None:
        return "no pure equilibrium"
    return Certainty.of(solution).basis(all_payments=solving_of(solution).engine.finds == "all")
