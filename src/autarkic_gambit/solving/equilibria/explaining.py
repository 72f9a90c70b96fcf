"""Following a plan to one agent's move, and solving the subgame after each of its bids."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from operator import attrgetter
from typing import TypeVar

from autarkic_gambit.auctions.dice import seeded_dice
from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.errors import AutarkicError, LimitError, quoted
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.mechanisms.stages import (
    BiddingStage,
    Branch,
    Lottery,
    Pay,
    Round,
    Settle,
    Stage,
)
from autarkic_gambit.model.amounts import (
    ONE,
    AmountLike,
    Proof,
    exact_text,
    non_negative,
    shown,
    weakest,
)
from autarkic_gambit.model.arguments import whole_number
from autarkic_gambit.model.frozen import FrozenMap
from autarkic_gambit.model.market import Market, positions
from autarkic_gambit.model.outcome import Deal
from autarkic_gambit.solving.engines.bounds.band import Band, has_band
from autarkic_gambit.solving.engines.bounds.engine import BOUNDS
from autarkic_gambit.solving.engines.bounds.group import group_of
from autarkic_gambit.solving.engines.catalogue import engine_named
from autarkic_gambit.solving.engines.engine import Engine
from autarkic_gambit.solving.engines.gambit import GAMBIT
from autarkic_gambit.solving.engines.search.engine import SEARCH
from autarkic_gambit.solving.engines.threshold.engine import THRESHOLD
from autarkic_gambit.solving.engines.work import OutOfWorkError, allowing
from autarkic_gambit.solving.equilibria.choice import (
    QUICK_WORK,
    first_to_solve,
    for_subgames,
    past_the_limit,
    solve_on_best_tick,
)
from autarkic_gambit.solving.equilibria.explanation import Explanation, floor_of, options_of
from autarkic_gambit.solving.equilibria.induction import MOST_LEAVES_FOR_ALL, Scope
from autarkic_gambit.solving.equilibria.openings import Opening, openings
from autarkic_gambit.solving.equilibria.refusals import refusal
from autarkic_gambit.solving.equilibria.solving import prepare_game
from autarkic_gambit.solving.equilibria.subgames import (
    Made,
    Play,
    Searched,
    SolvedAfresh,
    Subgames,
    Thresholds,
)
from autarkic_gambit.solving.equilibria.ticks import Ticks
from autarkic_gambit.solving.equilibria.whole_tree import WholeTree
from autarkic_gambit.solving.games.continuations import SETTLED, Continuation, Continuations
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.leaves import can_be_won, round_leaves

Found = TypeVar("Found")


def explain_bid(
    market: Market,
    mechanism: MechanismLike | None,
    options: GameOptions,
    *,
    agent: str,
    after: Mapping[str, AmountLike],
    round: int | None,
    engine: str,
    seed: int,
) -> Explanation:
    round = None if round is None else whole_number(round, "the round")
    ticks, settings = prepare_game(market, mechanism, options, seed)
    auction, asked = ticks.game.auction, engine_named(engine)
    names, mover = auction.market.names, auction.market.index(agent)
    if not auction.market.strategic[mover]:
        raise AutarkicError(f"{quoted(names[mover])} is not strategic, so it always bids its cost")
    if asked and asked.finds == "limits":
        raise AutarkicError(
            f"the {engine} engine gives only limits, and follows no bid; use another"
        )
    if not isinstance(after, Mapping):
        raise AutarkicError("after must be a mapping from names to bids")
    agents = positions(auction.market, after, "after")
    amounts = (non_negative(bid, f"the bid of {quoted(name)}") for name, bid in after.items())
    given = dict(zip(agents, amounts, strict=True))

    walk = _Walk(ticks.game, asked)
    plan = walk.drawn(auction.plan, seed) if isinstance(auction.plan, Lottery) else auction.plan
    if ticks.finest:  # Take the tick that `solve` would.
        opened = (
            openings(auction, None, seed)[0] if auction.is_one_round else [Opening("", ONE, plan)]
        )
        walk.game = solve_on_best_tick(ticks, opened, engine).game
    game, stage = walk.game, walk.to_move(plan, mover, round)
    earlier = _earlier(game, stage, mover, given)

    def explained(subgames: Subgames) -> Explanation:
        made = _completed(game, subgames, earlier, given)
        spans = subgames.spans(made, mover)
        runs = options_of(spans, names)
        own = {
            "agent": names[mover],
            "after": tuple(f"{names[a]}={exact_text(b)}" for a, b in given.items()),
        }
        return Explanation(
            names[mover],
            game.costs[mover],
            walk.number,
            tuple(walk.history),
            FrozenMap((names[other], bid) for other, bid in made.items()),
            tuple(names[other] for other in earlier if other not in given),
            floor_of(spans)[0],
            max(run.highest_bid for run in runs if run.played),
            runs,
            walk.scope,
            weakest([subgames.proof, *walk.proofs, game.attainable.proof]),
            FrozenMap(
                {
                    **settings,
                    **vars(game.grid),
                    **own,
                    "round": round,
                    "engine": engine,
                    "seed": seed,
                }
            ),
            game,
            spans,
        )

    try:
        return walk.solving(stage, explained)
    except LimitError as error:
        raise LimitError(f"{error}{_proved_of(game, stage, mover)}") from None


def _proved_of(game: FiniteGame, stage: BiddingStage, agent: int) -> str:
    """What the band says of an agent whose bids cannot be followed one by one."""
    if not (isinstance(stage, Round) and game.auction.is_one_round) or BOUNDS.objection(game):
        return ""
    if not has_band(game) or not game.attainable.reaches(stage.bidders, stage.target):
        return ""
    band = Band(group_of(game, stage.bidders), stage.target)
    least, most = vars(list(band.profits())[stage.bidders.index(agent)]).values()
    return (
        f". Without --after, in every equilibrium {quoted(game.auction.market.names[agent])} is "
        f"proved to gain from {shown(least)} to {shown(most)}"
    )


def _earlier(game: FiniteGame, stage: BiddingStage, mover: int, given: Made) -> list[int]:
    """Those who bid before the mover, once the bids that are `given` are checked."""
    movers, names = game.movers(stage), game.auction.market.names
    sealed = game.auction.protocol == "sealed"
    earlier = [a for a in (movers if sealed else movers[: movers.index(mover)]) if a != mover]
    for other, bid in given.items():
        name, cost, grid = quoted(names[other]), game.costs[other], game.grid
        if other not in earlier:
            fault = f"bids after {quoted(names[mover])}; see --order"
            if other == mover:
                fault = "is the agent to explain"
            elif other not in movers:
                fault = "chooses no bid in this round"
            raise AutarkicError(f"--after takes earlier bids, but {name} {fault}")
        if not grid.allows(cost, bid):
            raise AutarkicError(
                f"the bid {exact_text(bid)} of {name} is off the grid. Its cost is "
                f"{exact_text(cost)}, and bids are {grid}; see --tick, --cap and --below-cost"
            )
    return earlier


def _completed(game: FiniteGame, subgames: Subgames, earlier: list[int], given: Made) -> Made:
    """Bids that are not given follow one equilibrium, until a given bid leaves its path."""
    sealed = game.auction.protocol == "sealed"
    made: dict[int, Fraction] = {}
    path = None
    for other in earlier:
        if other in given:
            made[other] = given[other]
            path = path if path and path[other] == given[other] else None
        else:
            path = path or subgames.play(given if sealed else made)[0]
            made[other] = path[other]
    return made


def _solver(
    engine: Engine, stage: Round, following: Continuations
) -> Callable[[FiniteGame], tuple[list[Play], Proof]]:
    def solve(narrowed: FiniteGame) -> tuple[list[Play], Proof]:
        if narrowed.movers(stage):
            found = engine.solve_round(narrowed, stage, following, MOST_LEAVES_FOR_ALL)
            return [(bids, e.deal, e.later) for e, bids in found.bids.items()], found.proof
        leaves, bids = round_leaves(narrowed, stage), narrowed.profile(stage, ())
        return [(bids, e.deal, e.later) for e in following.endings(*leaves.deals)], leaves.proof

    return solve


def _interest(branch: Branch) -> tuple[bool, Fraction]:
    return isinstance(branch.stage, BiddingStage | Lottery), branch.probability


@dataclass
class _Walk:
    """Along one equilibrium from the start of the plan. `number` is the round that it is at.

    `counted_on` is the play from here that the earlier bids were best replies to, where known.
    """

    game: FiniteGame
    asked: Engine | None
    number: int = 1
    standing: Deal | None = None
    counted_on: Continuation = SETTLED
    scope: Scope = "all"
    history: list[str] = field(default_factory=list)
    proofs: set[Proof] = field(default_factory=set)

    def drawn(self, lottery: Lottery, seed: int) -> Stage:
        _, branch = self.game.auction.draw(lottery, seeded_dice(seed))
        self.history.append(f"Seed {seed} drew {lottery.name}: {branch.label}.")
        return branch.stage

    def to_move(self, stage: Stage, mover: int, number: int | None) -> BiddingStage:
        """Round `number`, or else the first in which the mover bids."""
        while not isinstance(stage, Pay | Settle):
            if isinstance(stage, Lottery):
                place, branch = max(enumerate(stage.branches()), key=lambda b: _interest(b[1]))
                if self.counted_on.parts:
                    _, self.counted_on = self.counted_on.parts[place]
                self.history.append(f"Suppose that the draw of {stage.name} is: {branch.label}.")
                stage = branch.stage
            elif mover in stage.bidders and number in (None, self.number):
                return stage
            else:
                stage = self._past(stage)
        where = "" if number is None else f" in round {number}"
        raise AutarkicError(
            f"{quoted(self.game.auction.market.names[mover])} is not asked to bid{where} on this "
            "path of play. " + " ".join(self.history)
        )

    def _past(self, stage: BiddingStage) -> Stage:
        if play := self.counted_on.play:
            bids, deal, ((_, self.counted_on),) = play.bids, play.deal, self.counted_on.parts
        else:
            bids, deal, self.counted_on = self.solving(stage, lambda subgames: subgames.play({}))
        ended = "played"
        if isinstance(stage, Round):
            ended = f"won with a value of {shown(deal.value)}" if deal else "lost"
        self.history.append(f"In one equilibrium, round {self.number} is {ended}.")
        self.number, self.standing = self.number + 1, deal or self.standing
        return self.game.auction.after(stage, bids, won=deal is not None)

    def solving(self, stage: BiddingStage, use: Callable[[Subgames], Found]) -> Found:
        game, asked, standing = self.game, self.asked, self.standing
        if game.irregular:
            return use(self._by_whole_tree(stage))
        assert isinstance(stage, Round)
        following = self._following(stage)
        searched = None
        for choice in for_subgames(game, stage, asked):
            engine, is_alone = choice.engine, following.count == 1
            try:
                with allowing(choice.allowance if engine.work is None else None):
                    if engine is SEARCH and is_alone:
                        return use(Searched(game, standing, stage, following))
                    if engine is THRESHOLD and is_alone:
                        return use(Thresholds(game, standing, stage, following))
                    if engine.finds == "all":
                        return use(SolvedAfresh(game, standing, _solver(engine, stage, following)))
            except OutOfWorkError:
                searched = engine
        if searched:
            raise past_the_limit(game, [stage], searched)
        raise refusal(game, [stage], asked, QUICK_WORK)

    def _by_whole_tree(self, stage: BiddingStage) -> Subgames:
        if self.asked not in (None, GAMBIT):
            raise AutarkicError("this plan needs its whole tree, so only --engine gambit takes it")
        tree, standing = WholeTree(self.game), self.standing
        # Each bid's subgame is small, but together they are held to the limit of the whole.
        tree.check_size((stage, standing))

        def solve(narrowed: FiniteGame) -> tuple[list[Play], Proof]:
            found = tree.endings(narrowed, stage, standing)
            return [(play.bids, play.deal, later) for play, later in found], tree.proof

        return SolvedAfresh(self.game, standing, solve)

    def _following(self, stage: Round) -> Continuations:
        game = self.game
        if stage.on_win == stage.on_loss or not can_be_won(game, stage):
            return Continuations()
        solved = first_to_solve(Ticks(game), [stage.on_win], "auto", exact=True).plan
        (won,), self.scope = solved.results, solved.scope
        self.proofs.add(solved.proof)
        if len(won) > 1 and (
            solved.scope != "all" or len(won) * game.profile_count(stage) > MOST_LEAVES_FOR_ALL
        ):
            won, self.scope = [min(won, key=attrgetter("value"))], "one"
        return Continuations(won)
