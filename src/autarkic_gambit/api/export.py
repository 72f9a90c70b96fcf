"""Exporting the finite game to Gambit."""

# Keeps the types short in `help`.
from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any

from autarkic_gambit.api.costs import CostsLike, prior_from
from autarkic_gambit.api.keywords import explains_keywords
from autarkic_gambit.auctions.options import Coalitions, GameOptions, Plugins, Predicates
from autarkic_gambit.errors import AutarkicError, warn
from autarkic_gambit.files.atomic import check_writable, write_text
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.hooks.terms import RuleLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import truth_value, whole_number
from autarkic_gambit.model.effort import EffortSetting
from autarkic_gambit.model.market import Market
from autarkic_gambit.solving.equilibria.export import Export, export_game
from autarkic_gambit.solving.equilibria.solving import prepare_game
from autarkic_gambit.solving.gambit.loading import load_game
from autarkic_gambit.studies.private.export import export_private


@explains_keywords
def to_gambit(
    market: Market,
    mechanism: MechanismLike | None = None,
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    below_cost: bool = GameOptions.below_cost,
    coalition: Coalitions = GameOptions.coalition,
    round: int | None = None,
    seed: int | None = None,
    raw_payoffs: bool = False,
    reduced: bool = False,
    costs: CostsLike | None = None,
) -> Any:
    """Build the game that `solve` solves, for Gambit.

    Args:
        market: The agents, with their true costs.
        mechanism: As in `solve`.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: As in `solve`, but None keeps the whole tree small unless `reduced` is set.
        cap: As in `solve`.
        below_cost: As in `solve`.
        coalition: As in `solve`.
        round: The number of one round of a ladder, to export alone. None is the whole game.
        seed: Draws a random order and, with `round`, the ladder's random split.
        raw_payoffs: Whether to leave out the tie-break bonus.
        reduced: Whether to leave out the bids that the search proves not to matter. That game has
            the same equilibrium outcomes, and is far smaller. It needs a mechanism of one round.
        costs: As in `bayesian`, whose game is then built, with its information sets.

    Returns:
        A `pygambit.Game` with exact payoffs.

    Raises:
        AutarkicError: A cost is missing, a setting is invalid, or the tree is too large.

    Examples:
        >>> game = to_gambit(generate("subsidy"), TargetedBafo(10), tick=1)
        >>> [player.label for player in game.players]
        ['funder', 'creator']
    """
    options = GameOptions.among(locals())
    export = _export(market, mechanism, options, round, seed, raw_payoffs, reduced, costs)
    return load_game(export.text)


@explains_keywords
def write_efg(
    market: Market,
    mechanism: MechanismLike | None,
    path: str | PathLike[str],
    *,
    effort: EffortSetting = GameOptions.effort,
    require: Predicates = GameOptions.require,
    select: RuleLike = GameOptions.select,
    plugins: Plugins = GameOptions.plugins,
    protocol: Protocol = GameOptions.protocol,
    order: Iterable[str] | None = GameOptions.order,
    tick: AmountLike | None = GameOptions.tick,
    cap: AmountLike | None = GameOptions.cap,
    below_cost: bool = GameOptions.below_cost,
    coalition: Coalitions = GameOptions.coalition,
    round: int | None = None,
    seed: int | None = None,
    raw_payoffs: bool = False,
    reduced: bool = False,
    costs: CostsLike | None = None,
) -> None:
    """Write the game of `to_gambit` as an .efg file.

    Args:
        market: The agents, with their true costs.
        mechanism: As in `solve`.
        path: The file to write. On any error it is left as it was.
        effort: As in `solve`.
        require: As in `solve`.
        select: As in `solve`.
        plugins: As in `solve`.
        protocol: As in `solve`.
        order: As in `solve`.
        tick: As in `solve`.
        cap: As in `solve`.
        below_cost: As in `solve`.
        coalition: As in `solve`.
        round: As in `to_gambit`.
        seed: As in `to_gambit`.
        raw_payoffs: As in `to_gambit`.
        reduced: As in `to_gambit`.
        costs: As in `to_gambit`.

    Raises:
        AutarkicError: `to_gambit` would refuse the game, or `path` cannot be written.
    """
    check_writable(path)
    options = GameOptions.among(locals())
    export = _export(market, mechanism, options, round, seed, raw_payoffs, reduced, costs)
    write_text(path, export.text)
    if not export.openspiel_reads_it:
        warn(
            f"{path} holds fractions with a numerator or denominator of 2^31 or more. Gambit "
            "reads them, but OpenSpiel does not"
        )


def _export(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    number: int | None,
    seed: int | None,
    raw: bool,
    reduced: bool,
    costs: CostsLike | None,
) -> Export:
    number = None if number is None else whole_number(number, "the round")
    raw, reduced = truth_value(raw, "raw_payoffs"), truth_value(reduced, "reduced")
    if costs is not None:
        if reduced or number is not None or options.coalition:
            flag = "--reduced" if reduced else "--coalition" if options.coalition else "--round"
            raise AutarkicError(f"export --costs does not cover {flag}")
        prior = prior_from(market, costs)
        return export_private(market, prior, mechanism, options, seed or 0, raw=raw)
    ticks, _ = prepare_game(market, mechanism, options, seed or 0)
    if options.order == ("random",) and number is None:
        seed = None  # It has drawn the order, and the game holds every other draw.
    return export_game(ticks, number, seed, raw=raw, reduced=reduced)
