"""A target as a share of the most value at true costs."""

from fractions import Fraction

import pytest

from autarkic_gambit import AutarkicError, TargetedBafo, bayesian, solve
from tests.markets import CREATORS, EXAMPLES, PAIR

# Of the creators' first-best, 603/34.
FOUR_FIFTHS = "1206/85"


@pytest.mark.parametrize(
    "line",
    ["solve --tick 2", "simulate", "explain --tick 2 --agent gossip", "solve --engine bounds"],
)
def test_a_share_is_the_same_as_its_amount(line, autarkic):
    command, *flags = line.split()
    by_share, by_amount = (
        autarkic(command, EXAMPLES / "creators.csv", *flags, "--target", it, "--json").json
        for it in ("80%", FOUR_FIFTHS)
    )
    assert by_share == by_amount


def test_an_export_takes_a_share(autarkic, tmp_path):
    for name, target in (("share", "50%"), ("amount", 5)):
        autarkic("export", EXAMPLES / "pair.csv", "--target", target, "-o", tmp_path / "game.efg")
        (tmp_path / "game.efg").rename(tmp_path / name)
    assert (tmp_path / "share").read_text() == (tmp_path / "amount").read_text()


@pytest.mark.parametrize("mechanism", [TargetedBafo(" 62.5 % "), "targeted:target=62.5%"])
def test_the_share_is_of_what_the_wish_allows(mechanism):
    options = {"effort": "integral", "engine": "bounds"}
    most = solve(CREATORS, **options).settings["target"]
    assert most < Fraction(603, 34)
    assert solve(CREATORS, mechanism, **options).settings["target"] == most * 5 / 8


@pytest.mark.parametrize("text", ["%", "-5%", "most%", "80%%", "%80", "100.1%"])
def test_a_bad_share_is_named(text):
    with pytest.raises(AutarkicError, match=f"'{text}' is (no share|over 100%)"):
        TargetedBafo(text)


@pytest.mark.parametrize("command", ["run", "serve"])
def test_a_live_auction_refuses_a_share(command, autarkic, tmp_path):
    files = ["--log", tmp_path / "log.jsonl"]
    files += ["--links", tmp_path / "links.csv", "--port", 0] * (command == "serve")
    refused = autarkic(command, EXAMPLES / "creators.csv", "--target", "80%", *files)
    assert (refused.status, "80% is a share" in refused.err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_private_costs_take_a_share_only_if_they_are_certain():
    assert bayesian(PAIR, TargetedBafo("50%"), costs={"funder": [1]}, tick=1).target == 5
    with pytest.raises(AutarkicError, match="uncertain costs"):
        bayesian(PAIR, TargetedBafo("50%"), costs={"funder": [1, 2]}, tick=1)
