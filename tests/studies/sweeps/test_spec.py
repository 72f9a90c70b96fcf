import itertools
from fractions import Fraction

import pytest

from autarkic_gambit import AutarkicError, read_market, solve
from autarkic_gambit.errors import LimitError
from autarkic_gambit.solving.engines.catalogue import ENGINES
from autarkic_gambit.studies.sweeps.jobs import perform
from autarkic_gambit.studies.sweeps.spec import read_spec
from tests.studies.sweeps.specs import MARKET, PLUGIN, write_spec

FILE = '[[markets]]\nfile = "market.csv"\n'
FAMILY = '[[markets]]\nfamily = "creators"\n'


@pytest.fixture
def spec(tmp_path):
    return lambda text, *more: read_spec(write_spec(tmp_path, text), tmp_path / "out.csv", *more)


def test_jobs_are_the_cross_of_markets_seeds_and_variants(spec):
    read = spec(
        f"seed = [7, 8]\n{FILE}seed = 1\n{FAMILY}size = {{ from = 2, to = 5, step = 2 }}\n"
        '[settings]\nupper = [20, 30]\ntick = 0.1\n[[mechanisms]]\nmechanism = ["targeted", '
        '"guess"]\n[[mechanisms]]\nmechanism = "ladder"\nupper = 40\n'
    )
    markets = [("market.csv", None, 1), *itertools.product(["creators"], [2, 4], [7, 8])]
    variants = ["targeted", "guess upper=20", "guess upper=30", "ladder"]
    jobs = list(read.jobs())
    assert [((j.source.name, j.source.size, j.seed), j.variant.label) for j in jobs] == list(
        itertools.product(markets, variants)
    )
    assert [job.number for job in jobs] == list(range(1, read.count + 1))
    assert jobs[0].variant.settings == {"mechanism": "targeted", "tick": Fraction(1, 10)}
    assert jobs[3].variant.settings["upper"] == 40


def test_a_range_of_decimals_is_exact_and_includes_its_end(spec):
    read = spec(FILE + "[settings]\ntarget = { from = 0.1, to = 0.3, step = 0.1 }")
    assert [v.settings["target"] for v in read.variants] == [Fraction(k, 10) for k in (1, 2, 3)]


def test_a_tick_may_be_the_finest_and_an_engine_any_that_is_registered(spec, monkeypatch):
    monkeypatch.setitem(ENGINES, "novel", ENGINES["array"])
    read = spec(FILE + '[settings]\ntick = ["finest", 1]\nengine = "novel"')
    assert [v.label for v in read.variants] == ["targeted tick=finest", "targeted tick=1"]
    with pytest.raises(AutarkicError, match="tick"):
        spec(FILE + '[settings]\ntick = "fine"')


def test_a_memory_limit_has_a_unit_and_can_be_added_to_a_sweep_under_way(spec):
    for text, size in {"500 MB": 5 * 10**8, "1.5gb": 15 * 10**8, "2 GiB": 2**31}.items():
        limited = spec(f'memory_limit = "{text}"\n{FILE}')
        assert (next(limited.jobs()).memory_limit, limited.digest) == (size, spec(FILE).digest)
    for bad in ("4", '"0 GB"', '"1.2.3 GB"', '"lots"'):
        with pytest.raises(AutarkicError, match="memory_limit"):
            spec(f"memory_limit = {bad}\n{FILE}")


def test_bidding_orders(spec, tmp_path):
    read = spec(
        '[[markets]]\nfamily = "procurement"\nsize = 4\n[settings]\ntick = 2\nengine = "array"\n'
        'order = ["all", "reversed", "seller2,seller1,seller3", "random", "random"]'
    )
    orders = [perform(job, tmp_path)["order"] for job in read.jobs()]
    sellers = ["seller1", "seller2", "seller3"]
    assert read.count == len(orders) == 10
    assert orders[:6] == [",".join(order) for order in itertools.permutations(sellers)]
    assert orders[6:8] == ["seller3,seller2,seller1", "seller2,seller1,seller3"]
    assert orders[8] == orders[9] in orders[:6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no market"),
        ("[[markets", "not valid TOML"),
        ("format = 2\nnovelty = 1", "reads only 1"),
        ("seeds = [1]\n" + FILE, "unknown key 'seeds'; did you mean 'seed'"),
        ("seed = 1.5\n" + FILE, "seed: expected a whole number"),
        ("seed = { from = 3, to = 1 }\n" + FILE, "ends before it starts"),
        ("seed = { to = 1 }\n" + FILE, "both of its ends"),
        ("seed = { from = 1, to = 2, step = 0.5 }\n" + FILE, "expected a whole number"),
        ("time_limit = 0\n" + FILE, "more than 0"),
        ("time_limit = true\n" + FILE, "time_limit must be a number"),
        ('plugins = ["absent.py"]\n' + FILE, "cannot read the plugin"),
        ('[markets]\nfile = "market.csv"', r"heading \[\[markets\]\]"),
        ('[[markets]]\nfile = "absent.csv"', r"\[\[markets\]\] 1: cannot read"),
        ('[[markets]]\nfile = "*.xlsx"', "no file in .* matches"),
        (FILE + 'family = "thin"', "either a file or a family"),
        (FILE + "size = 3", "size does not apply to a file"),
        (FAMILY + 'sheet = "a"', "sheet does not apply to a family"),
        (FILE + "sheet = 2024-01-01", "sheet: expected text in quotes"),
        (FAMILY + "size = 1", "at least 2"),
        ('[[markets]]\nfamily = "creator"', "did you mean 'creators'"),
        ('[[markets]]\nfamily = "subsidy"\nsize = 2', "takes no size"),
        (FILE + "[settings]\nepsilon = 0.2", "applies to none .* belongs to ladder"),
        (FILE + "[settings]\ntik = 1", "did you mean 'tick'"),
        (FILE + "[settings]\ntick = []", "empty list"),
        (FILE + "[settings]\ntick = [1, 0]", "more than 0"),
        (FILE + "[settings]\ntick = true", "expected a number"),
        (FILE + "[settings]\ncap = nan", "must be a number"),
        (FILE + '[settings]\nbelow_cost = "no"', "true or false"),
        (FILE + '[settings]\nengine = "fast"', "unknown engine"),
        (FILE + '[settings]\neffort = "some"', "effort must be"),
        (FILE + '[settings]\nprotocol = "open"', "unknown protocol"),
        (FILE + '[settings]\nselect = "best"', "unknown rule"),
        (FILE + '[settings]\nrequire = ["a", "b"]', "to try each in turn"),
        (f'plugins = "mine.py"\n{FILE}[settings]\nrequire = "act:hwo=1"', "hwo"),
        (FILE + '[settings]\norder = "funder"', "order leaves out"),
        (FILE + "[settings]\nsamples = 5", "opens with a draw"),
        (FILE + '[[mechanisms]]\nmechanism = "guess"\ntarget = 1', "does not apply to .* guess"),
        (FILE + '[[mechanisms]]\nmechanism = "predicted"', "needs --prediction"),
        (FILE + '[[mechanisms]]\nmechanism = "ladder"\nprotocol = "sealed"', "cannot hold ladder"),
        (FILE + '[[mechanisms]]\nmechanism = "ladder"\ngroup = "nobody"', "nobody"),
    ],
)
def test_a_bad_spec_is_refused_with_its_place(spec, text, message):
    with pytest.raises(AutarkicError, match=f"spec.toml.*{message}"):
        spec(text)


