import contextlib
import random
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError, AutarkicWarning, subgame_perfect
from autarkic_gambit.errors import LimitError
from autarkic_gambit.solving.gambit import game_files, repair
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH, load_game
from tests.solving.gambit.random_games import efg, random_tree

PITCH = (Path(__file__).parents[3] / "examples" / "pitch.efg").read_text()
PAYOFFS = ((3, 0), (Fraction(3, 2), Fraction(3, 2)))


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    path = tmp_path_factory.mktemp("games") / "game.efg"

    def run(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return subgame_perfect(path)

    return run


@pytest.mark.parametrize("labelled_nodes", [0, 5000])
def test_a_file_gives_what_gambits_own_reading_gives(solve, monkeypatch, labelled_nodes):
    monkeypatch.setattr(repair, "_MOST_LABELLED_NODES", labelled_nodes)
    for seed in range(60):
        text = efg(random_tree(random.Random(seed), 2), 2)
        ours, theirs = solve(text), subgame_perfect(load_game(text))
        assert (ours.payoffs, str(ours)) == (theirs.payoffs, str(theirs))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_names_survive_any_encoding(solve, encoding, line_end):
    with pytest.warns(AutarkicWarning) as warned:
        result = solve(PITCH.replace("Creator", "Créatrice").replace("\n", line_end), encoding)
    assert "player 'Créatrice' to 'Creatrice'" in str(warned[-1].message)
    assert (result.players, result.payoffs) == (("Créatrice", "Platform"), PAYOFFS)


@pytest.mark.parametrize(
    ("old", "new", "renaming"),
    [
        ('t ""', 't "end"', r"node 'end' to 'end \(2\)'.* and 1 more"),
        ("after low", "after high", r"information set 'after high' to 'after high \(2\)'"),
        ("refuse", "accept", r"action 'accept' to 'accept \(2\)'"),
        ("cheap hit", "dear hit", r"outcome 'dear hit' to 'dear hit \(2\)'"),
        ("Creator", "Platform", r"player 'Platform' to 'Platform \(2\)'"),
        ("Creator", "Chance", r"player 'Chance' to 'Chance \(2\)'"),
        ("Creator", "作者", "player '作者' to '<U"),
        ("low price", " low  price", "action ' low  price' to 'low price'"),
        ("low price", r"\"low\" a\b", "action .* to \"'low' a/b\""),
    ],
)
def test_labels_that_gambit_refuses_are_renamed_with_a_warning(solve, old, new, renaming):
    with pytest.warns(AutarkicWarning, match=renaming):
        result = solve(PITCH.replace(old, new))
    assert result.payoffs == PAYOFFS
    assert len(set(result.players)) == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("EFG 2 R", "\n EFG 2 D"),
        ("{ 3, 6 }", "{+3.0 0.6e+1}"),
        ("-0.5", "\N{MINUS SIGN}.5"),
        ('3 "no deal" { 0, 0 }', "0"),
        ('3 "no deal" { 0, 0 }', '0 "" { 0, 0 }'),
        ('c "" 2 "" { "hit" 1/4 "flop" 3/4 }', 'c "" 1'),
        ('"accept" "refuse"', '"" ""'),
        ('"Creator" "Platform"', '"" ""'),
        ("\n", "\t"),
    ],
)
def test_other_spellings_give_the_same_game(solve, old, new):
    assert old in PITCH
    assert solve(PITCH.replace(old, new) + "\x1a").payoffs == PAYOFFS


def test_rounded_probabilities_are_scaled_with_a_warning(solve):
    text = """EFG 2 D "" { "a" } c "" 7 "" { "x" 0.333 "y" 0.333 "z" 0.333 } 0
    t "" 1 "" { 1 } t "" 0 t "" 0"""
    with pytest.warns(AutarkicWarning, match=r"scaled to exactly 1 .* 7\)"):
        assert solve(text).payoffs == ((Fraction(1, 3),),)


def gamble(win, lose, prize):
    """A sure 1 ties with a gamble for `prize` if the chance to win is 1 / prize."""
    return f"""EFG 2 R "" {{ "a" "b" }} p "" 1 1 "" {{ "safe" "gamble" }} 0 t "" 1 "" {{ 1 0 }}
    c "" 1 "" {{ "win" {win} "lose" {lose} }} 0 t "" 2 "" {{ {prize} 5 }} t "" 3 "" {{ 0 5 }}"""


