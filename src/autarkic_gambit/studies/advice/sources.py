"""The three ways to say how uncertain the costs are, checked."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import product

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.typed_amounts import typed_amount
from autarkic_gambit.model.amounts import AmountLike, exact_text, non_negative
from autarkic_gambit.model.cost_ranges import BOUNDS, range_fault
from autarkic_gambit.model.market import Agent, Market, column_key, true_costs
from autarkic_gambit.model.prior import CostPrior, PossibleCosts, cost_prior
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
    """From the one source that was given, which `cost_error` may widen; and its setting."""
    cells = [_bound_cells(agent) for agent in market.agents]
    ranged = next((a.name for a, own in zip(market.agents, cells, strict=True) if own), None)
    error = None if cost_error is None else share(cost_error, "--cost-error")
    setting = {} if error is None else {"cost_error": error}
    if ranged is not None:
        both = f"and cost_low and cost_high (first in the row of {quoted(ranged)}); keep one"
        if costs is not None:
            raise AutarkicError(f"the costs' uncertainty comes from both --costs {both}")
        rows = [_range(agent, own) for agent, own in zip(market.agents, cells, strict=True)]
        ranges = Ranges(*zip(*rows, strict=True))
        if error is not None and not lacks_spread(market, ranges):
            raise AutarkicError(f"the costs' uncertainty comes from both --cost-error {both}")
        return ranges if error is None else _widened(market, ranges, error), setting
    if costs is not None:
        prior = cost_prior(market, costs)
        if error is None:
            return Discrete(prior), setting
        if prior.size == 1:
            return _widened(market, Discrete(prior), error), setting
        return Discrete(_widened_prior(market, prior, error)), setting
    if error is None:
        raise AutarkicError(_WAYS)
    known = true_costs(market)
    return _widened(market, Ranges(known, known, known), error), setting


def lacks_spread(market: Market, uncertainty: Uncertainty) -> bool:
    """Whether most of the private costs above 0 are taken as certain."""
    ends = zip(market.agents, uncertainty.lowest, uncertainty.highest, strict=True)
    certain = [low == high for agent, low, high in ends if agent.strategic and high]
    return 2 * sum(certain) > len(certain)


def _widened(market: Market, given: Uncertainty, error: Fraction) -> Ranges:
    """A public cost is certain."""
    errors = [error * agent.strategic for agent in market.agents]
    return Ranges(
        tuple(cost * (1 - own) for cost, own in zip(given.lowest, errors, strict=True)),
        tuple(cost * (1 + own) for cost, own in zip(given.highest, errors, strict=True)),
        given.middle,
    )


def _widened_prior(market: Market, prior: CostPrior, error: Fraction) -> CostPrior:
    """Each possible cost shares its probability equally with the two that are `error` from it."""
    rows = []
    for agent, costs, chances in zip(market.agents, prior.costs, prior.probabilities, strict=True):
        row: dict[Fraction, Fraction] = defaultdict(Fraction)
        for (cost, chance), side in product(zip(costs, chances, strict=True), (-1, 0, 1)):
            row[cost * (1 + side * error * agent.strategic)] += chance / 3
        rows.append(dict(sorted(row.items())))
    return CostPrior(tuple(map(tuple, rows)), tuple(tuple(row.values()) for row in rows))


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
