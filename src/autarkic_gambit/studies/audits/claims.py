"""What can be asked of a mechanism: its promise, the budget, individual rationality, and truth."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from random import Random

from autarkic_gambit.auctions.options import GameOptions, announce, checked_terms
from autarkic_gambit.errors import LimitError, quoted
from autarkic_gambit.hooks.audits.cases import CaseSpace
from autarkic_gambit.hooks.audits.findings import Check, CheckMethod, Claim, Counterexample, Problem
from autarkic_gambit.hooks.audits.on_a_market import MOST_BIDS
from autarkic_gambit.hooks.audits.truthfulness import check_truthfulness
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.model.amounts import ZERO, shown
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.text import listed
from autarkic_gambit.solving.equilibria.at_cost import SteadyBids
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.solving import solve_market
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame


def mechanism_checks(
    market: Market, mechanism: MechanismLike, options: GameOptions, grid: BidGrid, seed: int
) -> tuple[str, list[Check], dict[str, str]]:
    """Its name, the checks, and why any could not be made."""
    terms, costs = checked_terms(market, options), tuple(a.cost or ZERO for a in market.agents)
    attainable = AttainableAtCost(terms, costs)
    auction, _ = announce(terms, mechanism, options, attainable, seed)
    name, checks, skipped = auction.mechanism.name, [], {}
    if auction.is_truthful:
        whole = replace(grid, below_cost=True)
        if whole.count(ZERO) * len(set(costs)) > MOST_BIDS:
            raise LimitError(f"the grid has more than {MOST_BIDS:,} bids from 0; use a larger tick")
        offers = {cost: whole.bids(cost) for cost in set(costs)}
        bids = [
            offers[c] if a.strategic else (c,) for a, c in zip(market.agents, costs, strict=True)
        ]
        play = SteadyBids(FiniteGame(auction, costs, grid, attainable))
        checks.append(check_truthfulness(name, play, CaseSpace(terms.market, bids), Random(seed)))
        if play.asked_again and checks[-1].passed:
            names = listed([market.names[agent] for agent in sorted(play.asked_again)], 3)
            skipped[f"the truthfulness of {quoted(name)} across rounds"] = (
                f"it asks {names} more than once, and a change of bid in between was not tried"
            )
    title = f"the equilibria of {quoted(name)}"
    if any(agent.cost is None for agent in market.agents):
        return name, checks, {title: "they need every agent's cost"}
    try:
        solution = solve_market(market, mechanism, options, engine="auto", samples=None, seed=seed)
    except LimitError as error:
        if not checks:
            raise
        return name, checks, {title: str(error)}
    if (promise := solution.guarantee) and promise.holds is None and not promise.proved:
        skipped[f"the promise of {quoted(name)}"] = "samples or limits cannot show that it holds"
        solution = replace(solution, guarantee=promise if promise.broken else None)
    return name, [*checks, *_of_solution(name, solution)], skipped


def _of_solution(name: str, solution: Solution) -> Iterator[Check]:
    method: CheckMethod = "true-costs" if solution.scope == "truthful" else "equilibria"
    when = "At true costs" if solution.scope == "truthful" else "In some equilibrium"

    def check(claim: Claim, problem: Problem, fault: str | None) -> Check:
        example = Counterexample(problem, f"{when} of {quoted(name)}, {fault}.") if fault else None
        return Check("mechanism", name, method, 1, example, claim)

    def how_often(chance: Fraction) -> str:
        return f", with probability {shown(chance)}" * (chance < 1)

    if guarantee := solution.guarantee:
        fault = None
        if guarantee.holds is False:
            worst, promised = shown(solution.worst_value or ZERO), shown(guarantee.value)
            fault = f"the value is {worst}, where {promised} was promised"
        elif guarantee.broken and (tail := guarantee.tail):
            fault = (
                f"the value reaches its level with probability {shown(tail.least_chance)}, where "
                f"{shown(tail.chance)} was promised"
            )
        yield check("promise", "broken-promise", fault)
    deficit = solution.deficit and f"the payments pass the revenue{how_often(solution.deficit[1])}"
    yield check("budget", "deficit", deficit)
    short = [
        f"{agent} is paid under its cost{how_often(most)}"
        for agent, (_, most) in solution.underpaid.items()
    ]
    yield check("individual rationality", "underpaid", listed(short, 3) if short else None)
