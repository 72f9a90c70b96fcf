"""Solving and exporting the finite game."""

from os import PathLike
from typing import Any, Unpack

from autarkic_gambit.api.options import GameOptions, announce, checked_terms
from autarkic_gambit.equilibria.analysis import analyse
from autarkic_gambit.equilibria.choice import finite_game
from autarkic_gambit.equilibria.export import Export, export_game
from autarkic_gambit.equilibria.guarantees import AttainableAtCost
from autarkic_gambit.equilibria.solution import Solution
from autarkic_gambit.errors import warn
from autarkic_gambit.files.atomic import check_writable, write_text
from autarkic_gambit.gambit.loading import load_game
from autarkic_gambit.games.finite import FiniteGame
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.market import Market, true_costs


def solve(
    market: Market,
    mechanism: Mechanism | None = None,
    *,
    engine: str = "auto",
    samples: int | None = None,
    seed: int = 0,
    **options: Unpack[GameOptions],
) -> Solution:
    """What happens in every pure subgame perfect equilibrium, beside the first-best.

    The mechanism defaults to `TargetedBafo()`. The options are `effort`, `require`, `select`,
    `plugins`, `protocol`, `order`, `tick`, `cap` and `below_cost`, as on the command line.
    `samples` and `seed` govern an opening draw with too many branches to go through.
    """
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


def to_gambit(
    market: Market,
    mechanism: Mechanism | None = None,
    *,
    round: int | None = None,
    seed: int | None = None,
    raw_payoffs: bool = False,
    **options: Unpack[GameOptions],
) -> Any:
    """The game that `solve` solves, as a `pygambit.Game`.

    `round` takes one round of a ladder, and `seed` then draws a random split. `raw_payoffs`
    leaves out the tie-break bonus. The options are those of `solve`.
    """
    return load_game(_export(market, mechanism, round, seed, raw_payoffs, options).text)


def write_efg(
    market: Market,
    mechanism: Mechanism | None,
    path: str | PathLike[str],
    *,
    round: int | None = None,
    seed: int | None = None,
    raw_payoffs: bool = False,
    **options: Unpack[GameOptions],
) -> None:
    """Write the game of `to_gambit` as an .efg file. On any error `path` is left as it was."""
    check_writable(path)
    export = _export(market, mechanism, round, seed, raw_payoffs, options)
    write_text(path, export.text)
    if not export.openspiel_reads_it:
        warn(
            f"{path} holds fractions with a numerator or denominator of 2^31 or more. Gambit "
            "reads them, but OpenSpiel does not"
        )


def prepare_game(
    market: Market, mechanism: Mechanism | None, options: GameOptions
) -> tuple[FiniteGame, AttainableAtCost, dict[str, object]]:
    terms = checked_terms(market, options, GameOptions)
    costs = true_costs(market)
    attainable = AttainableAtCost(terms, costs)
    auction, settings = announce(terms, mechanism, options, attainable)
    below_cost = bool(options.get("below_cost"))
    game = finite_game(auction, costs, options.get("tick"), options.get("cap"), below_cost)
    return game, attainable, settings | vars(game.grid)


def _export(
    market: Market,
    mechanism: Mechanism | None,
    number: int | None,
    seed: int | None,
    raw: bool,
    options: GameOptions,
) -> Export:
    game, _, _ = prepare_game(market, mechanism, options)
    number = None if number is None else whole_number(number, "the round")
    seed = None if seed is None else whole_number(seed, "the seed")
    return export_game(game, number, seed, raw=raw)
