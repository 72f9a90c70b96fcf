"""What `advise` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import Proof
from autarkic_gambit.model.market import Market
from autarkic_gambit.solving.games.ranges import AgentRange

Interval: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class ValueRange:
    """The most value that the wish allows, at the two ends of the costs. 0 if it cannot hold.

    Attributes:
        low: At the highest costs.
        high: At the lowest.
    """

    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Sampling:
    """How a forecast was sampled. No target was chosen on this sample.

    Attributes:
        samples: The number of cost profiles that were drawn.
        seed: Their seed.
        interval: A 95% confidence interval for the value.
        chance_interval: One for the chance of trade.
        first_best_interval: One for the expected first-best.
    """

    samples: int
    seed: int
    interval: Interval
    chance_interval: Interval
    first_best_interval: Interval


@dataclass(frozen=True)
class Forecast:
    """What one auction brings, under one assumption about the errors in the costs.

    Attributes:
        target: Its target, or None if that is drawn or rises.
        chance: The chance of trade.
        value: The expected value that every equilibrium reaches: the target times that chance.
        first_best: The expected value of the most that the wish allows.
        estimate: How these were sampled, or None if they are exact.
    """

    target: Fraction | None
    chance: Fraction
    value: Fraction
    first_best: Fraction
    estimate: Sampling | None


@dataclass(frozen=True)
class Alternative:
    """An auction that the platform could hold.

    Attributes:
        settings: The mechanism and its settings, under the names of their flags.
        bids: How many bids it takes; for a ladder, a sampled mean.
        independent: Its forecast if each agent's cost errs by itself.
        common: Its forecast if one draw puts every agent at the same place in its range.
        worst_ratio: For `guess`, the most by which a first-best in its range can exceed the
            guarantee, as a factor.
    """

    settings: Mapping[str, object]
    bids: Fraction
    independent: Forecast
    common: Forecast
    worst_ratio: Fraction | None = None


@dataclass(frozen=True)
class TargetChance:
    """The chance of trade at one target.

    Attributes:
        target: The target.
        independent: Its chance under independent errors.
        common: Its chance under common errors.
    """

    target: Fraction
    independent: Fraction
    common: Fraction


@dataclass(frozen=True)
class Profit:
    """One agent's payment less its cost, over bidding orders.

    Attributes:
        least: The least, in any of those orders and their equilibria.
        mean: The mean over the orders of the least in each.
        most: The most, in any of them.
        interval: A 95% confidence interval for the mean, or None if every order was solved.
    """

    least: Fraction
    mean: Fraction
    most: Fraction
    interval: Interval | None


@dataclass(frozen=True)
class PayByOrder:
    """What the bidding order does to each agent's profit, in one game.

    Attributes:
        target: Its target: the recommended one if that game could be solved, or else a higher
            one, which leaves less to search. Its costs are the estimates.
        tick: Its step between bids.
        engine: The engine that solved it. With `"bounds"` the profits are limits.
        complete: Whether every equilibrium of each order was counted.
        orders: How many orders were solved.
        seed: The seed that drew them, or None if they are all the orders that there are.
        profits: By the name of each strategic agent.
    """

    target: Fraction
    tick: Fraction
    engine: str
    complete: bool
    orders: int
    seed: int | None
    profits: Mapping[str, Profit]


@dataclass(frozen=True)
class PrivateForecast:
    """The equilibrium of `bayesian` at the recommended target, with independent errors.

    A range of costs is stood in for by three that are equally likely: the middles of its thirds.

    Attributes:
        value: The expected value.
        trade_chance: The chance that anyone is hired.
        tick: The step between bids in that game.
    """

    value: Fraction
    trade_chance: Fraction
    tick: Fraction


@dataclass(frozen=True)
class Offer:
    """What to offer one agent, to take or leave.

    Attributes:
        price: For a unit of effort: its highest cost.
        effort: The effort that is asked for.
    """

    price: Fraction
    effort: Fraction


@dataclass(frozen=True)
class Departure:
    """The value that is bought from bidders who behave in one way, at the estimated costs.

    Attributes:
        auction: By the recommended auction. None if simulating it would take too long.
        offers: By the posted offers, from those who accept, as far as the wish still allows.
        sealed: By sealed bids that are paid as bid, with no target. None if nothing is guaranteed.
        absent: How many bidders stay away.
        draws: How many draws of them the values are means over, or None if nothing was sampled.
    """

    auction: Fraction | None
    offers: Fraction
    sealed: Fraction | None
    absent: int = 0
    draws: int | None = None


@dataclass(frozen=True)
class Advice:
    """What to ask for when the costs are uncertain.

    Attributes:
        market: The market.
        settings: All that is needed to get the result again, but for the possible costs.
        first_best: The range of the most value that the wish allows.
        safe_target: The highest target that trades in every equilibrium, whatever the costs are.
            None if the wish cannot hold at the highest costs.
        offers: By name, what to offer in place of an auction at the safe target, or None without
            one. A fixed budget needs no offer.
        departures: The value under `theory` (what is guaranteed); with bids that are 10% or 25%
            over cost, `padded_10` and `padded_25`; and with a tenth of the bidders `absent`, while
            the others bid myopically in the auction, and at cost if bids are sealed. It is empty
            without a recommendation.
        recommendation: One round at the safe target, rounded down. With a `risk`, at the best
            target that keeps within it under the `errors` that were given, or else under both
            kinds. None if there is no such target.
        independent: The best target within the risk, if errors are independent. None if none is.
        common: The same, if errors are common.
        options: The auctions that were compared, under the keys `safe`, `independent`, `common`,
            `estimated` (the first-best at the estimated costs, as the target), `guess` and
            `ladder`. One that does not exist is left out.
        curve: The chance of trade at targets across the range.
        pay_by_order: Each agent's profit over bidding orders. None if nothing is traded, or no
            engine gave exact payments within a fixed amount of work.
        pay_limits: Failing that, limits on each agent's effort and payment that hold in every
            order, at the estimated costs and the recommended target. None if the theorem is not
            known to apply.
        private_costs: What the recommendation brings if each agent knows only its own cost. None
            if that game is too large to solve quickly on a grid that is not coarse.
        proof: What each optimum rests on.
        warnings: What the advice assumes, and could not check.
    """

    market: Market = field(repr=False)
    settings: Mapping[str, object]
    first_best: ValueRange
    safe_target: Fraction | None
    offers: Mapping[str, Offer] | None = field(repr=False)
    departures: Mapping[str, Departure] = field(repr=False)
    recommendation: Alternative | None
    independent: Forecast | None
    common: Forecast | None
    options: Mapping[str, Alternative]
    curve: tuple[TargetChance, ...] = field(repr=False)
    pay_by_order: PayByOrder | None = field(repr=False)
    pay_limits: Mapping[str, AgentRange] | None = field(repr=False)
    private_costs: PrivateForecast | None
    proof: Proof
    warnings: tuple[str, ...]
    _is_discrete: bool = field(repr=False)
    _lacks_spread: bool = field(repr=False)
