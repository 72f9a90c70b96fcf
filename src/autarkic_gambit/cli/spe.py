"""`autarkic spe`: the pure subgame perfect equilibria of any Gambit game."""

import argparse

from autarkic_gambit.api.games import subgame_perfect
from autarkic_gambit.cli.output import add_output_flags, check_output_flags, show
from autarkic_gambit.solving.gambit.results import MAX_PROFILES
from autarkic_gambit.support import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help="a game in Gambit's .efg, .nfg or .gbt format")
    parser.add_argument(
        "--all-paths",
        action="store_true",
        help="list every equilibrium path of play, not only one for each vector of payoffs",
    )
    parser.add_argument(
        "--max-profiles",
        type=int,
        default=MAX_PROFILES,
        metavar="N",
        help="the most pure strategy profiles of a subgame with hidden moves, and the most "
        f"combinations of equilibria after a chance move, default {MAX_PROFILES}",
    )
    add_output_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    check_output_flags(arguments)
    with progress.task("solving", 1):
        result = subgame_perfect(
            arguments.game, max_profiles=arguments.max_profiles, all_paths=arguments.all_paths
        )
    show(result, arguments)
    return 0
