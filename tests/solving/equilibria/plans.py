"""Seeded random plans, each with its whole tree by the definitions, and a few plans by hand."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from autarkic_gambit import Ask, Lottery, Pay, Round, Settle
from tests import definitions
from tests.definitions import Coin, Leaf, Move
from tests.markets import market_of

GRID = (Fraction(1), Fraction(2))


def retry(market, first=10, second=5):
    everyone = range(len(market))
    return Round(everyone, first, on_loss=Round(everyone, second))


def stretch(market, first=5, second=10):
    everyone = range(len(market))
    return Round(everyone, first, on_win=Round(everyone, second))


def dividend(market):
    """Hire everyone if the revenue covers the bids, and share what is left equally."""
    size = len(market)

    def settle(bids):
        left = sum(market.revenues) - sum(bids)
        return Settle() if left < 0 else Pay([1] * size, [bid + left / size for bid in bids])

    return Ask(range(size), settle)


def forever(market):
    return Ask([0], lambda bids: forever(market))


@dataclass
class Case:
    market: object
    plan: object
    rules: definitions.Rules
    options: dict

    def mechanism(self, market):
        return self.plan

    def tree(self, stage=None, standing=None):
        rules, stage = self.rules, stage or self.plan
        standing = standing or rules.leaf(None, rules.costs)
        if isinstance(stage, Settle):
            return standing
        if isinstance(stage, Pay):
            return Leaf(stage.effort, stage.payments)
        if isinstance(stage, Lottery):
            branches = list(stage.branches())
            below = [self.tree(branch.stage, standing) for branch in branches]
            return Coin([branch.probability for branch in branches], below)
        if isinstance(stage, Ask):
            return self._asked(stage, standing, [Fraction(0)] * len(rules.costs), stage.agents)

        def after(effort, bids):
            if effort is None:
                return self.tree(stage.on_loss, standing)
            return self.tree(stage.on_win, rules.leaf(effort, bids))

        return definitions.round_tree(rules, stage.bidders, stage.target, GRID, after)

    def _asked(self, stage, standing, bids, waiting):
        if not waiting:
            return self.tree(stage.then(tuple(bids)), standing)
        agent = waiting[0]
        profiles = ([*bids[:agent], b, *bids[agent + 1 :]] for b in self.rules.bids(agent, *GRID))
        return Move(agent, [self._asked(stage, standing, each, waiting[1:]) for each in profiles])


def random_case(seed):
    """Odd seeds give chains of rounds, which the shortcuts fit unless one link is spoilt."""
    random = Random(seed)
    market = market_of(
        **{
            name: (random.choice([0, 1, 2, 3]), random.choice([0, 1, 1, 1.5]), random.randint(1, 4))
            for name in "abc"
        }
    )
    select = random.choice(["max-value", "max-surplus"])
    plan = _chain(random) if seed % 2 else _stage(random, 2)
    options = {"effort": "integral", "select": select, "tick": GRID[0], "cap": GRID[1]}
    return Case(market, plan, definitions.Rules(market, 1, select), options)


def _coin(first, second):
    return Lottery.among("a coin", {"1": ("1/3", first), "2": ("2/3", second)})


def _group(random):
    return random.sample(range(3), random.choice([1, 2, 2]))


def _chain(random):
    first = _group(random)
    rest = _group(random) if random.random() < 0.25 else sorted({0, 1, 2} - set(first))
    second = Round(rest, random.randint(0, 4))
    on_win = random.choice([Settle(), second, *[_coin(Settle(), second)] * 4])
    opening = Round(first, random.randint(0, 4), on_win)
    return random.choice([opening, _coin(opening, Round(_group(random), random.randint(0, 4)))])


def _stage(random, rounds):
    kind = random.choice(["round"] * 3 + ["ask", "draw"] if rounds else ["settle"] * 3 + ["pay"])
    if kind == "settle":
        return Settle()
    if kind == "pay":
        return Pay(random.choices([0, 1], k=3), random.choices([0, 1, 2], k=3))
    if kind == "draw":
        return _coin(_stage(random, rounds - 1), _stage(random, rounds))
    first, second = (_stage(random, random.choice([0, rounds - 1, rounds - 1])) for _ in range(2))
    if kind == "round":
        return Round(_group(random), random.randint(0, 5), first, second)
    most, group = random.randint(1, 3), _group(random)

    def then(bids):
        if sum(bids) == most:
            return Pay([agent in group for agent in range(3)], bids)
        return first if sum(bids) < most else second

    return Ask(group, then)
