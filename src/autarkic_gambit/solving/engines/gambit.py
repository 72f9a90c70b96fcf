"""The Gambit engine: compile a round, load it, and have Gambit solve its subgames."""

from collections.abc import Hashable
from functools import lru_cache

from autarkic_gambit.mechanisms.stages import BiddingStage, Round
from autarkic_gambit.model.amounts import count_text
from autarkic_gambit.solving.engines.engine import Engine, RoundEquilibria
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH, load_game
from autarkic_gambit.solving.gambit.subgames import equilibrium_outcomes
from autarkic_gambit.solving.games.compiler import CompiledTree, payoffs, round_tree
from autarkic_gambit.solving.games.continuations import SETTLED, Continuations, Ending
from autarkic_gambit.solving.games.efg import moves_along
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.leaves import ranks, round_leaves
from autarkic_gambit.solving.games.size import round_depth
from autarkic_gambit.solving.games.writer import game_text, outcome_labels

MAX_LEAVES = 250_000
MAX_SEALED_PROFILES = 100_000
WORK_PER_LEAF = 150_000
LEAVES_TO_LOAD = 50
# Gambit answers within seconds up to this many leaves in all.
QUICK_GAMBIT = 25_000 * WORK_PER_LEAF


def solve_round(
    game: FiniteGame, stage: Round, continuations: Continuations, wanted: int
) -> RoundEquilibria:
    if (likeness := _likeness(game, stage, continuations)) is None:
        return _solve_afresh(game, stage, continuations)
    known = _solved_rounds(game)
    if likeness not in known:
        known[likeness] = _solve_afresh(game, stage, continuations)
    found = known[likeness]
    bids = {e: own for end, own in found.bids.items() for e in continuations.endings(end.deal)}
    return RoundEquilibria(bids, found.proof)


def _likeness(game: FiniteGame, stage: Round, continuations: Continuations) -> Hashable | None:
    """Rounds of a ladder that share this have the same leaves, ranked alike by every mover.

    Under max-value, a target only says which leaves are lost. With one continuation and no bid
    below cost, it matters to a mover only whether it gains later, and so ranks a loss last.
    """
    auction = game.auction
    if not auction.has_many_rounds or not auction.terms.maximises_value or game.grid.below_cost:
        return None
    if game.coalitions or [*continuations.lost] != [SETTLED] or len(continuations.won) != 1:
        return None
    (later,) = continuations.won
    gainers = tuple(any(later.preferences.get(agent, ())) for agent in stage.bidders)
    won = sum(deal is not None for deal in round_leaves(game, stage).deals)
    return (stage.bidders, won, gainers) if later.fallback else None


@lru_cache(maxsize=1)
def _solved_rounds(game: FiniteGame) -> dict[Hashable, RoundEquilibria]:
    return {}


def _solve_afresh(game: FiniteGame, stage: Round, continuations: Continuations) -> RoundEquilibria:
    tree = round_tree(game, stage, continuations, game.players(game.movers(stage)))
    protocol, choices = game.auction.protocol, game.choices(stage)
    paths = equilibrium_paths(game, tree, ranked=not continuations.are_settled)
    bids = {e: game.profile(stage, moves_along(protocol, choices, p)) for e, p in paths.items()}
    return RoundEquilibria(bids, tree.proof)


def equilibrium_paths(
    game: FiniteGame, tree: CompiledTree, *, ranked: bool = False
) -> dict[Ending, tuple[int, ...]]:
    """Each ending that Gambit finds for one round's tree, and the actions on one path there.

    Later rounds give expectations with hundreds of digits. A round has no chance moves, so its
    pure equilibria depend only on how each mover has `ranked` the leaves.
    """
    if ranked:
        text = game_text(game, tree, [ranks(game, agent, tree.endings) for agent in tree.players])
    else:
        text = game_text(game, tree, payoffs(game, tree)[0])
    endings = dict(zip(outcome_labels(tree), tree.endings, strict=True))
    return {endings[label]: path for label, path in equilibrium_outcomes(load_game(text))}


def round_objection(game: FiniteGame, stage: BiddingStage) -> str | None:
    most = MAX_SEALED_PROFILES if game.auction.protocol == "sealed" else MAX_LEAVES
    if (profiles := game.profile_count(stage)) > most:
        return f"a round has {count_text(profiles)} bid profiles, and its limit is {most:,}"
    # One level is kept for the choice of a continuation.
    if (depth := round_depth(game, stage)) >= MAX_DEPTH:
        return f"a round is {depth:,} moves deep, and its limit is {MAX_DEPTH - 1:,}"
    return None


def objection(game: FiniteGame) -> str | None:
    objections = (round_objection(game, stage) for stage in largest_rounds(game.auction))
    return next(filter(None, objections), None)


def round_work(game: FiniteGame, stage: Round) -> int:
    return (game.profile_count(stage) + LEAVES_TO_LOAD) * WORK_PER_LEAF


GAMBIT = Engine("gambit", "Gambit", solve_round, objection, round_work)
