import random
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from autarkic_gambit import BafoLadder, GuessAndBafo, TargetedBafo
from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.mechanisms.stages import Branch, Settle
from autarkic_gambit.solving.equilibria.marked_tree import Node, is_small, mark_paths, marked_tree
from autarkic_gambit.solving.equilibria.solving import prepare_game
from tests import definitions
from tests.definitions import Coin, Leaf, Move, Rules, moves_of, strategy_count
from tests.markets import CREATORS, EFFORTS, PAIR, RULES, STEPS, market_of, markets

MOST_STRATEGIES = 3_000


def game_of(market, mechanism, **options):
    return prepare_game(market, mechanism, GameOptions(**options))[0].game


def marks(game):
    """Whether each leaf is marked, from the lowest bids to the highest."""
    nodes = list(marked_tree(game).walk())
    assert all(n.played == any(c.played for c in n.children) for n in nodes if n.children)
    return [node.played for node in nodes if not node.children]


def numbered(node, leaves):
    """The same tree, with each leaf as its place in `leaves`."""
    if isinstance(node, Leaf):
        leaves.append(node)
        return len(leaves) - 1
    children = [numbered(child, leaves) for child in node.children]
    return Move(node.agent, children) if isinstance(node, Move) else Coin(node.chances, children)


def descending(node):
    """Each choice of a bid as a chain of choices to freeze or to accept a drop."""
    if isinstance(node, int):
        return node
    chain, *higher = map(descending, node.children)
    for frozen in higher:
        chain = Move(node.agent, [frozen, chain])
    return chain


def marks_by_listing_strategies(rules, tree, protocol="sequential"):
    leaves = []
    root = numbered(tree, leaves)
    root = descending(root) if protocol == "descending" else root
    assume(strategy_count(root) <= MOST_STRATEGIES)
    moves, reached = moves_of(root), set()
    for choices in product(*(move.children for move in moves)):
        strategy = dict(zip(moves, choices, strict=True))

        def ends(node, strategy=strategy):
            if isinstance(node, Coin):
                sides = zip(node.chances, node.children, strict=True)
                return [(leaf, p * q) for p, side in sides for leaf, q in ends(side)]
            return [(node, 1)] if isinstance(node, int) else ends(strategy[node])

        def liking(agent, node, ends=ends):
            return rules.preference(agent, [(leaves[leaf], p) for leaf, p in ends(node)])

        if all(liking(m.agent, m) >= liking(m.agent, c) for m in moves for c in m.children):
            reached.update(leaf for leaf, _ in ends(root))
    return [place in reached for place in range(len(leaves))]


def nash_marks(rules, target, grid):
    agents = range(len(rules.costs))
    choices = [rules.bids(agent, *grid) for agent in agents]
    leaves = {b: rules.leaf(rules.selected(agents, target, b), b) for b in product(*choices)}
    return [
        all(
            rules.preference(a, [(leaf, 1)])
            >= rules.preference(a, [(leaves[(*bids[:a], other, *bids[a + 1 :])], 1)])
            for a in agents
            for other in choices[a]
        )
        for bids, leaf in leaves.items()
    ]


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["sequential", "descending", "sealed"])
@given(markets(), st.integers(0, 6), EFFORTS, RULES, st.booleans())
@example(market_of(a=(0, 1, 2), b=(0, 0, 3), c=(3, 1, 3)), 6, "continuous", "max-value", False)
def test_a_path_is_marked_exactly_if_an_equilibrium_plays_it(
    protocol, market, target, effort, select, below_cost
):
    options = {"effort": effort, "select": select, "below_cost": below_cost}
    game = game_of(market, TargetedBafo(target), protocol=protocol, tick=1, cap=2, **options)
    assume(is_small(game))
    rules, grid = Rules(market, STEPS[effort], select), (Fraction(1), 2, below_cost)
    if protocol == "sealed":
        assert marks(game) == nash_marks(rules, target, grid)
    else:
        tree = definitions.round_tree(rules, range(len(market.agents)), target, grid)
        assert marks(game) == marks_by_listing_strategies(rules, tree, protocol)


def tied_tree(chance, depth):
    """A random tree of two players with many ties, for the definition and for the package."""
    if not depth:
        paid = (chance.randint(0, 2), chance.randint(0, 2))
        return Leaf((0, 0), paid), Node(preferences=tuple((amount, 0) for amount in paid))
    plain, nodes = zip(*(tied_tree(chance, depth - 1) for _ in range(2)), strict=True)
    if (mover := chance.choice([0, 0, 1, 1, None])) is not None:
        return Move(mover, plain), Node(nodes, mover)
    half = Fraction(1, 2)
    return Coin([half] * 2, plain), Node(nodes, branches=[Branch("", half, Settle())] * 2)


@settings(max_examples=100)
@given(st.integers())
def test_a_result_that_an_earlier_mover_avoids_is_not_marked(seed):
    # Auctions this small seldom have the ties that let a subgame's equilibrium go unplayed.
    tree, root = tied_tree(random.Random(seed), 3)
    mark_paths(root, root.results)
    marked = [node.played for node in root.walk() if not node.children]
    assert marked == marks_by_listing_strategies(Rules(PAIR), tree)


@settings(max_examples=25)
@given(markets(most=2, all_strategic=True), st.booleans())
@example(market_of(a=(2, 1, 3), b=(2, 1, 4)), False)
def test_a_ladder_is_marked_through_its_coins(market, below_cost):
    half = Fraction(1, 2)
    ladder = BafoLadder(start=2, upper=2.5, epsilon=half, delta=half, group=market.names[:1])
    game = game_of(market, ladder, effort="integral", tick=1, cap=2, below_cost=below_cost)
    assume(is_small(game))
    rules, grid = Rules(market), (Fraction(1), 2, below_cost)
    tree = definitions.ladder_tree(rules, [[0], [1]], 2, Fraction(5, 2), half, half, grid)
    assert marks(game) == marks_by_listing_strategies(rules, tree)


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
def test_each_target_of_a_guess_is_marked_as_its_own_game(protocol):
    options = {"tick": 0.5, "protocol": protocol}
    alone = [marks(game_of(PAIR, TargetedBafo(target), **options)) for target in (2, 4, 8)]
    assert marks(game_of(PAIR, GuessAndBafo(lower=2), **options)) == [
        *alone[0],
        *alone[1],
        *alone[2],
    ]


def test_paths_that_share_an_outcome_are_all_marked():
    assert marks(game_of(PAIR, TargetedBafo(11), tick=0.5)) == [True] * 9


def test_a_game_of_many_leaves_is_not_small():
    assert not is_small(game_of(CREATORS, TargetedBafo(12)))
