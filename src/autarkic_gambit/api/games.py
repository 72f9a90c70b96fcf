"""Solving anyone's Gambit game."""

from dataclasses import dataclass
from typing import Any, ClassVar

from autarkic_gambit.api.views import Report, Views
from autarkic_gambit.model.arguments import truth_value
from autarkic_gambit.reports import spe as report
from autarkic_gambit.solving.gambit import perfect as plain
from autarkic_gambit.solving.gambit.results import MAX_PROFILES


@dataclass(frozen=True)
class SubgamePerfect(Views, plain.SubgamePerfect):
    _report: ClassVar[Report] = report


def subgame_perfect(
    game: Any, *, max_profiles: int = MAX_PROFILES, all_paths: bool = False
) -> SubgamePerfect:
    """Find every payoff vector of a pure subgame perfect equilibrium of any Gambit game.

    Args:
        game: A `pygambit.Game` with perfect recall, or the path of an .efg, .nfg or .gbt file.
        max_profiles: The most pure strategy profiles of a subgame with hidden moves, and the most
            combinations of equilibria to keep after a chance move.
        all_paths: Give a result for every equilibrium path of play, even where payoffs repeat.

    Returns:
        The payoff vectors, with a strategy profile and its path of play for each.

    Raises:
        AutarkicError: The file cannot be read, the game lacks perfect recall, or it is past a
            limit.

    Examples:
        >>> game = to_gambit(generate("subsidy"), TargetedBafo(5), tick=0.5, raw_payoffs=True)
        >>> subgame_perfect(game).payoffs[0]
        (Fraction(1, 2), Fraction(0, 1))
    """
    all_paths = truth_value(all_paths, "all_paths")
    found = plain.subgame_perfect(game, max_profiles=max_profiles, all_paths=all_paths)
    return SubgamePerfect._of(found)
