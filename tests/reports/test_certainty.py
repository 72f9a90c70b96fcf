"""No report, figure or summary claims more than its result's scope, proof and estimate allow."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import pytest

from autarkic_gambit import BafoLadder, TargetedBafo, solve
from autarkic_gambit.reports.certainty import row_caveats
from autarkic_gambit.reports.solve_pay import forecast_table
from tests.markets import CREATORS, PAIR
from tests.reports.pages import Page

CERTAIN = re.compile(r"\bproved (lower )?(limit|bound)|no equilibrium passes", re.IGNORECASE)


def everything_said(result):
    page = Page(result._repr_html_())
    texts = [str(result), *chain(*page.texts.values(), *page.pictures.values())]
    return " ".join(" ".join(texts).split())


@pytest.mark.slow
def test_a_sampled_floor_above_the_true_value_is_not_called_proved():
    ladder, game = BafoLadder(start=1, epsilon=0.9), {"tick": 2}
    exact = solve(CREATORS, ladder, **game)
    sampled = solve(CREATORS, ladder, engine="bounds", samples=2, seed=4, **game)
    assert not exact.estimate
    assert sampled.worst_value > exact.worst_value
    said = everything_said(sampled)
    assert not CERTAIN.search(said)
    assert "payment, within sampled limits" in said
    assert "least value, if paid (estimate)" in said
    assert "worst equilibrium" not in said
    for texts in Page(sampled._repr_html_()).pictures.values():
        assert "estimated from samples; limits only" in texts


def test_limits_are_called_proved_only_on_exact_optima():
    solution = solve(CREATORS, TargetedBafo(12), engine="bounds", effort="integral", tick=1)
    assert "within proved limits" in everything_said(solution)
    assert not CERTAIN.search(everything_said(replace(solution, proof="solver")))


def test_a_search_cut_short_shows_in_the_headline_and_the_forecast():
    solution = replace(solve(PAIR, tick=1), proof="none")
    assert "cut short" in " ".join(str(solution).split("\n\n")[0].split())
    assert forecast_table(solution, exact=True)[1][0][-1] == "exact; not proved in fractions"


def test_one_equilibrium_is_called_neither_the_worst_nor_the_best():
    ladder = BafoLadder(start=1, upper=4, epsilon=Fraction(1, 2), group=["funder"])
    said = everything_said(replace(solve(PAIR, ladder, tick=1), scope="one"))
    assert not re.search("(worst|best|every) equilibrium", said)


@pytest.mark.parametrize(
    ("proof", "samples", "kind"),
    [("exact", None, "proved"), ("exact", 30, "sampled"), ("solver", None, "unproved")],
)
def test_a_sweep_says_what_kind_of_limits_a_row_has(proof, samples, kind):
    row = {"scope": "bounds", "proof": proof, "estimate_samples": samples, "maximin_proof": None}
    assert f"only {kind} limits (see scope)" in row_caveats(row)
