"""The three ways to say how uncertain the costs are, checked."""

from collections.abc import Mapping
from fractions import Fraction

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.model.amounts import AmountLike, exact_text, non_negative
from autarkic_gambit.model.cost_ranges import BOUNDS, range_fault
from autarkic_gambit.model.market import Agent, Market, column_key, true_costs
from autarkic_gambit.model.prior import PossibleCosts, cost_prior
from autarkic_gambit.studies.advice.uncertainty import Discrete, Ranges, Uncertainty

_WAYS = """say how uncertain the costs are, in one of three ways:
  --cost-error 20%      each cost is within 20% of the column 'cost' (in Python, cost_error=)
  cost_low, cost_high   two columns of the market, with each agent's range
  --costs FILE          a table of name, cost and probability (in Python, costs=)"""


def share(given: AmountLike, flag: str) -> Fraction:
    """A share from 0 to 1, given as `20%` or `0.2`."""
    is_percentage = isinstance(given, str) and given.strip().endswith("%")
    text = str(given).strip()[:-1].replace(",", ".") if is_percentage else given
    amount = non_negative(text, flag) / (100 if is_percentage else 1)
    if amount > 1:
        meant = "" if is_percentage else f"; for {given}%, write the sign too"
        raise AutarkicError(f"{flag} is at most 100%, but is {exact_text(100 * amount)}%{meant}")
    if amount == 1 and not is_percentage:
        warn(f"a {flag} of 1 is 100%; for one percent, write 1%")
    return amount


def uncertainty_of(
    market: Market, cost_error: AmountLike | None, costs: PossibleCosts | None
) -> tuple[Uncertainty, Mapping[str, object]]:
    """From the one source that was given; and its setting, if it has one."""
    cells = [_bound_cells(agent) for agent in market.agents]
    ranged = next((a.name for a, own in zip(market.agents, cells, strict=True) if own), None)
    given = [
        *["--cost-error"] * (cost_error is not None),
        *["--costs"] * (costs is not None),
        *[f"cost_low and cost_high (first in the row of {quoted(ranged)})"] * (ranged is not None),
    ]
    if not given:
        raise AutarkicError(_WAYS)
    if len(given) > 1:
        raise AutarkicError(
            f"the costs' uncertainty comes from both {given[0]} and {given[1]}; keep one"
        )
    if costs is not None:
        return Discrete(cost_prior(market, costs)), {}
    if cost_error is not None:
        error = share(cost_error, "--cost-error")
        return _around_costs(market, error), {"cost_error": error}
    rows_of_three = [_range(agent, own) for agent, own in zip(market.agents, cells, strict=True)]
    return Ranges(*zip(*rows_of_three, strict=True)), {}


def _around_costs(market: Market, error: Fraction) -> Ranges:
    """A public cost is certain."""
    costs = true_costs(market)
    widths = [cost * error * a.strategic for cost, a in zip(costs, market.agents, strict=True)]
    return Ranges(
        tuple(cost - width for cost, width in zip(costs, widths, strict=True)),
        tuple(cost + width for cost, width in zip(costs, widths, strict=True)),
        costs,
    )


def _bound_cells(agent: Agent) -> dict[str, str]:
    cells = ((column_key(title), text) for title, text in agent.attributes.items())
    return {key: text for key, text in cells if key in BOUNDS and text}


def _range(agent: Agent, cells: Mapping[str, str]) -> tuple[Fraction, Fraction, Fraction]:
    """Its lowest cost, its highest, and its estimate."""
    where = f"agent {quoted(agent.name)}"
    try:
        low, high = (typed_amount(cells[key], key) if key in cells else None for key in BOUNDS)
    except AutarkicError as error:
        raise type(error)(f"{where}: {error}") from None
    if fault := range_fault(low, high, agent.cost, strategic=agent.strategic):
        raise AutarkicError(f"{where}, {fault[0]}: {fault[1]}")
    if low is None or high is None:
        low = high = agent.cost or Fraction(0)
    return low, high, (low + high) / 2 if agent.cost is None else agent.cost
