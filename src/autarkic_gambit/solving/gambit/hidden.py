"""The equilibria of a subgame with hidden moves, once the subgames inside it are solved.

1. Cut the subgame at its *ends*: its leaves, and the roots of the subgames inside it.
2. List each player's reduced strategies, and the ends that each profile of them reaches.
3. Fill a table with each player's worst result at those ends. If every end has one result, that
   is the reduced game, and its pure Nash equilibria are the answer.
4. Otherwise a deviator can be held to its best reply in that table, its floor. Keep each profile,
   with each choice of results at its ends, from which nobody gains by deviating.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, product

from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.solving.gambit.replies import (
    PayoffTable,
    best_reply_payoff,
    best_reply_tables,
    cells_reaching,
    nash_cells,
)
from autarkic_gambit.solving.gambit.results import (
    Equilibrium,
    SolvedSubgames,
    check_profiles,
    past_limit,
    plus,
    worst_for,
)
from autarkic_gambit.solving.gambit.tree import CHANCE, GameTree, Move, Payoff, Payoffs
from autarkic_gambit.support import progress

# Chance may take each profile to this many ends on average, at the limit on profiles.
_ENDS_PER_PROFILE = 200


@dataclass(frozen=True, slots=True)
class _End:
    node: int
    # The probability that chance allows it, and what is paid on the way there.
    weight: Payoff
    collected: Payoffs
    results: Sequence[Equilibrium]

    def worth(self, player: int, result: Equilibrium) -> Payoff:
        return self.weight * (self.collected[player] + result.payoffs[player])


@dataclass(frozen=True)
class _Axis:
    """One player's side of the table, whose cells are numbered in one flat list."""

    player: int
    strategies: list[dict[int, int]]
    stride: int

    def position(self, cell: int) -> int:
        return cell // self.stride % len(self.strategies)

    def deviations(self, cell: int) -> range:
        first = cell - self.position(cell) * self.stride
        return range(first, first + len(self.strategies) * self.stride, self.stride)


def hidden_results(
    tree: GameTree, root: int, solved: SolvedSubgames, limit: int
) -> Iterator[Equilibrium]:
    axes = _axes(tree, root, solved, limit)
    ends, reached = _reach(tree, root, solved, axes, limit)
    worst = [_expected(player, min, ends, reached) for player in range(tree.players)]
    table = [worst[axis.player] for axis in axes]
    sizes = [len(axis.strategies) for axis in axes]
    if tied := {k for k, end in enumerate(ends) if len(end.results) > 1}:
        floors = best_reply_tables(sizes, table)
        hopes = [_expected(axis.player, max, ends, reached) for axis in axes]
        cells = cells_reaching(len(reached), hopes, floors)
        open_cells = [cell for cell in cells if not tied.isdisjoint(reached[cell])]
        yield from _with_threats(axes, ends, reached, open_cells, floors, limit)
        cells = [cell for cell in cells if tied.isdisjoint(reached[cell])]
    else:
        cells = nash_cells(sizes, table)
    only = [(end.node, end.results[0]) for end in ends]
    for cell in cells:
        payoffs = tuple(own[cell] for own in worst)
        yield _result(axes, cell, payoffs, [only[end] for end in reached[cell]])


def _axes(tree: GameTree, root: int, solved: SolvedSubgames, limit: int) -> list[_Axis]:
    """The players who have a choice, with strategies that skip what they themselves rule out."""
    # With perfect recall, each information set follows one move of its own player, or none.
    firsts: dict[int, list[int]] = defaultdict(list)
    after: dict[Move, list[int]] = defaultdict(list)
    met: dict[int, None] = {}
    pending: list[tuple[int, dict[int, Move]]] = [(root, {})]
    while pending:
        node, last = pending.pop()
        infoset, player = tree.infoset_of[node], tree.mover(node).player
        if player != CHANCE and infoset not in met:
            met[infoset] = None
            (after[last[player]] if player in last else firsts[player]).append(infoset)
        for action, child in enumerate(tree.children[node]):
            if child not in solved:
                pending.append((child, last | {player: (infoset, action)}))

    counts: dict[int, int] = {}
    for infoset in reversed(met):
        actions = range(tree.infosets[infoset].size)
        counts[infoset] = sum(math.prod(counts[i] for i in after[infoset, a]) for a in actions)
    profiles = math.prod(counts[infoset] for infoset in chain(*firsts.values()))
    check_profiles("a subgame with hidden moves", profiles, limit)

    plans: dict[int, list[tuple[Move, ...]]] = {}
    for infoset in reversed(met):
        plans[infoset] = [
            ((infoset, action), *chain(*later))
            for action in range(tree.infosets[infoset].size)
            for later in product(*map(plans.pop, after[infoset, action]))
        ]
    axes, stride = [], 1
    for player, infosets in sorted(firsts.items()):
        strategies = [dict(chain(*parts)) for parts in product(*map(plans.pop, infosets))]
        if len(strategies) > 1:
            axes.append(_Axis(player, strategies, stride))
            stride *= len(strategies)
    return axes