@pytest.mark.parametrize("style", [".6f", "g", ".12e", ".16g", ".17g", ".25f", ""])
@pytest.mark.parametrize("prize", [3, 6, 7, 36, 49])
def test_a_tie_survives_probabilities_that_were_printed_as_decimals(solve, style, prize):
    win, lose = format(1 / prize, style), format(1 - 1 / prize, style)
    with pytest.warns(AutarkicWarning, match=f"reads {win} as 1/{prize} and {lose} as"):
        assert solve(gamble(win, lose, prize)).payoffs == ((1, 5), (1, 0))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("win", "lose"),
    [
        ("0.16667", "0.83333"),
        ("0.500001", "0.499999"),
        ("0.250000", "0.750000"),
        ("0.2718281828", "0.7281718172"),
        ("166667/1000000", "0.833333"),
        ("1e-20", "0.99999999999999999999"),
    ],
)
def test_other_decimals_mean_what_they_say(solve, win, lose):
    assert solve(gamble(win, lose, "1e30")).payoffs == ((Fraction(win) * 10**30, 5),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EFG", "NFG", "line 1: expected the format's version, 1"),
        ("EFG", "name,cost", "not a Gambit .efg file"),
        ('"Creator" "Platform"', "", "line 1: the game has no players"),
        ('p "" 2 1', 'p "" 3 1', "line 5: there is no player 3"),
        ("3/4", "1/2", "line 6: the probabilities add up to 0.75"),
        ('1/4 "flop" 3/4', '-1 "flop" 2', "line 6: a probability must not be negative"),
        ("{ 3, 6 }", "{ 3,5, 6 }", "line 7: .*2 in all, but has 3"),
        ("{ 3, 6 }", "{ 3, 1/0 }", "line 7: .*divides by zero"),
        ("{ 3, 6 }", "{ 3, 1e999999999 }", "line 7: .*exponent past the limit"),
        ('2 "dear flop"', '1 "dear flop"', "line 8: outcome 1 had other payoffs"),
        ('2 "dear flop"', '0 "dear flop"', "line 8: outcome 0 means no payoffs"),
        ('2 "dear flop" { 3, -2 }', "9", "line 8: outcome 9 is new"),
        ('2 2 "after low" { "accept" "refuse" }', "2 2", "line 10: information set 2 is new"),
        (
            '2 "after low" { "accept" "refuse"',
            '1 "" { "refuse" "accept"',
            "line 10: .*other actions",
        ),
        (' "low price"', "", "line 10: 'p' follows the tree's last leaf"),
        ('"low price"', '"low price" "free"', "cut short"),
        ('"high price" "low price"', "", "line 4: a move needs at least one action"),
    ],
)
def test_a_fault_is_named_with_its_line(solve, old, new, message):
    with pytest.raises(AutarkicError, match=message):
        solve(PITCH.replace(old, new))


def test_depth_is_checked_before_gambit_reads(solve):
    def chain(depth):
        moves = "".join(f'p "" 1 {k + 1} "" {{ "on" }} 0\n' for k in range(depth))
        return f'EFG 2 R "" {{ "a" }}\n{moves}t "" 1 "" {{ 5 }}'

    assert solve(chain(MAX_DEPTH)).payoffs == ((5,),)
    with pytest.raises(LimitError, match=f"line {MAX_DEPTH + 3}: the tree is more than 2,000"):
        solve(chain(30_000))


def test_a_huge_file_is_refused(solve, monkeypatch):
    monkeypatch.setattr(game_files, "MAX_MEGABYTES", 1)
    with pytest.raises(LimitError, match="limit of 1 MB"):
        solve(PITCH + " " * 10**6)


@settings(max_examples=300)
@given(st.integers(0, len(PITCH)), st.integers(0, 6), st.text('"\\{}, 012-/.eptc\n\0é', max_size=4))
def test_a_damaged_file_gives_a_result_or_our_own_error(solve, start, length, junk):
    with contextlib.suppress(AutarkicError):
        assert solve(PITCH[:start] + junk + PITCH[start + length :]).payoffs
