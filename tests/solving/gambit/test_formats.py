"""Payoff tables (.nfg) and workbooks (.gbt)."""

import contextlib
import io
import random
from fractions import Fraction
from pathlib import Path
from xml.sax.saxutils import escape

import pygambit
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, AutarkicWarning, subgame_perfect

PITCH = (Path(__file__).parents[3] / "examples" / "pitch.efg").read_text()
DILEMMA = """NFG 1 R "dilemma" { "row" "column" }
{ { "trust" "cheat" } { "trust" "cheat" } } "a comment"
{ { "both trust" 3, 3 } { "" 4, -1 } { "" -1, 4 } }
1 2 3 0
"""


def workbook(game, kind="efg"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gambit:document version="0.1">\n'
        f"<game>\n<{kind}file>\n{game}\n</{kind}file>\n<analysis/></game></gambit:document>\n"
    )


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    path = tmp_path_factory.mktemp("games") / "game"

    def run(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return subgame_perfect(path, **options)

    return run


def test_every_pure_nash_equilibrium_of_a_table_in_either_form_is_gambits(solve):
    for seed in range(25):
        rng = random.Random(seed)
        payoffs = " ".join(rng.choice(["0", "1", "1", "-0.5", "4/3"]) for _ in range(36))
        text = f'NFG 1 R "" {{ "a" "b" "c" }} {{ 2 3 2 }}\n{payoffs}\n'
        game = pygambit.read_nfg(io.StringIO(text))
        expected = sorted(
            (
                tuple(Fraction(profile.payoff(player)) for player in game.players),
                [strategy.label for strategy, weight in profile if weight],
            )
            for profile in pygambit.nash.enumpure_solve(game).equilibria
        )
        for form in (text, game.to_nfg()):
            result = solve(form, all_paths=True)
            played = [[own["strategy"] for own in path.values()] for path in result.paths]
            assert sorted(zip(result.payoffs, played, strict=True)) == expected
            assert list(solve(form).payoffs) == sorted(set(result.payoffs), reverse=True)


@pytest.mark.parametrize(
    ("labels", "shown", "gambits"),
    [
        ('"2" "1"', "1", "1"),
        ('"" ""', "#2", "#2"),
        ('"x" "x"', "x (2)", "x (2)"),
        ('"oui" "déjà"', "déjà", "deja"),
    ],
)
def test_strategies_may_have_any_labels(solve, labels, shown, gambits):
    result = solve(DILEMMA.replace('"trust" "cheat"', labels), "utf-16")
    assert result.payoffs == ((0, 0),)
    assert result.paths[0] == {"row": {"strategy": shown}, "column": {"strategy": shown}}
    assert [strategy.label for strategy, weight in result.profiles[0] if weight] == [gambits] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DILEMMA.replace("1 2 3 0", "1 2 3 4"), "line 4: there is no outcome 4"),
        (DILEMMA.replace("1 2 3 0", "1 2 3"), "cut short"),
        (DILEMMA.replace("4, -1", "4"), "line 3: outcome 2 needs one payoff for each player"),
        ('NFG 1 R "" { "a" } { 2 }\n1,5 2', "line 2: '2' follows the last of the table's 2 cells"),
        ('NFG 1 R "" { "a" "b" } { 2 } 1 2', "each player, 2 in all, needs at least one"),
        ('NFG 1 R "" { "a" } { 0 }', "needs at least one strategy"),
        ('NFG 1 R "" { "a" } { 999999999999 }', "999,999,999,999 pure strategy profiles"),
        (workbook(PITCH.replace('p "" 2 1', 'p "" 3 1')), "line 9: there is no player 3"),
        (workbook(PITCH)[:300], "</efgfile> is due"),
        ("<html></html>", "not a Gambit .efg file, nor an .nfg or .gbt"),
    ],
)
def test_a_fault_is_named(solve, text, message):
    with pytest.raises(AutarkicError, match=message):
        solve(text)


@pytest.mark.parametrize("written", [str, escape, "<![CDATA[{}]]>".format])
def test_a_workbook_holds_a_tree_or_a_table(solve, written):
    tree = solve(workbook(written(PITCH.replace("Creator", "R&D <lab>"))))
    assert (tree.players[0], tree.payoffs) == ("R&D <lab>", solve(PITCH).payoffs)
    assert solve(workbook(written(DILEMMA), "nfg")).payoffs == ((0, 0),)


def test_a_workbook_from_windows_keeps_its_names(solve):
    with pytest.warns(AutarkicWarning, match="Windows-1252|renames"):
        result = solve(workbook(PITCH.replace("Creator", "Créatrice")), "cp1252")
    assert result.players[0] == "Créatrice"


@settings(max_examples=100)
@given(st.integers(0, 300), st.integers(0, 6), st.text('"\\{}<>&, 012-/.\n\0é', max_size=4))
def test_a_damaged_file_gives_a_result_or_our_own_error(solve, start, length, junk):
    text = workbook(DILEMMA, "nfg")
    with contextlib.suppress(AutarkicError):
        assert len(solve(text[:start] + junk + text[start + length :]).players) == 2
