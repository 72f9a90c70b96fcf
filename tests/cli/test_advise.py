import re
import shlex

import pytest

from autarkic_gambit import AutarkicError, advise, read_market
from tests.markets import EXAMPLES
from tests.reports.pages import Page

CREATORS, PAIR = EXAMPLES / "creators.csv", EXAMPLES / "pair.csv"
FEW = ["--samples", 10, "--tick", 1]
HEADER = "name,revenue,cost_low,cost_high,value\n"
RANGES = HEADER + "funder,2,0.5,1.5,0\ncreator,0,1,2,10\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="market.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_the_three_ways_to_give_uncertainty(autarkic, saved):
    def advised(*words):
        return autarkic("advise", *words, *FEW, "--json", "--exact").json

    by_error = advised(CREATORS, "--cost-error", "20%")
    assert by_error["first_best"] == {"low": "483/34", "high": "18"}
    assert (by_error["safe_target"], by_error["recommendation"]["target"]) == ("483/34", "71/5")
    assert advised(saved(RANGES))["first_best"] == {"low": "5/2", "high": "10"}
    prior = saved("name,cost,probability\nfunder,0.5,0.9\nfunder,1.5,0.1", "prior.csv")
    best = {"target": "10", "chance": "9/10", "value": "9", "first_best": "19/2", "estimate": None}
    assert advised(PAIR, "--costs", prior)["independent"] == best
    assert advised(PAIR, "--costs", prior, "--risk", "5%")["independent"]["target"] == "5"
    assert advise(read_market(PAIR), costs=prior, samples=10).independent.value == 9
    assert advise(read_market(saved(RANGES)), samples=10).safe_target == 2.5


@pytest.mark.parametrize(("tick", "most"), [(500, "$1,000.00"), (2000, "$0.00")])
def test_profits_name_the_step_that_they_depend_on(autarkic, saved, tick, most):
    """Hiring both leaves $1,000 over, and a bid of $2,000 would ask for $1,500 of it."""
    market = saved("name,revenue,cost,value\na,$2000,$500,1\nb,$0,$500,1\n")
    flags = ["--cost-error", "20%", "--effort", "integral", "--samples", 10, "--tick", tick]
    top = " ".join(autarkic("advise", market, *flags).out.split()).partition("Method ---")[0]
    assert f"profit over every order, with bids in steps of ${tick:,}.00," in top
    assert re.search(r" a \S+ \S+ (\S+) b ", top)[1] == most


def test_the_headline_owns_that_a_descending_price_stops_only_on_a_step(autarkic, saved):
    flags = [saved(RANGES), "--protocol", "descending", "--tick", 1]
    headline = " ".join(autarkic("advise", *flags, "--samples", 10).out.split("\n\n")[0].split())
    assert headline.startswith("Ask for a value of 2.5.")
    assert "fall in steps of 1, so that holds only if your estimates allow a step more" in headline
    for cost, trades in [(1.5, False), (0.5, True)]:
        bids = saved(f"name,bid\nfunder,{cost}\ncreator,2", "bids.csv")
        held = autarkic("run", *flags, "--target", 2.5, "--bids", bids, "--json")
        assert held.json["traded"] is trades


def test_the_advised_commands_hold_the_auction(autarkic, saved):
    market = saved("Who;revenue;Min (€);Max (€);value\nfunder;2;0,5;1,5;0\ncreator;0;1;2;10\n")
    columns = ["name=Who", "cost_low=Min (€)", "cost_high=Max (€)"]
    flags = [word for column in columns for word in ("--column", column)]
    done = autarkic("advise", market, *flags, *FEW, "--effort", 4, "--order", "reversed")
    assert done.out.startswith("Ask for a value of 2.5.")
    assert done.err == ""
    highest = saved("name,bid\nfunder,1.5\ncreator,2", "bids.csv")
    commands = [shlex.split(line)[1:] for line in re.findall("autarkic run .*", done.out)]
    held, *others = (autarkic(*words, "--bids", highest, "--json").json for words in commands)
    assert (held["value"], held["settings"]["order"]) == (2.5, ["creator", "funder"])
    assert [other["settings"]["mechanism"] for other in others] == ["guess", "ladder"]


@pytest.mark.parametrize(
    ("market", "flags", "says"),
    [
        (CREATORS, [], r"(?s)--cost-error 20%.*cost_low, cost_high.*--costs FILE"),
        (HEADER + "a,2,1,2,0\nb,0,3,2,1", [], "row 3, column 'cost_low'.*above cost_high"),
        (HEADER + "a,2,1,,0", [], "row 2, column 'cost_high': the bound is missing"),
        (HEADER + "a,2,1,x,0", [], "row 2, column 'cost_high'.*not a number"),
        (HEADER + "a,$2,€1,€2,0", [], "row 2.*not in the currency"),
        ("name,revenue,cost_low,value\na,2,1,0", [], "lacks 'cost_high'"),
        ("name,revenue,cost,cost_low,cost_high,value\na,2,5,1,2,0", [], "row 2.*outside its range"),
        (RANGES, ["--cost-error", "5%"], "both --cost-error and cost_low.*row of 'funder'"),
        ("name,revenue,value\na,2,1", ["--cost-error", "5%"], "agent 'a' has no cost"),
        (CREATORS, ["--cost-error", "20"], "at most 100%.*for 20%, write the sign"),
        (CREATORS, ["--cost-error=-5%"], "must not be negative"),
        (CREATORS, ["--cost-error", "5%", "--risk", "some"], "--risk must be a number"),
        (CREATORS, ["--cost-error", "5%", "--samples", 1], "samples must be from 10"),
        (CREATORS, ["--cost-error", "5%", "--protocol", "sealed"], "guarantee nothing"),
    ],
)
def test_bad_input_is_named(autarkic, saved, market, flags, says):
    done = autarkic("advise", saved(market) if isinstance(market, str) else market, *flags)
    assert (done.status, done.out) == (2, "")
    assert re.search(says, done.err), done.err


def test_in_python_a_bad_range_names_its_agent_and_only_when_it_is_used(saved):
    market = read_market(saved(HEADER + "a,2,3,2,0"))
    with pytest.raises(AutarkicError, match="agent 'a', cost_low: it is above"):
        advise(market)


def test_a_market_that_can_fund_nothing(autarkic, saved, tmp_path):
    market = saved("name,revenue,cost,value\na,0,1,5")
    done = autarkic("advise", market, "--cost-error", "5%", "--html", tmp_path / "page.html")
    assert done.out.startswith("Do not hold this auction")


@pytest.mark.slow
def test_the_page_is_for_a_manager_and_its_command_repeats_it(autarkic, saved, tmp_path):
    market = saved('name,revenue,cost,value\n<b>,"$2,500","$1,000",0\ncreator,$0,"$1,700",10')
    flags = ["--cost-error", "20%", "--risk", "10%", "--html"]
    first = autarkic("advise", market, *flags, tmp_path / "first.html")
    html = (tmp_path / "first.html").read_text(encoding="utf-8")
    top, foot = (re.sub("<.*?>", "", part) for part in html.split("<h2>Method</h2>"))
    for words in ("Ask for a value", "autarkic run", "The risk", "know each other", "$0.00"):
        assert words in top
    assert not re.search("tick|engine|maximin|equilibri", top)
    assert "The seed is 0" in foot
    page = Page(html)
    assert "<b>" in page.texts["td"]
    assert {"guaranteed value", "chance of trade"} <= set(next(iter(page.pictures.values())))
    assert autarkic(*shlex.split(page.texts["pre"][-1])[1:]).out == first.out
