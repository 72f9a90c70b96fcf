import random

import pytest

from autarkic_gambit.solving.gambit import replies
from autarkic_gambit.solving.gambit.certificate import CertificateError, behavior_profile, certify
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH, load_game
from autarkic_gambit.solving.gambit.subgames import equilibrium_outcomes
from autarkic_gambit.solving.gambit.tree import read_tree
from tests.solving.gambit.random_games import (
    all_profiles,
    choices,
    efg,
    perfect_profiles,
    random_tree,
    value,
    walk,
)

ENTRY = """EFG 2 R "" { "entrant" "incumbent" }
p "" 1 1 "" { "out" "in" } 0
t "" 1 "out" { 0 2 }
p "" 2 1 "" { "fight" "share" } 0
t "" 2 "fight" { -1 -1 }
t "" 3 "share" { 1 1 }
"""


def play(root, profile):
    node, path = root, []
    while node.children:
        path.append(profile[node.infoset])
        node = node.children[path[-1]]
    return str(list(walk(root)).index(node)), tuple(path)


@pytest.mark.parametrize("hidden", [False, True])
def test_outcomes_and_paths_are_those_of_the_definition(hidden):
    for seed in range(150):
        root = random_tree(random.Random(seed), 2, chance=False, hidden=hidden, inner_payoffs=False)
        expected = {play(root, profile) for profile in perfect_profiles(root, 2)}
        assert sorted(equilibrium_outcomes(load_game(efg(root, 2)))) == sorted(expected), seed


def test_the_certificate_rejects_a_nash_equilibrium_with_an_incredible_threat():
    tree = read_tree(load_game(ENTRY))
    assert behavior_profile(tree, [0, 0]).max_regret() == 0
    with pytest.raises(CertificateError, match="'incumbent' gains"):
        certify(tree, [0, 0], (0, 2))


def test_the_certificate_rejects_wrong_payoffs():
    tree = read_tree(load_game(ENTRY))
    certify(tree, [1, 1], (1, 1))
    with pytest.raises(CertificateError, match="other payoffs"):
        certify(tree, [1, 1], (1, 2))


def test_the_certificate_passes_exactly_the_perfect_profiles():
    for seed in range(80):
        root = random_tree(random.Random(seed), 2, moves=1 + seed % 4)
        tree, perfect = read_tree(load_game(efg(root, 2))), perfect_profiles(root, 2)
        order = dict.fromkeys(node.infoset for node in walk(root) if node.children)
        for profile in all_profiles(choices(root)):
            actions = [profile.get(infoset, 0) for infoset in order]
            payoffs = (value(root, profile, 1), value(root, profile, 2))
            if profile in perfect:
                certify(tree, actions, payoffs)
            else:
                with pytest.raises(CertificateError, match="gains by deviating"):
                    certify(tree, actions, payoffs)


def test_a_tree_as_deep_as_the_limit_is_solved():
    lines = ['EFG 2 R "" { "a" }']
    for level in range(MAX_DEPTH):
        lines += [f'p "" 1 {level + 1} "" {{ "stop" "go" }} 0', 't "" 1 "early" { 0 }']
    game = load_game("\n".join([*lines, 't "" 2 "late" { 1 }\n']))
    assert equilibrium_outcomes(game) == [("late", (1,) * MAX_DEPTH)]


def test_a_move_with_many_actions_keeps_each_best_one():
    actions = " ".join(f'"{k}"' for k in range(3000))
    lines = ['EFG 2 R "" { "a" }', f'p "" 1 1 "" {{ {actions} }} 0']
    lines += [f't "" {k + 1} "{k}" {{ {k % 1200}/7 }}' for k in range(3000)]
    game = load_game("\n".join([*lines, ""]))
    assert equilibrium_outcomes(game) == [("1199", (1199,)), ("2399", (2399,))]


def test_a_table_has_the_same_equilibria_whole_and_row_by_row(monkeypatch):
    rng = random.Random(0)
    tables = [[[rng.randrange(3) for _ in range(24)] for _ in range(3)] for _ in range(30)]
    whole = [sorted(replies.nash_cells([2, 3, 4], table)) for table in tables]
    monkeypatch.setattr(replies, "_WHOLE_TABLE", 0)
    assert [replies.nash_cells([2, 3, 4], table) for table in tables] == whole
    assert any(whole)
