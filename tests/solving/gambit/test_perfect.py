import itertools
import json
import random
from fractions import Fraction

import pygambit
import pytest

from autarkic_gambit import AutarkicError, subgame_perfect
from autarkic_gambit.errors import LimitError
from autarkic_gambit.solving.gambit.loading import load_game
from tests.solving.gambit.random_games import COINS, Node, efg, perfect_profiles, random_tree, value


def assert_as_defined(root, players):
    perfect = perfect_profiles(root, players)
    result = subgame_perfect(load_game(efg(root, players)))

    def payoffs(profile):
        return tuple(value(root, profile, player + 1) for player in range(players))

    assert list(result.payoffs) == sorted(set(map(payoffs, perfect)), reverse=True)
    listed = json.loads(result.to_json())["profiles"]
    for expected, behavior, named in zip(result.payoffs, result.profiles, listed, strict=True):
        profile = {
            (action.infoset.player.number + 1, int(action.infoset.label)): action.number
            for action, probability in behavior
            if probability == 1
        }
        assert profile in perfect
        assert payoffs(profile) == expected
        assert all(named[f"P{player}"][str(k)] == str(a) for (player, k), a in profile.items())

    every = subgame_perfect(load_game(efg(root, players)), all_paths=True)
    found = [
        (paid, {(player, *move) for player, own in path.items() for move in own.items()})
        for paid, path in zip(every.payoffs, every.paths, strict=True)
    ]
    expected = {(payoffs(profile), frozenset(on_path(root, profile))) for profile in perfect}
    assert len(found) == len(expected)
    assert {(paid, frozenset(moves)) for paid, moves in found} == expected
    return result


def on_path(node, profile):
    if node.probabilities:
        for child in itertools.compress(node.children, node.probabilities):
            yield from on_path(child, profile)
    elif node.children:
        yield f"P{node.infoset[0]}", str(node.infoset[1]), str(profile[node.infoset])
        yield from on_path(node.children[profile[node.infoset]], profile)


@pytest.mark.parametrize("seed", range(8))
def test_random_games_have_the_equilibria_of_the_definition(seed):
    rng = random.Random(seed)
    for _ in range(40):
        players = rng.choice([1, 2, 2, 2, 3])
        assert_as_defined(random_tree(rng, players), players)


@pytest.mark.parametrize("seed", range(4))
def test_ties_after_chance_and_hidden_moves_have_the_equilibria_of_the_definition(seed):
    rng = random.Random(seed)

    def game():
        tied = rng.sample(range(8), 4)

        def end(k):
            first, second, own = (rng.randrange(4) for _ in range(3))
            if k not in tied:
                return Node((first, second))
            if k % 2:
                return Node(None, (1, 10 + k), [Node((own, first)), Node((own, second))])
            return Node(None, (2, 10 + k), [Node((first, own)), Node((second, own))])

        replies = [Node(None, (2, 1), [end(2 * k), end(2 * k + 1)]) for k in range(4)]
        types = [Node(None, (1, 1), replies[:2]), Node(None, (1, 2), replies[2:])]
        return Node(None, (0, 1), types, COINS[1])

    assert max(len(assert_as_defined(game(), 2).payoffs) for _ in range(15)) > 1


def pennies():
    rows = [[Node((1, 0)), Node((0, 1))], [Node((0, 1)), Node((1, 0))]]
    return Node(None, (1, 1), [Node(None, (2, 1), row) for row in rows])


def test_a_subgame_without_a_pure_equilibrium_leaves_none_even_off_the_path():
    result = assert_as_defined(Node(None, (1, 2), [Node((9, 9)), pennies()]), 2)
    assert (result.payoffs, len(result.profiles)) == ((), 0)
    assert "no subgame perfect equilibrium in pure strategies" in str(result)


def test_a_reused_coin_hides_no_subgame():
    def coin(paid):
        return Node(None, (0, 1), [Node(paid), Node(paid)], COINS[0])

    reply = Node(None, (2, 1), [coin((-1, -1)), coin((1, 1))])
    assert assert_as_defined(Node(None, (1, 1), [coin((0, 2)), reply]), 2).payoffs == ((1, 1),)


def test_a_game_without_moves_has_its_one_payoff():
    assert assert_as_defined(Node((3, Fraction(1, 3))), 2).payoffs == ((3, Fraction(1, 3)),)


def test_a_table_has_its_pure_nash_equilibria():
    game = pygambit.Game.from_arrays([[3, 0, 0], [0, 0, "1/3"]], [[2, 0, 0], [0, 0, 0.1]])
    result = subgame_perfect(game)
    assert result.payoffs == ((3, 2), (Fraction(1, 3), Fraction(1, 10)))
    assert list(result.profiles) == pygambit.nash.enumpure_solve(game).equilibria
    assert json.loads(result.to_json())["profiles"][1] == {
        "1": {"strategy": "2"},
        "2": {"strategy": "3"},
    }
    with pytest.raises(LimitError, match="the table has 6 pure strategy profiles"):
        subgame_perfect(game, max_profiles=5)


