"""From a market, a mechanism and the options to the finite game, and on to its solution."""

from autarkic_gambit.auctions.options import GameOptions, announce, checked_terms
from autarkic_gambit.equilibria.analysis import analyse
from autarkic_gambit.equilibria.choice import finite_game
from autarkic_gambit.equilibria.guarantees import AttainableAtCost
from autarkic_gambit.equilibria.solution import Solution
from autarkic_gambit.errors import warn
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.market import Market, true_costs


def prepare_game(
    market: Market, mechanism: Mechanism | None, options: GameOptions
) -> tuple[FiniteGame, AttainableAtCost, dict[str, object]]:
    """The game, what its groups can attain at cost, and its settings with defaults filled in."""
    terms = checked_terms(market, options)
    costs = true_costs(market)
    attainable = AttainableAtCost(terms, costs)
    auction, settings = announce(terms, mechanism, options, attainable)
    game = finite_game(auction, costs, options.tick, options.cap, options.below_cost)
    return game, attainable, settings | vars(game.grid)


def solve_market(
    market: Market,
    mechanism: Mechanism | None,
    options: GameOptions,
    *,
    engine: str,
    samples: int | None,
    seed: int,
) -> Solution:
    seed = whole_number(seed, "the seed")
    samples = None if samples is None else whole_number(samples, "samples")
    game, attainable, settings = prepare_game(market, mechanism, options)
    settings |= {"engine": engine, "samples": samples, "seed": seed}
    solution = analyse(
        market, game, attainable, settings, engine=engine, samples=samples, seed=seed
    )
    for warning in solution.warnings:
        warn(warning)
    return solution
