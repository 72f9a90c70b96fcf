"""The best that a truthful mechanism can do, beside what BAFO guarantees on the same instances."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from autarkic_gambit.errors import AutarkicError, quoted, unknown
from autarkic_gambit.mechanisms.guess import WEIGHTS, GuessAndBafo
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.stages import Lottery, Round, Stage
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, Amounts, non_negative
from autarkic_gambit.model.arguments import checked_market, whole_number
from autarkic_gambit.model.frozen import FrozenMap, by_name
from autarkic_gambit.model.market import Agent, Market, PublicMarket, positions, public_side
from autarkic_gambit.optimise.benchmarks.groups import MarketAtCost
from autarkic_gambit.optimise.programs.deadline import NEVER
from autarkic_gambit.optimise.programs.truthful import (
    Schedule,
    best_ratio,
    check_size,
    most_surplus,
)
from autarkic_gambit.studies.truthful_limits.families import (
    COST_FAMILIES,
    HARMONIC_SIZES,
    harmonic_number,
)
from autarkic_gambit.studies.truthful_limits.harmonic import Chance, sample_harmonic
from autarkic_gambit.support import progress

FAMILIES = (*COST_FAMILIES, "harmonic")


@dataclass(frozen=True)
class TruthfulOutcome:
    """What the truthful mechanism does at one profile of costs.

    Attributes:
        costs: The costs that the agents report, by name.
        effort: The effort that it asks of each.
        payments: What it pays each.
    """

    costs: Mapping[str, Fraction]
    effort: Mapping[str, Fraction]
    payments: Mapping[str, Fraction]


@dataclass(frozen=True)
class BestTruthful:
    """The best truthful mechanism on some instances, beside BAFO on the same ones.

    For the family `harmonic`, both ratios are to the maximin share, and are estimated over the
    instances where that is 1.

    Attributes:
        ratio: The least worst-case ratio of the first-best to a truthful mechanism's value. It
            is finite on any finite set of profiles, and 1 if nothing can be funded. For `harmonic`
            it is a lower bound: `chance` over `value_bound`, or 1 if that is more.
        bafo_ratio: The worst ratio to the guarantee of `bafo`. For `harmonic`, the ratio to its
            mean guarantee.
        bafo: The BAFO mechanism that is compared.
        outcomes: The truthful mechanism, which is exactly truthful, individually rational and
            budget balanced. For `harmonic` it is the mechanism for one funder.
        settings: All that is needed to get the result again.
        surplus: For `harmonic`, the most expected surplus from all funders together.
        value_bound: For `harmonic`, the most value that this surplus buys.
        chance: For `harmonic`, the probability that the maximin share is 1: its `value`, 95%
            `interval` and number of `samples`.
    """

    ratio: float
    bafo_ratio: float
    bafo: Mechanism
    outcomes: tuple[TruthfulOutcome, ...] = field(repr=False)
    settings: Mapping[str, object]
    surplus: float | None = None
    value_bound: float | None = None
    chance: Chance | None = None


def best_truthful(
    market: Market | None = None,
    possible_costs: Mapping[str, Iterable[AmountLike]] | None = None,
    *,
    family: str | None = None,
    size: int | None = None,
    seed: int | None = None,
) -> BestTruthful:
    """The best truthful, individually rational and budget-balanced mechanism, by a linear program.

    Give a `market` with `possible_costs` by name, of which every combination can occur; an agent
    that is not named has the market's cost. Or give one of the paper's families: `two-agent`,
    `single-agent` or `harmonic`, which alone takes a `seed`. Effort is continuous.
    """
    if (market is None) == (family is None):
        raise AutarkicError(
            f"give either a market with its possible costs, or --family {'|'.join(FAMILIES)}"
        )
    if family is not None and family not in FAMILIES:
        raise unknown("family", str(family), FAMILIES)
    if seed is not None and family != "harmonic":
        raise AutarkicError("--seed applies only to --family harmonic; nothing else is sampled")
    if family is None:
        if size is not None:
            raise AutarkicError("--size applies only with --family")
        market = checked_market(market, "use read_market, or name a family=...")
        return _of_market(market, possible_costs)
    if possible_costs is not None:
        raise AutarkicError("a family has its own costs, so --costs applies only with a market")
    if family == "harmonic":
        seed = 0 if seed is None else whole_number(seed, "the seed")
        return _of_harmonic(HARMONIC_SIZES.checked(family, size), seed)
    instances = COST_FAMILIES[family]
    size = instances.sizes.checked(family, size)
    public = public_side(instances.market(size), "continuous")
    return _of_profiles(public, instances.profiles(size), {"family": family, "size": size})


def _of_market(market: Market, listed: Mapping[str, Iterable[AmountLike]] | None) -> BestTruthful:
    if not isinstance(listed, Mapping):
        raise AutarkicError(
            "a market needs its possible costs: --costs FILE, a table with `name` and `cost` and "
            "one row for each (in Python, a mapping from names to lists)"
        )
    public = public_side(market, "integral")
    named = positions(public, listed, "the list of possible costs")
    given = dict(zip(named, listed.values(), strict=True))
    options = [_possible(agent, given.get(place)) for place, agent in enumerate(market.agents)]
    # Capped, so that counting the profiles of a huge market is quick too.
    check_size(public, math.prod(sorted(map(len, options), reverse=True)[:64]))
    settings = {"possible_costs": by_name(market.names, options)}
    return _of_profiles(public_side(market, "continuous"), list(product(*options)), settings)


def _possible(agent: Agent, listed: Iterable[AmountLike] | None) -> Amounts:
    name = quoted(agent.name)
    if listed is None:
        listed = () if agent.cost is None else (agent.cost,)
    if isinstance(listed, str) or not isinstance(listed, Iterable):
        raise AutarkicError(f"the possible costs of {name} must be a list, not {quoted(listed)}")
    costs = tuple(sorted({non_negative(cost, f"a possible cost of {name}") for cost in listed}))
    if not costs:
        raise AutarkicError(f"agent {name} has no cost; list at least one possible cost for it")
    if not agent.strategic and costs != (agent.cost,):
        raise AutarkicError(
            f"agent {name} is not strategic, so its cost is public; take it out of the possible "
            "costs, or make it strategic"
        )
    return costs


def _of_profiles(
    market: PublicMarket, profiles: Sequence[Amounts], settings: Mapping[str, object]
) -> BestTruthful:
    first_bests = []
    with progress.task("finding each first-best", len(profiles)) as advance:
        for costs in profiles:
            best = MarketAtCost(market, costs).fund(range(len(market)), NEVER)
            if best.proof == "none":
                raise AutarkicError("the solver proved no first-best; round the amounts")
            first_bests.append(best.value)
            advance(1)
    ratio, schedule = best_ratio(market, profiles, tuple(first_bests))
    bafo_ratio, bafo = _best_bafo(market, {value for value in first_bests if value})
    outcomes = _outcomes(market.names, profiles, schedule)
    return BestTruthful(ratio, float(bafo_ratio), bafo, outcomes, FrozenMap(settings))


def _best_bafo(market: PublicMarket, first_bests: set[Fraction]) -> tuple[Fraction, Mechanism]:
    """The best of a fixed target and the two guesses, each knowing only the first-best's range."""
    if not first_bests:
        return ONE, TargetedBafo(ZERO)
    lower, upper = min(first_bests), max(first_bests)
    guesses = (GuessAndBafo(lower=lower, upper=upper, weights=weights) for weights in WEIGHTS)

    def worst_ratio(mechanism: Mechanism) -> Fraction:
        openings = _openings(mechanism.plan(market))
        return max(best / _guarantee(mechanism, market, openings, best) for best in first_bests)

    rated = [(worst_ratio(mechanism), mechanism) for mechanism in (TargetedBafo(lower), *guesses)]
    return min(rated, key=lambda pair: pair[0])