def _reach(
    tree: GameTree, root: int, solved: SolvedSubgames, axes: Sequence[_Axis], limit: int
) -> tuple[list[_End], list[list[int]]]:
    """The ends that can be reached, and for each cell of the table those that it reaches."""
    axis_of = {axis.player: k for k, axis in enumerate(axes)}
    ends: list[_End] = []
    # For each end and axis, the strategies that lead there, each times the axis's stride.
    blocks: list[list[Sequence[int]]] = []
    everything: list[Sequence[int]] = [axis.deviations(0) for axis in axes]
    pending: list[tuple[int, Payoff, Payoffs, list[Sequence[int]]]]
    pending = [(root, 1, (0,) * tree.players, everything)]
    while pending:
        node, weight, collected, block = pending.pop()
        if node in solved:
            ends.append(_End(node, weight, collected, solved[node]))
            blocks.append(block)
            continue
        if tree.outcome_of[node] is not None:
            collected = plus(collected, tree.paid_at(node))
        mover, children = tree.mover(node), tree.children[node]
        if mover.player not in axis_of:
            branches = zip(children, mover.probabilities or (1,), strict=True)
            pending += [(child, weight * p, collected, block) for child, p in branches if p]
            continue
        k = axis_of[mover.player]
        choosing: list[list[int]] = [[] for _ in children]
        for offset in block[k]:
            strategy = axes[k].strategies[offset // axes[k].stride]
            choosing[strategy[tree.infoset_of[node]]].append(offset)
        for child, offsets in zip(children, choosing, strict=True):
            pending.append((child, weight, collected, [*block[:k], offsets, *block[k + 1 :]]))

    visits = sum(math.prod(map(len, block)) for block in blocks)
    if visits > limit * _ENDS_PER_PROFILE:
        work = -(-visits // _ENDS_PER_PROFILE)
        raise past_limit(f"chance makes a subgame as much work as {work:,} profiles", limit)
    reached: list[list[int]] = [[] for _ in range(math.prod(map(len, everything)))]
    for end, block in enumerate(blocks):
        for cell in map(sum, product(*block)):
            reached[cell].append(end)
    return ends, reached


def _expected(
    player: int,
    extreme: Callable[[Iterable[Payoff]], Payoff],
    ends: Sequence[_End],
    reached: list[list[int]],
) -> list[Payoff]:
    """The player's payoff in each cell, if every end brings its least, or its most."""
    whole_values = [extreme(end.worth(player, result) for result in end.results) for end in ends]
    if all(len(cell) == 1 for cell in reached):
        return [whole_values[end] for (end,) in reached]
    fractions = list(map(Fraction, whole_values))
    scale = common_denominator(fractions)
    whole = scaled(fractions, scale)
    return [Fraction(sum(map(whole.__getitem__, cell)), scale) for cell in reached]


def _with_threats(
    axes: Sequence[_Axis],
    ends: Sequence[_End],
    reached: list[list[int]],
    cells: Sequence[int],
    floors: PayoffTable,
    limit: int,
) -> Iterator[Equilibrium]:
    # Without chance, a cell has only as many cases as were already found at its one end.
    spread = [reached[cell] for cell in cells if len(reached[cell]) > 1]
    cases = [math.prod(len(ends[end].results) for end in own) for own in spread]
    deviations = sum(len(axis.strategies) for axis in axes)
    visits = deviations * sum(count * len(own) for count, own in zip(cases, spread, strict=True))
    if sum(cases) > limit or visits > limit * _ENDS_PER_PROFILE:
        raise past_limit("ties after chance and hidden moves give too many combinations", limit)
    with progress.task("checking threats", len(cells)) as advance:
        for cell in cells:
            for results in product(*(ends[end].results for end in reached[cell])):
                fixed = dict(zip(reached[cell], results, strict=True))
                payoffs = tuple(
                    sum(ends[end].worth(player, result) for end, result in fixed.items())
                    for player in range(len(results[0].payoffs))
                )
                # After chance, a deviation may still reach ends whose results are now fixed.
                if all(
                    payoffs[axis.player] >= floor[cell]
                    for axis, floor in zip(axes, floors, strict=True)
                ) and (
                    len(fixed) == 1
                    or all(
                        payoffs[axis.player] == _best_deviation(axis, cell, fixed, ends, reached)
                        for axis in axes
                    )
                ):
                    yield _result(axes, cell, payoffs, [(ends[e].node, fixed[e]) for e in fixed])
            advance(1)


def _best_deviation(
    axis: _Axis,
    cell: int,
    fixed: dict[int, Equilibrium],
    ends: Sequence[_End],
    reached: list[list[int]],
) -> Payoff:
    player, row = axis.player, [reached[other] for other in axis.deviations(cell)]
    whole_values = {
        end: ends[end].worth(player, fixed.get(end) or worst_for(player, ends[end].results))
        for end in set(chain(*row))
    }
    return best_reply_payoff(sum(map(whole_values.__getitem__, own)) for own in row)


def _result(
    axes: Sequence[_Axis], cell: int, payoffs: Payoffs, reached: Sequence[tuple[int, Equilibrium]]
) -> Equilibrium:
    moves = [move for axis in axes for move in axis.strategies[axis.position(cell)].items()]
    return Equilibrium(
        payoffs, reached[0][1].outcome if len(reached) == 1 else None, moves, reached
    )
