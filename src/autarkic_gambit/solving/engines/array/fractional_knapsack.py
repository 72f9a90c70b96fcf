"""Selection for a whole block with continuous effort, a linear valuation, a budget and a target.

This is the sort in `programs`, written as sums with one term for each agent's bid. Agent i, with
deficit d and value v, is hired from what the agents ahead of it leave of the funds, or of the
target. By duality the target T can be met just when the total value reaches it and, for each i,
the sum over agents j of max(0, v_j * d + margin_j * v) is at least T * d.
"""

import math
from fractions import Fraction

import numpy as np

from autarkic_gambit.model.amounts import ZERO, Amounts, common_denominator, scaled
from autarkic_gambit.model.integers import Array, integer_type
from autarkic_gambit.solving.engines.array.blocks import Layout


class ContinuousAllocator:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        terms = layout.game.auction.terms
        self._revenues = terms.market.revenues
        self._stops_at_target = not terms.maximises_value
        # Those with one bid come first, so that a sum grows by one axis at a time.
        self._agents = [a for a in layout.stage.bidders if a not in layout.inner] + layout.inner

        linear = terms.market.valuation.linear
        values = [linear.effort.get(agent, ZERO) if linear else ZERO for agent in self._agents]
        value_scale = common_denominator(
            [*values, layout.stage.target if self._stops_at_target else ZERO]
        )
        self._whole_values = dict(zip(self._agents, scaled(values, value_scale), strict=True))
        total = sum(self._whole_values.values())
        self._goal = min(layout.stage.target * value_scale, Fraction(total + 1))
        self._attainable = self._goal <= total

        margins = {a: [self._revenues[a] - bid for bid in layout.options(a)] for a in self._agents}
        self._scale = common_denominator(m for row in margins.values() for m in row)
        self._gains = {agent: scaled(row, self._scale) for agent, row in margins.items()}
        money = sum(max(map(abs, gains)) for gains in self._gains.values())
        self._kind = integer_type(4 * (money + 1) * (total + 1))
        self._inner = {
            agent: tuple(layout.along(place, part) for part in self._parts(self._gains[agent]))
            for place, agent in enumerate(layout.inner)
        }

    def denominators(self, agent: int) -> list[int]:
        worth = self._whole_values[agent]
        return [
            1 if gain >= 0 or not worth else worth if self._stops_at_target else -gain
            for gain in self._gains[agent]
        ]

    def _parts(self, gains: list[int]) -> tuple[Array, Array, Array]:
        """For each bid: the margin, the deficit, and the deficit times the target, rounded up."""
        deficits = [max(-gain, 0) for gain in gains]
        bars = [math.ceil(self._goal * deficit) for deficit in deficits]
        kind = self._kind
        return np.array(gains, kind), np.array(deficits, kind), np.array(bars, kind)

    def allocate(self, bids: Amounts) -> tuple[Array, list[Array]]:
        parts = {
            agent: self._inner.get(agent)
            or self._parts(scaled([self._revenues[agent] - bids[agent]], self._scale))
            for agent in self._agents
        }
        gains = {agent: part[0] for agent, part in parts.items()}
        won = np.full(self._layout.shape, self._attainable)
        for agent, (_, deficit, bar) in parts.items():
            if (worth := self._whole_values[agent]) and deficit.any():
                terms = (
                    np.maximum(self._whole_values[other] * deficit + gain * worth, 0)
                    for other, gain in gains.items()
                )
                won &= sum(terms, -bar) >= 0
        shares = [self._share(agent, gains, parts[agent][1]) for agent in self._layout.inner]
        # No loser's bid counts, so the hired and their bids already fix the deal.
        return won.ravel(), [np.broadcast_to(share, won.shape).ravel() for share in shares]

    def _share(self, agent: int, gains: dict[int, Array], deficit: Array) -> Array:
        worth = self._whole_values[agent]
        funds_itself: Array = (deficit == 0).astype(self._kind)
        if not worth or not deficit.any():
            return funds_itself

        def term(other: int) -> Array:
            lead = self._whole_values[other] * deficit + gains[other] * worth
            ahead: Array = (gains[other] >= 0) | (lead >= 0 if other < agent else lead > 0)
            taken: Array = ahead.astype(self._kind) * (
                -self._whole_values[other] if self._stops_at_target else gains[other]
            )
            return taken

        start = deficit * 0 + (int(self._goal) if self._stops_at_target else 0)
        left = sum((term(other) for other in gains if other != agent), start)
        whole = np.array(self.denominators(agent), self._kind).reshape(deficit.shape)
        share: Array = np.minimum(np.maximum(left, funds_itself), whole)
        return share