def _openings(stage: Stage, chance: Fraction = ONE) -> list[tuple[Fraction, Round]]:
    if isinstance(stage, Lottery):
        return [o for b in stage.branches() for o in _openings(b.stage, chance * b.probability)]
    return [(chance, stage)] if isinstance(stage, Round) else []


def _guarantee(
    mechanism: Mechanism,
    market: PublicMarket,
    openings: Iterable[tuple[Fraction, Round]],
    first_best: Fraction,
) -> Fraction:
    # Everyone bids in these rounds, so what the bidders can reach is the first-best.
    promises = (
        (p, mechanism.promise(market, first, lambda _: first_best)) for p, first in openings
    )
    return sum((p * promise.expected_value for p, promise in promises), ZERO)


def _of_harmonic(size: int, seed: int) -> BestTruthful:
    costs = tuple(1 - Fraction(1, j) for j in range(1, size + 1))
    # The funders are alike and independent, so one program serves for all of them.
    each, schedule = most_surplus(ONE, costs)
    surplus = 2 * size * each
    value_bound = surplus / float(harmonic_number(size) / 2)
    chance, ladder, guarantee = sample_harmonic(size, seed)
    return BestTruthful(
        max(chance.value / value_bound, 1.0),
        float(1 / guarantee),
        ladder,
        _outcomes(["funder"], [(cost,) for cost in costs], schedule),
        FrozenMap({"family": "harmonic", "size": size, "seed": seed}),
        surplus,
        value_bound,
        chance,
    )


def _outcomes(
    names: Sequence[str], profiles: Sequence[Amounts], schedule: Schedule
) -> tuple[TruthfulOutcome, ...]:
    rows = zip(profiles, schedule.efforts, schedule.payments, strict=True)
    return tuple(TruthfulOutcome(*(by_name(names, amounts) for amounts in row)) for row in rows)
