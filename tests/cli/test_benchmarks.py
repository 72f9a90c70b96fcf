from pathlib import Path

import pytest

from autarkic_gambit import first_best, maximin_share
from autarkic_gambit.files.markets import read_market

CREATORS = Path(__file__).parents[2] / "examples" / "creators.csv"
KEYS = ("first_best", "maximin_share", "frugal", "uniform_price")


@pytest.fixture
def market(tmp_path):
    def write(*rows):
        path = tmp_path / "market.csv"
        path.write_text("\n".join(["name,revenue,cost,value", *rows]), encoding="utf-8")
        return path

    return write


def words(finished):
    assert finished.status == 0, finished.err
    return " ".join(finished.out.split())


@pytest.mark.parametrize(
    ("effort", "values"),
    [("continuous", ["603/34", "7", "0", "9"]), ("integral", ["12", "2", "0", "9"])],
)
def test_json_has_each_value_with_its_bound_and_proof(autarkic, effort, values):
    found = autarkic("benchmarks", CREATORS, "--effort", effort, "--json", "--exact").json
    assert found["settings"].items() >= {"effort": effort, "time_limit": None}.items()
    for key, value in zip(KEYS, values, strict=True):
        part = found[key]
        assert (part["value"], part["upper_bound"], part["proof"]) == (value, value, "exact")
        assert list(part["effort"]) == ["gossip", "gaming", "medicine", "history"]
    assert found["uniform_price"]["price"] == "17/5"


def test_only_leaves_the_others_out(autarkic):
    found = autarkic("benchmarks", CREATORS, "--only", "uniform-price,frugal", "--json").json
    assert [key for key in KEYS if key in found] == ["frugal", "uniform_price"]
    assert words(autarkic("benchmarks", CREATORS, "--only", "uniform-price")).startswith(
        "The uniform price benchmark is 9."
    )


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        (["a,1,0,1", "b,1,0,1"], "thick: it splits into two groups that each fund at least 1,"),
        (["a,1,0,1", "b,1,0,9"], "The market is thin: it splits"),
        (["fund,9,0,0", "a,0,1,1", "b,0,1,1"], "because fund is pivotal"),
        (["fund,2,1,0", "star,0,1,10"], "because fund and star are pivotal"),
        (["f,1,0,0", "g,1,0,0", "h,1,0,0", "a,0,2,1", "b,0,2,1"], "No single agent is pivotal"),
        (["a,0,1,1"], "No group can fund anything of value"),
    ],
)
def test_the_report_says_how_thick_the_market_is(autarkic, market, rows, phrase):
    assert phrase in words(autarkic("benchmarks", market(*rows), "--effort", "integral"))


def test_a_search_cut_short_is_not_shown_as_an_optimum(autarkic, market):
    path = market("fund,1001,0,0", *(f"a{i},0,{50 + i},{60 + i}" for i in range(40)))
    text = words(autarkic("benchmarks", path, "--effort", "integral", "--time-limit", "1e-9"))
    assert text.startswith("The market can fund a value of between ")
    assert "first-best none" in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--only", "best"], "unknown benchmark 'best'"),
        (["--time-limit", "0"], "time limit must be more than 0"),
    ],
)
def test_bad_flags_get_status_2(autarkic, flags, message):
    finished = autarkic("benchmarks", CREATORS, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert message in finished.err


def test_a_single_benchmark_reports_itself():
    creators = read_market(CREATORS)
    assert str(first_best(creators)).startswith("The market can fund a value of ~17.7353")
    assert '"groups"' in maximin_share(creators).to_json()
    pytest.importorskip("pandas")
    assert list(maximin_share(creators).to_frame()["group"]) == [1, 2, 2, 1]
