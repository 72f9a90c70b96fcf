"""The equilibrium under private costs, beside what informed agents would guarantee."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.errors import warn
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.mechanisms.wishes.selection import most_value
from autarkic_gambit.model.amounts import ZERO, AmountLike, Proof, count_text, weakest
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Outcome
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.studies.private.game import PrivateGame, lacks_target, on_grid, private_game
from autarkic_gambit.studies.private.induction import equilibrium_strategies, induction_work
from autarkic_gambit.studies.private.path import FirstBid, PathOfPlay
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.studies.private.targets import USUAL_TARGETS, targets_to_try
from autarkic_gambit.support import progress

PROTOCOLS: tuple[Protocol, ...] = ("sequential", "descending")
MAX_PROFILES = 10_000_000
MAX_BIDS = 100_000
MAX_COST_PROFILES = 100_000
MOST_WORK = 1_000 * SECOND
DEFAULT_PROFILES = 200_000
DEFAULT_WORK = 5 * SECOND


@dataclass(frozen=True)
class TargetTried:
    """The equilibrium at one target.

    Attributes:
        target: The target.
        value: The expected value.
        trade_chance: The chance of trade.
        informed_value: What informed agents would guarantee.
    """

    target: Fraction
    value: Fraction
    trade_chance: Fraction
    informed_value: Fraction


@dataclass(frozen=True)
class BayesianEquilibrium:
    """One perfect Bayesian equilibrium of a round. Figures are expectations over the costs.

    Attributes:
        target: The target that was given, or else the best that was found.
        value: The expected value.
        trade_chance: The chance that anyone is hired.
        informed_value: The guarantee if agents knew each other's costs: the target times
            `feasible_chance`. On a coarse grid, `value` can be more.
        feasible_chance: The chance that the wish can hold at true costs.
        first_best: The expected first-best, without further predicates.
        first_mover: The name of the agent who bids first.
        first_bids: What it does at each of its costs.
        outcomes: Each profile of bids that is played, as its outcome and its probability, from
            the most likely down.
        targets: The targets that were tried, rising. It is empty if one was given.
        best_of_all: Whether no target, tried or not, has more value. None if one was given.
        scope: `one`, since ties between bids go to the lowest.
        proof: What selection rests on: `exact`, or a floating-point `solver`.
        grid: The bids of the finite game.
        warnings: How the grid may have shaped the answer.
        settings: All that is needed to get the result again, but for the possible costs.
    """

    target: Fraction
    value: Fraction
    trade_chance: Fraction
    informed_value: Fraction
    feasible_chance: Fraction
    first_best: Fraction
    first_mover: str
    first_bids: tuple[FirstBid, ...]
    outcomes: tuple[tuple[Outcome, Fraction], ...] = field(repr=False)
    targets: tuple[TargetTried, ...] = field(repr=False)
    best_of_all: bool | None
    scope: str
    proof: Proof
    grid: BidGrid
    warnings: tuple[str, ...]
    settings: Mapping[str, object]
    _strategies: Strategies = field(repr=False, compare=False)

    def bid(self, agent: str, cost: AmountLike, earlier: Iterable[AmountLike] = ()) -> Fraction:
        """Look up a strategy, on or off the path of play.

        Args:
            agent: The mover's name.
            cost: One of its possible costs.
            earlier: The earlier movers' bids, in turn.

        Returns:
            Its bid.

        Raises:
            AutarkicError: The game has no such move.
        """
        return self._strategies.bid(agent, cost, earlier)


def bayesian_equilibrium(
    market: Market,
    prior: CostPrior,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
) -> BayesianEquilibrium:
    searching = lacks_target(mechanism)
    mechanism = TargetedBafo(0) if searching else mechanism
    game, settings = private_game(market, prior, mechanism, options, seed, "bayesian", PROTOCOLS)
    solutions = USUAL_TARGETS if searching else 1
    game = on_grid(
        game,
        options.tick,
        lambda g: g.profile_count <= DEFAULT_PROFILES and solutions * work(g) <= DEFAULT_WORK,
        partial(excess, solutions=solutions),
        ["`autarkic learn --protocol sealed` takes more agents and costs"],
    )
    attainable, first_best, proof = at_true_costs(game)

    def feasible(target: Fraction) -> Fraction:
        return sum((chance for most, chance in attainable.items() if most >= target), ZERO)

    tried, complete = [], None
    if searching:
        targets, complete = targets_to_try(game, tuple(attainable), work(game))
        with progress.task("trying targets", len(targets)) as advance:
            for target in targets:
                with progress.listening(None):
                    path = PathOfPlay(equilibrium_strategies(game.with_target(target)))
                tried.append(TargetTried(target, *path.expected(), target * feasible(target)))
                proof = weakest([proof, path.game.proof])
                advance(1)
        game = game.with_target(
            max(tried, key=lambda t: (t.value, t.trade_chance, t.target)).target
        )

    path, target = PathOfPlay(strategies := equilibrium_strategies(game)), game.stage.target
    value, trade_chance = path.expected()
    for warning in game.warnings:
        warn(warning)
    settings |= {"tick": game.grid.tick, "cap": game.grid.cap}
    return BayesianEquilibrium(
        target=target,
        value=value,
        trade_chance=trade_chance,
        informed_value=target * feasible(target),
        feasible_chance=feasible(target),
        first_best=first_best,
        first_mover=market.names[game.movers[0]],
        first_bids=path.first_bids(),
        outcomes=path.outcomes(),
        targets=tuple(tried),
        best_of_all=complete,
        scope="one",
        proof=weakest([proof, game.proof]),
        grid=game.grid,
        warnings=game.warnings,
        settings=FrozenMap(settings | ({"target": None} if searching else {})),
        _strategies=strategies,
    )


def work(game: PrivateGame) -> int:
    """A rough, repeatable estimate for one target, in the engines' unit."""
    return induction_work(game) + game.prior.size * game.deal_work


def excess(game: PrivateGame, solutions: int = 1) -> str | None:
    """How solving the game so many times passes a limit, if it does."""
    for count, what, most in (
        (game.prior.size, "combinations of costs", MAX_COST_PROFILES),
        (max(game.counts), "bids for one agent", MAX_BIDS),
        (game.profile_count, "bid profiles", MAX_PROFILES),
    ):
        if count > most:
            return f"the game has {count_text(count)} {what}, and the limit is {most:,}"
    if solutions * work(game) > MOST_WORK:
        task = f"try {solutions} targets; give one --target" if solutions > 1 else "solve"
        return (
            f"with this wish and effort setting, the game's {game.profile_count:,} bid profiles "
            f"and {game.prior.size:,} combinations of costs are too many to {task}"
        )
    return None


def at_true_costs(game: PrivateGame) -> tuple[dict[Fraction, Fraction], Fraction, Proof]:
    """The most value that the wish allows, with its probabilities; and the expected first-best."""
    terms, bidders = game.auction.terms.for_most_value, game.stage.bidders
    bare, everyone = replace(terms, required=()), tuple(range(len(terms.market)))
    attainable: dict[Fraction, Fraction] = defaultdict(Fraction)
    first_best, proofs = ZERO, set()
    with progress.task("going through the costs", game.prior.size) as advance:
        for costs, chance in game.prior.profiles():
            most, proof = best = most_value(terms, bidders, costs)
            if terms.required or bidders != everyone:
                best = most_value(bare, everyone, costs)
            if most is not None:
                attainable[most] += chance
            first_best += chance * (best[0] or ZERO)
            proofs |= {proof, best[1]}
            advance(1)
    return attainable, first_best, weakest(proofs)
