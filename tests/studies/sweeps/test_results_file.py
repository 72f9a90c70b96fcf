import csv
import errno
from fractions import Fraction

import pandas
import pytest

from autarkic_gambit import AutarkicError
from autarkic_gambit.studies.sweeps.results_file import amount_cells, open_results, read_results
from tests.systems import failing_locks, full_disk

SPEC = "sha256-1"
# A file as the first release writes it, but with fewer columns, and one that it does not know.
STORED = (
    "job,market,variant,status,worst_value,worst_value_exact,guarantee_holds,novel,spec,format\n"
    "2,m.csv,guess,ok,0.3333333333333333, 1/3,true,x,sha256-1,1\n"
)


def row(job, **cells):
    return {"job": job, "market": "m.csv", "variant": "guess", "status": "ok", **cells}


def fill(path, rows, jobs=3):
    with open_results(path, SPEC, jobs) as results:
        added = [item["job"] for item in rows if not results.has(item["job"])]
        for item in rows:
            if item["job"] in added:
                results.add(item)
        if not results.missing:
            results.put_in_order()
    return added


def test_a_kill_at_any_byte_costs_only_the_torn_row(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    path = tmp_path / "r.csv"
    rows = [row(3, message='é, "x"\ny'), row(1), row(2)]
    fill(path, rows[:2])
    unfinished = path.read_bytes()
    fill(path, rows)
    finished = path.read_bytes()
    assert [item["job"] for item in read_results(path)] == [1, 2, 3]
    header = unfinished.index(b"\n")
    for cut in [0, 7, *range(header, len(unfinished) + 1)]:
        path.write_bytes(unfinished[:cut])
        whole_rows = max(unfinished[:cut].count(b"\n") - 1, 0)
        assert fill(path, rows) == [3, 1, 2][whole_rows:]
        assert path.read_bytes() == finished


def test_a_stored_file_is_read_and_continued_by_its_own_header(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text(STORED)
    assert fill(path, [row(1, worst_value=2.0, engine="array"), row(2)], jobs=2) == [1]
    first, second = read_results(path)
    assert (first["worst_value"], first["novel"], "engine" in first) == (2.0, None, False)
    assert (second["worst_value_exact"], second["guarantee_holds"]) == (Fraction(1, 3), True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,revenue\na,1\n", "does not hold a sweep's results"),
        ("notes without a line end", "does not hold a sweep's results"),
        (STORED.replace(SPEC, "sha256-2") + "3,torn", "another spec"),
        (STORED.replace(",1\n", ",2\n"), "upgrade"),
        (STORED.replace("guess,ok", "ok"), "damaged at line 2"),
        (STORED + "3,m.csv,gue\n", "damaged at line 3"),
        (STORED + "my notes on these", "damaged at line 3"),
        (STORED.replace("novel", "status"), "two columns named 'status'"),
        (STORED.replace(" 1/3", "03-Jan"), "damaged at line 2"),
        (STORED + STORED.split("\n")[1] + "\n", "stray row for job 2"),
        (STORED.replace("\n2,", "\n0,"), "stray row for job 0"),
    ],
)
def test_any_other_file_is_left_untouched(tmp_path, content, message):
    path = tmp_path / "r.csv"
    path.write_text(content)
    with pytest.raises(AutarkicError, match=message):
        fill(path, [row(1)])
    assert path.read_text() == content


@pytest.mark.parametrize("failure", [None, errno.ENOSYS])
def test_two_sweeps_cannot_share_a_file(tmp_path, failure):
    path = tmp_path / "r.csv"
    with failing_locks(failure), open_results(path, SPEC, 1) as results:
        with pytest.raises(AutarkicError, match="another sweep"):
            fill(path, [])
        results.add(row(1))
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_cannot_be_locked_or_begun_leaves_no_stub(tmp_path):
    with failing_locks(errno.ENOLCK), pytest.raises(AutarkicError, match=r"r\.csv.*another folder"):
        fill(tmp_path / "r.csv", [row(1)])
    with full_disk(10), pytest.raises(AutarkicError, match=r"r\.csv.*make room"):
        fill(tmp_path / "r.csv", [row(1)])
    assert not list(tmp_path.iterdir())


def test_a_full_disk_costs_no_saved_row(tmp_path):
    path = tmp_path / "r.csv"
    fill(path, [row(1)])
    before = path.read_bytes()
    with full_disk(len(before) + 10), pytest.raises(AutarkicError, match="does the rest"):
        fill(path, [row(2)])
    assert path.read_bytes() == before
    assert fill(path, [row(1), row(3), row(2)]) == [3, 2]
    with full_disk(0):
        assert fill(path, [row(1)]) == []


def test_amounts_are_floats_to_plot_and_fractions_to_trust(tmp_path):
    path = tmp_path / "r.csv"
    amounts = [Fraction(1, 3), Fraction(21, 20) ** 4000, Fraction(1001, 1000) ** 6000]
    rows = [
        row(job, guarantee_holds=job > 1, **amount_cells("worst_value", amount))
        for job, amount in enumerate(amounts, start=1)
    ]
    fill(path, rows)
    assert [item["worst_value_exact"] for item in read_results(path)] == [*amounts[:2], None]
    frame = pandas.read_csv(path)
    assert list(frame["worst_value"]) == pytest.approx(list(map(float, amounts)), rel=1e-14)
    assert frame["guarantee_holds"].dtype == bool


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    path = tmp_path / "r.csv"
    fill(path, [row(1, market="=café()", message="a\nb\x1b" + "c" * 200_000)], jobs=1)
    assert path.read_bytes().startswith("\ufeff".encode())
    [cells] = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert cells["market"] == "'=café()"
    assert cells["message"].startswith(r"a\nb\x1b")
    assert len(cells["message"]) <= 32_767
    assert next(read_results(path))["market"] == "=café()"
