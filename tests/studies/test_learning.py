"""Learners, and the scores of their strategies against Gambit, OpenSpiel and `solve`."""

import json
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_gambit as ag
from autarkic_gambit.hooks.builtin_learners import Exp3, QLearning
from autarkic_gambit.studies.learning import scores
from tests.markets import CREATORS, EFFORTS, EXAMPLES, PAIR, markets, targets
from tests.studies.judges import gambit_profile, openspiel_regret, priors

PROTOCOLS = st.sampled_from(["sequential", "sealed"])
COSTS = {"funder": {0.5: 0.9, 1.5: 0.1}, "creator": [0.25, 0.75]}


class Arbitrary:
    """Has a fixed strategy with no sense in it, on the path of play or off it."""

    def __init__(self, market):
        self.told = []

    def bid(self, situation, random):
        return self.strategy(situation)

    def learn(self, situation, bid, payoff):
        self.told.append((situation, bid, payoff))

    def strategy(self, situation):
        return random.Random(repr(situation)).choice(situation.bids[:3])


@pytest.mark.slow
@settings(max_examples=40)
@given(st.data(), markets(all_strategic=True), EFFORTS, PROTOCOLS)
def test_the_regret_is_gambits(data, market, effort, protocol):
    mechanism = ag.TargetedBafo(data.draw(targets(market)) / 2)
    options = {"costs": data.draw(priors(market, most=2)), "effort": effort, "protocol": protocol}
    options |= {"order": data.draw(st.permutations(market.names)), "tick": 1, "cap": 2}
    result = ag.learn(market, mechanism, learner=Arbitrary, episodes=1, **options)
    profile = gambit_profile(ag.to_gambit(market, mechanism, raw_payoffs=True, **options), result)
    # Each agent moves once, so its best reply is the best action at each information set.
    gains = [
        sum(
            chance * profile.infoset_regret(infoset)
            for infoset in player.infosets
            if (chance := profile.infoset_prob(infoset))
        )
        for player in profile.game.players
    ]
    assert result.regret == max(gains)


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
@pytest.mark.parametrize("learner", ["q-learning", "exp3"])
def test_the_regret_is_openspiels(learner, protocol, tmp_path):
    options = {"costs": COSTS, "protocol": protocol, "tick": 0.25}
    result = ag.learn(PAIR, ag.TargetedBafo(6), learner=learner, episodes=4, **options)
    ag.write_efg(PAIR, ag.TargetedBafo(6), tmp_path / "game.efg", raw_payoffs=True, **options)
    theirs = openspiel_regret(tmp_path / "game.efg", PAIR.names, result)
    assert float(result.regret) == pytest.approx(theirs)
    assert result.regret > 0


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
def test_an_outcome_is_that_of_an_spe_just_if_solve_lists_it(protocol):
    options = {"protocol": protocol, "tick": 0.25}
    solution = ag.solve(PAIR, ag.TargetedBafo(5), **options)
    result = ag.learn(PAIR, ag.TargetedBafo(5), episodes=12, runs=30, **options)
    listed = [(outcome.effort, outcome.payments) for outcome in solution.outcomes]
    found = [(run.outcome.effort, run.outcome.payments) in listed for run in result.runs]
    assert [run.spe_outcome for run in result.runs] == found
    assert set(found) == {True, False}
    assert result.equilibrium_value == (solution.worst_value, solution.best_value)
    assert result.value == sum(run.outcome.value for run in result.runs) / 30


def test_exp3_leaves_a_tick_for_an_agent_who_would_otherwise_gain_next_to_nothing():
    result = ag.learn(PAIR, ag.TargetedBafo(5), learner="exp3", tick=0.25, episodes=3000)
    assert (result.value, result.regret, result.spe_outcome) == (5, Fraction(1, 4), False)
    assert result.runs[0].outcome.bids == {"funder": Fraction(5, 4), "creator": Fraction(3, 2)}


