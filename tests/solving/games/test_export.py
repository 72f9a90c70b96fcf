"""Exported games, read back by Gambit and by OpenSpiel."""

import re
import warnings
from fractions import Fraction

import pygambit
import pyspiel
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    AutarkicError,
    AutarkicWarning,
    BafoLadder,
    GuessAndBafo,
    Market,
    TargetedBafo,
    solve,
    subgame_perfect,
    to_gambit,
    write_efg,
)
from tests.markets import CREATORS, EFFORTS, HISTORY, PAIR, RULES, SCALES, SUBSIDY, markets, targets

SHORT = {"start": 1, "epsilon": 0.9, "delta": 0.5}


def bonus_of(game):
    return Fraction(re.search(r"bonus of ([\d.]+) ", game.description)[1])


def payoff_vectors(game):
    return {tuple(map(Fraction, payoffs)) for payoffs in subgame_perfect(game).payoffs}


def payoffs_of(market, outcome, bonus):
    strategic = [agent for agent in market.agents if agent.strategic]
    gains = [outcome.payments[a.name] - a.cost * outcome.effort[a.name] for a in strategic]
    return tuple(g or bonus * outcome.effort[a.name] for g, a in zip(gains, strategic, strict=True))


@pytest.mark.slow
@given(st.data(), EFFORTS, RULES, SCALES, st.sampled_from(["sequential", "descending", "sealed"]))
def test_an_export_read_back_has_the_same_equilibria(
    tmp_path_factory, data, effort, rule, money, protocol
):
    market = data.draw(markets(2, 3, money, all_strategic=True))
    mechanism = TargetedBafo(data.draw(targets(market)))
    options = {"effort": effort, "select": rule, "protocol": protocol, "tick": money}
    options |= {"cap": 3 * money, "order": data.draw(st.permutations(market.names))}
    path = tmp_path_factory.mktemp("export") / "game.efg"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write_efg(market, mechanism, path, **options)

    game = pygambit.read_efg(str(path))
    outcomes = solve(market, mechanism, **options).outcomes
    assert payoff_vectors(game) == {payoffs_of(market, o, bonus_of(game)) for o in outcomes}
    assert [player.label for player in game.players] == list(market.names)
    if not caught:
        assert pyspiel.load_efg_game(path.read_text()).num_players() == len(market.agents)


def worst_payoffs(solution):
    return [
        solution.expected_payments[a.name] - a.cost * solution.expected_effort[a.name]
        for a in solution.market.agents
    ]


def assert_among_equilibria(solution, game):
    """The bonus is under every gap, so an equilibrium's utilities are within it of its payoffs."""
    utilities, bonus = worst_payoffs(solution), bonus_of(game)
    assert any(
        all(0 <= payoff - utility <= bonus for payoff, utility in zip(v, utilities, strict=True))
        for v in payoff_vectors(game)
    )


@pytest.mark.slow
@settings(max_examples=30)
@given(markets(2, 3, all_strategic=True), EFFORTS, st.booleans(), st.integers(0, 3))
def test_whole_trees_with_chance_moves_hold_the_solved_equilibria(market, effort, below, kind):
    mechanism = [
        GuessAndBafo(upper=4),
        BafoLadder(upper=1.4, **SHORT),
        BafoLadder(upper=2, group=market.names[:1], **SHORT),
        BafoLadder(upper=2, group=market.names[1:], **SHORT),
    ][kind]
    options = {"effort": effort, "tick": 2, "cap": 2, "below_cost": below}
    game = to_gambit(market, mechanism, **options)
    assert_among_equilibria(solve(market, mechanism, **options), game)


@pytest.mark.parametrize(("market", "effort"), [(HISTORY, "integral"), (SUBSIDY, "continuous")])
@pytest.mark.parametrize("below", [False, True])
def test_a_whole_ladder_has_exactly_the_results_of_solving_by_rounds(market, effort, below):
    from autarkic_gambit.solving.engines.gambit import GAMBIT
    from autarkic_gambit.solving.equilibria.induction import Induction

    ladder = BafoLadder(upper=1.4, group="a,b,c", **SHORT)
    options = {"effort": effort, "tick": 1, "cap": 2, "below_cost": below}
    finite = solve(market, ladder, **options)._game
    (results,) = Induction(finite, [finite.auction.plan]).solve(GAMBIT).results
    game = to_gambit(market, ladder, **options)
    preferences = [
        [result.preferences.get(agent, (0, 0)) for agent in range(4)] for result in results
    ]
    assert payoff_vectors(game) == {
        tuple(u + bonus_of(game) * x for u, x in s) for s in preferences
    }


def test_one_round_carries_the_later_rounds_in_its_payoffs():
    ladder, options = BafoLadder(group="a,b,c", **SHORT), {"tick": 1, "cap": 3}
    game = to_gambit(SUBSIDY, ladder, round=1, **options)
    assert "continuation of least expected value" in game.description
    assert_among_equilibria(solve(SUBSIDY, ladder, **options), game)
    assert to_gambit(SUBSIDY, ladder, round=2, **options).root.player.label == "d"


