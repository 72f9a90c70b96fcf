import pytest

from autarkic_gambit import Agent, AutarkicError, read_market

APPLICANTS = "name,cost,value\na,100,1\nb,150,2\nc,200,2\n"
FILES = {
    "list.csv": APPLICANTS,
    "list.json": '[{"name": "a", "cost": 100, "value": 1}]',
    "capped.toml": 'agents = "list.csv"\n[valuation]\nkind = "capped"\ncap = 3\n',
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.mark.parametrize("name", FILES)
def test_a_budget_stands_in_for_revenues(folder, name):
    market = read_market(folder / name, budget="$1,250")
    assert market.agents[-1] == Agent("budget", 1250, 0, strategic=False)
    assert (market.agents[0].revenue, market.currency) == (0, "$")
    with pytest.raises(AutarkicError, match="revenue"):
        read_market(folder / name)


def test_it_adds_to_a_budget_in_the_file_and_must_be_in_its_currency(tmp_path):
    path = tmp_path / "market.csv"
    path.write_text("name,revenue,cost,value,strategic\nbudget,€5,0,0,no\n", encoding="utf-8")
    assert read_market(path, budget=2).names == ("budget", "budget 2")
    with pytest.raises(AutarkicError, match="currency"):
        read_market(path, budget="$2")


def test_the_advised_command_and_a_replay_take_the_budget(autarkic, folder):
    market, bids, log = folder / "list.csv", folder / "bids.csv", folder / "log"
    advice = autarkic("advise", market, "--budget", 275, "--cost-error", "10%", "--json").json
    assert advice["recommendation"]["command"].endswith("--target 3 --budget 275")
    bids.write_text(APPLICANTS.replace("cost", "bid"))
    autarkic("run", market, "--budget", 275, "--target", 3, "--bids", bids, "--log", log)
    assert autarkic("run", market, "--budget", 275, "--resume", log, "--json").json["traded"]
    assert "--budget" in autarkic("run", market, "--budget", 276, "--resume", log).err


def test_the_advised_command_keeps_a_currency_that_only_the_costs_show(autarkic, folder):
    (market := folder / "dollars.csv").write_text("name,cost,value\na,$100,1\n")
    advice = autarkic("advise", market, "--budget", 275, "--cost-error", "10%", "--json").json
    assert "$275" in advice["recommendation"]["command"]


def test_a_count_of_those_hired_is_said_to_include_it(autarkic, folder):
    words = "--budget", 275, "--effort", "integral", "--require", "hire-at-most:count=2"
    assert "add 1 to the count" in autarkic("simulate", folder / "list.csv", *words).err
