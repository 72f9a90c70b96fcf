import time
from contextlib import contextmanager

from autarkic_gambit.reports import progress_bars
from autarkic_gambit.support import progress
from tests.files.saving import HEADER, saved


def test_quick_tasks_in_a_row_are_shown_as_slow_work(capsys, monkeypatch):
    monkeypatch.setattr(progress_bars, "_QUIET_SECONDS", 60)
    monkeypatch.setattr(progress_bars, "_SECONDS_TO_FIRST_LINE", 0.2)
    monkeypatch.setattr(progress_bars, "_SECONDS_BETWEEN_FRAMES", 0.001)
    with progress_bars.show_progress():
        for _ in range(10):
            with progress.task("reading"):
                time.sleep(0.05)
    assert capsys.readouterr().err.startswith("autarkic: reading: 0:00:0")


def test_each_part_of_a_command_reports(autarkic, tmp_path, monkeypatch):
    told = []

    @contextmanager
    def follow(display, description, total):
        told.append(description)
        yield lambda steps: None

    monkeypatch.setattr(progress_bars._Display, "follow", follow)
    market, bids = saved(tmp_path, HEADER + "a,2,1,1"), saved(tmp_path, "name,bid\na,1", "b.csv")
    autarkic("run", market, "--bids", bids, "--target", 1, "--payments", tmp_path / "p.csv")
    assert told == [
        *("reading the market", "reading the bids", "taking the bids", "selecting the allocation"),
        *("writing the report", "writing a table"),
    ]
    autarkic("solve", market, "--engine", "bounds")
    assert "solving" in told
