"""Which pictures each kind of result has."""

from collections.abc import Iterator

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.benchmarks.first_best import FirstBest
from autarkic_gambit.benchmarks.maximin import MaximinShare
from autarkic_gambit.benchmarks.summary import Benchmarks
from autarkic_gambit.equilibria.solution import Solution
from autarkic_gambit.model.market import true_costs
from autarkic_gambit.reports.figures.climb import equilibrium_climb, live_climb
from autarkic_gambit.reports.figures.money import money_picture
from autarkic_gambit.reports.figures.picture import Picture
from autarkic_gambit.reports.figures.private import private_pictures
from autarkic_gambit.reports.figures.sweep import sweep_pictures
from autarkic_gambit.reports.figures.targets import target_picture
from autarkic_gambit.reports.figures.tree import tree_picture
from autarkic_gambit.reports.figures.values import benchmark_values, equilibrium_values
from autarkic_gambit.studies.private.equilibrium import BayesianEquilibrium
from autarkic_gambit.sweeps.result import Sweep


def pictures_of(result: object) -> Iterator[Picture]:
    if isinstance(result, Solution):
        yield from _of_solution(result)
    elif isinstance(result, AuctionResult):
        revenues = result._auction.market.revenues
        yield money_picture(result.effort, revenues, None, result.payments, "At the bids made")
        if result._auction.has_many_rounds:
            yield live_climb(result)
    elif isinstance(result, Benchmarks):
        yield benchmark_values(result)
        if result.first_best:
            yield _money_at_cost(result.first_best)
    elif isinstance(result, FirstBest):
        yield _money_at_cost(result)
    elif isinstance(result, MaximinShare):
        yield benchmark_values(result)
    elif isinstance(result, BayesianEquilibrium):
        yield from private_pictures(result)
    elif isinstance(result, Sweep):
        yield from sweep_pictures(result)


def _of_solution(solution: Solution) -> Iterator[Picture]:
    yield from _money_in_equilibrium(solution)
    yield equilibrium_values(solution)
    yield equilibrium_climb(solution) if solution.climb else target_picture(solution)
    yield tree_picture(solution)


def _money_in_equilibrium(solution: Solution) -> Iterator[Picture]:
    effort, payments = solution.expected_effort, solution.expected_payments
    if effort is None or payments is None:
        return
    outcomes = solution.outcomes
    if outcomes is None:
        samples = " over the samples" if solution.estimate else ""
        occasion = f"On average{samples} in a worst equilibrium"
    elif len(outcomes) == 1 and solution.outcomes_complete:
        occasion = "In every equilibrium"
    elif not any(effort.values()) and outcomes[-1].traded:
        occasion = "A worst equilibrium trades nothing. This is a best one"
        effort, payments = outcomes[-1].effort, outcomes[-1].payments
    else:
        occasion = "In one of the equilibria of least value"
    game = solution._game
    yield money_picture(effort, game.auction.market.revenues, game.costs, payments, occasion)


def _money_at_cost(best: FirstBest) -> Picture:
    costs, revenues = true_costs(best.market), [agent.revenue for agent in best.market.agents]
    paid = {name: x * cost for (name, x), cost in zip(best.effort.items(), costs, strict=True)}
    occasion = "In the first-best, where each agent is paid its cost"
    return money_picture(best.effort, revenues, None, paid, occasion)
