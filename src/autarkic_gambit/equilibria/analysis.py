"""Solving a finite game, and setting the result beside the benchmarks and the guarantee."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from operator import attrgetter

from autarkic_gambit.benchmarks.first_best import first_best
from autarkic_gambit.benchmarks.maximin import maximin_share
from autarkic_gambit.equilibria import summaries
from autarkic_gambit.equilibria.choice import choose_engine
from autarkic_gambit.equilibria.guarantees import AttainableAtCost, checked_guarantee
from autarkic_gambit.equilibria.induction import Induction
from autarkic_gambit.equilibria.openings import Opening, confidence_interval, openings
from autarkic_gambit.equilibria.solution import Draw, Estimate, Solution
from autarkic_gambit.games.continuations import Continuation, from_lottery, plays
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.stages import Lottery
from autarkic_gambit.model.amounts import weakest
from autarkic_gambit.model.effort import effort_setting
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import Market

_VALUE = attrgetter("value")


def analyse(
    market: Market,
    game: FiniteGame,
    attainable: AttainableAtCost,
    settings: Mapping[str, object],
    *,
    engine: str,
    samples: int | None,
    seed: int,
) -> Solution:
    auction, public = game.auction, game.auction.market
    opened, sampled = openings(auction.plan, samples, seed)
    induction = Induction(game, [opening.stage for opening in opened])
    chosen, reason = choose_engine(induction, engine)
    solved = induction.solve(chosen)

    lows = [min(results, key=_VALUE, default=None) for results in solved.results]
    highs = [max(results, key=_VALUE, default=None) for results in solved.results]
    worst, best = _combined(opened, lows), _combined(opened, highs)
    path = list(plays(worst)) if worst else []
    expected = summaries.expectations(public, path) if worst else (None, None)

    guarantee = None
    promised: Sequence[Fraction | None] = [None] * len(opened)
    if auction.protocol != "sealed":
        promises = [auction.mechanism.promise(public, o.stage, attainable) for o in opened]
        promised = [promise.expected_value for promise in promises]
        cases = list(zip(opened, promises, solved.results, strict=True))
        guarantee = checked_guarantee(game, cases, _value(None if sampled else worst), seed)

    effort = effort_setting(public.steps)
    optimum = first_best(market, effort=effort)
    estimate = None
    if sampled and worst:
        least, greatest = ([r.value for r in ends if r] for ends in (lows, highs))
        # Bids under cost can buy more than the first-best.
        most = public.value([1] * len(public)) if game.grid.below_cost else optimum.upper_bound
        estimate = Estimate(len(opened), seed, confidence_interval(least, greatest, most))

    drawn = isinstance(auction.plan, Lottery)
    draws = tuple(
        Draw(o.label, o.weight, o.stage.target, _value(low), _value(high), promise)
        for o, low, high, promise in zip(opened, lows, highs, promised, strict=True)
    )
    lists_outcomes = not drawn and not auction.has_many_rounds
    first_plays = (result.play for results in solved.results for result in results if result.play)
    weights = [opening.weight for opening in opened]
    return Solution(
        market=market,
        settings=FrozenMap(settings),
        engine=chosen.name,
        grid=game.grid,
        scope=solved.scope,
        proof=weakest([solved.proof, attainable.proof, optimum.proof]),
        worst_value=_value(worst),
        best_value=_value(best),
        first_best=optimum.value,
        maximin_share=maximin_share(market, effort=effort) if auction.has_many_rounds else None,
        guarantee=guarantee,
        estimate=estimate,
        underpaid=summaries.underpaid(public, list(zip(weights, solved.results, strict=True))),
        outcomes=summaries.distinct_outcomes(public, *solved.results) if lists_outcomes else None,
        outcomes_complete=lists_outcomes and chosen.exhaustive,
        draws=draws if drawn else (),
        climb=summaries.climb(path) if auction.has_many_rounds else (),
        expected_effort=expected[0],
        expected_payments=expected[1],
        findings=FrozenMap((f.key, f.value) for f in auction.mechanism.findings(optimum.value)),
        warnings=summaries.grid_warnings(game, chain((play for play, *_ in path), first_plays)),
        _game=game,
        _engine_reason=reason,
    )


def _combined(
    opened: Sequence[Opening], results: Sequence[Continuation | None]
) -> Continuation | None:
    """An equilibrium of the whole game needs one after every opening."""
    parts = [(o.weight, result) for o, result in zip(opened, results, strict=True) if result]
    return from_lottery(parts) if len(parts) == len(opened) else None


def _value(result: Continuation | None) -> Fraction | None:
    return None if result is None else result.value
