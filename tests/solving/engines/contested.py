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


def intricate(seed):
    """The same, with amounts between the ticks, steps of effort, and predicates that overlap."""
    rng = random.Random(seed)
    effort = rng.choice(["integral", "integral", "integral", 2, 3, "continuous"])
    sellers = rng.choice([3, 4, 5]) if effort == "integral" else 3

    def amount(most):
        parts = rng.choice([1, 1, 1, 1, 2, 3])
        return Fraction(rng.randint(0, most * parts), parts)

    agents = [Agent("budget", amount(7), 0, 0, False)] + [
        Agent(f"seller{n}", rng.choice([0, 0, amount(5)]), amount(3), amount(5), rng.random() < 0.9)
        for n in range(sellers)
    ]
    market, one = Market(agents), rng.randint(1, sellers)
    surplus = Linear([agent.revenue for agent in agents], payment=[-1] * len(agents))
    of_a_purse = [
        f"price-cap:most={amount(3) + Fraction(rng.randint(0, 6), 7)}",
        Linear({one: amount(3) + Fraction(rng.randint(0, 6), 7)}, payment={one: -1}) >= 0,
        surplus + amount(2) >= 0,
        rng.choice([f"margin:amount={amount(2)}", f"margin:share={amount(1) / 3}"]),
    ]
    # Each is one term away from a price cap or a margin.
    others = [
        Linear({one: amount(2)}, payment={one: -1}, constant=amount(2)) >= 0,
        Linear({one: amount(2)}, payment={one: -1}, value=amount(1) / 4) >= 0,
        Linear({one: amount(2), 0: 1}, payment={one: -1}) >= 0,
        surplus + Linear(value=amount(1)) >= amount(3),
        surplus + Linear({one: amount(3)}) >= amount(2),
        surplus >= Linear(payment={one: amount(1)}),
        Linear([0] + [1] * sellers) <= amount(2) + 1,
        Linear({one: 1}) >= amount(1),
    ]
    require = rng.sample(of_a_purse, rng.choice([0, 0, 0, 1, 1, 2, 3]))
    select = rng.choice(["max-value", "max-value", "max-surplus"])
    if effort != "continuous" and rng.random() < 0.4:
        require += rng.sample(others, rng.choice([1, 1, 2]))
        select = rng.choice([select, select, Least(Linear(value=1, payment={one: -1}), surplus)])
    options = {
        "effort": effort,
        "select": select,
        "require": require,
        "order": rng.sample(market.names, len(agents)),
        "tick": 1,
        "cap": rng.choice([2, 3, 4, 5]),
    }
    target = market.valuation((1,) * len(agents)) * Fraction(rng.randint(0, 7), 8)
    return market, TargetedBafo(rng.choice([target] * 3 + [None])), options


# About one contest in fifteen has several outcomes. The array engine found these.
SEVERAL_OUTCOMES = {
    "teams": [13, 60, 71, 78, 79, 82, 83, 95, 138, 145, 160, 186, 203, 209, 220, 254, 279, 282],
    "listed": [5, 10, 15, 16, 49, 70, 78, 86, 92, 93, 95, 112, 119, 144, 151, 152, 160, 162],
    "continuous": [5, 16, 23, 32, 53, 59, 67, 96, 100, 110, 132, 137, 189, 212, 261, 264],
}
SEVERAL_OUTCOMES_OF_SIX = [40, 54, 72, 110, 112, 128, 138, 157, 168, 187, 209, 232, 260, 261, 266]
# Seeds of `intricate` that lie on the edge of some cut: a small slip in it changes their answer.
ON_AN_EDGE = [
    26, 35, 56, 60, 63, 64, 193, 206, 229, 233, 313, 336, 351, 494, 598, 621, 629, 633, 670,
    948, 1450, 1676, 1716, 1730, 1772, 1811, 1892, 1980, 2171, 2349, 2738, 2814,
]  # fmt: skip
