"""The game with private costs: one round, a prior, and a grid of bids.

A *type* is one of an agent's possible costs, by its place among them. An *action* is one of the
bids that any of its types may make, by its place. Both are listed by the mover's turn.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.options import GameOptions, announce, checked_terms
from autarkic_gambit.errors import AutarkicError, LimitError
from autarkic_gambit.hooks.mechanisms import MechanismLike
from autarkic_gambit.mechanisms.stages import Protocol, Round, Settle
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.mechanisms.wishes.selection import Selector, is_listed, is_sortable, selector
from autarkic_gambit.model.amounts import (
    ONE,
    ZERO,
    AmountLike,
    Amounts,
    Proof,
    exact_text,
    non_negative,
    positive,
    weakest,
)
from autarkic_gambit.model.effort import allocation_count
from autarkic_gambit.model.grid import BidGrid, finest_tick, useful_tick
from autarkic_gambit.model.market import Market
from autarkic_gambit.model.outcome import Deal, deal_at
from autarkic_gambit.model.prior import CostPrior
from autarkic_gambit.solving.equilibria.ticks import last_decimal_place
from autarkic_gambit.solving.games.attainable import AttainableAtCost
from autarkic_gambit.solving.games.finite import FiniteGame


@dataclass(frozen=True, eq=False)
class PrivateGame:
    auction: Auction
    stage: Round
    prior: CostPrior
    grid: BidGrid

    def with_tick(self, tick: Fraction) -> "PrivateGame":
        return replace(self, grid=replace(self.grid, tick=tick))

    def with_target(self, target: Fraction) -> "PrivateGame":
        auction = replace(self.auction, mechanism=TargetedBafo(target))
        return replace(self, auction=auction, stage=replace(self.stage, target=target))

    @cached_property
    def at_lowest_costs(self) -> FiniteGame:
        costs = tuple(possible[0] for possible in self.prior.costs)
        attainable = AttainableAtCost(self.auction.terms, costs)
        return FiniteGame(self.auction, costs, self.grid, attainable)

    @cached_property
    def movers(self) -> tuple[int, ...]:
        return self.auction.movers(self.stage.bidders)

    @cached_property
    def costs(self) -> list[Amounts]:
        return [self.prior.costs[agent] for agent in self.movers]

    @cached_property
    def chances(self) -> list[Amounts]:
        return [self.prior.probabilities[agent] for agent in self.movers]

    @cached_property
    def bids(self) -> list[Amounts]:
        """By turn and action, rising."""
        return [tuple(sorted({*self.grid.bids(costs[0]), *costs})) for costs in self.costs]

    @cached_property
    def counts(self) -> list[int]:
        """How many actions each mover has, found without listing them."""
        tick, cap = self.grid.tick, self.grid.cap
        return [
            self.grid.count(lowest) + sum(cost > cap or cost % tick > 0 for cost in higher)
            for lowest, *higher in self.costs
        ]

    @cached_property
    def profile_count(self) -> int:
        return math.prod(self.counts)

    @cached_property
    def menus(self) -> list[list[list[int]]]:
        """By turn and type, the actions that are open to it. The first is to bid its cost."""
        places = ({bid: action for action, bid in enumerate(bids)} for bids in self.bids)
        return [
            [[place[bid] for bid in self.grid.bids(cost)] for cost in costs]
            for place, costs in zip(places, self.costs, strict=True)
        ]

    def type_profiles(self) -> Iterator[tuple[tuple[int, ...], Fraction]]:
        """Every combination of the movers' types, with its probability."""
        types = product(*(range(len(costs)) for costs in self.costs))
        chances = (math.prod(each, start=ONE) for each in product(*self.chances))
        return zip(types, chances, strict=True)

    def profile(self, actions: Iterable[int]) -> Amounts:
        """Everyone's bids, in the market's order."""
        moves = (bids[action] for bids, action in zip(self.bids, actions, strict=True))
        return self.at_lowest_costs.profile(self.stage, moves)

    @cached_property
    def select(self) -> Selector:
        return selector(self.auction.wish(self.stage))

    def deal(self, actions: Iterable[int]) -> Deal | None:
        """What these actions lead to. `proof` then covers it."""
        bids = self.profile(actions)
        selected = self.select(bids)
        self._proofs.add(selected.proof)
        return deal_at(self.auction.market, selected.effort, bids) if selected.effort else None

    @property
    def proof(self) -> Proof:
        return weakest(self._proofs)

    @cached_property
    def _proofs(self) -> set[Proof]:
        return set()

    @property
    def deal_work(self) -> int:
        """A rough, repeatable estimate for one call of `deal`, in the engines' unit."""
        terms, group = self.auction.terms, self.stage.bidders
        if is_sortable(terms):
            return 10_000 * (len(group) + 2)
        if is_listed(terms, group):
            each = 2_000 if terms.required or not terms.reads_only_payments else 50
            return 100_000 + each * allocation_count(group, terms.market.steps or 1)
        return 100_000 * len(group) * (10 if terms.market.steps and terms.required else 1)

    @property
    def warnings(self) -> tuple[str, ...]:
        why = self.grid.why_coarse([costs[0] for costs in self.costs])
        advice = "A lower --cap leaves room for a finer --tick"
        return (f"the grid may have shaped the answer: {why}. {advice}",) if why else ()