def test_q_learners_find_the_one_equilibrium_of_a_small_game():
    result = ag.learn(PAIR, ag.TargetedBafo(5), tick=0.25, episodes=3000)
    assert (result.value, result.regret, result.spe_outcome) == (5, 0, True)
    assert result.runs[0].outcome.bids == {"funder": Fraction(3, 2), "creator": 1}
    assert result.curve[-1].trade_chance > result.curve[0].trade_chance
    assert "creator 0.5 1 0.5" in " ".join(str(result).split())


@pytest.mark.parametrize("kind", [QLearning, Exp3])
def test_regret_against_the_best_bid_shrinks(kind):
    situation = ag.Situation(0, Fraction(0), (), tuple(map(Fraction, range(5))))
    hired, learner, dice = [1, 0.9, 0.8, 0.2, 0.1], kind(None), random.Random(1)
    regrets = []
    for _ in range(8000):
        bid = learner.bid(situation, dice)
        learner.learn(situation, bid, float(bid) * (dice.random() < hired[int(bid)]))
        regrets.append(1.6 - float(bid) * hired[int(bid)])
    assert learner.strategy(situation) == 2
    assert sum(regrets[-2000:]) / 2000 < min(0.1, sum(regrets[:100]) / 100)


@pytest.mark.parametrize("protocol", ["sequential", "sealed"])
def test_a_learner_is_told_its_cost_its_payoff_and_only_the_bids_it_may_see(protocol):
    made = []

    def kept(market):
        made.append(Arbitrary(market))
        return made[-1]

    options = {"costs": COSTS, "protocol": protocol, "tick": 0.25}
    result = ag.learn(PAIR, ag.TargetedBafo(0), learner=kept, episodes=1000, **options)
    values = []
    for (first, ask, gain), (second, bid, payoff) in zip(*(it.told for it in made), strict=True):
        assert (first.earlier, second.earlier) == ((), (ask,) * (protocol == "sequential"))
        effort = min(1, (2 - ask) / bid)
        assert gain == (float(ask - first.cost) or 0.00025)
        assert payoff == pytest.approx(effort * (bid - second.cost or 0.00025))
        values.append(10 * effort)
    assert 70 < sum(first.cost == 1.5 for first, *_ in made[0].told) < 130
    assert (result.curve[-1].episode, len(result.curve)) == (1000, 100)
    assert result.curve[-1].value == pytest.approx(sum(values[-10:]) / 10)


def test_a_seed_gives_the_same_run_alone_or_among_others():
    def runs(**options):
        return ag.learn(PAIR, ag.TargetedBafo(6), costs=COSTS, episodes=200, **options).runs

    first, second = runs(seed=4, runs=2)
    assert (first, second) == (*runs(seed=4), *runs(seed=5))
    assert first.curve != second.curve


def test_sampled_scores_say_so_and_are_near_the_exact_ones(monkeypatch):
    costs = {name: [1, 1.5, 2, 2.5, 3] for name in CREATORS.names}
    options = {"costs": costs, "learner": Arbitrary, "episodes": 1, "tick": 1, "cap": 5}
    exact = ag.learn(CREATORS, ag.TargetedBafo(16), protocol="sealed", **options)
    monkeypatch.setattr(scores, "MOST_EXACT_WORK", 0)
    monkeypatch.setattr(scores, "SAMPLES", 600)
    sampled = ag.learn(CREATORS, ag.TargetedBafo(16), protocol="sealed", **options)
    low, high = sampled.estimate.interval
    assert exact.estimate is None
    assert 0 < low < exact.value < high < low + 2
    assert sampled.trade_chance == pytest.approx(exact.trade_chance, abs=0.05)
    assert sampled.regret == pytest.approx(exact.regret, rel=0.25)
    assert "an estimated value" in " ".join(str(sampled).split())


