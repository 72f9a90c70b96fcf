"""Coalitions, held to the definition by brute force."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit import (
    Agent,
    Ask,
    AutarkicError,
    BafoLadder,
    GuessAndBafo,
    Market,
    Pay,
    TargetedBafo,
    explain,
    generate,
    market_strategy,
    solve,
    subgame_perfect,
    to_gambit,
    truthful,
    write_market,
)
from autarkic_gambit.solving.engines.array import blocks
from autarkic_gambit.solving.equilibria.marked_tree import marked_tree
from autarkic_gambit.solving.gambit.subgames import equilibrium_outcomes
from tests import definitions as brute

CARTEL = Market(
    [Agent("a", 0, 1, 4), Agent("b", 0, 1, 3), Agent("c", 0, 3, 2), Agent("funder", 4, 0, 1)]
)
GRID = {"tick": 1, "cap": 5}


@st.composite
def rounds(draw):
    """A market, the brute force's rules and tree, and the same as arguments of `solve`."""
    market = draw(market_strategy((3, 4), revenues=(0, 3), costs=[0, 1, 1.5], values=(0, 5)))
    size = len(market.agents)
    order, drawn = (draw(st.permutations(range(size))) for _ in range(2))
    splits = [[drawn[:2]], [drawn[:3]], [drawn[:2], drawn[2:]]][: size - 1]
    coalitions = draw(st.sampled_from(splits))
    steps, target = draw(st.sampled_from([None, 1, 2])), draw(st.integers(0, 6))
    select, below = draw(st.sampled_from(["max-value", "max-surplus"])), draw(st.booleans())
    rules, cap = brute.Rules(market, steps, select, coalitions=coalitions), 6 - size
    keywords = {
        "mechanism": TargetedBafo(target),
        "coalition": [[market.names[agent] for agent in each] for each in coalitions],
        "order": [market.names[agent] for agent in order],
        "protocol": draw(st.sampled_from(["sequential", "descending"])),
        "effort": steps or "continuous",
        "select": select,
        "tick": 1,
        "cap": cap,
        "below_cost": below,
    }
    return rules, brute.round_tree(rules, order, target, (Fraction(1), cap, below)), keywords


def utility(rules, agent, leaf):
    return rules.preference(agent, [(leaf, 1)])[0]


@pytest.mark.slow
@settings(max_examples=20)
@given(rounds())
def test_both_engines_find_the_outcomes_of_the_definition(case):
    rules, tree, keywords = case
    leaves = brute.outcomes_by_induction(rules, tree)
    for engine in ("gambit", "array"):
        solution = solve(rules.market, engine=engine, **keywords)
        assert brute.leaves_of(solution) == leaves
    with pytest.MonkeyPatch.context() as patch:  # So that some movers lie outside the blocks.
        patch.setattr(blocks, "MOST_CELLS", 4)
        assert brute.leaves_of(solve(rules.market, engine="array", **keywords)) == leaves
    for members, found in zip(rules.coalitions, solution.coalition_profits.values(), strict=True):
        gains = [utility(rules, members[0], leaf) for leaf in leaves]
        assert (found.least, found.most) == (min(gains), max(gains))
    assert not solution.guarantee.proved
    assert solution.guarantee.holds or keywords["below_cost"]
    marked = [n.deal for n in marked_tree(solution._game).walk() if n.played and not n.children]
    nothing = rules.leaf(None, rules.costs)
    assert {brute.Leaf(d.effort, d.payments) if d else nothing for d in marked} == leaves


@pytest.mark.slow
@settings(max_examples=25)
@given(rounds())
def test_the_export_and_the_explanation_agree_with_the_definition(case):
    rules, tree, keywords = case
    market = rules.market
    game = to_gambit(market, **keywords)
    assert len(game.players) == len(market.agents) - sum(len(c) - 1 for c in rules.coalitions)
    raw = to_gambit(market, raw_payoffs=True, **keywords)
    paid = {o.label: tuple(o[player] for player in raw.players) for o in raw.outcomes}
    firsts = [market.names.index(player.label[0]) for player in game.players]
    assert {paid[label] for label, _ in equilibrium_outcomes(game)} == {
        tuple(utility(rules, agent, leaf) for agent in firsts)
        for leaf in brute.outcomes_by_induction(rules, tree)
    }
    after = [brute.outcomes_by_induction(rules, child) for child in tree.children]
    floor = max(min(utility(rules, tree.agent, leaf) for leaf in own) for own in after)
    assert explain(market, agent=market.names[tree.agent], **keywords).floor == floor


@pytest.mark.slow
@settings(max_examples=25)
@given(
    market_strategy(3, revenues=(0, 2), costs=(0, 1), values=(0, 3)),
    st.sampled_from([(0, 1), (0, 2), (1, 2), (0, 1, 2)]),
)
def test_a_ladder_has_the_equilibria_of_its_whole_tree(market, members):
    rules, half = brute.Rules(market, coalitions=[members]), Fraction(1, 2)
    tree = brute.ladder_tree(rules, [[0, 1], [2]], 1, Fraction(5, 4), half, half, (Fraction(1), 1))
    lotteries = brute.lotteries_by_induction(rules, tree)
    values = [sum(p * rules.value(leaf.effort) for leaf, p in each) for each in lotteries]
    gains = [rules.preference(members[0], each)[0] for each in lotteries]
    ladder = BafoLadder(start=1, upper=1.25, epsilon=half, delta=half, group="a,b")
    names = [market.names[agent] for agent in members]
    found = solve(market, ladder, coalition=names, effort="integral", tick=1, cap=1)
    assert (found.scope, found.worst_value, found.best_value) == ("all", min(values), max(values))
    (profit,) = found.coalition_profits.values()
    assert (profit.least, profit.most) == (min(gains), max(gains))


