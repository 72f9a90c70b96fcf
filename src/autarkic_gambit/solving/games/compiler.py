"""From a plan to a Gambit game: the whole tree, or one round with later results at its leaves."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import assert_never

from autarkic_gambit.mechanisms.stages import Ask, BiddingStage, Lottery, Pay, Round, Settle, Stage
from autarkic_gambit.model.amounts import ONE, ZERO, Proof, weakest
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.games.continuations import SETTLED, Continuations, Ending
from autarkic_gambit.solving.games.efg import (
    Nodes,
    PrefixTree,
    flattened,
    quoted_actions,
    unique_labels,
)
from autarkic_gambit.solving.games.exits import Exits, exits_of
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.leaves import round_leaves
from autarkic_gambit.solving.games.preferences import (
    Preference,
    lattice_gap,
    least_gap,
    tie_break_bonus,
)
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class CompiledTree:
    """A tree in prefix order, whose leaves are places among `endings`.

    `players` are agents, one for each coalition. If `chooser` is set, one more player, who is
    paid nothing, picks among the continuations. `chances` pairs each ending with the probabilities
    of reaching it, and is empty if the tree has no chance moves. `probabilities` are those of the
    moves themselves.
    """

    players: Sequence[int]
    items: Sequence[str | int]
    endings: Sequence[Ending]
    proof: Proof
    chooser: bool = False
    chances: Collection[tuple[int, Fraction]] = ()
    probabilities: Collection[Fraction] = ()


def round_tree(
    game: FiniteGame,
    stage: Round,
    continuations: Continuations,
    players: Sequence[int],
    *,
    labelled: bool = False,
) -> CompiledTree:
    leaves = round_leaves(game, stage)
    by_exit = [continuations.endings(deal) for deal in leaves.deals]
    return bidding_tree(
        game, stage, leaves.places, by_exit, players, leaves.proof, labelled=labelled
    )


def bidding_tree(
    game: FiniteGame,
    stage: BiddingStage,
    exits: Sequence[int],
    by_exit: Sequence[Iterable[Ending]],
    players: Sequence[int],
    proof: Proof,
    *,
    labelled: bool = False,
) -> CompiledTree:
    """Each profile of bids has one of the `exits`, and each exit has its possible endings."""
    endings: list[Ending] = []
    spans = []
    for following in by_exit:
        first = len(endings)
        endings += following
        spans.append(range(first, len(endings)))
    nodes = labelling(game, players) if labelled else Nodes()

    def choose(span: range) -> PrefixTree:
        labels = (f"continuation {place + 1}" for place in range(len(span)))
        yield nodes.move(len(players) + 1, quoted_actions(labels))
        yield from span

    def after(profile: int) -> int | PrefixTree:
        span = spans[exits[profile]]
        return span[0] if len(span) == 1 else choose(span)

    tree = _bidding(game, stage, players, nodes, after)
    return CompiledTree(players, flattened(tree), endings, proof, len(endings) > len(spans))


def whole_tree(game: FiniteGame, players: Sequence[int]) -> CompiledTree:
    nodes = labelling(game, players)
    places: dict[Deal | None, int] = {}
    chances: set[tuple[int, Fraction]] = set()
    probabilities: set[Fraction] = set()
    proofs: set[Proof] = set()

    @cache
    def exits_at(stage: BiddingStage) -> Exits:
        exits = exits_of(game, stage)
        proofs.add(exits.proof)
        return exits

    def subtree(stage: Stage, standing: Deal | None, chance: Fraction) -> int | PrefixTree:
        match stage:
            case Lottery():
                return draw(stage, standing, chance)
            case Round() | Ask():
                return bid(stage, standing, chance)
            case Pay() | Settle():
                place = places.setdefault(game.auction.paid(stage, standing), len(places))
                chances.add((place, chance))
                return place
            case _:
                assert_never(stage)

    def draw(stage: Lottery, standing: Deal | None, chance: Fraction) -> PrefixTree:
        branches = game.auction.branches(stage)
        probabilities.update(branch.probability for branch in branches)
        yield nodes.chance((b.label for b in branches), (b.probability for b in branches))
        for branch, label in zip(branches, unique_labels(b.label for b in branches), strict=True):
            following = subtree(branch.stage, standing, chance * branch.probability)
            yield nodes.after(stage.name, label, following)

    def bid(stage: BiddingStage, standing: Deal | None, chance: Fraction) -> PrefixTree:
        exits = exits_at(stage)

        def after(profile: int) -> int | PrefixTree:
            deal, following = exits.ways[exits.places[profile]]
            return subtree(following, deal or standing, chance)

        return _bidding(game, stage, players, nodes, after)

    with progress.task("writing the tree"):
        items = flattened(iter([subtree(game.auction.plan, None, ONE)]))
    endings = [Ending(deal, SETTLED) for deal in places]
    drawn = chances if probabilities else ()
    return CompiledTree(players, items, endings, weakest(proofs), False, drawn, probabilities)


def labelling(game: FiniteGame, players: Sequence[int]) -> Nodes:
    """For a tree that people will read."""
    return Nodes(map(game.player_name, players))


def _bidding(
    game: FiniteGame,
    stage: BiddingStage,
    players: Sequence[int],
    nodes: Nodes,
    after: Callable[[int], int | PrefixTree],
) -> PrefixTree:
    numbers = {agent: number for number, agent in enumerate(players, start=1)}
    movers, names = game.movers(stage), game.auction.market.names
    turns = [numbers[game.allies(agent)[0]] for agent in movers]
    members = {turn: names[a] for turn, a in enumerate(movers) if len(game.allies(a)) > 1}
    return nodes.bidding(game.auction.protocol, turns, game.choices(stage), after, members)


def payoffs(
    game: FiniteGame, tree: CompiledTree, *, raw: bool = False
) -> tuple[list[list[Fraction]], Fraction]:
    """Each player's payoff at each ending, and the tie-break bonus, which `raw` leaves out."""
    preferences = [[game.preference(a, end) for end in tree.endings] for a in tree.players]
    return with_bonus(tree, preferences, raw=raw)


def with_bonus(
    tree: CompiledTree, preferences: Sequence[Sequence[Preference]], *, raw: bool
) -> tuple[list[list[Fraction]], Fraction]:
    """As `payoffs`, from each player's preference at each ending."""
    bonus = Fraction(0) if raw else tie_break_bonus([_gap(tree, column) for column in preferences])
    return [
        [u + bonus * effort if effort else u for u, effort in col] for col in preferences
    ], bonus


def _gap(tree: CompiledTree, preferences: Sequence[Preference]) -> Fraction | None:
    """The gap between utilities, for each unit of the most effort that can earn the bonus."""
    if tree.chances:
        gap = lattice_gap(chance * preferences[place][0] for place, chance in tree.chances)
    else:
        # With 0 among them, a payoff no larger than the bonus is nothing but bonus.
        gap = least_gap([ZERO, *(utility for utility, _ in preferences)])
    # Only a coalition can supply more than one unit.
    return gap and gap / max([ONE, *(effort for _, effort in preferences)])