@pytest.mark.parametrize(
    "text",
    [
        "seed = { from = 0, to = 1e30 }\n" + FILE,
        "seed = { from = 1, to = 600000 }\n" + FILE + FAMILY,
        FAMILY + 'size = 40\n[settings]\norder = "all"',
        FILE + "[settings]\ntarget = { from = 1, to = 999 }\ncap = { from = 1, to = 999 }",
    ],
)
def test_too_many_jobs_are_refused(spec, text):
    with pytest.raises(LimitError, match="than the limit of"):
        spec(text)


def test_a_pattern_matches_files_in_order_but_never_the_results(spec, tmp_path):
    for name in ("z[1].csv", "out.csv"):
        (tmp_path / name).write_text(MARKET)
    read = spec('[[markets]]\nfile = "*.csv"')
    assert [seeded.source.name for seeded in read.sources] == ["market.csv", "z[1].csv"]


def test_the_digest_follows_contents_and_not_layout(spec, tmp_path):
    head = 'plugins = "mine.py"\n[[markets]]\nfile = "outer.toml"\n[settings]\n'
    (tmp_path / "outer.toml").write_text('agents = "market.csv"')
    first = spec(head + "tick = 0.5\ncap = 2").digest
    assert spec(head + "cap = 2 # enough\ntick = 0.50").digest == first

    def digest_with(name, text):
        (tmp_path / name).write_text(text)
        return read_spec(tmp_path / "spec.toml", tmp_path / "out.csv").digest

    assert digest_with("market.csv", MARKET.replace("\n", "\r\n")) == first
    changed = [
        digest_with("market.csv", MARKET.replace("2,1,0", "2,0.5,0")),
        digest_with("mine.py", PLUGIN + "\nasked = [1]"),
        spec(head + "tick = 0.5\ncap = 3").digest,
    ]
    assert len({first, *changed}) == 4


def test_the_digest_is_the_one_in_stored_results(spec):
    assert spec(FILE + "[settings]\ntick = 0.5").digest == "sha256-dd82774d9ed4821671ef"


def test_a_job_needs_no_file_of_the_user(spec, tmp_path):
    (tmp_path / "capped.toml").write_text(
        'agents = "market.csv"\n[valuation]\nkind = "capped"\ncap = "22/3"'
    )
    [job] = spec(
        '[[markets]]\nfile = "capped.toml"\n[settings]\neffort = 3\ntick = 1\nengine = "array"\n'
        'require = "act:how=nothing"',
        [str(tmp_path / "mine.py")],
    ).jobs()
    expected = solve(read_market(tmp_path / "capped.toml"), effort=3, tick=1, engine="array")
    for path in list(tmp_path.iterdir()):
        path.unlink()
    row = perform(job, tmp_path)
    assert Fraction(row["worst_value_exact"]) == expected.worst_value == Fraction(22, 3)


@pytest.mark.parametrize(
    ("settings", "status", "message"),
    [
        ('mechanism = "guess"\nlower = 11', "error", "is below lower"),
        ('mechanism = "ladder"\nepsilon = 0.001', "limit", "1,000 rounds"),
        ('tick = 0.0001\nengine = "gambit"', "limit", "cannot solve this game"),
    ],
)
def test_what_a_market_cannot_bear_is_a_row(spec, tmp_path, settings, status, message):
    [job] = spec(f"{FILE}[settings]\n{settings}").jobs()
    row = perform(job, tmp_path)
    assert row["status"] == status
    assert message in row["message"]