@pytest.mark.slow
def test_rivals_who_collude_raise_their_price(autarkic, tmp_path):
    write_market(CARTEL, path := tmp_path / "cartel.csv")
    flags = [path, "--target", 4, "--tick", 1, "--cap", 5, "--coalition", "a,b"]
    found = autarkic("solve", *flags, "--json", "--exact").json
    assert (found["worst_value"], found["best_value"]) == ("21/5", "21/5")
    assert found["coalition_profits"] == {"a+b": {"least": "16/5", "most": "16/5"}}
    assert found["settings"]["coalition"] == ["a,b"]
    text = " ".join(autarkic("solve", *flags, "--html", tmp_path / "page.html").out.split())
    assert "coalition a+b bids as one player, and gains 3.2" in text and "proved" not in text
    assert "--coalition a,b" in (tmp_path / "page.html").read_text()
    assert "the coalition a+b gains 3.2" in autarkic("explain", *flags, "--agent", "b").out
    assert autarkic("export", *flags, "-o", tmp_path / "game.efg").status == 0
    assert subgame_perfect(tmp_path / "game.efg").players == ("a+b", "c", "funder")
    assert '"after a=1; for b"' in (tmp_path / "game.efg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("cells", [4, blocks.MOST_CELLS])
def test_the_arrays_are_right_where_colluding_changes_the_outcome(cells, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_CELLS", cells)
    rules = brute.Rules(CARTEL, None, coalitions=[(0, 1)])
    tree = brute.round_tree(rules, range(4), 4, (Fraction(1), 4))
    joined, apart = (
        brute.leaves_of(solve(CARTEL, TargetedBafo(4), tick=1, coalition=given, engine="array"))
        for given in ("a,b", ())
    )
    assert joined == brute.outcomes_by_induction(rules, tree) != apart


def test_the_bonus_for_many_members_at_cost_outweighs_no_gain():
    market = Market([Agent(name, 1, 0, 1) for name in "abcd"] + [Agent("e", 0, 3, 9, False)])
    game = to_gambit(market, TargetedBafo(0), coalition="a,b,c,d", tick=0.2, cap=0.2)
    payoffs = sorted(outcome[player] for outcome in game.outcomes for player in game.players)
    assert 0 < payoffs[0] < Fraction(1, 5) < payoffs[1]


def test_a_guess_averages_over_its_targets():
    keywords = {"coalition": "a,b", **GRID}
    gains = [solve(CARTEL, TargetedBafo(t), **keywords).coalition_profits["a+b"] for t in (4, 8)]
    found = solve(CARTEL, GuessAndBafo(lower=4, upper=8), **keywords).coalition_profits["a+b"]
    assert found.least == sum(each.least for each in gains) / 2


def test_a_claim_to_be_truthful_is_not_trusted():
    @truthful
    def second_price(market):
        def then(bids):
            first = bids[0] <= bids[1]
            return Pay([first, not first], [bids[1] * first, bids[0] * (not first)])

        return Ask([0, 1], then)

    market = Market([Agent("a", 5, 1, 1), Agent("b", 5, 2, 1)])
    found = solve(market, second_price, coalition="a,b", **GRID)
    assert (found.scope, found.coalition_profits["a+b"].least) == ("all", 4)


@pytest.mark.parametrize("given", ["b,a", ["b", "a"], [("b", "a")], ["b, a"], iter(["b,a"])])
def test_a_coalition_can_be_written_in_several_ways(given):
    assert solve(CARTEL, coalition=given, tick=2).settings["coalition"] == ("b,a",)


@pytest.mark.parametrize("select", ["max-value", "max-surplus"])
@pytest.mark.parametrize("engine", ["search", "threshold", "bounds"])
def test_an_engine_whose_proof_does_not_cover_it_refuses(engine, select):
    keywords = {"engine": engine, "select": select, "effort": "integral", **GRID}
    with pytest.raises(AutarkicError, match=r"--coalition joins some.*gambit would solve"):
        solve(CARTEL, coalition="a,b", **keywords)
    with pytest.raises(AutarkicError, match=f"the {engine} engine"):
        explain(CARTEL, agent="a", coalition="a,b", **keywords)


@pytest.mark.parametrize("tick", [None, "finest", 0.01])
def test_a_large_market_is_refused_and_not_bounded(tick):
    market = generate("creators", size=40)
    with pytest.raises(AutarkicError, match="--coalition joins some"):
        solve(market, coalition=market.names[:2], tick=tick)


LADDER = BafoLadder(start=1, epsilon=0.9, group="a,c")


@pytest.mark.parametrize(
    ("function", "keywords", "message"),
    [
        (solve, {"coalition": "a"}, "two or more"),
        (solve, {"coalition": ""}, "two or more"),
        (solve, {"coalition": "a,a"}, "twice"),
        (solve, {"coalition": "a,fnder"}, "did you mean 'funder'"),
        (solve, {"coalition": ["a,b", "b,c"]}, "'b' is in two"),
        (solve, {"coalition": "a,budget"}, "not strategic"),
        (solve, {"protocol": "sealed"}, "made in turn"),
        (solve, {"mechanism": LADDER, "engine": "array"}, "whole tree"),
        (to_gambit, {"mechanism": LADDER, "round": 1}, "a coalition may lose one round"),
        (to_gambit, {"reduced": True}, "--coalition joins some"),
        (to_gambit, {"costs": {"a": [1, 2]}}, "does not cover --coalition"),
    ],
)
def test_what_is_not_covered_is_refused(function, keywords, message):
    market = Market([*CARTEL.agents, Agent("budget", 1, 0, 0, False)])
    with pytest.raises(AutarkicError, match=message):
        function(market, **{"coalition": "a,b", **GRID} | keywords)
