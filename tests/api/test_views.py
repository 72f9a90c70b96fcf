import subprocess
import sys
from fractions import Fraction

import pytest

import autarkic_gambit as ag
from autarkic_gambit import audit
from autarkic_gambit.support import extras
from tests.markets import CREATORS, EXAMPLES, PAIR
from tests.reports.pages import AWKWARD, NAMES, Page

RESULTS = {
    "solve": lambda: ag.solve(PAIR, tick=0.1),
    "ladder": lambda: ag.solve(CREATORS, ag.BafoLadder(epsilon=0.9), tick=6, samples=2),
    "run": lambda: ag.run(PAIR, ag.TargetedBafo(5), {"funder": 1, "creator": 1}),
    "lost ladder": lambda: ag.run(PAIR, ag.BafoLadder(), {"funder": 9, "creator": 9}, seed=1),
    "benchmarks": lambda: ag.all_benchmarks(CREATORS),
    "first-best": lambda: ag.first_best(CREATORS),
    "maximin share": lambda: ag.maximin_share(PAIR),
    "truthful": lambda: ag.best_truthful(family="two-agent", size=4),
    "spe": lambda: ag.subgame_perfect(ag.to_gambit(PAIR, tick=1)),
    "audit": lambda: audit(PAIR, effort="integral"),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_shows_in_a_notebook_and_becomes_a_frame(kind):
    result = RESULTS[kind]()
    page = Page(result._repr_html_())
    answer = " ".join(str(result).split("\n\n")[0].split())
    assert page.texts["h1"] == [answer.partition(" The tick between")[0]]
    assert not {"html", "body"} & set(page.tags)
    assert not result.to_frame().empty


def test_a_frame_keeps_amounts_exact():
    frame = ag.solve(CREATORS, ag.TargetedBafo(12), tick=2).to_frame().set_index("name")
    assert frame.loc["history", "effort"] == Fraction(5, 48)


def test_without_the_extras_a_notebook_gets_text_and_the_rest_say_what_to_install(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(extras, "_MODULES", dict.fromkeys(["plot", "pandas"], ("not_installed",)))
    best = ag.first_best(AWKWARD)
    page = Page(best._repr_html_())
    assert page.tags == ["pre"]
    assert all(name in page.texts["pre"][0] for name in NAMES)
    for view in (best.to_frame, lambda: best.write_html(tmp_path / "page.html")):
        with pytest.raises(ag.AutarkicError, match="pip install not_installed"):
            view()


@pytest.mark.slow
def test_a_page_needs_no_pyplot(tmp_path):
    script = (
        "import sys, autarkic_gambit as ag;"
        "ag.first_best(ag.read_market(sys.argv[1])).write_html(sys.argv[2]);"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    command = [sys.executable, "-c", script, EXAMPLES / "pair.csv", tmp_path / "page.html"]
    assert subprocess.run(command, check=False).returncode == 0
