"""Runs of learners over several seeds, scored and set against the equilibrium."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.errors import AutarkicError, LimitError, warn
from autarkic_gambit.hooks.learners import LearnerLike, learner_kind
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.mechanisms.stages import Protocol
from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, Proof, count_text
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.grid import BidGrid
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Deal, Outcome, named_outcome
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.equilibria.openings import confidence_interval
from autarkic_gambit.studies.learning import scores
from autarkic_gambit.studies.learning.episodes import Arena, CurvePoint
from autarkic_gambit.studies.private.game import PrivateGame, on_grid, private_game
from autarkic_gambit.studies.private.strategies import Strategies
from autarkic_gambit.support import progress

PROTOCOLS: tuple[Protocol, ...] = ("sequential", "sealed")
DEFAULT_EPISODES = 20_000
DEFAULT_BIDS = 15
MAX_ENTRIES = 2_000_000
MAX_COUNTS = {"episodes": 100_000_000, "runs": 100}


@dataclass(frozen=True)
class LearningRun:
    """One seed's run, and the strategies that it ends with, played without exploration.

    Attributes:
        seed: The seed.
        value: Their expected value.
        trade_chance: The chance that anyone is hired.
        regret: The most expected utility that one agent would gain by changing its strategy.
        outcome: How they end. None if costs are drawn.
        spe_outcome: Whether some pure SPE has the same efforts and payments. None if costs are
            drawn, or the game was too large to solve.
        curve: How the run went.
    """

    seed: int
    value: Fraction
    trade_chance: Fraction
    regret: Fraction
    outcome: Outcome | None
    spe_outcome: bool | None
    curve: tuple[CurvePoint, ...] = field(repr=False)


@dataclass(frozen=True)
class SampledScores:
    """How the final strategies were scored, when there were too many costs to go through.

    Attributes:
        samples: How many draws of the costs each run's value and chance of trade are means over.
        interval: An approximate 95% confidence interval for the value.
        regret_samples: How many draws each run's regret is found on. Best replies are fitted to
            those draws, so on average the regret is too high.
    """

    samples: int
    interval: tuple[float, float]
    regret_samples: int


@dataclass(frozen=True)
class Learning:
    """What learners end up doing.

    Attributes:
        value: The expected value of the final strategies, as a mean over the runs.
        trade_chance: The same for their chance of trade.
        regret: The highest of the runs' regrets.
        spe_outcome: Whether every run ends as some pure SPE does. None as in a run.
        curve: The mean of the runs' curves, as up to 100 points in floats.
        runs: Each run.
        estimate: None if the scores are exact.
        equilibrium_value: The least and the most value of a pure SPE or, if costs are drawn, that
            of `bayesian` twice. None if no equilibrium was found within seconds.
        target: The target.
        proof: What selection rests on: `exact`, or a floating-point `solver`.
        grid: The bids of the finite game.
        warnings: How the grid may have shaped the answer.
        settings: All that is needed to get the result again, but for the possible costs.
    """

    value: Fraction
    trade_chance: Fraction
    regret: Fraction
    spe_outcome: bool | None
    curve: tuple[CurvePoint, ...] = field(repr=False)
    runs: tuple[LearningRun, ...] = field(repr=False)
    estimate: SampledScores | None
    equilibrium_value: tuple[Fraction, Fraction] | None
    target: Fraction
    proof: Proof
    grid: BidGrid
    warnings: tuple[str, ...]
    settings: Mapping[str, object]
    _strategies: tuple[Strategies, ...] = field(repr=False, compare=False)

    def bid(
        self, agent: str, cost: AmountLike, earlier: Iterable[AmountLike] = (), *, run: int = 0
    ) -> Fraction:
        """Look up a final strategy, on or off the path of play.

        Args:
            agent: The mover's name.
            cost: One of its possible costs.
            earlier: The earlier movers' bids, in turn. None are seen if bids are sealed.
            run: The run's place in `runs`.

        Returns:
            Its bid.

        Raises:
            AutarkicError: The game has no such move.
        """
        return self._strategies[run].bid(agent, cost, earlier)


def learn_market(
    market: Market,
    prior: CostPrior,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
    learner: LearnerLike,
    episodes: int,
    runs: int,
) -> Learning:
    episodes, runs = checked_count(episodes, "episodes"), checked_count(runs, "runs")
    game, settings = private_game(market, prior, mechanism, options, seed, "learn", PROTOCOLS)
    kind = learner_kind(game.auction.market, learner, options.plugins)
    sealed = ["With --protocol sealed, agents do not see earlier bids, and tables are far smaller"]
    ways_out = sealed if game.auction.protocol != "sealed" else []
    game = on_grid(game, options.tick, _has_few_bids, _excess, ways_out)
    for warning in game.warnings:
        warn(warning)

    arena, seeds = Arena(game, kind), range(seed, seed + runs)
    with progress.task("playing episodes", episodes * runs) as advance:
        strategies, curves = zip(*(arena.run(episodes, s, advance) for s in seeds), strict=True)
    scored = [scores.score(*pair) for pair in zip(strategies, seeds, strict=True)]
    deals = scores.equilibrium_deals(game)
    done = tuple(
        LearningRun(s, it.value, it.trade_chance, it.regret, *_ending(final, deals), curve)
        for s, it, final, curve in zip(seeds, scored, strategies, curves, strict=True)
    )
    estimate = None
    if few := scores.regret_samples(game):
        values = [value for it in scored for value in it.values]
        most = game.auction.market.valuation((ONE,) * len(market.agents))
        estimate = SampledScores(scores.SAMPLES, confidence_interval(values, values, most), few)
    settings |= {"tick": game.grid.tick, "cap": game.grid.cap}
    return Learning(
        value=statistics.mean(run.value for run in done),
        trade_chance=statistics.mean(run.trade_chance for run in done),
        regret=max(run.regret for run in done),
        spe_outcome=None if deals is None else all(run.spe_outcome for run in done),
        curve=tuple(map(_mean_point, zip(*curves, strict=True))),
        runs=done,
        estimate=estimate,
        equilibrium_value=_equilibrium_value(game, deals),
        target=game.stage.target,
        proof=game.proof,
        grid=game.grid,
        warnings=game.warnings,
        settings=FrozenMap(settings | {"learner": kind.name, "episodes": episodes, "runs": runs}),
        _strategies=strategies,
    )


def checked_count(count: int, what: str) -> int:
    if (count := whole_number(count, what)) < 1:
        raise AutarkicError(f"{what} must be at least 1, not {count}")
    if count > MAX_COUNTS[what]:
        raise LimitError(f"{what} is past the limit of {MAX_COUNTS[what]:,}")
    return count


def _has_few_bids(game: PrivateGame) -> bool:
    return all(game.grid.count(costs[0]) <= DEFAULT_BIDS for costs in game.costs)


def _excess(game: PrivateGame) -> str | None:
    """The learners' tables have an entry for each bid in each situation."""
    entries, histories = 0, 1
    for costs, count in zip(game.costs, game.counts, strict=True):
        entries += histories * sum(map(game.grid.count, costs))
        histories *= 1 if game.auction.protocol == "sealed" else count
    if entries <= MAX_ENTRIES:
        return None
    return (
        f"the learners' tables have {count_text(entries)} entries, and the limit is {MAX_ENTRIES:,}"
    )


def _ending(
    strategies: Strategies, deals: Sequence[Deal | None] | None
) -> tuple[Outcome | None, bool | None]:
    game = strategies.game
    if game.prior.size > 1:
        return None, None
    actions = strategies.play([0] * len(game.movers))
    deal = game.deal(actions)
    outcome = named_outcome(game.auction.market, deal, game.profile(actions))
    if deals is None:
        return outcome, None
    # A won round that hires nobody is the same outcome as a lost one.
    return outcome, deal in deals if deal and deal.hired else not all(d and d.hired for d in deals)


def _equilibrium_value(
    game: PrivateGame, deals: Sequence[Deal | None] | None
) -> tuple[Fraction, Fraction] | None:
    if game.prior.size > 1:
        value = scores.bayesian_value(game)
        return None if value is None else (value, value)
    values = [deal.value if deal else ZERO for deal in deals or ()]
    return (min(values), max(values)) if values else None


def _mean_point(points: Sequence[CurvePoint]) -> CurvePoint:
    value = statistics.fmean(point.value for point in points)
    return CurvePoint(points[0].episode, value, statistics.fmean(p.trade_chance for p in points))
