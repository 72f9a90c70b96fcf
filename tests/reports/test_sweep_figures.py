import csv

import pytest
from matplotlib.figure import Figure

from autarkic_gambit.api.sweeps import Sweep
from autarkic_gambit.reports.figures.catalogue import pictures_of
from autarkic_gambit.studies.sweeps.results_file import FORMAT, STATUSES
from tests.reports.pages import Page

ROW = {
    "market": "$x^$",
    "size": 4,
    "seed": 0,
    "variant": "_<b>",
    "status": "ok",
    "mechanism": "guess",
    "worst_value": 2,
    "best_value": 2,
    "guarantee": 1,
    "first_best": 8,
    "first_best_exact": 8,
    "maximin_share": 4,
    "worst_ratio": "",
    "lower": 1,
    "upper": 10,
    "epsilon": "",
    "delta": "",
    "group": "",
    "require": "",
    "effort": "continuous",
    "below_cost": "false",
    "scope": "all",
    "proof": "exact",
    "maximin_proof": "exact",
    "estimate_samples": "",
    "message": "",
    "spec": "digest",
    "format": FORMAT,
}


@pytest.fixture
def sweep_of(tmp_path):
    def write(*changes):
        rows = [{"job": job, **ROW, **change} for job, change in enumerate(changes, start=1)]
        with (path := tmp_path / "results.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        statuses = {status: sum(row["status"] == status for row in rows) for status in STATUSES}
        settings = {"spec": "my spec.toml", "output": "results.csv", "digest": "digest"}
        return Sweep(settings, path, len(rows), 0, statuses, 0)

    return write


def curves(sweep):
    """For each benchmark, the shares along the line of each style."""
    figure = Figure(layout="constrained")
    list(pictures_of(sweep))[-1].draw(figure)
    return [{it.get_linestyle(): list(it.get_ydata()) for it in axes.lines} for axes in figure.axes]


def test_shares_are_means_over_the_solved_rows_with_a_benchmark(sweep_of):
    sweep = sweep_of(
        {"worst_ratio": 16},
        {"worst_value": 4, "maximin_share": 0, "worst_ratio": 32},
        {"status": "timeout", "worst_value": ""},
        {"size": 8, "worst_value": 6, "worst_ratio": 8},
        {"size": 8, "worst_value": 12, "first_best": 16, "first_best_exact": 16, "worst_ratio": 64},
    )
    of_first_best, of_maximin = curves(sweep)
    # The last row's first-best is past `upper`, so its ratio bounds nothing.
    assert of_first_best == {"-": [3 / 8, 3 / 4], "--": [1 / 8, 3 / 32], ":": [1 / 32, 1 / 8]}
    assert of_maximin == {"-": [1 / 2, 9 / 4], "--": [1 / 4, 1 / 4]}


def test_no_float_decides_whether_a_guess_has_a_bound(sweep_of):
    edge = {"worst_ratio": 16, "first_best": 10, "first_best_exact": 10}
    assert ":" in curves(sweep_of(edge, edge | {"size": 8}))[0]
    edge["first_best_exact"] = f"{10**21 + 1}/{10**20}"
    assert ":" not in curves(sweep_of(edge, edge | {"size": 8}))[0]


def test_the_ladders_bound_needs_a_random_split(sweep_of):
    ladder = {"mechanism": "ladder", "epsilon": "0.5", "delta": "1/5"}
    assert curves(sweep_of(ladder, ladder | {"size": 8}))[1][":"] == [0.01, 0.01]
    ladder["group"] = "a"
    assert ":" not in curves(sweep_of(ladder, ladder | {"size": 8}))[1]


def test_the_summary_gives_values_and_each_variants_worst_market(sweep_of):
    sweep = sweep_of(
        {"worst_value": 6},
        {"seed": 1, "worst_value": 3000, "first_best": 30_000},
        {"variant": "other", "worst_value": 7},
    )
    lines = [" ".join(line.split()) for line in str(sweep).splitlines()]
    assert any(line.startswith("$x^$, size 4 _<b> 2 1,503.00 42.5%") for line in lines)
    assert "_<b> $x^$, size 4, seed 1 3,000.00 30,000.00 10.0%" in lines
    assert "other $x^$, size 4, seed 0 7.00 8.00 87.5%" in lines


def test_a_sweeps_page_has_plain_names_and_its_command(sweep_of):
    page = Page(sweep_of({}, {"size": 64})._repr_html_())
    assert {"$x^$", "_<b>"} <= set(page.pictures["As markets grow"])
    assert page.texts["pre"] == ["autarkic sweep 'my spec.toml' --output results.csv"]


def test_only_what_the_rows_allow_is_drawn(sweep_of):
    one_size = Page(sweep_of({"size": "", "maximin_share": ""})._repr_html_())
    (words,) = one_size.pictures.values()
    assert "share of the first-best" in words
    assert "share of the maximin share" not in words
    assert not Page(sweep_of({"status": "error"})._repr_html_()).pictures
