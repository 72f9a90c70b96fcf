"""Where only limits are proved, what myopic bidders would do."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit.errors import LimitError
from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import selector
from autarkic_gambit.model.amounts import ONE, ZERO
from autarkic_gambit.model.outcome import deal_at
from autarkic_gambit.solving.engines.bounds.agents import Paid
from autarkic_gambit.solving.engines.bounds.group import group_of
from autarkic_gambit.solving.engines.theorem import false_claim
from autarkic_gambit.solving.engines.work import SECOND
from autarkic_gambit.solving.equilibria.summaries import expectations
from autarkic_gambit.solving.games.budget import is_budget_only
from autarkic_gambit.solving.games.continuations import PlayedRound
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.myopic.play import myopic_bids, myopic_work
from autarkic_gambit.solving.myopic.position import Position
from autarkic_gambit.support import progress

MOST_WORK_TO_FORECAST = 15 * SECOND
# Of all the money: the slack that funders are not sure to take.
DOUBTFUL_SHARE = Fraction(1, 5)


@dataclass(frozen=True)
class MyopicForecast:
    """What happens if each bidder asks the most that it could if all later ones bid their costs.

    That is no equilibrium. The figures are expectations over the mechanism's draws.

    Attributes:
        effort: Each agent's effort, by name.
        payments: What each is paid.
        value: The value of the effort.
        doubtful: Whether over a fifth of the money is slack that no funder is sure to take, as with
            a fixed budget and a low target. The forecast is then often outside every equilibrium.
    """

    effort: Mapping[str, Fraction]
    payments: Mapping[str, Fraction]
    value: Fraction
    doubtful: bool


def myopic_forecast(game: FiniteGame, paid: Paid) -> MyopicForecast | None:
    """None if it would take too long. Myopic bidders win every round that can be won."""
    rounds, market = [stage for stage, _ in paid], game.auction.market
    if (
        rounds
        and len(rounds) * myopic_work(Position.opening(game, rounds[0])) > MOST_WORK_TO_FORECAST
    ):
        return None
    path, doubt = [], ZERO
    try:
        with progress.task("forecasting", sum(len(game.movers(s)) for s in rounds)) as advance:
            for stage, chance in paid:
                position, moves = Position.opening(game, stage), []
                for bid in myopic_bids(position):
                    moves.append(bid)
                    advance(1)
                bids = game.profile(stage, moves)
                if (effort := selector(game.auction.wish(stage))(bids).effort) is None:
                    raise false_claim()
                path.append((PlayedRound(stage, bids, deal_at(market, effort, bids)), ONE, chance))
                doubt += chance * _is_doubtful(game, stage)
    except LimitError:
        return None
    value = sum((chance * play.deal.value for play, _, chance in path if play.deal), ZERO)
    is_doubtful = 2 * doubt > sum(chance for _, chance in paid)
    return MyopicForecast(*expectations(market, path), value, is_doubtful)


def _is_doubtful(game: FiniteGame, stage: Round) -> bool:
    group = group_of(game, stage.bidders)
    slack = group.relaxed.funds(stage.target * group.value_scale) or ZERO
    if not is_budget_only(game.auction.terms):
        # The relaxation leaves out other predicates, and a valuation that is not linear.
        position = Position.opening(game, stage)
        effort = position.most_slack(position.prices, break_ties=False).effort
        slack = position.slack(effort, position.prices) * group.money if effort else ZERO
    contested = slack - sum(max(group.gains[member], 0) for member in group.movers)
    return contested > DOUBTFUL_SHARE * sum(gain for gain in group.gains if gain > 0)
