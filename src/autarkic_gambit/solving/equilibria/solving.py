"""From a market, a mechanism and the options to the finite game, and on to its solution."""

from autarkic_gambit.auctions.options import GameOptions, announce, checked_terms
from autarkic_gambit.errors import warn
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.model.amounts import ONE, ZERO, non_negative
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market, true_costs
from autarkic_gambit.solving.equilibria.analysis import analyse
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.equilibria.ticks import Ticks, ticks_for
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.coalitions import checked_coalitions
from autarkic_gambit.solving.games.finite import FiniteGame


def prepare_game(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int = 0,
    *,
    trusts: bool = False,
) -> tuple[Ticks, dict[str, object]]:
    """The game on the ticks to try, and the auction's settings with defaults filled in.

    If the caller `trusts` a claim to be truthful, such a game needs no tick that keeps it small.
    """
    terms = checked_terms(market, options)
    costs = true_costs(market)
    attainable = AttainableAtCost(terms, costs)
    auction, settings = announce(terms, mechanism, options, attainable, seed)
    cap = (
        sum(terms.market.revenues, ZERO)
        if options.cap is None
        else non_negative(options.cap, "cap")
    )
    game = FiniteGame(
        auction,
        costs,
        BidGrid(ONE, cap, options.below_cost),
        attainable,
        coalitions=checked_coalitions(auction, options.coalition),
    )
    untouched = trusts and game.is_truthful and options.tick is None
    return ticks_for(game, "finest" if untouched else options.tick), settings


def solve_market(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    *,
    engine: str,
    samples: int | None,
    seed: int,
) -> Solution:
    ticks, settings = prepare_game(market, mechanism, options, seed, trusts=engine == "auto")
    solution = analyse(market, ticks, settings, engine=engine, samples=samples, seed=seed)
    for warning in solution.warnings:
        warn(warning)
    return solution
