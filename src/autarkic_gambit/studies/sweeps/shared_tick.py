"""The one tick on which a market's variants are compared, unless they name their own.

It comes from the market and the settings alone, so every job finds the same one, and runs no other
variant's code to find it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from fractions import Fraction

from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.hooks.discovery import BUILTIN, Plugin, find
from autarkic_gambit.hooks.parameters import parse_request
from autarkic_gambit.hooks.specs import claims_to_be_truthful
from autarkic_gambit.model.amounts import ZERO, exact
from autarkic_gambit.model.grid import BidGrid, default_tick, finest_tick
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.engines.catalogue import engine_named
from autarkic_gambit.solving.equilibria.ticks import last_place_of
from autarkic_gambit.studies.learning.runs import DEFAULT_BIDS
from autarkic_gambit.studies.sweeps.variants import Variant

# The bounds engine covers these on any grid.
_LINEAR_RULES = ("max-value", "max-surplus")


class Room(IntEnum):
    """How large a grid a variant can be solved on."""

    ANY = auto()
    UNKNOWN = auto()  # It depends on a predicate, a rule or a plugin's plan.
    FEW_PROFILES = auto()
    FEW_BIDS = auto()


@dataclass(frozen=True)
class GridNeed:
    room: Room
    cap: Fraction | None
    below_cost: bool


def grid_needs(variants: Iterable[Variant], plugins: list[Plugin]) -> frozenset[GridNeed]:
    """Of the variants that name no tick."""
    return frozenset(
        GridNeed(
            _room(variant, plugins),
            exact(given["cap"]) if "cap" in given else None,
            given.get("below_cost", False),
        )
        for variant in variants
        if "tick" not in (given := variant.settings)
    )


def _room(variant: Variant, plugins: list[Plugin]) -> Room:
    given = variant.settings.get
    if variant.command != "solve":
        return {"bayesian": Room.FEW_PROFILES, "learn": Room.FEW_BIDS}.get(
            variant.command, Room.ANY
        )
    engine = engine_named(given("engine", "auto"))
    offer = find(plugins, "mechanism", parse_request(given("mechanism", ""))[0])
    if not engine and claims_to_be_truthful(offer.factory):
        return Room.ANY
    if given("protocol") == "sealed" or given("below_cost") or (engine and not engine.proves):
        return Room.FEW_PROFILES
    is_plain = not given("require") and given("select", GameOptions.select) in _LINEAR_RULES
    return Room.ANY if engine or (is_plain and offer.plugin.name == BUILTIN) else Room.UNKNOWN


def shared_tick(market: Market, prior: CostPrior, needs: Iterable[GridNeed]) -> Fraction:
    """The coarsest that any variant needs."""
    revenues = [agent.revenue for agent in market.agents]
    every_cost = (cost for costs in prior.costs for cost in costs)
    last = last_place_of([*revenues, *every_cost, *(agent.value for agent in market.agents)])
    agents = zip(market.agents, prior.costs, strict=True)
    bidders = [costs[0] for agent, costs in agents if agent.strategic]
    return max(_tick_for(need, bidders, sum(revenues, ZERO), last) for need in needs)


def _tick_for(
    need: GridNeed, costs: Sequence[Fraction], revenue: Fraction, last_place: Fraction
) -> Fraction:
    cap = revenue if need.cap is None else need.cap
    if not any(cost < cap for cost in costs):
        return last_place
    if need.room is Room.FEW_BIDS:
        few = finest_tick(cap, lambda tick: BidGrid(tick, cap).count(min(costs)) <= DEFAULT_BIDS)
        return few or last_place
    if (small := default_tick([costs], cap, need.below_cost)) is None:
        return last_place
    is_coarse = BidGrid(small, cap, need.below_cost).why_coarse(costs)
    if need.room is Room.FEW_PROFILES or (need.room is Room.UNKNOWN and not is_coarse):
        return small
    return min(small, last_place)
