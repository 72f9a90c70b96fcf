"""Which pictures each kind of result has."""

from collections.abc import Iterator

from autarkic_gambit.benchmarks.first_best import FirstBest
from autarkic_gambit.benchmarks.maximin import MaximinShare
from autarkic_gambit.benchmarks.summary import Benchmarks
from autarkic_gambit.equilibria.solution import Solution
from autarkic_gambit.mechanisms.result import AuctionResult
from autarkic_gambit.model.market import true_costs
from autarkic_gambit.model.reportable import Reportable
from autarkic_gambit.reports.figures.climb import equilibrium_climb, live_climb
from autarkic_gambit.reports.figures.money import money_picture
from autarkic_gambit.reports.figures.picture import Picture
from autarkic_gambit.reports.figures.targets import target_picture
from autarkic_gambit.reports.figures.tree import tree_picture
from autarkic_gambit.reports.figures.values import benchmark_values, equilibrium_values


def pictures_of(result: Reportable) -> Iterator[Picture]:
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


def _of_solution(solution: Solution) -> Iterator[Picture]:
    game, effort, payments = solution._game, solution.expected_effort, solution.expected_payments
    if effort is not None and payments is not None:
        if solution.outcomes is None:
            occasion = f"On average{' over the samples' * bool(solution.estimate)}, in a worst"
        elif len(solution.outcomes) == 1 and solution.outcomes_complete:
            occasion = "In every"
        else:
            occasion = "In one worst"
        revenues = game.auction.market.revenues
        yield money_picture(effort, revenues, game.costs, payments, f"{occasion} equilibrium")
    yield equilibrium_values(solution)
    yield equilibrium_climb(solution) if solution.climb else target_picture(solution)
    yield tree_picture(solution)


def _money_at_cost(best: FirstBest) -> Picture:
    costs, revenues = true_costs(best.market), [agent.revenue for agent in best.market.agents]
    paid = {name: x * cost for (name, x), cost in zip(best.effort.items(), costs, strict=True)}
    occasion = "In the first-best, where each agent is paid its cost"
    return money_picture(best.effort, revenues, None, paid, occasion)
