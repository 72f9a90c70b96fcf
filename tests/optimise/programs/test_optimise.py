import random
from dataclasses import replace
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.model.forms import VALUE, Best, Least, Linear
from autarkic_gambit.model.market import Agent, Market, public_side
from autarkic_gambit.model.valuation import Valuation
from autarkic_gambit.optimise.programs import highs, lexicographic_mip, methods, optimise
from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.fractional_knapsack import fill_by_ratio
from autarkic_gambit.optimise.programs.optimise import attempt, best_effort
from autarkic_gambit.optimise.programs.program import Program, linear_programs
from tests.optimise.programs.random_programs import (
    KINDS,
    by_definition,
    random_market,
    random_program,
)


def as_if_large(monkeypatch):
    monkeypatch.setattr(optimise, "_FEW_VARIABLES", 0)
    monkeypatch.setattr(optimise, "can_list", lambda *_: False)


def only_the_solver(monkeypatch):
    as_if_large(monkeypatch)
    monkeypatch.setattr(methods, "_BRANCHING_WORK", 0)
    monkeypatch.setattr(methods, "is_knapsack", lambda _: False)


def programs(kind, size, effort, count):
    for seed in range(count):
        yield random_program(random.Random(f"{kind}{seed}"), kind, size, effort, wide=seed % 3 == 2)


def first_score(program, effort):
    assert effort is None or program.allows(effort)
    return effort and program.rank(effort)[0]


def budget_and_target(market, effort, target=0, *, stops_at_target=False, further=()):
    surplus = Linear([agent.revenue - agent.cost for agent in market.agents])
    objectives = Least(VALUE), Least(surplus)
    return Program(
        public_side(market, effort),
        tuple(range(len(market.agents))),
        (surplus, VALUE - target, *further),
        objectives[::-1] if stops_at_target else objectives,
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("effort", "size"), [("continuous", 2), ("integral", 6), (3, 3)])
def test_every_exact_method_meets_the_definition(kind, effort, size, monkeypatch):
    count = 4 if effort == "continuous" else 15
    cases = [(program, by_definition(program)) for program in programs(kind, size, effort, count)]
    assert any(truth and any(truth) for _, truth in cases)
    for _ in ("small", "large"):
        for program, truth in cases:
            found = optimise.optimise(program)
            assert (found.effort, found.proof) == (truth, "exact")
            assert first_score(program, best_effort(program).effort) == first_score(program, truth)
        as_if_large(monkeypatch)


def test_a_plain_function_meets_the_definition():
    for program in programs("function", 6, "integral", 20):
        assert optimise.optimise(program).effort == by_definition(program)


@pytest.mark.parametrize("kind", KINDS)
def test_the_two_simplex_methods_agree_from_any_start(kind, monkeypatch):
    monkeypatch.setattr(optimise, "_FEW_VARIABLES", 99)
    cases = [(p, optimise.optimise(p).effort) for p in programs(kind, 10, "continuous", 12)]
    as_if_large(monkeypatch)
    for program, truth in cases:
        assert optimise.optimise(program).effort == truth
        assert attempt(program, break_ties=True, seeded=True).effort == truth
        found = attempt(program, seeded=True).effort
        assert first_score(program, found) == first_score(program, truth)


@pytest.mark.parametrize("kind", ["linear", "coverage", "diminishing"])
@pytest.mark.parametrize("size", [6, 80])
def test_continuous_optima_match_scipy(kind, size):
    for seed in range(5):
        program = random_program(random.Random(seed), kind, size, "continuous")
        (lp,) = linear_programs(program)
        columns = range(lp.efforts + len(lp.ceilings))
        goal, *rows = (
            [-float(row.weights.get(c, 0)) for c in columns]
            for row in (lp.objectives[0], *lp.constraints)
        )
        bounds = [(0, 1) if c < lp.efforts else (None, None) for c in columns]
        theirs = linprog(goal, rows, [float(row.constant) for row in lp.constraints], bounds=bounds)
        ours = optimise.optimise(program).effort
        assert (ours is not None) == theirs.success
        if theirs.success:
            expected = float(lp.objectives[0].constant) - theirs.fun
            assert float(first_score(program, ours)) == pytest.approx(expected)