def test_the_bonus_shrinks_with_the_market_and_can_be_left_out():
    tiny = Market([Agent("funder", "2e-9", "1e-9"), Agent("creator", 0, "1e-9", 10)])
    assert bonus_of(to_gambit(tiny, TargetedBafo(0), tick="1e-9")) == Fraction(1, 10**10)
    assert payoff_vectors(to_gambit(PAIR, tick=1, raw_payoffs=True)) == {(0, 0)}
    assert payoff_vectors(to_gambit(PAIR, tick=1)) == {(Fraction(1, 10), Fraction(1, 10))}


def test_actions_are_labelled_with_exact_amounts():
    market = Market([Agent("a", 1, "1/3", 1)])
    assert [a.label for a in to_gambit(market, tick=0.25).root.infoset.actions] == [
        "1/3",
        "0.5",
        "0.75",
        "1",
    ]


def test_any_name_gets_a_unique_label_that_both_readers_take(tmp_path):
    names = ["Zoë", "Zoe", "東京", 'say "hi"\\', "two  spaces ", "two spaces", "\u0301", "a\nb"]
    names += ["Chance", "later rounds"]
    market = Market(Agent(name, 1, 1, 1) for name in names)
    write_efg(market, None, tmp_path / "game.efg", cap=1)
    labels = [player.label for player in pygambit.read_efg(str(tmp_path / "game.efg")).players]
    assert labels[:3] == ["Zoe (2)", "Zoe", "<U+6771><U+4EAC>"]
    assert len(set(labels)) == len(names)
    assert pyspiel.load_efg_game((tmp_path / "game.efg").read_text()).num_players() == len(names)
    assert list(solve(market, cap=1).outcomes[0].effort) == names


def test_an_export_past_openspiel_says_so(tmp_path):
    market = Market([Agent("funder", 1, 0), Agent("creator", 0, Fraction(1, 3**30), 1)])
    with pytest.warns(AutarkicWarning, match="OpenSpiel"):
        write_efg(market, None, tmp_path / "game.efg", tick=0.5)
    with pytest.raises(pyspiel.SpielError):
        pyspiel.load_efg_game((tmp_path / "game.efg").read_text())


@pytest.mark.parametrize(
    ("mechanism", "options", "message"),
    [
        (None, {"tick": 0.01}, r"leaves.*--tick 0\.5 would fit"),
        (None, {"round": 1}, "does not apply"),
        (None, {"seed": 1}, "--seed needs --round"),
        (BafoLadder(group="gossip,history"), {}, "--round N"),
        (BafoLadder(), {"round": 1}, "--group, or --seed"),
        (BafoLadder(group="gossip"), {"round": 98}, "from 1 to 97"),
    ],
)
def test_a_failed_export_leaves_the_file_as_it_was(tmp_path, mechanism, options, message):
    path = tmp_path / "game.efg"
    path.write_text("precious")
    with pytest.raises(AutarkicError, match=message):
        write_efg(CREATORS, mechanism, path, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_tree_too_deep_for_gambit_is_refused():
    with pytest.raises(AutarkicError, match=r"moves deep.*--tick 0\.001 would fit"):
        to_gambit(Market([Agent("a", 1, 0, 1)]), protocol="descending")


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ({}, ["after funder=1", "after funder=2"]),
        ({"protocol": "descending"}, ["after funder=2; at 2", "after funder=1; at 2"]),
        ({"protocol": "sealed"}, ["first; sealed"]),
        ({"reduced": True}, ["after funder=1"]),
    ],
)
def test_an_information_set_is_labelled_with_the_earlier_bids(options, labels):
    game = to_gambit(PAIR, TargetedBafo(5), tick=1, **options)
    assert [own.label for own in game.players["creator"].infosets] == labels
    assert any(
        outcome.label.endswith("trade; funder paid 1 and creator paid 1 for effort 0.5")
        for outcome in game.outcomes
    )


def test_every_label_tells_the_path_to_its_node():
    game = to_gambit(PAIR, GuessAndBafo(lower=5), tick=1)
    for node in (node for node in game.nodes if not node.is_terminal and node.parent):
        moves, child = [], node
        while parent := child.parent:
            mover = "the target: " if parent.infoset.is_chance else f"{parent.player.label}="
            moves.append(mover + child.prior_action.label)
            child = parent
        assert node.infoset.label == f"after {', '.join(reversed(moves))}"


def test_spe_says_which_payoffs_of_an_export_are_only_the_bonus(tmp_path):
    write_efg(PAIR, TargetedBafo(5), tmp_path / "pair.efg", tick=1)
    found = subgame_perfect(tmp_path / "pair.efg")
    assert found.bonus == Fraction(1, 10)
    assert "a utility of 0: 0.1 to funder." in " ".join(str(found).split())
    assert subgame_perfect(to_gambit(PAIR, tick=1, raw_payoffs=True)).bonus is None
