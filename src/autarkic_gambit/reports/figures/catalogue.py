"""Which pictures each kind of result has."""

from collections.abc import Iterator
from dataclasses import replace

from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.model.market import public_side, true_costs
from autarkic_gambit.optimise.benchmarks.first_best import FirstBest
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare
from autarkic_gambit.optimise.benchmarks.summary import Benchmarks
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.figures.advice import advice_pictures
from autarkic_gambit.reports.figures.bids import bid_picture
from autarkic_gambit.reports.figures.climb import equilibrium_climb, live_climb
from autarkic_gambit.reports.figures.learning import learning_picture
from autarkic_gambit.reports.figures.money import limits_picture, money_pictures
from autarkic_gambit.reports.figures.picture import Picture
from autarkic_gambit.reports.figures.private import private_pictures
from autarkic_gambit.reports.figures.profits import profit_picture
from autarkic_gambit.reports.figures.sweep import sweep_pictures
from autarkic_gambit.reports.figures.targets import target_picture
from autarkic_gambit.reports.figures.tree import tree_picture
from autarkic_gambit.reports.figures.values import benchmark_values, equilibrium_values
from autarkic_gambit.reports.workings import auction_of, game_of, profits_by_turn, simulated_costs
from autarkic_gambit.solving.equilibria.explanation import Explanation
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.studies.advice.result import Advice
from autarkic_gambit.studies.learning.runs import Learning
from autarkic_gambit.studies.private.equilibrium import BayesianEquilibrium
from autarkic_gambit.studies.simulation import Simulation
from autarkic_gambit.studies.sweeps.result import Sweep


def pictures_of(result: object) -> Iterator[Picture]:
    if isinstance(result, Solution):
        yield from _of_solution(result)
    elif isinstance(result, AuctionResult):
        market = auction_of(result).market
        costs, occasion = None, "At the bids made"
        if isinstance(result, Simulation):
            costs, occasion = (
                simulated_costs(result),
                "With simulated bidders, who are in no equilibrium",
            )
        yield from money_pictures(market, result.effort, costs, result.payments, occasion)
        if auction_of(result).has_many_rounds and not auction_of(result).shape.irregular:
            yield live_climb(result)
    elif isinstance(result, Explanation):
        yield bid_picture(result)
    elif isinstance(result, Benchmarks):
        yield benchmark_values(result)
        if result.first_best:
            yield from _money_at_cost(result.first_best)
    elif isinstance(result, FirstBest):
        yield from _money_at_cost(result)
    elif isinstance(result, MaximinShare):
        yield benchmark_values(result)
    elif isinstance(result, BayesianEquilibrium):
        notes = Certainty.of(result).notes
        yield from (replace(picture, notes=notes) for picture in private_pictures(result))
    elif isinstance(result, Advice):
        yield from advice_pictures(result)
    elif isinstance(result, Learning):
        yield learning_picture(result)
    elif isinstance(result, Sweep):
        yield from sweep_pictures(result)


def _of_solution(solution: Solution) -> Iterator[Picture]:
    notes = Certainty.of(solution).notes
    yield from (replace(picture, notes=notes) for picture in _money_in_equilibrium(solution))
    if profits := profits_by_turn(solution):
        yield replace(profit_picture(profits, Certainty.of(solution)), notes=notes)
    yield replace(equilibrium_values(solution), technical=True, notes=notes)
    auction = auction_of(solution)
    if solution.scope == "truthful":
        return
    if auction.is_one_round and len(auction.shape.groups) == 1:
        yield replace(target_picture(solution), technical=True)
    elif solution.climb and not auction.shape.irregular:
        yield replace(equilibrium_climb(solution), technical=True, notes=notes)
    if auction.protocol != "sealed" or not auction.shape.irregular:
        yield replace(tree_picture(solution), technical=True)


def _money_in_equilibrium(solution: Solution) -> Iterator[Picture]:
    effort, payments = solution.expected_effort, solution.expected_payments
    game, certainty = game_of(solution), Certainty.of(solution)
    if certainty.is_bounded and solution.agents:
        forecast = solution.forecast.payments if solution.forecast else {}
        yield limits_picture(solution.agents, forecast, game.auction.market.currency, certainty)
    if effort is None or payments is None:
        return
    outcomes = solution.outcomes
    if outcomes is None:
        occasion = f"{certainty.on_average.strip().capitalize()}, {certainty.in_worst}"
    elif certainty.scope == "truthful" or (len(outcomes) == 1 and solution.outcomes_complete):
        occasion = certainty.in_every.rstrip(",")
    elif not any(effort.values()) and outcomes[-1].traded:
        occasion = "A worst equilibrium trades nothing. This is a best one"
        effort, payments = outcomes[-1].effort, outcomes[-1].payments
    else:
        occasion = "In one of the equilibria of least value"
    yield from money_pictures(game.auction.market, effort, game.costs, payments, occasion)


def _money_at_cost(best: FirstBest) -> Iterator[Picture]:
    costs, market = true_costs(best.market), public_side(best.market, "integral")
    paid = {name: x * cost for (name, x), cost in zip(best.effort.items(), costs, strict=True)}
    occasion = "In the first-best, where each agent is paid its cost"
    return money_pictures(market, best.effort, None, paid, occasion)