def test_cells_without_an_outcome_pay_nothing():
    game = pygambit.Game.new_table([2, 2])
    for outcome in list(game.outcomes):
        game.delete_outcome(outcome)
    assert subgame_perfect(game).payoffs == ((0, 0),)


@pytest.mark.parametrize(
    "root",
    [
        Node(None, (1, 1), [Node(None, (1, 2), [Node((0,)), Node((1,))]) for _ in range(2)]),
        Node(None, (1, 2), [Node((0,)), Node(None, (1, 2), [Node((4,)), Node((1,))])]),
    ],
    ids=["forgets its action", "absent-minded"],
)
def test_imperfect_recall_is_refused_with_its_place(root):
    with pytest.raises(AutarkicError, match=r"imperfect recall.*set '2', player 'P1'"):
        subgame_perfect(load_game(efg(root, 1)))


def lottery(branches):
    return Node(None, (0, 1), branches, (Fraction(1, len(branches)),) * len(branches))


def test_too_many_strategies_are_counted_not_listed():
    def guess():
        return Node(None, (2, 1), [Node((0, 1)), Node((1, 0))])

    root = lottery([Node(None, (1, k + 1), [guess(), guess()]) for k in range(199)])
    with pytest.raises(LimitError, match=r"about 1e60 pure strategy profiles.*--max-profiles"):
        subgame_perfect(load_game(efg(root, 2)))


def test_the_limit_on_profiles_is_inclusive():
    game = load_game(efg(pennies(), 2))
    assert subgame_perfect(game, max_profiles=4).payoffs == ()
    with pytest.raises(LimitError, match="has 4 pure strategy profiles"):
        subgame_perfect(game, max_profiles=3)


def ties(count):
    return [Node(None, (1, k + 2), [Node((0, 0)), Node((0, 2**k))]) for k in range(count)]


def test_the_growth_of_results_at_chance_is_limited():
    game = load_game(efg(lottery(ties(6)), 2))
    assert len(subgame_perfect(game, max_profiles=64).payoffs) == 64
    with pytest.raises(LimitError, match="after a chance move"):
        subgame_perfect(game, max_profiles=63)


def test_sums_that_coincide_at_chance_still_count_as_work():
    def either(count):
        tied = [Node(None, (1, k + 1), [Node((0, 0)), Node((0, 1))]) for k in range(count)]
        return load_game(efg(lottery(tied), 2))

    # After k branches there are k + 1 sums, so n branches try n * n beyond one for each.
    assert len(subgame_perfect(either(60), max_profiles=72).payoffs) == 61
    with pytest.raises(LimitError, match="after a chance move"):
        subgame_perfect(either(60), max_profiles=71)


def test_paths_with_equal_payoffs_count_against_the_limit_only_if_they_are_listed():
    game = load_game(
        efg(lottery([Node(None, (1, k + 1), [Node((1,)), Node((1,))]) for k in range(6)]), 1)
    )
    assert subgame_perfect(game, max_profiles=1).payoffs == ((1,),)
    assert subgame_perfect(game, max_profiles=64, all_paths=True).payoffs == ((1,),) * 64
    with pytest.raises(LimitError, match="after a chance move"):
        subgame_perfect(game, max_profiles=63, all_paths=True)


def test_the_growth_of_results_after_chance_and_hidden_moves_is_limited():
    root = lottery([Node(None, (2, 1), [tie, Node((0, 0))]) for tie in ties(40)])
    with pytest.raises(LimitError, match="after chance and hidden moves"):
        subgame_perfect(load_game(efg(root, 2)))


def test_a_payoff_with_too_many_digits_is_a_limit():
    small, node = Fraction(1, 10**90), Node((1,))
    for level in range(50):
        node = Node(None, (0, level + 1), [node, Node((0,))], (small, 1 - small))
    with pytest.raises(LimitError, match="PYTHONINTMAXSTRDIGITS"):
        subgame_perfect(load_game(efg(node, 1)))


@pytest.mark.parametrize(
    ("game", "limit", "message"),
    [
        ([[1, 2]], 10, "expected a pygambit.Game"),
        (pygambit.Game.new_tree(), 10, "no players"),
        (pygambit.Game.new_tree(["a"]), 0, "whole number from 1"),
    ],
)
def test_bad_arguments_are_named(game, limit, message):
    with pytest.raises(AutarkicError, match=message):
        subgame_perfect(game, max_profiles=limit)
