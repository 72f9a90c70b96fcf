"""Seeded markets on both sides of each condition of threshold play, with their brute force."""

import random
from dataclasses import dataclass
from fractions import Fraction

from autarkic_gambit import Agent, Least, Linear, Market, TargetedBafo, with_valuation
from tests.definitions import Rules, dot, outcomes_by_induction, round_tree


@dataclass
class Case:
    """`options` are for the package. `rules` and `net` say the same without its code."""

    market: Market
    target: Fraction
    options: dict
    rules: Rules
    net: list
    order: list

    @property
    def mechanism(self):
        return TargetedBafo(self.target)

    @property
    def grid(self):
        return self.options["tick"], self.options["cap"]

    def equilibria(self):
        everyone = [a for a in range(len(self.net)) if a not in self.order] + self.order
        return outcomes_by_induction(
            self.rules, round_tree(self.rules, everyone, self.target, self.grid)
        )

    def most_slack(self, bids):
        """The effort that leaves the most funds, with ties going by the rule."""
        rules, rule = self.rules, self.rules.select

        def score(effort, bids):
            surplus = dot(rules.revenues, effort) - dot(bids, effort)
            named = {"max-value": rules.value(effort), "max-surplus": surplus}
            own = rule(effort, bids) if callable(rule) else named[rule]
            return dot(self.net, effort) - dot(bids, effort), own

        rules.select = score
        try:
            return rules.selected(range(len(bids)), self.target, bids)
        finally:
            rules.select = rule


def case(seed, *, effort="integral", size=4, breaking=None):
    """`breaking` names the one condition of threshold play that need not hold."""
    rng = random.Random(seed)
    share = rng.choice([0, 0, 0, Fraction(1, 2)])
    step = 2 if share and breaking != "tick" else 1
    agents = [
        Agent(
            f"a{n}",
            step * rng.choice([0, 0, 1, 2, 3, 4]),
            rng.randint(0, 3) + (breaking == "tick") * rng.choice([0, Fraction(1, 2)]),
            rng.randint(0, 5),
        )
        for n in range(size)
    ]
    if breaking == "budget":
        agents.append(Agent("budget", step * rng.randint(1, 6), 0, 0, False))
    elif rng.random() < 0.2:
        agents.append(Agent("public", 0, rng.randint(0, 2), rng.randint(0, 3), False))
    rng.shuffle(agents)
    market, count = Market(agents), len(agents)
    net = [agent.revenue * (1 - share) for agent in agents]
    amount = rng.choice([0, 0, 0, 1])
    require, checks = [], []
    if share or amount:
        require.append(f"margin:share={share},amount={amount}")
        checks.append(lambda x, b: dot(net, x) - dot(b, x) >= amount)
    if rng.random() < 0.15:
        most = rng.randint(2, 4)
        require.append(f"price-cap:most={most}")
        checks.append(lambda x, b: all(bid <= most for bid, e in zip(b, x, strict=True) if e))
    some = rng.sample(range(count), 3)
    if breaking == "quota":
        require.append(Linear(dict.fromkeys(some, 1)) <= 2)
        checks.append(lambda x, b: sum(x[a] for a in some) <= 2)
    elif effort != "continuous" and rng.random() < 0.25:
        least = rng.randint(1, 2)
        require.append(Linear(dict.fromkeys(some, 1)) >= least)
        checks.append(lambda x, b: sum(x[a] for a in some) >= least)
    select = score = rng.choice(["max-value", "max-value", "max-value", "max-surplus"])
    if breaking == "rule":
        select, score = "min-payment", lambda x, b: -dot(b, x)
    elif effort != "continuous" and rng.random() < 0.15:
        first, second = ([rng.randint(0, 2) for _ in agents] for _ in range(2))
        select = Least(Linear(first), Linear(second))
        score = lambda x, b: min(dot(first, x), dot(second, x))  # noqa: E731
    steps = {"integral": 1, "continuous": None}.get(effort, effort)
    rules = Rules(market, steps, score, lambda x, b: all(check(x, b) for check in checks))
    if effort == "continuous":
        rules.funds = net, amount
    elif rng.random() < 0.2:
        ceiling = rng.randint(3, 9)
        market = with_valuation(market, "capped", cap=ceiling)
        rules.value = lambda x: min(dot(rules.values, x), ceiling)
    order = [a for a in rng.sample(range(count), count) if agents[a].strategic]
    options = {
        "effort": effort,
        "select": select,
        "require": require,
        "order": [agents[a].name for a in order],
        "tick": Fraction(1),
        "cap": Fraction(2 if breaking == "cap" else rng.choice([4, 5])),
    }
    target = rules.value((1,) * count) * Fraction(rng.randint(0, 7), 8)
    return Case(market, target, options, rules, net, order)