PLUGIN = """\
from autarkic_gambit import hookimpl


class Mine:
    def __init__(self, market, markup: int = 0):
        self.markup = markup

    def bid(self, situation, random):
        return {bid}

    def learn(self, situation, bid, payoff):
        {learn}

    def strategy(self, situation):
        return {strategy}


@hookimpl
def autarkic_learners():
    return {{"mine": Mine}}
"""


@pytest.fixture
def with_plugin(autarkic, tmp_path, monkeypatch):
    def run(*words, **lines):
        monkeypatch.chdir(tmp_path)
        usual = {"bid": "situation.cost", "learn": "pass"}
        usual["strategy"] = "float(situation.cost) + self.markup / 4"
        (tmp_path / "plug.py").write_text(PLUGIN.format(**usual | lines))
        flags = ["--target", 5, "--tick", 0.25, "--episodes", 5, "--plugin", "plug.py"]
        return autarkic("learn", EXAMPLES / "pair.csv", *flags, *words)

    return run


def test_a_plugin_adds_a_learner(with_plugin, autarkic):
    found = with_plugin("--learner", "mine:markup=1", "--json", "--exact").json
    assert [found[key] for key in ("value", "trade_chance", "regret")] == ["6", "1", "1/10"]
    assert found["curve"][-1] == {"episode": 5, "value": 10, "trade_chance": 1}
    entries = json.loads(autarkic("plugins", "list", "--plugin", "plug.py", "--json").out)[
        "entries"
    ]
    assert [it["name"] for it in entries if it["kind"] == "learner"] == [
        "q-learning",
        "exp3",
        "mine",
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ({"bid": "1 / 0"}, "failed at plug.py, line 9: ZeroDivisionError"),
        ({"learn": "raise SystemExit"}, "failed at plug.py, line 12: SystemExit"),
        ({"strategy": "situation.price"}, "failed at plug.py, line 15: AttributeError"),
        ({"bid": "1.1"}, "(plug.py, line 8): it bid '1.1', which is off the grid"),
        ({"bid": "0.75"}, "(plug.py, line 8): it bid '0.75', which is off the grid"),
        ({"strategy": "None"}, "(plug.py, line 14): it bid 'None', which is off the grid"),
    ],
)
def test_a_failing_learner_is_blamed_with_its_plugin_and_line(with_plugin, lines, message):
    failed = with_plugin("--learner", "mine", **lines)
    assert failed.status == 2
    assert f"the learner 'mine' of plugin 'plug' {message}" in failed.err
    assert "agent: 'funder'; cost: 1" in failed.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--mechanism guess", "not the mechanism guess"),
        ("--protocol descending", "does not cover the descending protocol"),
        ("--tick 0.00001", "the limit is 2,000,000. --tick 0.001 would fit"),
        ("--episodes 0", "episodes must be at least 1"),
        ("--runs 101", "past the limit of 100"),
        ("--learner exp4", "did you mean 'exp3'"),
        ("--learner q-learning:rate=2", "'rate' is at most 1"),
    ],
)
def test_bad_settings_are_refused(autarkic, flags, message):
    refused = autarkic("learn", EXAMPLES / "pair.csv", *flags.split())
    assert (refused.status, refused.out) == (2, "")
    assert message in refused.err


def test_many_agents_are_pointed_to_sealed_bids():
    market = ag.generate("creators", size=40, seed=1)
    with pytest.raises(ag.AutarkicError, match="--protocol sealed"):
        ag.learn(market, tick=0.5, cap=5)
    result = ag.learn(market, tick=1, cap=4, protocol="sealed", episodes=20)
    assert (result.estimate, result.spe_outcome, result.equilibrium_value) == (None, None, None)


@pytest.mark.slow
def test_the_page_draws_each_seed_against_the_equilibrium(tmp_path):
    result = ag.learn(PAIR, ag.TargetedBafo(5), tick=0.25, episodes=300, runs=3)
    result.write_figures(tmp_path)
    picture = (tmp_path / "learning.svg").read_text()
    assert all(f">{label}<" in picture for label in ("each seed", "their mean", "equilibrium"))
    assert len(result.to_frame()) == 300
