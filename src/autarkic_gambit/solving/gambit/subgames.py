"""Every pure subgame perfect equilibrium of a tree with perfect recall.

Go through Gambit's subgames from the inside out, and keep for each the set of its results.

- At a single move, the mover's floor is its best reply when each action brings its worst result.
  Keep every result, of any action, that is worth the floor to the mover.
- At a chance move, keep every weighted sum of one result from each branch.
- With hidden moves, keep the pure Nash equilibria of the reduced subgame (see `hidden`).
"""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from operator import attrgetter
from typing import Any

from autarkic_gambit.model.amounts import common_denominator, scaled
from autarkic_gambit.solving.gambit.certificate import certify
from autarkic_gambit.solving.gambit.hidden import hidden_results
from autarkic_gambit.solving.gambit.replies import best_reply_payoff
from autarkic_gambit.solving.gambit.results import (
    MAX_PROFILES,
    Equilibrium,
    Identity,
    SolvedSubgames,
    full_profile,
    past_limit,
    path_of_play,
    plus,
    worst_for,
)
from autarkic_gambit.solving.gambit.tree import CHANCE, GameTree, Payoffs, read_tree
from autarkic_gambit.support import progress

# Sums often coincide, so a chance move may try this many times more of them than it may keep.
_SUMS_PER_RESULT = 50


def equilibrium_outcomes(game: Any) -> list[tuple[str, tuple[int, ...]]]:
    """The label of each outcome in which some pure SPE ends, and the actions on one path there.

    The game has no chance moves, and an outcome at each leaf and nowhere else. Its size is the
    caller's to limit.
    """
    tree = read_tree(game)
    solved = solve_tree(tree, attrgetter("outcome"), max(MAX_PROFILES, len(tree.handles)))
    labels = dict(enumerate(outcome.label for outcome in game.outcomes))
    return [_ending(tree, result, labels) for result in solved[0]]


def solve_tree(tree: GameTree, identity: Identity, limit: int) -> SolvedSubgames:
    """The distinct results of each subgame. The first of the whole game's is certified."""
    at_leaf = {None: [Equilibrium((0,) * tree.players)]} | {
        outcome: [Equilibrium(payoffs, outcome)] for outcome, payoffs in enumerate(tree.payoffs)
    }
    solved = {
        node: at_leaf[outcome]
        for node, outcome in enumerate(tree.outcome_of)
        if not tree.children[node]
    }
    with progress.task("solving subgames", len(tree.subgames)) as advance:
        for root in tree.subgames:
            if not all(child in solved for child in tree.children[root]):
                results = hidden_results(tree, root, solved, limit)
            elif tree.mover(root).player == CHANCE:
                results = _chance_results(tree, root, solved, limit, identity is not path_of_play)
            else:
                results = _move_results(tree, root, solved)
            distinct: dict[Hashable, Equilibrium] = {}
            for result in results:
                distinct.setdefault(identity(result), result)
            if not distinct:
                return {0: []}
            solved[root] = list(distinct.values())
            advance(1)
    certify(tree, full_profile(tree, solved, solved[0][0]), solved[0][0].payoffs)
    return solved


def _move_results(tree: GameTree, root: int, solved: SolvedSubgames) -> Iterator[Equilibrium]:
    player, children = tree.mover(root).player, tree.children[root]
    floor = best_reply_payoff(worst_for(player, solved[c]).payoffs[player] for c in children)
    paid = tree.paid_at(root)
    for action, child in enumerate(children):
        moves = ((tree.infoset_of[root], action),)
        for result in solved[child]:
            if result.payoffs[player] >= floor:
                payoffs = plus(result.payoffs, paid) if any(paid) else result.payoffs
                yield Equilibrium(payoffs, result.outcome, moves, ((child, result),))


def _chance_results(
    tree: GameTree, root: int, solved: SolvedSubgames, limit: int, merge_equal_sums: bool
) -> Iterator[Equilibrium]:
    branches = zip(tree.children[root], tree.mover(root).probabilities, strict=True)
    terms = [
        (child, [[Fraction(p * payoff) for payoff in result.payoffs] for result in solved[child]])
        for child, p in branches
        if p
    ]
    scale = common_denominator(amount for _, options in terms for row in options for amount in row)
    # Each partial sum links back through the results that make it up.
    sums: dict[tuple[Payoffs, int], Any] = {((0,) * tree.players, 0): None}
    tried = 0
    for child, options in sorted(terms, key=lambda term: len(term[1])):
        tried += len(sums) * len(options) - 1
        earlier, sums = sums, {}
        for result, option in zip(solved[child], options, strict=True):
            step = scaled(option, scale)
            for (total, _), link in earlier.items():
                serial = 0 if merge_equal_sums else len(sums)
                sums.setdefault((plus(total, step), serial), (child, result, link))
            if len(sums) > limit or tried > limit * _SUMS_PER_RESULT:
                raise past_limit(
                    "ties after a chance move give too many combinations of equilibria", limit
                )
    for (total, _), link in sums.items():
        reached = []
        while link:
            child, result, link = link
            reached.append((child, result))
        expected = (Fraction(amount, scale) for amount in total)
        yield Equilibrium(plus(tree.paid_at(root), expected), None, (), reached)


def _ending(
    tree: GameTree, result: Equilibrium, labels: dict[Any, str]
) -> tuple[str, tuple[int, ...]]:
    label, node, path = labels[result.outcome], 0, []
    while result.reached:
        moves, ((end, result),) = dict(result.moves), result.reached
        while node != end:
            path.append(moves.get(tree.infoset_of[node], 0))
            node = tree.children[node][path[-1]]
    return label, tuple(path)
