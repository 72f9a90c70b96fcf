"""All that a report may know of a result beyond its public fields.

Results keep their workings private, so that users do not come to depend on them. This module alone
reads them for `reports`, and ruff holds the rest of the package to that.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.bidders import BidRequest
from autarkic_gambit.auctions.live import HeldRound
from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.auctions.shortfall import Shortfall
from autarkic_gambit.model.amounts import Amounts
from autarkic_gambit.solving.equilibria.choice import Solved
from autarkic_gambit.solving.equilibria.explanation import BidInterval, Explanation
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.gambit.names import Names
from autarkic_gambit.solving.gambit.perfect import PlayedProfile, SubgamePerfect
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.ranges import Range
from autarkic_gambit.studies.advice.result import Advice
from autarkic_gambit.studies.learning.runs import Learning
from autarkic_gambit.studies.private.equilibrium import BayesianEquilibrium
from autarkic_gambit.studies.private.game import PrivateGame
from autarkic_gambit.studies.simulation import Simulation


def game_of(result: Solution | Explanation) -> FiniteGame:
    return result._game


def auction_of(result: Solution | Explanation | AuctionResult) -> Auction:
    return result._auction if isinstance(result, AuctionResult) else result._game.auction


def solving_of(solution: Solution) -> Solved:
    """The engine, why it was taken, and what it found."""
    return solution._payouts.solved


def profits_by_turn(solution: Solution) -> list[Range] | None:
    return solution._payouts.profits


def confirmed_leaves(solution: Solution) -> int | None:
    """The size of the reduced game, if Gambit confirmed one."""
    return solution._reduced_leaves


def bid_intervals(why: Explanation) -> Sequence[BidInterval]:
    return why._spans


def decisive_round(result: AuctionResult) -> HeldRound | None:
    """The round that is paid, or else the last."""
    return result._held


def own_columns(result: AuctionResult) -> Sequence[Mapping[str, str]]:
    """The market's further columns, for each agent."""
    return result._auction.market._attributes


def was_hopeless(shortfall: Shortfall) -> bool:
    """Whether the wish was out of reach before anyone bid."""
    return shortfall._was_hopeless


def drop_size(request: BidRequest) -> Fraction | None:
    """Under the descending protocol."""
    return request._tick


def simulated_costs(result: Simulation) -> Amounts:
    return result._costs


def private_game_of(result: BayesianEquilibrium | Learning) -> PrivateGame:
    return result._strategies[0].game if isinstance(result, Learning) else result._strategies.game


def has_listed_costs(advice: Advice) -> bool:
    """Whether each agent's possible costs are a list, and not a range."""
    return advice._is_discrete


def has_certain_costs(advice: Advice) -> bool:
    return advice._lacks_spread


def played_profiles(result: SubgamePerfect) -> Sequence[PlayedProfile]:
    return result._plays


def game_names(result: SubgamePerfect) -> Names:
    return result._names


def named_profile(
    result: SubgamePerfect, play: PlayedProfile, *, on_path: bool
) -> dict[str, dict[str, str]]:
    return result._named(play, on_path=on_path)
