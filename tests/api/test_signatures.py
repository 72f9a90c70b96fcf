"""Public functions spell out their arguments. These tests hold them to the layers beneath."""

import inspect
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

import autarkic_gambit as ag
from autarkic_gambit.hooks import listing
from autarkic_gambit.hooks.audits import on_a_market as audit
from autarkic_gambit.optimise.benchmarks import first_best, maximin, summary
from autarkic_gambit.solving.gambit import perfect
from autarkic_gambit.studies.sweeps import run
from autarkic_gambit.studies.truthful_limits import best
from tests.markets import PAIR

BENEATH = {
    "first_best": first_best,
    "maximin_share": maximin,
    "all_benchmarks": summary,
    "best_truthful": best,
    "subgame_perfect": perfect,
    "audit": audit,
    "list_plugins": listing,
    "sweep": run,
}


def defaults(function):
    return {name: it.default for name, it in inspect.signature(function).parameters.items()}


@pytest.mark.parametrize("name", BENEATH)
def test_a_public_function_takes_what_the_plain_one_takes(name):
    # The public audit adds a mechanism, and a search for when there is no market.
    added = dict.fromkeys(["market", "mechanism", "agents", "tries"]) if name == "audit" else {}
    plain = defaults(getattr(BENEATH[name], name))
    plain.pop("work", None)  # Only our own reports limit a search by its work.
    assert defaults(getattr(ag, name)) == plain | added


@pytest.mark.parametrize(
    ("keyword", "message"),
    [("target", r"as in TargetedBafo\(target=...\)"), ("efort", "did you mean 'effort'")],
)
def test_a_stray_keyword_is_explained(keyword, message):
    with pytest.raises(ag.AutarkicError, match=message):
        ag.solve(PAIR, **{keyword: 1})


def test_results_have_their_public_types_and_so_do_those_inside_them():
    solution = ag.solve(PAIR, ag.BafoLadder(epsilon=0.9), tick=1)
    assert type(solution) is type(replace(solution, warnings=())) is ag.Solution
    held = ag.run(PAIR, ag.TargetedBafo(5), {"funder": 1, "creator": 1})
    assert isinstance(held, ag.AuctionResult)
    assert isinstance(held, ag.Outcome)
    benchmarks = ag.all_benchmarks(PAIR)
    assert benchmarks.first_best.to_json() == ag.first_best(PAIR).to_json()
    assert solution.maximin_share == benchmarks.maximin_share == ag.maximin_share(PAIR)
    assert pickle.loads(pickle.dumps(benchmarks)) == benchmarks
    with pytest.raises(AttributeError):
        solution.note = "results are immutable"


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(ag.AutarkicWarning, match="no agent brings any revenue") as caught:
        ag.solve(ag.Market([ag.Agent("a", 0, 1, 1)]), ag.TargetedBafo(1), tick=1)
    assert {warning.filename for warning in caught} == {__file__}


def test_importing_the_package_loads_none_of_it():
    script = "import sys, autarkic_gambit; print([m for m in sys.modules if 'autarkic' in m])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "['autarkic_gambit']\n"
