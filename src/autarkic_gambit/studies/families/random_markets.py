"""Seeded random markets. Every amount is a whole number of tenths.

Agents are drawn one after another, so a larger market of a seed keeps the draws of a smaller one.
Published results depend on these exact draws: add a family rather than change one.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from autarkic_gambit.hooks.valuations import with_valuation
from autarkic_gambit.mechanisms.stages import Dice
from autarkic_gambit.model.amounts import ZERO
from autarkic_gambit.model.market import Agent, Market
from autarkic_gambit.support import progress

_TOPICS = 12


def creators(size: int, dice: Dice) -> Market:
    return Market(_platform(size, dice))


def thick(size: int, dice: Dice) -> Market:
    originals = _platform((size + 1) // 2, dice)
    twins = [replace(agent, name=agent.name + copy) for agent in originals for copy in "ab"]
    return Market(twins[:size])


def data_sources(size: int, dice: Dice) -> Market:
    weights = {f"topic{number + 1}": 1 + dice(5) for number in range(_TOPICS)}

    def source(number: int) -> Agent:
        earns = number % 2 == 1
        revenue, cost = _earning(dice) if earns else _losing(dice)
        topics = sorted({1 + dice(_TOPICS) for _ in range(1 if earns else 4)})
        covered = ";".join(f"topic{topic}" for topic in topics)
        return Agent(f"source{number}", revenue, cost, attributes={"topics": covered})

    return with_valuation(Market(_drawn(size, source)), "coverage", weights=weights)


def thin(size: int, dice: Dice) -> Market:
    cost = _tenths(dice, 5, 20)
    sellers, budget = _sellers("creator", size - 1, dice)
    return Market([Agent("funder", cost + budget, cost), *sellers])


def procurement(size: int, dice: Dice) -> Market:
    sellers, budget = _sellers("seller", size - 1, dice)
    return Market([Agent("budget", budget, 0, strategic=False), *sellers])


def _platform(size: int, dice: Dice) -> list[Agent]:
    def agent(number: int) -> Agent:
        if number % 2:
            return Agent(f"popular{(number + 1) // 2}", *_earning(dice), _tenths(dice, 0, 10))
        return Agent(f"niche{number // 2}", *_losing(dice), _tenths(dice, 20, 100))

    return _drawn(size, agent)


def _sellers(stem: str, count: int, dice: Dice) -> tuple[list[Agent], Fraction]:
    """Agents without revenue, and half their total cost, rounded up to a tenth."""
    sellers = _drawn(
        count, lambda k: Agent(f"{stem}{k}", 0, _tenths(dice, 10, 40), _tenths(dice, 20, 100))
    )
    total = sum((seller.cost or ZERO for seller in sellers), ZERO)
    return sellers, Fraction(math.ceil(total * 5), 10)


def _drawn(count: int, draw: Callable[[int], Agent]) -> list[Agent]:
    agents = []
    with progress.task("drawing agents", count) as advance:
        for number in range(1, count + 1):
            agents.append(draw(number))
            advance(1)
    return agents


def _earning(dice: Dice) -> tuple[Fraction, Fraction]:
    """A revenue, and a cost below it."""
    cost = _tenths(dice, 5, 20)
    return cost + _tenths(dice, 5, 25), cost


def _losing(dice: Dice) -> tuple[Fraction, Fraction]:
    """A revenue, and a cost above it."""
    revenue = _tenths(dice, 0, 10)
    return revenue, revenue + _tenths(dice, 10, 30)


def _tenths(dice: Dice, least: int, most: int) -> Fraction:
    return Fraction(least + dice(most - least + 1), 10)
