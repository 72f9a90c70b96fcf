"""The game with private costs as a Gambit file.

Chance draws all costs first. An information set holds the nodes that differ only in other agents'
costs or, with sealed bids, in their bids too.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import ONE, count_text, exact_text
from autarkic_gambit.model.grid import DEFAULT_PROFILES
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.engines.gambit import MAX_LEAVES
from autarkic_gambit.solving.equilibria.export import Export, as_export
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.compiler import CompiledTree, with_bonus
from autarkic_gambit.solving.games.continuations import SETTLED, Ending
from autarkic_gambit.solving.games.efg import Nodes, PrefixTree, flattened, quoted_actions
from autarkic_gambit.solving.games.preferences import NOT_HIRED, Preference
from autarkic_gambit.studies.private.game import PrivateGame, on_grid, private_game
from autarkic_gambit.support import progress

PROTOCOLS: tuple[Protocol, ...] = ("sequential", "sealed")
_NOTE = "Costs are private: chance draws them first, and each agent sees only its own."


def export_private(
    market: Market,
    prior: CostPrior,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
    *,
    raw: bool,
) -> Export:
    game, _ = private_game(market, prior, mechanism, options, seed, "export --costs", PROTOCOLS)
    game = on_grid(game, options.tick, lambda trial: _leaves(trial) <= DEFAULT_PROFILES, _excess)
    with progress.task("building the tree", _leaves(game)) as advance:
        tree, preferences = _tree(game, advance)
    columns, bonus = with_bonus(tree, preferences, raw=raw)
    return as_export(game.at_lowest_costs, tree, columns, bonus, _NOTE)


def _leaves(game: PrivateGame) -> int:
    leaves = 1
    for costs in game.costs:
        leaves *= sum(map(game.grid.count, costs))
    return leaves


def _excess(game: PrivateGame) -> str | None:
    if (leaves := _leaves(game)) > MAX_LEAVES:
        return (
            f"the game to export has {count_text(leaves)} leaves, and the limit is {MAX_LEAVES:,}"
        )
    if (depth := len(game.movers) + 1) >= MAX_DEPTH:
        return f"the game to export is {depth:,} moves deep, and the limit is {MAX_DEPTH - 1:,}"
    return None


def _tree(
    game: PrivateGame, advance: progress.Advance
) -> tuple[CompiledTree, Sequence[Sequence[Preference]]]:
    """The tree, and each player's preference at each of its endings."""
    nodes, players, deal_after = Nodes(), sorted(game.auction.order), cache(game.deal)
    turns = {agent: turn for turn, agent in enumerate(game.movers)}
    places: dict[tuple[Deal | None, tuple[Preference, ...]], int] = {}
    chances: set[tuple[int, Fraction]] = set()

    @cache
    def information_set(turn: int, own: int, seen: tuple[int, ...]) -> str:
        label = f"cost {exact_text(game.costs[turn][own])}"
        if seen:
            earlier = (exact_text(game.bids[before][action]) for before, action in enumerate(seen))
            label += f" after {', '.join(earlier)}"
        menu = quoted_actions(exact_text(game.bids[turn][a]) for a in game.menus[turn][own])
        return nodes.move(players.index(game.movers[turn]) + 1, menu, label)

    def bid(types: tuple[int, ...], chance: Fraction, actions: tuple[int, ...]) -> PrefixTree:
        if (turn := len(actions)) < len(types):
            seen = () if game.auction.protocol == "sealed" else actions
            yield information_set(turn, types[turn], seen)
            for action in game.menus[turn][types[turn]]:
                yield bid(types, chance, (*actions, action))
            return
        ending = Ending(deal_after(actions), SETTLED)
        preferences = tuple(
            ending.preference(a, game.costs[turns[a]][types[turns[a]]]) if a in turns else NOT_HIRED
            for a in players
        )
        place = places.setdefault((ending.deal, preferences), len(places))
        chances.add((place, chance))
        advance(1)
        yield place

    drawn = list(game.type_profiles())
    probabilities = [chance for _, chance in drawn]

    def draw() -> PrefixTree:
        if probabilities != [ONE]:
            costs = (zip(game.costs, types, strict=True) for types, _ in drawn)
            labels = (", ".join(exact_text(each[own]) for each, own in pairs) for pairs in costs)
            yield nodes.chance((f"costs {label}" for label in labels), probabilities)
        yield from (bid(types, chance, ()) for types, chance in drawn)

    items = flattened(draw())
    endings = [Ending(deal, SETTLED) for deal, _ in places]
    tree = CompiledTree(players, items, endings, game.proof, False, chances, probabilities)
    return tree, list(zip(*(preferences for _, preferences in places), strict=True))
