"""The game as a Gambit file: all of it, or one round with later rounds solved into its leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from operator import attrgetter

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.errors import AutarkicError, LimitError, warn
from autarkic_gambit.mechanisms.shape import chain_of_rounds
from autarkic_gambit.mechanisms.stages import Lottery, Round, Stage
from autarkic_gambit.model.amounts import count_text, decimal_places, exact_text
from autarkic_gambit.model.effort import describe_effort
from autarkic_gambit.solving.engines.gambit import MAX_LEAVES
from autarkic_gambit.solving.engines.search.engine import SEARCH
from autarkic_gambit.solving.equilibria.choice import first_to_solve
from autarkic_gambit.solving.equilibria.reduced_export import NOTE, reduced_game
from autarkic_gambit.solving.equilibria.ticks import Ticks, fitting_tick
from autarkic_gambit.solving.gambit.loading import MAX_DEPTH
from autarkic_gambit.solving.games.compiler import CompiledTree, payoffs, round_tree, whole_tree
from autarkic_gambit.solving.games.continuations import Continuations
from autarkic_gambit.solving.games.finite import FiniteGame, largest_rounds
from autarkic_gambit.solving.games.leaves import can_be_won
from autarkic_gambit.solving.games.size import outgrows, round_depth
from autarkic_gambit.solving.games.writer import bonus_in_words, game_text, readable_labels

_OPENSPIEL_LARGEST = 2**31 - 1
_SCOPE_WORDS = {
    "all": "all their equilibria",
    "round-by-round": "their equilibria that ignore earlier bids",
    "one": "those found from the last round to the first, keeping one at each",
}


@dataclass(frozen=True)
class Export:
    text: str
    openspiel_reads_it: bool


def export_game(
    ticks: Ticks, number: int | None, seed: int | None, *, raw: bool, reduced: bool
) -> Export:
    """The whole game, or round `number` of it. `seed` makes the opening draw for that round."""
    game = ticks.game
    players = game.players(game.auction.order)
    if not players:
        raise AutarkicError("no agent is strategic, so there is no game to export")
    if number is None and seed is not None:
        raise AutarkicError("the whole game holds every draw, so --seed needs --round")
    if reduced and number is not None:
        raise AutarkicError("--reduced is for a mechanism of one round, so it takes no --round")
    if reduced:
        (game, tree), note = reduced_game(ticks), NOTE
    elif number is None:
        _check_whole(game)
        tree, note = whole_tree(game, players), ""
    else:
        tree, note = _one_round(game, number, seed, players)
    if ticks.finer and not reduced:
        warn(
            f"the tick is {exact_text(game.grid.tick)}, which is coarse but keeps the tree small. "
            "`solve` takes a finer one by default, so give both the same --tick to compare them"
        )
    return as_export(game, tree, *payoffs(game, tree, raw=raw), note)


def as_export(
    game: FiniteGame,
    tree: CompiledTree,
    columns: Sequence[Sequence[Fraction]],
    bonus: Fraction,
    note: str,
) -> Export:
    text = game_text(
        game, tree, columns, _description(game, tree, bonus, note), readable_labels(game, tree)
    )
    amounts = chain(*columns, tree.probabilities)
    return Export(text, all(map(_openspiel_reads, amounts)))


def _openspiel_reads(amount: Fraction) -> bool:
    largest = max(abs(amount.numerator), amount.denominator)
    return largest <= _OPENSPIEL_LARGEST or decimal_places(amount) is not None


def _excess(game: FiniteGame, stage: Round, copies: int = 1) -> str | None:
    """How `copies` of a round pass the limits of a Gambit file, if they do."""
    if (leaves := copies * game.profile_count(stage)) > MAX_LEAVES:
        return f"has {count_text(leaves)} leaves, and the limit is {MAX_LEAVES:,}"
    if (depth := round_depth(game, stage)) >= MAX_DEPTH:
        return f"is {depth:,} moves deep, and the limit is {MAX_DEPTH - 1:,}"
    return None


def _check_round(game: FiniteGame, stage: Round, copies: int = 1) -> None:
    if excess := _excess(game, stage, copies):
        tick = fitting_tick(game, lambda trial: not _excess(trial, stage, copies))
        way_out = f"--tick {exact_text(tick)} would fit" if tick else "no tick of any use would fit"
        if not game.auction.has_many_rounds and not SEARCH.objection(game):
            way_out += ". --reduced exports a smaller game with the same equilibrium outcomes"
        raise LimitError(f"the game to export {excess}; {way_out}")


def _check_whole(game: FiniteGame) -> None:
    plan = game.auction.plan
    if game.auction.is_one_round:
        largest = max(largest_rounds(game.auction), key=game.profile_count)
        _check_round(game, largest, plan.size if isinstance(plan, Lottery) else 1)
    elif outgrows(game, MAX_LEAVES, MAX_DEPTH):
        way = "export one round of it with --round N"
        raise LimitError(
            f"the whole game has more than {MAX_LEAVES:,} leaves or is more than {MAX_DEPTH:,} "
            "moves deep, which is the limit; " + ("try a coarser --tick" if game.irregular else way)
        )


def _one_round(
    game: FiniteGame, number: int, seed: int | None, players: Sequence[int]
) -> tuple[CompiledTree, str]:
    auction = game.auction
    if irregular := game.irregular:
        raise AutarkicError(f"--round needs rounds that stand alone, and here {irregular}")
    if not auction.has_many_rounds:
        raise AutarkicError(f"--round does not apply to {auction.mechanism.name}: it has one round")
    opening, note = _drawn(auction, seed)
    rounds = list(chain_of_rounds(opening))
    if not 1 <= number <= len(rounds):
        raise AutarkicError(f"--round must be from 1 to {len(rounds):,}, not {number}")
    stage = rounds[number - 1]
    _check_round(game, stage)

    roots = [stage.on_loss, stage.on_win] if can_be_won(game, stage) else [stage.on_loss]
    solved = first_to_solve(Ticks(game), roots, "auto", exact=True).plan
    lost, *won = (min(results, key=attrgetter("value")) for results in solved.results)
    note += (
        f"This is round {number} alone, with target {exact_text(stage.target)}. Payoffs are "
        "expectations that include the later rounds, played as in the continuation of least "
        f"expected value among {_SCOPE_WORDS[solved.scope]}. A lost round pays the round before, "
        "which is left out here: its bidders have no move in this one."
    )
    return round_tree(game, stage, Continuations(won, [lost]), players, labelled=True), note


def _drawn(auction: Auction, seed: int | None) -> tuple[Stage, str]:
    plan = auction.plan
    if not isinstance(plan, Lottery):
        return plan, ""
    if seed is None:
        raise AutarkicError(
            f"--round needs {plan.name} to be settled; give --group, or --seed to draw it"
        )
    _, branch = auction.draw(plan, seeded_dice(seed))
    return branch.stage, f"Seed {seed} drew {branch.label}. "


def _description(game: FiniteGame, tree: CompiledTree, bonus: Fraction, note: str) -> str:
    auction = game.auction
    terms = auction.terms
    sentences = [
        f"Mechanism {auction.mechanism.name}. {auction.mechanism.describe()}",
        f"Protocol {auction.protocol}, {describe_effort(terms.market.steps)}, "
        f"{terms.market.valuation.kind} valuation, selection rule {terms.rule.name}.",
        *(f"It requires {predicate.name}." for predicate in terms.required),
        f"Grid: tick {exact_text(game.grid.tick)}, cap {exact_text(game.grid.cap)}; that is, "
        f"{game.grid}.",
        *(f"The player {game.player_name(c[0])} is a coalition." for c in game.coalitions),
        bonus_in_words(bonus),
        "Allocations are proved best only by a floating-point solver."
        if tree.proof != "exact"
        else "",
        note,
    ]
    return " ".join(filter(None, sentences))