def lacks_target(mechanism: MechanismLike | None) -> bool:
    if isinstance(mechanism, str):
        return mechanism.strip() == TargetedBafo.name
    return mechanism is None or (isinstance(mechanism, TargetedBafo) and mechanism.target is None)


def only_round(auction: Auction, command: str, protocols: Collection[Protocol]) -> Round:
    """The auction's one round, or the error for what `command` does not cover."""
    stage = auction.plan
    if not (isinstance(stage, Round) and stage.on_win == stage.on_loss == Settle()):
        raise AutarkicError(
            f"{command} covers one round with a fixed target, as in targeted and predicted, and "
            f"not the mechanism {auction.mechanism.name}"
        )
    if auction.protocol not in protocols:
        raise AutarkicError(
            f"{command} does not cover the {auction.protocol} protocol; "
            f"use {' or '.join(protocols)}"
        )
    return stage


def private_game(
    market: Market,
    prior: CostPrior,
    mechanism: MechanismLike | None,
    options: GameOptions,
    seed: int,
    command: str,
    protocols: Collection[Protocol],
) -> tuple[PrivateGame, dict[str, object]]:
    """The game with a tick still to be chosen, and the auction's settings."""
    if options.below_cost:
        raise AutarkicError(f"{command} does not cover --below-cost")
    if lacks_target(mechanism) and prior.size > 1:
        raise AutarkicError(
            "the costs are uncertain, so give --target; `autarkic bayesian` finds the best"
        )
    terms = checked_terms(market, options)
    at_cost = AttainableAtCost(terms, tuple(costs[0] for costs in prior.costs))
    known = at_cost if prior.size == 1 else None
    auction, settings = announce(terms, mechanism, options, known, seed)
    stage = only_round(auction, command, protocols)
    revenue = sum(terms.market.revenues, ZERO)
    cap = revenue if options.cap is None else non_negative(options.cap, "cap")
    game = PrivateGame(auction, stage, prior, BidGrid(ONE, cap))
    if not game.movers:
        raise AutarkicError("no bidder is strategic, so there is no game; use `autarkic solve`")
    return game, settings | {"seed": seed}


def on_grid(
    game: PrivateGame,
    tick: AmountLike | None,
    is_small: Callable[[PrivateGame], bool],
    excess: Callable[[PrivateGame], str | None],
    ways_out: Sequence[str] = (),
) -> PrivateGame:
    """The game on `tick`, or by default on the finest round tick at which it `is_small`.

    `excess` says how a game passes a limit, if it does. Such a game is refused.
    """

    def finest(fits: Callable[[PrivateGame], bool]) -> Fraction | None:
        if all(costs[0] >= game.grid.cap for costs in game.costs):
            return None if excess(game) else ONE
        return finest_tick(game.grid.cap, lambda trial: fits(game.with_tick(trial)))

    if tick is None:
        small = finest(lambda trial: is_small(trial) and not excess(trial))
        chosen = small or finest(lambda trial: not excess(trial)) or game.grid.cap or ONE
    elif isinstance(tick, str) and tick == "finest":
        every_cost = tuple(cost for costs in game.prior.costs for cost in costs)
        chosen = last_decimal_place(replace(game.at_lowest_costs, costs=every_cost))
    else:
        chosen = positive(tick, "tick")
    if not (reason := excess(game.with_tick(chosen))):
        return game.with_tick(chosen)
    costs = [own[-1] for own in game.costs]
    fitting = useful_tick(game.grid.cap, costs, lambda trial: not excess(game.with_tick(trial)))
    way = (
        f"--tick {exact_text(fitting)} would fit, and a finer one with a lower --cap"
        if fitting
        else "No tick of any use would fit so many bidders and possible costs"
    )
    raise LimitError(". ".join([reason, way, *ways_out]))
