from functools import partial

import pytest
from matplotlib.figure import Figure

from autarkic_gambit.reports.figures.catalogue import pictures_of
from tests.reports.pages import Page
from tests.reports.sweep_rows import written_sweep


@pytest.fixture
def sweep_of(tmp_path):
    return partial(written_sweep, tmp_path)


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


def test_limits_and_money_are_drawn_at_both_ends(sweep_of):
    limits = {"scope": "bounds", "best_value": 6, "top_profit_share": 0.5}
    limits |= {"least_profit": 1, "most_profit": 3, "least_surplus": 0, "most_surplus": 2}
    pictures = {it.name: it for it in pictures_of(sweep_of(limits, limits | {"size": 8}))}

    def first_panel(name):
        pictures[name].draw(figure := Figure(layout="constrained"))
        assert "limits only" in pictures[name].notes[-1]
        assert ("forecast" in pictures[name].notes[-1]) == (name == "money")
        return figure.axes[0].lines

    assert [0.25, 0.75] in [list(line.get_xdata()) for line in first_panel("shares")[1:]]
    for name in ("sizes", "money"):
        ends = [list(line.get_ydata()) for line in first_panel(name)[:2]]
        assert ends == [[0.25, 0.25], [0.75, 0.75]]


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
