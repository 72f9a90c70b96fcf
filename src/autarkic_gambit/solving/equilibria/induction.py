"""Backward induction over a plan: each stage keeps the results of its equilibria."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import product
from typing import Literal, TypeAlias, assert_never

from autarkic_gambit.mechanisms.stages import Ask, Lottery, Pay, Round, Settle, Stage, successors
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, weakest
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.games.continuations import (
    SETTLED,
    Continuation,
    Continuations,
    Ending,
    PlayedRound,
    from_lottery,
    from_round,
)
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.leaves import can_be_won, round_leaves
from autarkic_gambit.solving.games.ranges import AgentRange, Totals, spanning, totals_of
from autarkic_gambit.support import progress

# Which equilibria a result speaks of: all, those whose rounds ignore earlier bids, or one.
# With `bounds` it speaks of all, but gives only limits on them. With `truthful` it speaks of the
# play in which each agent bids its cost.
Scope: TypeAlias = Literal["all", "round-by-round", "one", "bounds", "truthful"]

MOST_LEAVES_FOR_ALL = 20_000
# Outcomes times agents, past which an engine may cut the list of outcomes short.
MOST_OUTCOME_ENTRIES = 100_000


@dataclass(frozen=True)
class SolvedPlan:
    """The results from each root. Outside scope `all`, only some extremes are kept.

    If the mechanism holds one round, `only_rounds` has what the engine found at each root.
    """

    results: list[list[Continuation]]
    scope: Scope
    proof: Proof
    only_rounds: Sequence[RoundEquilibria]


class _TooManyResultsError(Exception):
    pass


class Induction:
    def __init__(
        self, game: FiniteGame, roots: Sequence[Stage], *, lists_outcomes: bool = True
    ) -> None:
        self.game = game
        self._lists_outcomes = lists_outcomes and not isinstance(game.auction.plan, Lottery)
        self._roots = roots
        self._can_be_won = cache(partial(can_be_won, game))
        self._proofs: set[Proof] = set()
        self._only_rounds: list[RoundEquilibria] = []
        # The totals and ranges of a round whose endings are not all kept.
        self._unlisted: dict[Round, tuple[Totals | None, Mapping[int, AgentRange] | None]] = {}

    def rounds(self) -> Iterator[Round]:
        """The rounds that some bids can reach."""
        return (s for root in self._roots for s in self._stages(root) if isinstance(s, Round))

    def solve(self, engine: Engine) -> SolvedPlan:
        if engine.finds == "limits":
            return self._solve(engine, "bounds")
        if engine.finds == "all" or not self.game.auction.has_many_rounds:
            try:
                return self._solve(engine, "all")
            except _TooManyResultsError:
                # Start again, so that every figure speaks of the same equilibria.
                pass
        return self._solve(engine, "one" if self.game.grid.below_cost else "round-by-round")

    def _following(self, stage: Stage) -> Sequence[Stage]:
        if (
            isinstance(stage, Round)
            and stage.on_win != stage.on_loss
            and not self._can_be_won(stage)
        ):
            return [stage.on_loss]
        return successors(stage)

    def _stages(self, root: Stage) -> list[Stage]:
        """Each stage after all that follow it. Ladders are too long for recursion."""
        ordered: dict[Stage, None] = {}
        waiting = [root]
        while waiting:
            if unplaced := [s for s in self._following(waiting[-1]) if s not in ordered]:
                waiting += unplaced
            else:
                ordered[waiting.pop()] = None
        return list(ordered)

    def _solve(self, engine: Engine, scope: Scope) -> SolvedPlan:
        results = []
        self._unlisted.clear()
        with progress.task("solving each draw", len(self._roots)) as advance:
            for root in self._roots:
                results.append(self._solve_from(root, engine, scope))
                advance(1)
        return SolvedPlan(results, scope, weakest(self._proofs), self._only_rounds)

    def _solve_from(self, root: Stage, engine: Engine, scope: Scope) -> list[Continuation]:
        solved: dict[Stage, list[Continuation]] = {}
        stages = self._stages(root)
        with progress.task("solving rounds", sum(isinstance(s, Round) for s in stages)) as advance:
            for stage in stages:
                match stage:
                    case Round():
                        later = Continuations(solved.get(stage.on_win, ()), solved[stage.on_loss])
                        solved[stage] = self._solve_round(stage, later, engine, scope)
                        advance(1)
                    case Lottery():
                        options = (
                            [(branch.probability, result) for result in solved[branch.stage]]
                            for branch in stage.branches()
                        )
                        solved[stage] = list(map(from_lottery, product(*options)))
                    case Settle():
                        solved[stage] = [SETTLED]
                    case Ask() | Pay():
                        raise AssertionError("only a plan's whole tree has these stages")
                    case _:
                        assert_never(stage)
        return solved[root]

    def _solve_round(
        self, stage: Round, following: Continuations, engine: Engine, scope: Scope
    ) -> list[Continuation]:
        if scope == "all":
            leaves = following.count * self.game.profile_count(stage)
            if following.count > 1 and leaves > MOST_LEAVES_FOR_ALL:
                raise _TooManyResultsError
            found = self._equilibria(stage, following, engine, self._wanted)
        else:
            found = self._ignoring_history(stage, following, engine, scope)
            found = {ending: found[ending] for ending in self._extremes(found, scope)}
        unlisted = self._unlisted.pop(stage, ())
        return [
            from_round(
                PlayedRound(stage, bids, ending.deal, *unlisted), ending.later, self.game.costs
            )
            for ending, bids in found.items()
        ]

    def _ignoring_history(
        self, stage: Round, following: Continuations, engine: Engine, scope: Scope
    ) -> dict[Ending, Amounts]:
        if scope != "one" and self.game.auction.terms.is_monotonic_by_form:
            # Whoever could make the round fail prefers being hired at cost to that, so later
            # rounds change nobody's best replies.
            alone = self._equilibria(stage, Continuations(), engine)
            if scope != "bounds" and stage not in self._unlisted:
                market, costs = self.game.auction.market, self.game.costs
                totals = spanning(totals_of(ending.deal, market, costs) for ending in alone)
                self._unlisted[stage] = totals, None
            return {e: bids for end, bids in alone.items() for e in following.endings(end.deal)}
        found: dict[Ending, Amounts] = {}
        alike = defaultdict(list)
        for won in following.won:
            alike[bool(won.fallback), _gainers(Ending(None, won), stage.bidders)].append(won)
        for wins, lost in product(alike.values() or [[]], following.lost):
            first, every = Continuations(wins[:1], [lost]), Continuations(wins, [lost])
            solved = self._equilibria(stage, first, engine)
            found |= {e: bids for end, bids in solved.items() for e in every.endings(end.deal)}
        return found

    def _extremes(self, endings: Collection[Ending], scope: Scope) -> list[Ending]:
        """Those that can lead to the least and the most value.

        Without monotonicity an earlier round may be won or lost as its bidders please. That
        depends on who gains later, though not on how much, so each such set keeps its extremes.
        """
        if scope == "one":
            return [min(endings, key=_value)]
        alike: defaultdict[object, list[Ending]] = defaultdict(list)
        everyone = range(len(self.game.costs))
        for end in endings:
            kind = None
            if not self.game.auction.terms.is_monotonic_by_form:
                kind = (ZERO if end.deal else end.later.fallback, _gainers(end, everyone))
            alike[kind].append(end)
        return [extreme(ends, key=_value) for ends in alike.values() for extreme in (min, max)]

    @cached_property
    def _wanted(self) -> int:
        """How many endings of a round can be of use, when all equilibria are sought."""
        auction = self.game.auction
        if auction.has_many_rounds:
            return MOST_LEAVES_FOR_ALL // min(map(self.game.profile_count, self.rounds())) + 1
        return max(MOST_OUTCOME_ENTRIES // len(auction.market), 2) if self._lists_outcomes else 1

    def _equilibria(
        self, stage: Round, following: Continuations, engine: Engine, wanted: int | None = None
    ) -> dict[Ending, Amounts]:
        """Unless some number of endings is `wanted`, those of least and most value will do."""
        if self.game.movers(stage):
            found = engine.solve_round(self.game, stage, following, wanted or 1)
        else:
            leaves, bids = round_leaves(self.game, stage), self.game.profile(stage, ())
            found = RoundEquilibria(
                dict.fromkeys(following.endings(*leaves.deals), bids), leaves.proof
            )
        self._proofs.add(found.proof)
        if not found.complete:
            self._unlisted[stage] = found.totals, found.ranges
        if not self.game.auction.has_many_rounds:
            self._only_rounds.append(found)
        elif wanted and not found.complete and stage not in self._roots:
            raise _TooManyResultsError
        return dict(found.bids)


def _gainers(ending: Ending, agents: Iterable[int]) -> frozenset[int]:
    """Those who may be hired. With no bids below cost, they prefer that to a lost round."""
    now = ending.deal.hired if ending.deal and ending.later.fallback else ()
    later = ending.later.preferences
    return frozenset(a for a in agents if a in now or any(later.get(a, ())))


def _value(ending: Ending) -> Fraction:
    return ending.later.value + (ending.later.fallback * ending.deal.value if ending.deal else ZERO)
