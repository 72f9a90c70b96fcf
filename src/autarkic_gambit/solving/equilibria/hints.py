"""After limits, the flags that would give exact payments. Each is tried before it is offered."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from autarkic_gambit.mechanisms.stages import Round, Stage
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.forms import Least
from autarkic_gambit.solving.engines.array.engine import ARRAY, MOST_WORK
from autarkic_gambit.solving.engines.search.engine import MAX_BIDDERS
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.choice import QUICK_WORK, Solved, solve_within
from autarkic_gambit.solving.equilibria.induction import Induction
from autarkic_gambit.solving.equilibria.ticks import (
    fitting_tick,
    last_decimal_place,
    on_finest_tick,
)
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.support import progress

WORK_PER_TRIAL = 2 * SECOND


def ways_to_exact(solved: Solved, asked: str) -> Iterator[str]:
    """`asked` is the engine that was asked for. Those that change the game least come first."""
    game, roots = solved.game, solved.roots
    auction, terms = game.auction, game.auction.terms
    if len(auction.order) > MAX_BIDDERS:
        return
    rounds = list(Induction(game, roots).rounds())

    def answers(trial: FiniteGame, stages: Sequence[Stage] = roots) -> bool:
        with progress.listening(None):
            return solve_within(trial, stages, WORK_PER_TRIAL) is not None

    def by_thresholds(trial: FiniteGame, flags: str) -> Iterator[str]:
        """Its conditions show that it would answer, so it need not be run."""
        finest = on_finest_tick(trial.with_tick(last_decimal_place(trial)))
        for each, tick in ((trial, ""), (finest, f" --tick {exact_text(finest.grid.tick)}")):
            if not (THRESHOLD.objection(each) or THRESHOLD.objection_to(each, rounds)):
                if (work := THRESHOLD.work_on(each, rounds)) <= MOST_WORK:
                    slow = f" --engine threshold, in roughly {work // SECOND:,} seconds"
                    yield (flags + tick + slow * (work > QUICK_WORK)).strip()
                return

    def changed(**parts: Any) -> FiniteGame:
        other = replace(terms, **parts)
        attainable = AttainableAtCost(other, game.costs)
        return replace(game, auction=replace(auction, terms=other), attainable=attainable)

    if asked != "auto" and answers(game):
        yield "--engine auto"
        return
    if same_game := list(by_thresholds(game, "--engine auto" * (asked != "auto"))):
        yield from same_game
        return
    auto = " --engine auto" * (asked != "auto")
    tick = fitting_tick(game, lambda trial: ARRAY.work_on(trial, rounds) <= WORK_PER_TRIAL)
    if tick and tick > game.grid.tick and answers(game.with_tick(tick)):
        yield f"--tick {exact_text(tick)}{auto}"
    if isinstance(stage := auction.plan, Round) and auction.mechanism.name == "targeted":
        most = game.attainable(stage.bidders)
        if most and most != stage.target and answers(game, [Round(stage.bidders, most)]):
            yield f"--target {exact_text(most)}{auto}, the most that the wish allows"
    whole, flags = {}, auto
    if terms.market.steps != 1:
        whole, flags = {"market": replace(terms.market, steps=1)}, f"--effort integral{auto}"
        if found := list(by_thresholds(changed(**whole), flags)):
            yield from found
            return
    if not terms.maximises_surplus:
        rule = replace(terms.rule, form=Least(terms.surplus))
        yield from by_thresholds(changed(**whole, rule=rule), f"{flags} --select max-surplus")
