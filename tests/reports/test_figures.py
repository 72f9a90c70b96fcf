from fractions import Fraction

import matplotlib
import pytest
from matplotlib.figure import Figure

from autarkic_gambit import (
    Agent,
    AutarkicError,
    AutarkicWarning,
    BafoLadder,
    Market,
    TargetedBafo,
    first_best,
    solve,
)
from autarkic_gambit.reports.figures.catalogue import pictures_of
from autarkic_gambit.reports.figures.picture import short
from tests.markets import EXAMPLES, PAIR, market_of
from tests.reports.pages import svg_texts


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def drawn(result, name):
    figure = Figure(layout="constrained")
    next(picture for picture in pictures_of(result) if picture.name == name).draw(figure)
    return figure.axes


@pytest.mark.slow
@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figures_depend_on_neither_the_date_nor_the_users_style(
    autarkic, tmp_path, monkeypatch, format, start
):
    words = ["solve", EXAMPLES / "pair.csv", "--tick", 1, "--figure-format", format, "--figures"]
    assert autarkic(*words, tmp_path / "new" / "first").status == 0
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        autarkic(*words, tmp_path / "again")
        assert matplotlib.rcParams["text.usetex"]
    files = contents(tmp_path / "again")
    assert set(files) == {f"{name}.{format}" for name in ("money", "values", "targets", "tree")}
    assert all(file.startswith(start) for file in files.values())
    assert files == contents(tmp_path / "new" / "first")


def test_a_character_in_no_font_is_text_in_svg_and_a_code_point_in_pdf(tmp_path):
    unassigned = "a\u0378"
    best = first_best(Market([Agent(unassigned, 2, 1, 1)]))
    best.write_figures(tmp_path)
    assert unassigned in svg_texts((tmp_path / "money.svg").read_bytes())
    with pytest.warns(AutarkicWarning, match="money.pdf gives their code points"):
        best.write_figures(tmp_path, "pdf")


def test_a_figure_left_from_an_earlier_result_is_pointed_out(tmp_path):
    (tmp_path / "money.svg").write_text("earlier")
    with pytest.warns(AutarkicWarning, match="money.svg is from an earlier result"):
        first_best(market_of(a=(0, 1, 1))).write_figures(tmp_path)


def test_a_bad_format_or_folder_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(AutarkicError, match="unknown figure format 'png'"):
        first_best(PAIR).write_figures(tmp_path, "png")
    with pytest.raises(AutarkicError, match="cannot make the folder"):
        first_best(PAIR).write_figures(tmp_path / "file")


@pytest.mark.parametrize("unit", [Fraction(1, 10**40), Fraction(10**22), Fraction(10**90)])
def test_extreme_amounts_are_drawn(tmp_path, unit):
    market = market_of(funder=(2 * unit, unit, 0), creator=(0, unit, 10 * unit))
    solve(market, TargetedBafo(5 * unit), tick=unit / 2).write_figures(tmp_path)
    assert len(contents(tmp_path)) == 4


def test_long_names_keep_what_tells_them_apart():
    first, second = (short(f"{'長い名前' * 30} no. {number}") for number in (1, 2))
    assert first.endswith("no. 1")
    assert second.endswith("no. 2")
    assert len(first) <= 26


def test_a_large_crowd_keeps_its_totals_in_fewer_columns():
    market = Market(Agent(f"a{number}", number % 7 + 1, 1, 1) for number in range(1_000))
    revenue, payment = (patch.get_data() for patch in drawn(first_best(market), "crowd")[0].patches)
    widths = revenue.edges[1:] - revenue.edges[:-1]
    assert len(widths) == 400
    assert widths @ revenue.values == pytest.approx(sum(a.revenue for a in market.agents))
    assert widths @ payment.values == pytest.approx(-1_000)


def test_the_chances_of_ending_follow_the_coin():
    ladder = BafoLadder(start=2, upper=2.5, epsilon=0.5, delta=0.3, group=["a"])
    solution = solve(market_of(a=(2, 1, 3), b=(2, 1, 4)), ladder, tick=1)
    ending, ending_won = drawn(solution, "climb")[1].containers
    # Two rounds are won, and each stops the climb with chance 0.3 / 3. The third is lost.
    assert list(ending.datavalues) == [0.1, 0.09, 0.81]
    assert list(ending_won.datavalues) == [0.1, 0.09, 0]


def test_what_is_paid_is_written_at_the_end_of_the_payments_bar():
    market = Market(Agent(f"a{number}", 100, number + 1, 1) for number in range(13))
    axes = drawn(first_best(market), "money")[0]
    (bars,) = (bars for bars in axes.containers if bars.get_label() == "payment")
    labels = [text for text in axes.texts if text.get_text().startswith("paid")]
    assert [label.get_text() for label in labels] == [f"paid {cost}" for cost in range(1, 14)]
    for label, bar in zip(labels, bars, strict=True):
        assert label.xy == pytest.approx((bar.get_width(), bar.get_center()[1]))
