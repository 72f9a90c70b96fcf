"""The deal at each profile of bids, and how each mover ranks the ways a round can end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from autarkic_gambit.mechanisms.stages import Round
from autarkic_gambit.mechanisms.wishes.selection import Selector, selector
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts, Proof, weakest
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.solving.games.continuations import Ending
from autarkic_gambit.solving.games.finite import FiniteGame
from autarkic_gambit.solving.games.preferences import Preference
from autarkic_gambit.support import progress

_MOST_SEARCHED = 20_000


@dataclass(frozen=True)
class Leaves:
    """The distinct deals, and each profile's place among them. The last mover varies fastest."""

    deals: Sequence[Deal | None]
    places: Sequence[int]
    proof: Proof


def round_leaves(game: FiniteGame, stage: Round) -> Leaves:
    if not game.auction.terms.maximises_value:
        return leaves_of(game, stage, game.choices(stage), selector(game.auction.wish(stage)))
    # The allocation of most value is the same at every target that it meets.
    best = _leaves_without_target(game, stage.bidders)
    met = [place for place, deal in enumerate(best.deals) if deal and deal.value >= stage.target]
    renumbered = {place: number for number, place in enumerate(met)}
    deals = [best.deals[place] for place in met] + [None] * (len(met) < len(best.deals))
    return Leaves(deals, [renumbered.get(place, len(met)) for place in best.places], best.proof)


@lru_cache(maxsize=2)  # A ladder's two groups take turns.
def _leaves_without_target(game: FiniteGame, bidders: tuple[int, ...]) -> Leaves:
    stage = Round(bidders, ZERO)
    return leaves_of(game, stage, game.choices(stage), selector(game.auction.wish(stage)))


def leaves_of(
    game: FiniteGame, stage: Round, choices: Sequence[Amounts], select: Selector
) -> Leaves:
    """The leaves where each mover bids one of its `choices`."""
    movers, bids = game.movers(stage), game.bids_at_cost(stage)
    deals: list[Deal | None] = []
    known: dict[object, int] = {}
    places, proofs = [], set()
    with progress.task("selecting allocations", math.prod(map(len, choices))) as advance:
        for moves in product(*choices):
            for agent, bid in zip(movers, moves, strict=True):
                bids[agent] = bid
            profile = tuple(bids)
            selected = select(profile)
            effort = selected.effort
            # Pairs of integers hash far faster than fractions do.
            key: object = (
                None
                if effort is None
                else tuple(
                    (agent, effort[agent].as_integer_ratio(), bids[agent].as_integer_ratio())
                    for agent in stage.bidders
                    if effort[agent]
                )
            )
            if known.setdefault(key, len(deals)) == len(deals):
                deals.append(deal_at(game.auction.market, effort, profile) if effort else None)
            places.append(known[key])
            proofs.add(selected.proof)
            advance(1)
    return Leaves(deals, places, weakest(proofs))


def can_be_won(game: FiniteGame, stage: Round) -> bool:
    """Whether some bids win the round. Where only a long search could tell, it says yes."""
    terms = game.auction.terms
    if terms.is_monotonic_by_form and not game.grid.below_cost:
        return game.attainable.reaches(stage.bidders, stage.target)
    moves = (ZERO if game.grid.below_cost else game.costs[agent] for agent in game.movers(stage))
    lowest = game.profile(stage, moves)

    def holds_at_lowest(part: Terms) -> bool:
        return selector(part.wish(stage.bidders, stage.target))(lowest).effort is not None

    if holds_at_lowest(terms):
        return True
    if terms.is_monotonic_by_form or not holds_at_lowest(terms.monotonic_part):
        return False
    return game.profile_count(stage) > _MOST_SEARCHED or any(round_leaves(game, stage).deals)


def ranks(game: FiniteGame, agent: int, endings: Sequence[Ending]) -> list[int]:
    """The agent's rank for each ending: higher is better, and equal preferences rank equally."""
    preferences: dict[object, Preference] = {}
    is_alone = len(game.allies(agent)) == 1
    keys = []
    for ending in endings:
        deal = ending.deal
        share = deal and deal.effort[agent].as_integer_ratio()
        pay = deal and deal.payments[agent].as_integer_ratio()
        key = (ending.later, share, pay) if is_alone else ending
        if key not in preferences:
            preferences[key] = game.preference(agent, ending)
        keys.append(key)
    rank_of: dict[object, int] = {}
    rank, previous = -1, None
    for rising in sorted(preferences, key=preferences.__getitem__):
        rank += preferences[rising] != previous
        rank_of[rising], previous = rank, preferences[rising]
    return [rank_of[key] for key in keys]
