"""A sweep's summary, in the terminal and as a file."""

import csv
import shutil
import statistics
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autarkic_gambit import AutarkicError
from autarkic_gambit.reports.sweep_means import Tally
from tests.reports.sweep_rows import written_sweep

MONEY = {"least_profit": 1, "most_profit": 3, "least_surplus": -2, "most_surplus": -2}
LADDER = {"variant": "ladder", "scope": "bounds", "top_profit_share": 0.5, **MONEY}
ROWS = (
    LADDER | {"worst_value": 1, "best_value": 4},
    LADDER | {"worst_value": 3, "best_value": 5},
    {"variant": "plain", "worst_value": 3},
    {"variant": "plain", "status": "timeout", "worst_value": "", "tick": ""},
)
AWKWARD = "[a]*_b & 50% #1 $x^2$ {~} \\end <|> --é"


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def table(sweep, name):
    sweep.write_table(path := sweep.output.with_name(name))
    return path.read_text(encoding="utf-8-sig")


@given(st.lists(st.lists(st.integers(0, 100), min_size=1, max_size=3), min_size=2, max_size=6))
def test_each_seed_is_one_observation(seeds):
    tally = Tally()
    for seed, rows in enumerate(seeds):
        for amount in rows:
            tally.add(10**9 + amount, seed)
    means = [statistics.mean(rows) for rows in seeds]
    assert tally.mean - 10**9 == pytest.approx(statistics.mean(means), abs=1e-5)
    error = statistics.stdev(means) / len(means) ** 0.5
    assert tally.standard_error == pytest.approx(error, abs=1e-5)


def test_the_summary_gives_intervals_errors_and_the_tick(tmp_path):
    text = str(written_sweep(tmp_path, *ROWS))
    assert {
        "$x^$, size 4, tick 1",
        "ladder (a,b) 2 2.00 to 4.50 25.0% to 56.2% (12.5) 50.0% to 112.5% (25.0)",
        "plain 1 of 2 3.00 37.5% 75.0%",
        "ladder (a,b) 1.00 to 3.00 (0.00) -2.00 (0.00) 50.0% (0.0)",
        "ladder (limits only) $x^$, size 4, seed 0 12.5% to 50.0%",
    } <= set(lines_of(text))
    words = " ".join(text.split())
    assert "(a) limits only; (b) the first tenth is a forecast" in words
    assert "job 4 (plain on $x^$, size 4, seed 3)" in words


def test_ticks_that_differ_stand_on_their_lines(tmp_path):
    sweep = written_sweep(tmp_path, {"tick": 10}, {"tick": "1/3"}, {"variant": "other"})
    assert any(line.startswith("_<b> 1/3 to 10 2 ") for line in lines_of(str(sweep)))
    assert "| other | 1 | 1 | 25.0 |" in table(sweep, "t.md")


def test_threshold_plays_range_of_money_is_called_limits(tmp_path):
    assert "limits on money" in table(
        written_sweep(tmp_path, MONEY | {"engine": "threshold"}), "t.md"
    )
    assert "limits on money" not in table(written_sweep(tmp_path, MONEY), "t.md")


def test_each_format_has_both_ends(tmp_path):
    sweep = written_sweep(tmp_path, *ROWS)
    assert r"ladder\textsuperscript{a,b} & 2 & [25.0, 56.2] (12.5) & " in table(sweep, "t.tex")
    assert r"| \$x^\$, size 4, tick 1 | ladder (a,b) | 2 | [25.0, 56.2] (12.5) |" in table(
        sweep, "t.md"
    )
    ladder, plain = csv.DictReader(table(sweep, "t.CSV").splitlines())
    keys = [f"{end}_of_first_best{se}" for end in ("least", "most") for se in ("", "_se")]
    assert [float(ladder[key]) for key in keys] == [0.25, 0.125, 0.5625, 0.0625]
    assert [plain[key] for key in keys] == ["0.375", "", "0.375", ""]
    assert ladder["notes"].startswith("limits only")


def test_names_stay_text(tmp_path):
    sweep = written_sweep(tmp_path, {"variant": AWKWARD}, {"variant": "=1+1"})
    assert r"{[}a]{*}\_b \& 50\% \#1 \$x\textasciicircum{}2\$ " in table(sweep, "t.tex")
    assert r"\\end \<\|\>" in table(sweep, "t.md")
    assert ",'=1+1," in table(sweep, "t.csv")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    table(written_sweep(tmp_path, *ROWS, {"variant": AWKWARD}, {"market": AWKWARD}), "t.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\usepackage[margin=1in]{geometry}"
        r"\begin{document}\begin{table}\input{t}\end{table}\end{document}"
    )
    words = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout


def test_the_table_never_replaces_the_rows(tmp_path):
    sweep = written_sweep(tmp_path, *ROWS)
    with pytest.raises(AutarkicError, match="would overwrite"):
        sweep.write_table(sweep.output)
    assert len(list(sweep.rows())) == len(ROWS)
