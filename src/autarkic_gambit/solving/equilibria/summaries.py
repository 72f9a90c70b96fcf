"""From the results of equilibria to the figures that a report shows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from autarkic_gambit.mechanisms.stages import Ask, Pay, Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import ZERO, Amounts, exact_text
from autarkic_gambit.model.frozen import FrozenMap, by_name
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.model.outcome import Outcome, named_outcome
from autarkic_gambit.model.text import listed
from autarkic_gambit.solving.games.continuations import (
    Continuation,
    Ending,
    PlayedRound,
    numbered_plays,
    plays,
)
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import Range

# Rounds as they were played, each with the chances that it is held and that it is paid.
PlayedRounds = Sequence[tuple[PlayedRound, Fraction, Fraction]]

MOST_CAP_CHECKS = 50


@dataclass(frozen=True)
class Rung:
    """One round of a ladder, in a worst equilibrium.

    Attributes:
        round: Its number, from 1.
        target: The value that it must reach.
        held: The chance that it is held.
        won: The chance that it is won.
        paid: The chance that it is the round that is paid.
        value: The mean value of its allocation when that is paid, or None if it never is.
    """

    round: int
    target: Fraction
    held: Fraction
    won: Fraction
    paid: Fraction
    value: Fraction | None


def distinct_outcomes(market: PublicMarket, results: Iterable[Continuation]) -> tuple[Outcome, ...]:
    """One for each distinct effort and payments, by rising value."""
    outcomes = (_outcome(market, result) for result in results)
    distinct = {(o.value, *o.effort.values(), *o.payments.values()): o for o in outcomes}
    return tuple(distinct[key] for key in sorted(distinct))


def _outcome(market: PublicMarket, result: Continuation) -> Outcome:
    """With the bids of the round that is paid, or else with each agent's last."""
    latest = [ZERO] * len(market)
    for play, _, paid in plays(result):
        if isinstance(play.stage, Pay):
            return named_outcome(market, play.deal, tuple(latest))
        if paid:
            return named_outcome(market, play.deal, play.bids)
        for agent in play.stage.bidders:
            latest[agent] = play.bids[agent]
    return named_outcome(market, None, tuple(latest))


def is_certain(result: Continuation) -> bool:
    """Whether its path of play has no draw."""
    while len(result.parts) == 1:
        ((_, result),) = result.parts
    return not result.parts


def expectations(
    market: PublicMarket, path: PlayedRounds
) -> tuple[FrozenMap[str, Fraction], FrozenMap[str, Fraction]]:
    """Each agent's expected effort and payment."""
    effort, payments = [ZERO] * len(market), [ZERO] * len(market)
    for play, _, paid in path:
        if play.deal and paid:
            for agent in play.deal.parties:
                effort[agent] += paid * play.deal.effort[agent]
                payments[agent] += paid * play.deal.payments[agent]
    return by_name(market.names, effort), by_name(market.names, payments)


def climb(result: Continuation) -> tuple[Rung, ...]:
    steps = defaultdict(list)
    for number, play, held, paid in numbered_plays(result):
        if isinstance(play.stage, Round):
            steps[number, play.stage.target].append((play.deal, held, paid))
    rungs = []
    for (number, target), played in sorted(steps.items()):
        held = sum((held for _, held, _ in played), ZERO)
        won = sum((held for deal, held, _ in played if deal), ZERO)
        paid = sum((paid for _, _, paid in played), ZERO)
        value = sum((paid * deal.value for deal, _, paid in played if deal), ZERO)
        rungs.append(Rung(number, target, held, won, paid, value / paid if paid else None))
    return tuple(rungs)


def underpaid(
    market: PublicMarket, cases: Sequence[tuple[Fraction, list[Continuation]]]
) -> FrozenMap[str, tuple[Fraction, Fraction]]:
    """The least and the greatest chance, for each agent who may be paid under its cost."""
    if not all(results for _, results in cases):
        return FrozenMap({})
    agents = {agent for _, results in cases for result in results for agent in result.underpaid}
    chances = {}
    for agent in sorted(agents):
        risks = [[w * r.underpaid.get(agent, ZERO) for r in results] for w, results in cases]
        chances[market.names[agent]] = (sum(map(min, risks), ZERO), sum(map(max, risks), ZERO))
    return FrozenMap(chances)


def deficit(
    market: PublicMarket, cases: Sequence[tuple[Fraction, list[Continuation]]]
) -> tuple[Fraction, Fraction] | None:
    """The least and the greatest chance that the payments pass the revenue, if they ever do."""

    def chance(result: Continuation) -> Fraction:
        return sum((p for r, _, p in plays(result) if r.deal and r.deal.surplus(market) < 0), ZERO)

    if not all(results for _, results in cases):
        return None
    risks = [[weight * chance(result) for result in results] for weight, results in cases]
    most = sum(map(max, risks), ZERO)
    return (sum(map(min, risks), ZERO), most) if most else None


def coalition_profits(
    game: FiniteGame, cases: Sequence[tuple[Fraction, list[Continuation]]]
) -> FrozenMap[str, Range]:
    """Only engines that list every result take a coalition."""
    profits = {}
    for first, *_ in game.coalitions:
        gains = [[w * game.preference(first, Ending(None, r))[0] for r in own] for w, own in cases]
        least, most = (sum(map(end, gains), ZERO) for end in (min, max))
        profits[game.player_name(first)] = Range(least, most)
    return FrozenMap(profits)


def grid_warnings(game: FiniteGame, played: Iterable[PlayedRound]) -> tuple[str, ...]:
    """Signs that the grid, not the market, shaped the answer."""
    warnings = []
    if reason := game.grid.why_coarse([game.costs[agent] for agent in game.auction.order]):
        warnings.append(
            f"the grid is coarse: {reason}, so a finer --tick may change the answer. A lower "
            "--cap makes room for one"
        )
    at_top = (
        (play, agent)
        for play in played
        if not isinstance(play.stage, Pay)
        for agent in (play.deal.hired if play.deal else _asked(play))
        if game.auction.market.strategic[agent]
        and play.bids[agent] == game.grid.top(game.costs[agent])
    )
    held_back: set[int] = set()
    suspects = ((play, agent) for play, agent in at_top if agent not in held_back)
    for play, agent in islice(suspects, MOST_CAP_CHECKS):
        bids = list(play.bids)
        bids[agent] = (bids[agent] // game.grid.tick + 1) * game.grid.tick
        if _would_gain(game, play, agent, tuple(bids)):
            held_back.add(agent)
    if held_back:
        names = listed([game.auction.market.names[agent] for agent in sorted(held_back)])
        warnings.append(
            f"{names} bid as high as the cap of {exact_text(game.grid.cap)} allows and would "
            "still be hired for more, so a higher --cap may change the answer"
        )
    return tuple(warnings)


def _asked(play: PlayedRound) -> tuple[int, ...]:
    return play.stage.agents if isinstance(play.stage, Ask) else ()


def _would_gain(game: FiniteGame, play: PlayedRound, agent: int, bids: Amounts) -> bool:
    """Whether it would be hired for more at these higher `bids`, as far as one stage shows."""
    if isinstance(play.stage, Round):
        effort = selector(game.auction.wish(play.stage))(bids).effort
        return bool(effort and effort[agent])
    assert isinstance(play.stage, Ask)
    now, higher = game.auction.after(play.stage, play.bids), game.auction.after(play.stage, bids)
    if not isinstance(now, Pay) or not isinstance(higher, Pay):
        return False
    return bool(higher.effort[agent]) and higher.payments[agent] > now.payments[agent]
