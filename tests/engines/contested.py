"""Seeded markets in which agents compete, as they must for there to be several equilibria."""

import random
from fractions import Fraction

from autarkic_gambit import (
    Agent,
    Least,
    Linear,
    Market,
    TargetedBafo,
    ignores_bids,
    with_valuation,
)


@ignores_bids
def not_both_ends(effort, bids):
    return not (effort[1] and effort[-1])


def contest(seed, kind="teams", sellers=4):
    """A market, a mechanism and options. `kind` says which states the search will use."""
    rng = random.Random(seed)
    money = rng.choice([1, 1, 1, Fraction(1, 10**9), 10**18, Fraction(7, 3)])
    effort = "continuous" if kind == "continuous" else rng.choice(["integral"] * 3 + [2])
    sellers -= effort != "integral"
    agents = [Agent("budget", rng.randint(0, 7) * money, 0, 0, False)] + [
        Agent(
            f"seller{number}",
            rng.choice([0, 0, 0, 0, 1, 3, 5]) * money,
            rng.choice([0, 1, 1, 2, 2, 3, Fraction(1, 2), Fraction(4, 3)]) * money,
            rng.randint(0, 6),
            rng.random() < 0.93,
        )
        for number in range(sellers)
    ]
    market = Market(agents)
    purses = [[], [], [], ["margin:share=0.25"], [f"margin:amount={money}"]]
    require = rng.choice(purses) + rng.choice([[], [], [], [f"price-cap:most={2 * money}"]])
    select = rng.choice(["max-value", "max-value", "max-surplus"])
    if kind == "listed":
        thrift = Least(Linear(value=money, payment={2: -2}), Linear(payment={1: 1}))
        select = rng.choice([select, "min-payment", thrift])
        others = ["must-hire:agent=seller1", "hire-at-most:count=3", not_both_ends]
        require += [rng.choice([*others, Linear(payment={1: 1, 2: 1}) <= 3 * money])]
        market = rng.choice([market, with_valuation(market, "capped", cap=rng.randint(3, 12))])
    options = {
        "effort": effort,
        "select": select,
        "require": require,
        "order": rng.sample(market.names, len(agents)),
        "tick": money,
        "cap": rng.choice([3, 4, 4, 5]) * money,
    }
    target = market.valuation((1,) * len(agents)) * Fraction(rng.randint(0, 7), 8)
    return market, TargetedBafo(rng.choice([target] * 4 + [None])), options


# About one contest in fifteen has several outcomes. The array engine found these.
SEVERAL_OUTCOMES = {
    "teams": [13, 60, 71, 78, 79, 82, 83, 95, 138, 145, 160, 186, 203, 209, 220, 254, 279, 282],
    "listed": [5, 10, 15, 16, 49, 70, 78, 86, 92, 93, 95, 112, 119, 144, 151, 152, 160, 162],
    "continuous": [5, 16, 23, 32, 53, 59, 67, 96, 100, 110, 132, 137, 189, 212, 261, 264],
}
SEVERAL_OUTCOMES_OF_SIX = [40, 54, 72, 110, 112, 128, 138, 157, 168, 187, 209, 232, 260, 261, 266]
