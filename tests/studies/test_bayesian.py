"""The equilibrium under private costs, against induction by the definition, `solve` and Gambit."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import autarkic_gambit as ag
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.engines.array import blocks
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.studies.private.induction import equilibrium_strategies
from tests.definitions import Rules
from tests.markets import CREATORS, EFFORTS, EXAMPLES, PAIR, RULES, STEPS, markets, targets
from tests.solving.engines.rounds import game_of, random_game, reading_all_bids
from tests.studies.judges import gambit_profile, openspiel_regret, priors

CREATOR = {"creator": [0.25, 0.75]}


def by_definition(order, prior, menu, effort_at):
    """`best(bids, cost)`, and `ends(bids)`: the final bids that follow, with their chances."""

    @cache
    def best(bids, cost):
        agent = order[len(bids)]

        def rank(bid):
            effort = sum(chance * effort_at(end)[agent] for end, chance in ends((*bids, bid)))
            return (bid - cost) * effort, effort * (bid == cost), -bid

        return max(menu(cost), key=rank)

    @cache
    def ends(bids):
        if len(bids) == len(order):
            return [(bids, 1)]
        return [
            (end, chance * later)
            for cost, chance in prior[order[len(bids)]].items()
            for end, later in ends((*bids, best(bids, cost)))
        ]

    return best, ends


@pytest.mark.slow
@settings(max_examples=30)
@given(st.data(), markets(all_strategic=True), EFFORTS, RULES)
def test_every_figure_equals_brute_force(data, market, effort, rule):
    target, costs = data.draw(targets(market)), data.draw(priors(market))
    order = data.draw(st.permutations(range(len(market.agents))))
    names, rules = [market.names[a] for a in order], Rules(market, STEPS[effort], rule)
    options = {"effort": effort, "select": rule, "order": names, "tick": 1, "cap": 3}
    result = ag.bayesian(market, ag.TargetedBafo(target), costs=costs, **options)

    @cache
    def effort_at(end):
        bids = [end[order.index(agent)] for agent in range(len(order))]
        return rules.selected(order, target, bids) or [0] * len(order)

    prior = list(costs.values())
    best, ends = by_definition(order, prior, lambda c: [c, *range(int(c) + 1, 4)], effort_at)
    played = [(effort_at(end), chance) for end, chance in ends(())]
    assert result.value == sum(chance * rules.value(x) for x, chance in played)
    assert result.trade_chance == sum(chance for x, chance in played if any(x))
    for first in result.first_bids:
        after = [(effort_at(end), chance) for end, chance in ends((best((), first.cost),))]
        assert first.bid == best((), first.cost) == result.bid(names[0], first.cost)
        assert first.trade_chance == sum(chance for x, chance in after if any(x))
        assert first.utility == (first.bid - first.cost) * sum(p * x[order[0]] for x, p in after)

    most = Rules(market, STEPS[effort])
    informed = first_best = 0
    for drawn in product(*(each.items() for each in prior)):
        value = most.value(most.selected(order, 0, [cost for cost, _ in drawn]))
        chance = math.prod(chance for _, chance in drawn)
        informed += chance * target * (value >= target)
        first_best += chance * value
    assert (result.informed_value, result.first_best) == (informed, first_best)


@pytest.mark.parametrize("effort", ["continuous", "integral", 2])
@pytest.mark.parametrize("kind", ["plain", "wide", "forms", "wide forms", "all bids"])
def test_whole_strategies_equal_the_definition_in_every_way_of_selecting(effort, kind, monkeypatch):
    for limit in ("USUAL_CELLS", "FEWEST_CELLS", "MOST_CELLS"):
        monkeypatch.setattr(blocks, limit, 40)
    for seed in range(3):
        rng = random.Random(f"{kind} {seed}")
        finite = random_game(rng, effort, wide="wide" in kind, forms="forms" in kind)
        if kind == "all bids":
            market = ag.Market(CREATORS.agents[1:])
            finite = game_of(
                market, 8, BidGrid(Fraction(1), Fraction(6)), effort, **reading_all_bids(rng)
            )
        auction, grid = finite.auction, BidGrid(finite.grid.tick, finite.grid.cap)
        prior = [{cost: Fraction(1)} for cost in finite.costs]
        for agent in auction.order:
            rare = Fraction(1, rng.choice([2, 7, 10**12]))
            cost = finite.costs[agent]
            prior[agent] = {cost: 1 - rare, cost + grid.tick * rng.randint(1, 4) / 3: rare}
        listed = CostPrior(tuple(map(tuple, prior)), tuple(tuple(p.values()) for p in prior))
        game = PrivateGame(auction, auction.plan, listed, grid)
        select = selector(auction.wish(auction.plan))

        @cache
        def effort_at(end, finite=finite, select=select, plan=auction.plan):
            return select(finite.profile(plan, end)).effort or [0] * len(finite.costs)

        best, _ = by_definition(auction.order, prior, grid.bids, effort_at)
        found = equilibrium_strategies(game)
        assert game.counts == list(map(len, game.bids))
        for turn, agent in enumerate(auction.order):
            for earlier, cost in product(product(*game.bids[:turn]), prior[agent]):
                assert found.bid(auction.market.names[agent], cost, earlier) == best(earlier, cost)


@pytest.mark.slow
@settings(max_examples=30)
@given(st.data(), markets(all_strategic=True), EFFORTS, RULES)
def test_with_known_costs_it_ends_in_an_outcome_that_solve_lists(data, market, effort, rule):
    mechanism = ag.TargetedBafo(data.draw(targets(market)))
    options = {"effort": effort, "select": rule, "tick": 1, "cap": 4}
    ((outcome, chance),) = ag.bayesian(market, mechanism, costs={}, **options).outcomes
    listed = ag.solve(market, mechanism, engine="array", **options).outcomes
    assert chance == 1
    assert (outcome.effort, outcome.payments) in [(it.effort, it.payments) for it in listed]


@pytest.mark.slow
@settings(max_examples=30)
@given(st.data(), markets(all_strategic=True), EFFORTS, st.booleans())
def test_gambit_finds_no_regret_in_the_exported_game(data, market, effort, raw):
    mechanism = ag.TargetedBafo(data.draw(targets(market)))
    order = data.draw(st.permutations(market.names))
    costs = data.draw(priors(market, most=2))
    options = {"costs": costs, "effort": effort, "order": order, "tick": 1, "cap": 2}
    result = ag.bayesian(market, mechanism, **options)
    profile = gambit_profile(ag.to_gambit(market, mechanism, raw_payoffs=raw, **options), result)
    assert profile.agent_max_regret() == 0
    if raw:
        gains = sum(first.probability * first.utility for first in result.first_bids)
        assert profile.payoff(order[0]) == gains


def test_the_export_hides_other_costs_and_openspiel_finds_no_regret(tmp_path):
    options = {"costs": CREATOR | {"funder": {0.5: 0.9, 1.5: 0.1}}, "tick": 0.25}
    ag.write_efg(PAIR, ag.TargetedBafo(10), path := tmp_path / "game.efg", **options)
    funder, creator = ag.to_gambit(PAIR, ag.TargetedBafo(10), **options).players
    assert {it.label: len(it.members) for it in funder.infosets} == {"cost 0.5": 2, "cost 1.5": 2}
    sizes = {it.label: len(it.members) for it in creator.infosets}
    assert (len(sizes), sizes["cost 0.25 after 1"], sizes["cost 0.75 after 1.5"]) == (14, 1, 2)
    result = ag.bayesian(PAIR, ag.TargetedBafo(10), **options)
    assert openspiel_regret(path, PAIR.names, result) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_no_target_beats_the_one_that_is_called_best(effort):
    options = {
        "costs": {"gossip": [1, 3], "medicine": [3, 5]},
        "effort": effort,
        "tick": 2,
        "cap": 4,
    }
    best = ag.bayesian(CREATORS, **options)
    assert best.best_of_all
    assert best.value == ag.bayesian(CREATORS, ag.TargetedBafo(best.target), **options).value
    others = (ag.bayesian(CREATORS, ag.TargetedBafo(k / 2), **options) for k in range(40))
    assert max(other.value for other in others) <= best.value


def test_a_search_over_some_targets_says_so():
    result = ag.bayesian(PAIR, costs=CREATOR, select="max-surplus", tick=0.5)
    assert result.best_of_all is False
    assert result.value == max(tried.value for tried in result.targets)
    assert "one between them may do better" in " ".join(str(result).split())


def test_a_plugins_single_round_is_covered_and_its_other_plans_are_refused():
    def alone(market):
        return ag.Round([0], 0)

    def retry(market):
        return ag.Round([0, 1], 10, on_loss=ag.Round([0, 1], 5))

    result = ag.bayesian(PAIR, alone, costs=CREATOR, tick=0.25)
    assert (result.value, result.first_best, result.first_bids[0].bid) == (0, 10, 2)
    with pytest.raises(ag.AutarkicError, match="not the mechanism retry"):
        ag.bayesian(PAIR, retry, costs=CREATOR)


@pytest.mark.parametrize(
    ("given", "costs"),
    [
        ({"costs": CREATOR}, CREATOR),
        ({"cost_error": 0.3}, {name: [0.8, 1, 1.2] for name in PAIR.names}),
    ],
)
def test_advice_adds_the_equilibrium_at_its_target(given, costs):
    advice = ag.advise(PAIR, tick=0.25, samples=10, **given)
    mechanism = ag.TargetedBafo(advice.recommendation.independent.target)
    found, forecast = ag.bayesian(PAIR, mechanism, costs=costs, tick=0.25), advice.private_costs
    assert (forecast.value, forecast.trade_chance) == (found.value, found.trade_chance)
    assert "In one equilibrium of that game" in " ".join(str(advice).split())
    assert ag.advise(PAIR, tick=0.0001, samples=10, **given).private_costs is None


def test_advice_keeps_to_few_bids_when_amounts_are_large():
    market = ag.Market([ag.Agent("funder", 2500, 1000, 0), ag.Agent("creator", 0, 1700, 10)])
    # The funder's bids run from about 867 to 2,500, so a tick of 5 would give it over 300.
    assert ag.advise(market, cost_error=0.2, samples=10).private_costs.tick == 10


def test_costs_may_be_the_path_of_a_table():
    path = EXAMPLES / "pair-costs.csv"
    assert ag.bayesian(PAIR, ag.TargetedBafo(10), costs=path, tick=0.25).value == 5


@pytest.fixture
def pair(tmp_path):
    (tmp_path / "costs.csv").write_text("name,cost\ncreator,0.25\ncreator,0.75\n")
    return EXAMPLES / "pair.csv", "--costs", tmp_path / "costs.csv"


def test_the_funder_gambles_and_half_the_trades_are_lost(autarkic, pair):
    found = autarkic("bayesian", *pair, "--target", 10, "--tick", 0.25, "--json", "--exact").json
    assert [found[key] for key in ("value", "trade_chance", "informed_value")] == ["5", "1/2", "10"]
    assert [(first["cost"], first["bid"]) for first in found["first_bids"]] == [("1", "7/4")]


@pytest.mark.slow
def test_the_page_gives_a_command_that_makes_it_again(autarkic, pair, tmp_path):
    assert autarkic("bayesian", *pair, "--tick", 0.25, "--html", tmp_path / "it.html").status == 0
    page = (tmp_path / "it.html").read_text()
    assert "Value against the target" in page
    assert f"--costs {pair[2]}" in page
    assert "--target" not in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("bayesian --mechanism guess", "not the mechanism guess"),
        ("bayesian --mechanism ladder --group funder", "not the mechanism ladder"),
        ("bayesian --protocol sealed", "does not cover the sealed protocol"),
        ("bayesian --target 10 --tick 0.00001", "--tick 0.0005 would fit"),
        ("export --target 10 --tick 0.0001", "--tick 0.005 would fit"),
        ("export --target 10 --protocol descending", "does not cover the descending protocol"),
        ("export --target 10 --below-cost", "does not cover --below-cost"),
        ("export --target 10 --reduced", "does not cover --reduced"),
        ("export", "give --target"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(autarkic, pair, tmp_path, words, message):
    command, *flags = words.split()
    output = ["-o", tmp_path / "game.efg"] if command == "export" else []
    refused = autarkic(command, *pair, *flags, *output)
    assert (refused.status, refused.out) == (2, "")
    assert message in refused.err


def test_too_many_costs_are_refused_at_once():
    market = ag.generate("creators", size=300, seed=1)
    with pytest.raises(
        ag.AutarkicError, match=r"combinations of costs.*No tick of any use would fit"
    ):
        ag.bayesian(market, costs={name: [1, 2] for name in market.names})


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (("creator", 0.25), "sees is 1, not 0"),
        (("creator", 0.5, [1]), "0.5 is not a possible cost of 'creator'"),
        (("creator", 0.25, [1.1]), "1.1 is not a bid of 'funder'"),
    ],
)
def test_a_move_that_is_not_in_the_game_is_refused(move, message):
    with pytest.raises(ag.AutarkicError, match=message):
        ag.bayesian(PAIR, ag.TargetedBafo(10), costs=CREATOR, tick=0.25).bid(*move)
