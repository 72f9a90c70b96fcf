"""Sweeps of `bayesian` and `learn`, against the functions themselves."""

from fractions import Fraction

import pytest

import autarkic_gambit as ag
from autarkic_gambit.studies.sweeps.spec import read_spec
from tests.markets import PAIR

FILE = '[[markets]]\nfile = "pair.csv"\ncosts = "costs.csv"\n'
FAMILY = '[[markets]]\nfamily = "creators"\nsize = 2\n'


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "pair.csv").write_text("name,revenue,cost,value\nfunder,2,1,0\ncreator,0,,10\n")
    (tmp_path / "costs.csv").write_text("name,cost\ncreator,0.25\ncreator,0.75\n")

    def written(markets, settings):
        (tmp_path / "spec.toml").write_text(f"seed = 3\n{markets}[settings]\n{settings}\n")
        return tmp_path / "spec.toml", tmp_path / "rows.csv"

    return written


@pytest.mark.slow
def test_each_row_is_what_its_command_gives(spec):
    settings = 'command = ["bayesian", "learn"]\ncost_spread = 0.5\nlearner = "exp3"\nepisodes = 50'
    swept = ag.sweep(*spec(FILE, f"{settings}\ntarget = 8\ntick = 0.25"), workers=1)
    first, second = swept.rows()
    options = {"costs": {"funder": [0.5, 1.5], "creator": [0.25, 0.75]}, "tick": 0.25}
    solved = ag.bayesian(PAIR, ag.TargetedBafo(8), **options)
    learnt = ag.learn(PAIR, ag.TargetedBafo(8), learner="exp3", episodes=50, seed=3, **options)
    for row, result, own in ((first, solved, "informed_value"), (second, learnt, "regret")):
        assert row["worst_value_exact"] == row["best_value_exact"] == result.value
        assert row["trade_chance_exact"] == result.trade_chance
        assert row[f"{own}_exact"] == getattr(result, own)
        assert row["first_best_exact"] == solved.first_best == Fraction(55, 6)
    assert (first["scope"], second["scope"], first["learner"]) == ("one", "learned", None)
    assert "final strategies, and not of an equilibrium: 1." in " ".join(str(swept).split())


def test_a_setting_goes_to_the_commands_that_take_it(spec):
    settings = 'command = ["solve", "learn"]\nengine = "array"\nepisodes = [5, 6]'
    variants = read_spec(*spec(FAMILY, settings)).variants
    taken = [(it.settings.get("engine"), it.settings.get("episodes")) for it in variants]
    assert taken == [("array", None), (None, 5), (None, 6)]


def test_the_digest_covers_the_possible_costs(spec, tmp_path):
    paths = spec(FILE, 'command = "bayesian"')
    before = read_spec(*paths).digest
    (tmp_path / "costs.csv").write_text("name,cost\ncreator,0.25\ncreator,0.5\n")
    assert read_spec(*paths).digest != before


@pytest.mark.parametrize(
    ("markets", "settings", "message"),
    [
        (FAMILY, 'command = "lean"', "did you mean 'learn'"),
        (FAMILY, "episodes = 5", 'episodes applies only with command = "learn"'),
        (FAMILY, 'command = "learn"\nlearner = "exp4"', "did you mean 'exp3'"),
        (FAMILY, 'command = "learn"\nepisodes = 0', "at least 1"),
        (FAMILY, 'command = "learn"\nmechanism = "guess"', "not the mechanism guess"),
        (FAMILY, 'command = "bayesian"\nprotocol = "sealed"', "the sealed protocol"),
        (FAMILY, 'command = "bayesian"\ncost_spread = 20', "write 20% as 0.2"),
        (FAMILY + 'costs = "costs.csv"\n', "", "costs does not apply to a family"),
        (FILE, "", "costs applies only with command"),
        (FILE, 'command = ["solve", "bayesian"]', "'creator' has no cost"),
    ],
)
def test_a_spec_that_cannot_run_is_refused(spec, markets, settings, message):
    with pytest.raises(ag.AutarkicError, match=message):
        read_spec(*spec(markets, settings))
