"""Solving a finite game, and setting the result beside the benchmarks and the guarantee."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from operator import attrgetter

from autarkic_gambit.hooks.mechanisms import blaming
from autarkic_gambit.mechanisms.stages import Lottery, Round, Stage
from autarkic_gambit.model.amounts import exact_text, rounded_text, weakest
from autarkic_gambit.model.effort import effort_setting
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Outcome
from autarkic_gambit.optimise.benchmarks.first_best import first_best
from autarkic_gambit.optimise.benchmarks.maximin import maximin_share
from autarkic_gambit.solving.engines.engine import RoundEquilibria
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.equilibria import summaries
from autarkic_gambit.solving.equilibria.at_cost import played_at_cost
from autarkic_gambit.solving.equilibria.choice import Solved, solve_on_best_tick
from autarkic_gambit.solving.equilibria.guarantees import checked_guarantee, promises_after
from autarkic_gambit.solving.equilibria.openings import Opening, confidence_interval, openings
from autarkic_gambit.solving.equilibria.pay import Payouts
from autarkic_gambit.solving.equilibria.solution import Draw, Estimate, Solution
from autarkic_gambit.solving.equilibria.ticks import Ticks
from autarkic_gambit.solving.games.continuations import Continuation, from_lottery, plays

MOST_CONFIRMED_PAYOFFS = 100_000

_VALUE = attrgetter("value")


def analyse(
    market: Market,
    ticks: Ticks,
    settings: Mapping[str, object],
    *,
    engine: str,
    samples: int | None,
    seed: int,
) -> Solution:
    auction, public = ticks.game.auction, ticks.game.auction.market
    opened, sampled = openings(auction, samples, seed)
    roots = [opening.stage for opening in opened]
    trusted = ticks.game.is_truthful and engine == "auto"
    answer = (
        played_at_cost(ticks.game, roots) if trusted else solve_on_best_tick(ticks, opened, engine)
    )
    is_ladder = auction.has_many_rounds and not auction.shape.irregular
    game, attainable, solved = answer.game, answer.game.attainable, answer.plan
    bounded = solved.scope == "bounds"

    lows = [min(results, key=_VALUE, default=None) for results in solved.results]
    highs = [max(results, key=_VALUE, default=None) for results in solved.results]
    worst, best = _combined(opened, lows), _combined(opened, highs)
    path = list(plays(worst)) if worst else []
    expected = summaries.expectations(public, path) if worst and not bounded else (None, None)

    guarantee = None
    promised: Sequence[Fraction | None] = [None] * len(opened)
    if promises := promises_after(game, opened):
        promised = [promise.expected_value for promise in promises]
        cases = list(zip(opened, promises, solved.results, strict=True))
        guarantee = checked_guarantee(
            game, cases, _value(None if sampled or bounded else worst), seed
        )

    effort = effort_setting(public.steps)
    optimum = first_best(market, effort=effort)
    estimate = None
    if sampled and worst:
        least, greatest = ([r.value for r in ends if r] for ends in (lows, highs))
        # Bids under cost can buy more than the first-best, and so can a mechanism's own payments.
        unfunded = game.grid.below_cost or auction.shape.sets_payments
        most = public.value([1] * len(public)) if unfunded else optimum.upper_bound
        estimate = Estimate(len(opened), seed, confidence_interval(least, greatest, most))

    drawn = isinstance(auction.plan, Lottery)
    draws = tuple(
        Draw(o.label, o.weight, _target(o.stage), _value(low), _value(high), promise)
        for o, low, high, promise in zip(opened, lows, highs, promised, strict=True)
    )
    outcomes: tuple[Outcome, ...] | None = () if bounded else None
    certain = not drawn and all(map(summaries.is_certain, solved.results[0]))
    if lists_outcomes := certain and not (bounded or is_ladder):
        outcomes = summaries.distinct_outcomes(public, *solved.results)
    complete = answer.engine.finds == "all" and all(found.complete for found in solved.only_rounds)
    reduced_leaves = _confirmed_leaves(solved.only_rounds)
    first_plays = (result.play for results in solved.results for result in results if result.play)
    weights = [opening.weight for opening in opened]
    weighted = list(zip(weights, solved.results, strict=True))
    payouts = Payouts(answer, weights, path)
    own_rules = auction.shape.sets_payments
    played = chain((play for play, *_ in path), first_plays)
    with blaming(auction.author):
        findings = auction.mechanism.findings(optimum.value)
    return Solution(
        market=market,
        settings=FrozenMap(
            {**settings, **vars(game.grid), "engine": engine, "samples": samples, "seed": seed}
        ),
        engine=answer.engine.name,
        grid=game.grid,
        scope=solved.scope,
        proof=weakest([solved.proof, attainable.proof, optimum.proof]),
        worst_value=_value(worst),
        best_value=_value(best),
        first_best=optimum.value,
        maximin_share=maximin_share(market, effort=effort) if is_ladder else None,
        guarantee=guarantee,
        estimate=estimate,
        underpaid=summaries.underpaid(public, weighted),
        outcomes=outcomes,
        outcomes_complete=lists_outcomes and complete,
        draws=draws if drawn else (),
        climb=summaries.climb(worst) if worst and auction.has_many_rounds and not own_rules else (),
        expected_effort=expected[0],
        expected_payments=expected[1],
        findings=FrozenMap((f.key, f.value) for f in findings),
        warnings=() if trusted else (*_misleading(answer), *summaries.grid_warnings(game, played)),
        _payouts=payouts,
        agents=payouts.agents,
        finest=answer.finest,
        coalition_profits=summaries.coalition_profits(game, weighted),
        confirmed=answer.engine is GAMBIT or reduced_leaves is not None,
        _reduced_leaves=reduced_leaves,
        # A round's wish holds its payments within the revenue.
        deficit=summaries.deficit(public, weighted) if own_rules else None,
    )


def _misleading(solved: Solved) -> Iterator[str]:
    if finest := solved.finest:
        yield (
            f"the default tick of {exact_text(solved.game.grid.tick)} is misleading: at a tick of "
            f"{exact_text(finest.tick)}, the limits on the value are "
            f"{rounded_text(finest.least_value, 6)} and {rounded_text(finest.most_value, 6)}. "
            "--tick finest gives that game"
        )


def _confirmed_leaves(rounds: Sequence[RoundEquilibria]) -> int | None:
    """The leaves of the reduced games, if Gambit can solve them all within seconds."""
    total = 0
    for found in rounds:
        leaves = found.confirm and found.confirm(MOST_CONFIRMED_PAYOFFS // len(rounds))
        if leaves is None:
            return None
        total += leaves
    return total or None


def _combined(
    opened: Sequence[Opening], results: Sequence[Continuation | None]
) -> Continuation | None:
    """An equilibrium of the whole game needs one after every opening."""
    parts = [(o.weight, result) for o, result in zip(opened, results, strict=True) if result]
    return from_lottery(parts) if len(parts) == len(opened) else None


def _target(stage: Stage) -> Fraction | None:
    return stage.target if isinstance(stage, Round) else None


def _value(result: Continuation | None) -> Fraction | None:
    return None if result is None else result.value
