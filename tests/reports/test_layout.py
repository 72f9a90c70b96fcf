"""In every figure, at both widths, each text lies within the figure and clear of the others."""

from fractions import Fraction
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from autarkic_gambit import (
    Agent,
    BafoLadder,
    Market,
    TargetedBafo,
    advise,
    bayesian,
    explain,
    learn,
    run,
    solve,
    sweep,
)
from autarkic_gambit.reports.figures.catalogue import pictures_of
from autarkic_gambit.reports.figures.rendering import PHONE_WIDTH, WIDTH, drawn
from tests.markets import CREATORS, EXAMPLES, PAIR
from tests.reports.pages import MILLIONS

# Five short names once shared a line that was wider than the figure.
SPEC = """
[[markets]]
family = "creators"
size = [3, 4]
[[mechanisms]]
mechanism = "targeted"
engine = "bounds"
cap = [1000001, 1000002, 1000003, 1000004, 1000005]
"""


def swept(folder):
    (folder / "spec.toml").write_text(SPEC)
    return sweep(folder / "spec.toml", folder / "rows.csv", workers=1)


RICH = Market([Agent("funder", 2e7, 1e7, 0), Agent("creator", 0, 1e7, 5e7)], currency="$")
RESULTS = {
    "solve": lambda _: solve(MILLIONS, TargetedBafo(500), tick=2_000_000),
    "bounds": lambda _: solve(RICH, TargetedBafo(2e7), tick=5e6, engine="bounds"),
    "ladder": lambda _: solve(CREATORS, BafoLadder(epsilon=0.9), engine="bounds", samples=2),
    "run": lambda _: run(RICH, TargetedBafo(5), dict.fromkeys(RICH.names, 10**7)),
    "explain": lambda _: explain(RICH, TargetedBafo(2e7), agent="funder", tick=1e6),
    "learn": lambda _: learn(PAIR, TargetedBafo(5), tick=1, episodes=20_000),
    "advise": lambda _: advise(RICH, cost_error=0.1, samples=20),
    "bayesian": lambda _: bayesian(PAIR, costs=EXAMPLES / "pair-costs.csv", tick=0.5),
    "sweep": swept,
}


def printed_texts(figure, monkeypatch):
    """Each text that is really drawn, with its box."""
    boxes, draw = {}, Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes[text] = Text.get_window_extent(text, renderer)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        FigureCanvasAgg(figure).draw()
    return [(text.get_text(), box) for text, box in boxes.items()]


@pytest.mark.slow
@pytest.mark.parametrize("kind", RESULTS)
def test_no_text_is_clipped_or_overprinted(kind, tmp_path, monkeypatch):
    pictures = [picture for picture in pictures_of(RESULTS[kind](tmp_path)) if picture.draw]
    assert pictures
    for picture in pictures:
        for width in (WIDTH, PHONE_WIDTH)[: 2 - picture.wide]:
            with drawn(picture, width) as figure:
                texts, page = printed_texts(figure, monkeypatch), figure.bbox.padded(1)
            where = (picture.name, width)
            assert texts
            for text, box in texts:
                assert page.contains(*box.min) and page.contains(*box.max), (where, text)
            for (text, box), (other, other_box) in combinations(texts, 2):
                assert not box.padded(-1).overlaps(other_box.padded(-1)), (where, text, other)


def axis_labels(result, monkeypatch):
    with drawn(next(pictures_of(result)), WIDTH) as figure:
        return {text for text, _ in printed_texts(figure, monkeypatch)}, figure.axes[0].get_ylim()


def test_utilities_that_are_all_zero_have_a_plain_axis(monkeypatch):
    why = explain(PAIR, TargetedBafo(100), agent="creator", tick=Fraction(1, 2))
    labels, (low, high) = axis_labels(why, monkeypatch)
    assert low < 0 < 1 <= high
    assert not any("1e" in label for label in labels)


def test_millions_are_written_in_full(monkeypatch):
    labels, _ = axis_labels(RESULTS["explain"](None), monkeypatch)
    assert "10,000,000" in labels
    assert not any("1e" in label for label in labels)
