"""From a market and what is believed of its costs to a recommendation, and its alternatives."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.options import GameOptions, announce, checked_terms
from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.mechanisms.guess import GuessAndBafo
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.stages import Lottery, Round
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    AmountLike,
    Amounts,
    exact,
    non_negative,
    positive,
)
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.fixed_budget import fixed_budgets
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market, PublicMarket
from autarkic_gambit.model.prior import PossibleCosts
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.ticks import ticks_for
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.studies.advice.departures import Departures
from autarkic_gambit.studies.advice.forecasts import Forecaster
from autarkic_gambit.studies.advice.most_value import MostValue
from autarkic_gambit.studies.advice.orders import pay_at_estimates
from autarkic_gambit.studies.advice.privacy import private_forecast
from autarkic_gambit.studies.advice.result import (
    Advice,
    Alternative,
    Departure,
    Offer,
    TargetChance,
    ValueRange,
)
from autarkic_gambit.studies.advice.sources import lacks_spread, share, uncertainty_of
from autarkic_gambit.studies.advice.targets import best_target, rounded_down, rounded_up
from autarkic_gambit.studies.advice.uncertainty import ERRORS, Discrete, Errors

# The default size of a sample, by what an optimum takes. The least can still show a risk of 5%.
QUICK_SAMPLES, USUAL_SAMPLES, BRANCHING_SAMPLES = 1_000, 200, 60
FEWEST_SAMPLES, MAX_SAMPLES = 10, 100_000
# It is the largest of these whose optima fit in the work: those of four samples and the ladders.
_SIZES = (QUICK_SAMPLES, 500, USUAL_SAMPLES, 100, BRANCHING_SAMPLES, 30, 20, FEWEST_SAMPLES)
_WORK, _OPTIMA_PER_SAMPLE = 15 * SECOND, 5
_NO_SPREAD = (
    "most costs have no spread, so the safe target takes them as certain, and 1% more may end all "
    "trade. If they are estimates or past bids, widen them, as with --cost-error 10%"
)
CURVE_STEPS = 100
# A guess takes the first of these bases that gives it at most so many targets.
_BASES = [Fraction(base) for base in ("1.01", "1.02", "1.05", "1.1", "1.2", "1.5", "2", "10")]
MOST_GUESSES = 50

Forecasters = Mapping[Errors, Forecaster]


def advise_on(
    market: Market,
    options: GameOptions,
    *,
    cost_error: AmountLike | None,
    costs: PossibleCosts | None,
    risk: AmountLike | None,
    errors: Errors | None,
    samples: int | None,
    seed: int,
    on_safe_target: Callable[[Fraction | None], object] | None,
) -> Advice:
    terms = checked_terms(market, options)
    uncertainty, source = uncertainty_of(market, cost_error, costs)
    limit = None if risk is None else share(risk, "--risk")
    if errors is not None and errors not in ERRORS:
        raise unknown("kind of errors", str(errors), ERRORS)
    if errors and limit is None:
        raise AutarkicError("--errors applies only with --risk; the safe target holds for both")
    options = _checked(options)
    auction, announced = announce(terms, TargetedBafo(0), options, None, seed)
    most_value = MostValue(terms, uncertainty.scale)
    samples = _checked_samples(samples)
    is_narrow = not source.get("cost_error") and lacks_spread(market, uncertainty)
    warnings = (*_assumptions(auction), *[_NO_SPREAD] * is_narrow)
    for warning in warnings:
        warn(warning)

    safest = most_value.effort_at(uncertainty.highest)
    safe = None if safest is None else terms.market.valuation(safest)
    if on_safe_target:
        on_safe_target(safe)
    offers = None if safest is None else _offers(terms.market, safest, uncertainty.highest)
    most, estimated = map(most_value.at_costs, (uncertainty.lowest, uncertainty.middle))
    size = samples or _sample_size(most_value, shows_risk=bool(limit))
    forecasters = {
        kind: Forecaster(uncertainty, kind, most_value, (safe, most), size, seed) for kind in ERRORS
    }
    targets: dict[str, Fraction | None] = {
        "safe": safe,
        **{str(kind): best_target([f.choosing], safe, limit) for kind, f in forecasters.items()},
        "estimated": estimated,
    }
    compared = {k: _round(t, auction, forecasters) for k, t in targets.items() if t is not None}
    first_best = ValueRange(safe or ZERO, most or ZERO)
    if most:
        compared["guess"] = _guess(first_best, auction, forecasters)
        compared["ladder"] = _ladder(terms.market, forecasters)

    chosen = safe
    if limit is not None:
        believed = [each.choosing for kind, each in forecasters.items() if errors in (None, kind)]
        chosen = best_target(believed, safe, limit)
    advised = None if chosen is None else rounded_down(chosen)
    by_order = limits = private = None
    departures: dict[str, Departure] = {}
    if advised:
        cap = sum(terms.market.revenues, ZERO) if options.cap is None else exact(options.cap)
        held = replace(auction, mechanism=TargetedBafo(advised))
        attainable = AttainableAtCost(terms, uncertainty.middle)
        game = FiniteGame(held, uncertainty.middle, BidGrid(ONE, cap), attainable)
        finest = ticks_for(game, options.tick or "finest").game
        departures = Departures(finest, offers or {}, most_value).table(seed)
        by_order, limits = pay_at_estimates(game, finest, options.tick, seed)
        private = private_forecast(held, uncertainty, options.tick, cap)
    settings = {
        **source,
        "risk": limit,
        "errors": errors,
        **{key: announced[key] for key in ("protocol", "effort", "select", "require", "plugins")},
        "order": options.order,
        "tick": options.tick,
        "cap": options.cap,
        "samples": size,
        "seed": seed,
    }
    return Advice(
        market=market,
        settings=FrozenMap(settings),
        first_best=first_best,
        safe_target=safe,
        offers=offers,
        departures=FrozenMap(departures),
        recommendation=None if advised is None else _round(advised, auction, forecasters),
        independent=compared["independent"].independent if "independent" in compared else None,
        common=compared["common"].common if "common" in compared else None,
        options=FrozenMap(compared),
        curve=_curve(first_best, [t for t in targets.values() if t is not None], forecasters),
        pay_by_order=by_order,
        pay_limits=limits,
        private_costs=private,
        proof=most_value.proof,
        warnings=warnings,
        _is_discrete=isinstance(uncertainty, Discrete),
        _lacks_spread=is_narrow,
    )


def _checked(options: GameOptions) -> GameOptions:
    if options.protocol == "sealed":
        raise AutarkicError(
            "sealed bids guarantee nothing at any target, so there is none to advise; use "
            "--protocol sequential or descending"
        )
    tick = options.tick
    if options.protocol == "descending" and tick in (None, "finest"):
        raise AutarkicError("the descending protocol needs --tick, the size of each drop")
    return replace(
        options,
        tick=tick if tick in (None, "finest") else positive(tick, "tick"),
        cap=None if options.cap is None else non_negative(options.cap, "cap"),
    )


def _assumptions(auction: Auction) -> Iterator[str]:
    for predicate in auction.terms.required:
        if not predicate.is_monotonic_by_form:
            yield (
                f"the advice holds only if {quoted(predicate.name)} is price monotonic, which its "
                "form does not show; `autarkic plugins check` tests that"
            )
    if auction.protocol == "descending":
        yield (
            "the advice holds only if each agent can offer its cost, but a live descending price "
            "starts at the cap and stops only on a tick. Allow a tick more in the costs"
        )


def _offers(market: PublicMarket, effort: Amounts, prices: Amounts) -> FrozenMap[str, Offer]:
    budgets = fixed_budgets(market, prices)
    hired = (agent for agent, level in enumerate(effort) if level and agent not in budgets)
    return FrozenMap((market.names[a], Offer(prices[a], effort[a])) for a in hired)


def _sample_size(most_value: MostValue, *, shows_risk: bool) -> int:
    slower = BRANCHING_SAMPLES if most_value.branches else USUAL_SAMPLES
    most = min(
        QUICK_SAMPLES if most_value.is_quick else slower,
        _WORK // (_OPTIMA_PER_SAMPLE * most_value.work),
    )
    fewest = BRANCHING_SAMPLES if shows_risk else FEWEST_SAMPLES
    return next(size for size in _SIZES if size <= max(most, fewest))


def _checked_samples(samples: int | None) -> int | None:
    if samples is None:
        return None
    if not FEWEST_SAMPLES <= (size := whole_number(samples, "samples")) <= MAX_SAMPLES:
        raise AutarkicError(f"samples must be from {FEWEST_SAMPLES} to {MAX_SAMPLES:,}, not {size}")
    return size


def _settings(mechanism: Mechanism) -> FrozenMap[str, object]:
    own = {key: getattr(mechanism, key) for key in mechanism.flags}
    return FrozenMap({"mechanism": mechanism.name, **own})


def _round(target: Fraction, auction: Auction, forecasters: Forecasters) -> Alternative:
    independent, common = (forecasters[errors].of_round(target) for errors in ERRORS)
    return Alternative(
        _settings(TargetedBafo(target)), Fraction(len(auction.order)), independent, common
    )


def _guess(first_best: ValueRange, auction: Auction, forecasters: Forecasters) -> Alternative:
    """Its targets cannot start from 0, so they then start from a hundredth of the top."""
    lower = rounded_down(first_best.low or first_best.high / 100)
    upper = rounded_up(first_best.high)
    base = next((base for base in _BASES if lower * base**MOST_GUESSES > upper), Fraction(10**4))
    mechanism = GuessAndBafo(lower=lower, upper=upper, base=base, weights="optimal")
    plan = mechanism.plan(auction.market)
    assert isinstance(plan, Lottery)
    targets = {b.stage.target: b.probability for b in plan.branches() if isinstance(b.stage, Round)}
    independent, common = (forecasters[errors].of_draw(targets) for errors in ERRORS)
    ratio = {found.key: found.value for found in mechanism.findings(upper)}["worst_ratio"]
    assert isinstance(ratio, Fraction)
    return Alternative(
        _settings(mechanism), Fraction(len(auction.order)), independent, common, ratio
    )


def _ladder(market: PublicMarket, forecasters: Forecasters) -> Alternative:
    """The default one, which needs no estimate of the costs."""
    mechanism = BafoLadder().completed(market, None)
    plan = mechanism.plan(market)
    assert isinstance(plan, Lottery)
    (independent, bids), (common, _) = (
        forecasters[errors].of_ladder(plan, market.strategic) for errors in ERRORS
    )
    return Alternative(_settings(mechanism), bids, independent, common)


def _curve(
    first_best: ValueRange, marked: list[Fraction], forecasters: Forecasters
) -> tuple[TargetChance, ...]:
    """From a little under the safe target to a little over the highest first-best."""
    margin = (first_best.high - first_best.low or first_best.high) / 10
    start = max(first_best.low - margin, ZERO)
    step = (first_best.high + margin - start) / CURVE_STEPS
    targets = {rounded_down(start + step * count) for count in range(CURVE_STEPS + 1)}
    return tuple(
        TargetChance(target, *(forecasters[errors].scoring.chance(target) for errors in ERRORS))
        for target in sorted({*targets, *marked})
    )