@pytest.mark.parametrize("stops_at_target", [False, True])
def test_the_sort_is_the_simplex_on_a_budget_and_a_target(stops_at_target):
    for seed in range(150):
        rng = random.Random(seed)
        market = random_market(rng, "linear", rng.choice([1, 5, 30]), wide=seed % 2)
        values = [agent.value for agent in market.agents]
        margins = [agent.revenue - agent.cost for agent in market.agents]
        target = sum(values) * Fraction(rng.randint(0, 4), 5)
        filled = fill_by_ratio(margins, values, target, stops_at_target=stops_at_target)
        program = budget_and_target(market, "continuous", target, stops_at_target=stops_at_target)
        assert (filled and tuple(filled)) == optimise.optimise(program).effort


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("effort", "size"), [("integral", 10), (2, 6)])
def test_the_solver_keeps_the_tie_breaks(kind, effort, size, monkeypatch):
    cases = [random_program(random.Random(seed), kind, size, effort) for seed in range(4)]
    truths = [optimise.optimise(program).effort for program in cases]
    only_the_solver(monkeypatch)
    monkeypatch.setattr(lexicographic_mip, "_LARGEST_BLOCK", 8)
    found = [optimise.optimise(program) for program in cases]
    assert [optimum.effort for optimum in found] == truths
    assert "solver" in {optimum.proof for optimum in found}


def test_identical_agents_are_hired_in_the_markets_order_with_few_solves(monkeypatch):
    only_the_solver(monkeypatch)
    solves, solve = [], lexicographic_mip.whole_candidate
    monkeypatch.setattr(
        lexicographic_mip, "whole_candidate", lambda *a, **k: solves.append(a) or solve(*a, **k)
    )
    market = Market([Agent("fund", 61, 0), *(Agent(f"a{i}", 0, 2, 1) for i in range(120))])
    found = optimise.optimise(budget_and_target(market, "integral"))
    assert found.effort == (1,) * 31 + (0,) * 90
    assert len(solves) < 20


def test_a_large_knapsack_keeps_the_tie_breaks_exactly():
    market = Market(
        [*(Agent(f"a{i}", 0, 3, Fraction(1, 3)) for i in range(500)), Agent("f", 301, 0)]
    )
    found = optimise.optimise(budget_and_target(market, "integral", 10, stops_at_target=True))
    assert (found.effort, found.proof) == ((1,) * 30 + (0,) * 470 + (1,), "exact")


def hard_program():
    rng = random.Random(1)
    market = random_market(rng, "linear", 40, draw=lambda: Fraction(rng.randint(1, 999)))
    further = [Linear([-rng.randint(1, 99) for _ in range(40)], constant=500) for _ in range(3)]
    return budget_and_target(market, "integral", further=further)


@pytest.mark.parametrize(
    "answer", [highs.Candidate(None, False), highs.Candidate([1] * 40, True)], ids=["none", "wrong"]
)
def test_a_failing_solver_gives_no_optimum(answer, monkeypatch):
    only_the_solver(monkeypatch)
    monkeypatch.setattr(lexicographic_mip, "whole_candidate", lambda *_, **__: answer)
    with pytest.raises(AutarkicError, match="no optimum that passes the exact check"):
        optimise.optimise(hard_program())


@pytest.mark.parametrize("effort", ["continuous", "integral"])
def test_a_time_out_gives_a_true_bound_and_no_proof(effort):
    program = hard_program()
    program = replace(program, market=replace(program.market, steps={"integral": 1}.get(effort)))
    late = attempt(program, Deadline(0))
    assert late.proof == "none"
    assert late.bound >= first_score(program, best_effort(program).effort)


def test_too_many_agents_for_a_plain_function_are_refused_unasked():
    def never(effort):
        raise AssertionError

    market = Market([Agent(f"a{i}", 1, 0) for i in range(21)], never)
    with pytest.raises(LimitError, match="limited to 20 agents, and here are 21"):
        optimise.optimise(budget_and_target(market, "integral"))


def test_too_many_constraints_are_refused():
    market = Market([Agent(f"a{i}", 1, 0) for i in range(30)])
    further = [Linear([1, -1])] * optimise.MAX_CONSTRAINTS
    with pytest.raises(LimitError, match="constraints on several agents; the limit is 20,000"):
        optimise.optimise(budget_and_target(market, "continuous", further=further))


def test_the_bound_of_a_search_cut_short_does_not_rest_on_the_solvers_word(monkeypatch):
    agents = [Agent("fund", 5, 0), Agent("a", 0, 3), Agent("b", 0, 3), Agent("c", 0, 3)]
    clauses = Linear([0, 9, 10, 8]), Linear([0, 2, 3, 2])
    program = budget_and_target(Market(agents, Valuation("xos", Best(*clauses))), "integral")
    only_the_solver(monkeypatch)
    # The solver calls a poor point the best of the first clause, and gives up on the second.
    answers = iter([highs.Candidate([1, 0, 0, 0], True), highs.Candidate(None, False)])
    monkeypatch.setattr(lexicographic_mip, "whole_candidate", lambda *_, **__: next(answers))
    found = attempt(program)
    assert found.proof == "none"
    assert found.bound >= first_score(program, by_definition(program)) == 10
