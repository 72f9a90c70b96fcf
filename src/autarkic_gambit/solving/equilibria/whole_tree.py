"""Any plan, by its whole tree.

What is left of the game depends only on the stage, and on the *standing* deal: the last that was
won, which `Settle` would pay. So Gambit solves each such subgame once, from the last to the first,
with every equilibrium of what follows at its leaves.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import TypeAlias, assert_never

from autarkic_gambit.errors import LimitError
from autarkic_gambit.mechanisms.shape import MAX_PLAN_DEPTH, too_deep
from autarkic_gambit.mechanisms.stages import Ask, BiddingStage, Lottery, Pay, Round, Settle, Stage
from autarkic_gambit.model.amounts import ONE, ZERO, Amounts, Proof, weakest
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines import gambit
from autarkic_gambit.solving.equilibria.induction import Scope, SolvedPlan
from autarkic_gambit.solving.games.compiler import bidding_tree
from autarkic_gambit.solving.games.continuations import (
    SETTLED,
    Continuation,
    Ending,
    PlayedRound,
    from_lottery,
    from_round,
)
from autarkic_gambit.solving.games.efg import moves_along
from autarkic_gambit.solving.games.exits import Exits, exits_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.size import COUNTING
from autarkic_gambit.support import progress

Subgame: TypeAlias = tuple[Stage, Deal | None]
# The chance of each deal's being paid, by the deal's number. Equilibria that agree on it are one.
Chances: TypeAlias = frozenset[tuple[int, Fraction]]


class WholeTree:
    def __init__(self, game: FiniteGame) -> None:
        self.game = game
        self._exits: dict[BiddingStage, Exits] = {}
        self._solved: dict[Subgame, dict[Chances, Continuation]] = {}
        self._numbers: dict[Deal | None, int] = {}
        self._leaves = 0

    @property
    def proof(self) -> Proof:
        return weakest(exits.proof for exits in self._exits.values())

    def solve(self, roots: Sequence[Subgame], scope: Scope = "all") -> SolvedPlan:
        # The whole tree is counted first, so one that is too large is refused before it is solved.
        with progress.task(COUNTING):
            waiting = self._listed(roots)
        with progress.task("solving subgames", len(waiting)) as advance:
            for subgame in waiting:
                self._solved[subgame] = self._results(*subgame)
                advance(1)
        return SolvedPlan([list(self._solved[r].values()) for r in roots], scope, self.proof, ())

    def check_size(self, root: Subgame) -> None:
        counted = self._leaves
        with progress.task(COUNTING):
            self._listed([root])
        self._leaves = counted

    def _listed(self, roots: Iterable[Subgame]) -> list[Subgame]:
        """Those still to solve, each after all that follow it. Plans are too long for recursion."""
        listed: dict[Subgame, None] = {}
        path: list[Subgame] = []
        untried = [iter(roots)]
        while untried:
            if (subgame := next(untried[-1], None)) is None:
                untried.pop()
                if path:
                    listed[path.pop()] = None
            elif subgame not in listed and subgame not in self._solved:
                if len(path) > MAX_PLAN_DEPTH:
                    raise too_deep()
                path.append(subgame)
                untried.append(iter(self._following(*subgame)))
        return list(listed)

    def _following(self, stage: Stage, standing: Deal | None) -> list[Subgame]:
        match stage:
            case Lottery():
                self._count(stage.size)
                return [(branch.stage, standing) for branch in self.game.auction.branches(stage)]
            case Round() | Ask():
                return self._after_bids(stage, standing)
            case Pay() | Settle():
                return []
            case _:
                assert_never(stage)

    def _after_bids(self, stage: BiddingStage, standing: Deal | None) -> list[Subgame]:
        self._count(profiles := self.game.profile_count(stage))
        if profiles > 1 and (objection := gambit.round_objection(self.game, stage)):
            raise LimitError(f"Gambit cannot solve this plan: {objection}; try a coarser --tick")
        if stage not in self._exits:
            self._exits[stage] = exits_of(self.game, stage)
        return [(following, deal or standing) for deal, following in self._exits[stage].ways]

    def _count(self, leaves: int) -> None:
        self._leaves += leaves
        if self._leaves > gambit.MAX_LEAVES:
            raise LimitError(
                f"the plan's subgames have more than {gambit.MAX_LEAVES:,} leaves, which is the "
                "limit for a plan that needs its whole tree; try a coarser --tick, a lower --cap "
                "or fewer agents"
                + ". A higher --start or --epsilon shortens a ladder"
                * bool(self.game.coalitions)
            )

    def _results(self, stage: Stage, standing: Deal | None) -> dict[Chances, Continuation]:
        match stage:
            case Settle():
                return {self._surely(standing): SETTLED}
            case Pay():
                play = PlayedRound(stage, (), self.game.auction.deal(stage))
                return {self._surely(play.deal): from_round(play, SETTLED, self.game.costs)}
            case Lottery():
                return self._drawn(stage, standing)
            case Round() | Ask():
                return self._bid(stage, standing)
            case _:
                assert_never(stage)

    def _bid(self, stage: BiddingStage, standing: Deal | None) -> dict[Chances, Continuation]:
        found: dict[Chances, Continuation] = {}
        for chances, play, later in self._played(self.game, stage, standing, self._exits[stage]):
            if chances not in found:
                found[chances] = from_round(play, later, self.game.costs)
        return found

    def _surely(self, deal: Deal | None) -> Chances:
        return frozenset([(self._numbers.setdefault(deal, len(self._numbers)), ONE)])

    def _drawn(self, stage: Lottery, standing: Deal | None) -> dict[Chances, Continuation]:
        options = [
            [(b.probability, *result) for result in self._solved[b.stage, standing].items()]
            for b in stage.branches()
        ]
        self._count(max(math.prod(map(len, options)) - 1, 0))
        found = {}
        for parts in product(*options):
            mixed: dict[int, Fraction] = {}
            for weight, chances, _ in parts:
                for number, chance in chances:
                    mixed[number] = mixed.get(number, ZERO) + weight * chance
            if (key := frozenset(mixed.items())) not in found:
                found[key] = from_lottery([(weight, later) for weight, _, later in parts])
        return found

    def endings(
        self, narrowed: FiniteGame, stage: BiddingStage, standing: Deal | None
    ) -> list[tuple[PlayedRound, Continuation]]:
        """The equilibria of a subgame, if some of its bids are fixed."""
        exits = exits_of(narrowed, stage)
        self.solve([(following, deal or standing) for deal, following in exits.ways])
        return [(play, later) for _, play, later in self._played(narrowed, stage, standing, exits)]

    def _played(
        self, game: FiniteGame, stage: BiddingStage, standing: Deal | None, exits: Exits
    ) -> list[tuple[Chances, PlayedRound, Continuation]]:
        results = [self._solved[following, deal or standing] for deal, following in exits.ways]
        if not all(results):  # Sealed bids may leave a subgame, and so the game, no equilibrium.
            return []
        choices = game.choices(stage)
        if len(exits.places) == 1:
            bids = game.profile(stage, (own[0] for own in choices))
            play = PlayedRound(stage, bids, exits.ways[0][0])
            return [(chances, play, later) for chances, later in results[0].items()]
        self._count(sum(len(results[place]) - 1 for place in exits.places))
        by_exit = [
            {Ending(deal or standing, later): chances for chances, later in found.items()}
            for (deal, _), found in zip(exits.ways, results, strict=True)
        ]
        players = game.players(game.movers(stage))
        tree = bidding_tree(game, stage, exits.places, by_exit, players, exits.proof)
        played = []
        for ending, path in gambit.equilibrium_paths(game, tree, ranked=True).items():
            moves = moves_along(game.auction.protocol, choices, path)
            place = exits.places[_profile_number(choices, moves)]
            play = PlayedRound(stage, game.profile(stage, moves), exits.ways[place][0])
            played.append((by_exit[place][ending], play, ending.later))
        return played


def _profile_number(choices: Sequence[Amounts], moves: Amounts) -> int:
    number = 0
    for bids, bid in zip(choices, moves, strict=True):
        number = number * len(bids) + bids.index(bid)
    return number
