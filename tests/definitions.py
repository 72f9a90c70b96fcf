"""The definitions by brute force. Nothing here shares code with the package."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, product


@dataclass
class Rules:
    """A linear market and the terms of an auction on it."""

    market: object
    steps: int | None = 1
    select: object = "max-value"
    require: object = None
    tie_break: bool = True
    # Net revenues and the amount to keep, if `require` holds a margin and effort is continuous.
    funds: tuple | None = None
    coalitions: tuple = ()

    def __post_init__(self):
        self.revenues = [agent.revenue for agent in self.market.agents]
        self.costs = [agent.cost for agent in self.market.agents]
        self.values = [agent.value for agent in self.market.agents]

    def value(self, effort):
        return dot(self.values, effort)

    def selected(self, group, target, bids):
        """The effort that the rule picks, or None."""
        margins = [revenue - bid for revenue, bid in zip(self.revenues, bids, strict=True)]

        def rank(effort):
            value, surplus = self.value(effort), dot(margins, effort)
            if callable(self.select):
                return self.select(effort, bids), value, surplus, effort
            first = value if self.select == "max-value" else surplus
            return first, value, surplus, effort

        valid = [
            effort
            for effort in self._efforts(group, bids, target)
            if dot(margins, effort) >= 0
            and self.value(effort) >= target
            and (self.require is None or self.require(effort, bids))
        ]
        return max(valid, key=rank, default=None)

    def _efforts(self, group, bids, target):
        steps = self.steps or 1
        levels = [Fraction(step, steps) for step in range(steps + 1)]
        size = len(self.costs)
        corners = list(product(*(levels if a in group else levels[:1] for a in range(size))))
        yield from corners
        if self.steps is None:
            net, kept = self.funds or (self.revenues, 0)
            margins = [revenue - bid for revenue, bid in zip(net, bids, strict=True)]
            yield from _vertices(corners, group, [(margins, kept), (self.values, target)])

    def bids(self, agent, tick, cap, below_cost=False):
        cost = self.costs[agent]
        if not self.market.agents[agent].strategic:
            return [cost]
        multiples = [tick * k for k in range(int(cap / tick) + 1)]
        above = [bid for bid in multiples if cost < bid]
        return [bid for bid in multiples if below_cost and bid < cost] + [cost] + above

    def leaf(self, effort, bids):
        effort = effort or (Fraction(0),) * len(self.costs)
        return Leaf(effort, tuple(x * b for x, b in zip(effort, bids, strict=True)))

    def preference(self, agent, lottery):
        """Expected utility, then expected effort at zero utility, summed over its coalition."""
        utility = spare = 0
        members = next((each for each in self.coalitions if agent in each), [agent])
        for (leaf, chance), member in product(lottery, members):
            gain = leaf.payments[member] - self.costs[member] * leaf.effort[member]
            utility += chance * gain
            spare += chance * leaf.effort[member] * (gain == 0 and self.tie_break)
        return utility, spare


def dot(weights, effort):
    return sum(weight * level for weight, level in zip(weights, effort, strict=True))


def _vertices(corners, group, planes):
    """Where one plane cuts an edge of the cube, and where both cut a face."""
    for corner, agent, (weights, level) in product(corners, group, planes):
        if weights[agent] and not corner[agent]:
            share = (level - dot(weights, corner)) / weights[agent]
            if 0 < share < 1:
                yield (*corner[:agent], share, *corner[agent + 1 :])
    (first, first_level), (second, second_level) = planes
    for corner, (i, j) in product(corners, combinations(group, 2)):
        determinant = first[i] * second[j] - first[j] * second[i]
        if determinant and not corner[i] and not corner[j]:
            p, q = first_level - dot(first, corner), second_level - dot(second, corner)
            effort = list(corner)
            effort[i] = (p * second[j] - q * first[j]) / determinant
            effort[j] = (q * first[i] - p * second[i]) / determinant
            if all(0 <= level <= 1 for level in effort):
                yield tuple(effort)


@dataclass(frozen=True)
class Leaf:
    effort: tuple
    payments: tuple


@dataclass(eq=False)
class Move:
    agent: int
    children: list


@dataclass(eq=False)
class Coin:
    chances: list
    children: list


def round_tree(rules, order, target, grid, after=None):
    """Those in `order` bid in turn. `after(effort, bids)` is what follows; by default, payment."""

    def grow(bids, waiting):
        if not waiting:
            return (after or rules.leaf)(rules.selected(order, target, bids), bids)
        agent = waiting[0]
        choices = rules.bids(agent, *grid)
        following = [grow([*bids[:agent], b, *bids[agent + 1 :]], waiting[1:]) for b in choices]
        return Move(agent, following)

    return grow([Fraction(0)] * len(rules.costs), list(order))


def _ladder_targets(start, upper, epsilon):
    growth, rounds = 1 + epsilon / 2, 2
    while start * growth ** (rounds - 2) < upper:
        rounds += 1
    return [start * growth**number for number in range(rounds)]


def ladder_tree(rules, groups, start, upper, epsilon, delta, grid):
    targets = _ladder_targets(start, upper, epsilon)
    rounds = len(targets)

    def grow(number, standing):
        def after(effort, bids):
            if effort is None:
                return standing
            won = rules.leaf(effort, bids)
            if number + 1 == rounds:
                return won
            return Coin([delta / rounds, 1 - delta / rounds], [won, grow(number + 1, won)])

        return round_tree(rules, groups[number % 2], targets[number], grid, after)

    return grow(0, rules.leaf(None, rules.costs))


def ladder_by_rounds(rules, groups, start, upper, epsilon, delta, grid):
    """The distribution over leaves of each equilibrium whose rounds ignore earlier bids."""
    targets, nothing = _ladder_targets(start, upper, epsilon), rules.leaf(None, rules.costs)
    stop, later_plays = delta / len(targets), {frozenset([(nothing, 1)])}

    def after(later, effort, bids):
        if effort is None:
            return nothing
        won = rules.leaf(effort, bids)
        leaves = [won if leaf == nothing else leaf for leaf, _ in later]
        return Coin([stop, *((1 - stop) * chance for _, chance in later)], [won, *leaves])

    for number, target in reversed(list(enumerate(targets))):
        group = groups[number % 2]
        trees = [round_tree(rules, group, target, grid, partial(after, p)) for p in later_plays]
        later_plays = {play for tree in trees for play in lotteries_by_induction(rules, tree)}
    return later_plays


def moves_of(node):
    below = [move for child in getattr(node, "children", []) for move in moves_of(child)]
    return [node, *below] if isinstance(node, Move) else below


def strategy_count(tree):
    return math.prod(len(move.children) for move in moves_of(tree))


def outcomes_by_listing_strategies(rules, tree):
    """The leaves of all strategy profiles from which nobody gains by deviating, at any node."""
    moves, found = moves_of(tree), set()
    for choices in product(*(move.children for move in moves)):
        strategy = dict(zip(moves, choices, strict=True))

        def end(node, strategy=strategy):
            return node if isinstance(node, Leaf) else end(strategy[node])

        if all(
            rules.preference(move.agent, [(end(move), 1)])
            >= rules.preference(move.agent, [(end(child), 1)])
            for move in moves
            for child in move.children
        ):
            found.add(end(tree))
    return found


def lotteries_by_induction(rules, node):
    """The distribution over leaves of every equilibrium, for trees too large to list."""
    if isinstance(node, Leaf):
        return {frozenset([(node, 1)])}
    below = [lotteries_by_induction(rules, child) for child in node.children]
    if isinstance(node, Coin):
        return {_mixed(node.chances, parts) for parts in product(*below)}
    floor = max(min(rules.preference(node.agent, each) for each in part) for part in below)
    return {each for part in below for each in part if rules.preference(node.agent, each) >= floor}


def _mixed(chances, parts):
    total = {}
    for chance, part in zip(chances, parts, strict=True):
        for leaf, weight in part:
            total[leaf] = total.get(leaf, 0) + chance * weight
    return frozenset(total.items())


def outcomes_by_induction(rules, tree):
    return {leaf for lottery in lotteries_by_induction(rules, tree) for leaf, _ in lottery}


def sealed_outcomes(rules, target, grid):
    """The leaves of the pure Nash equilibria when all bid at once."""
    agents = range(len(rules.costs))
    choices = [rules.bids(agent, *grid) for agent in agents]
    leaves = {b: rules.leaf(rules.selected(agents, target, b), b) for b in product(*choices)}
    return {
        leaf
        for bids, leaf in leaves.items()
        if all(
            rules.preference(a, [(leaf, 1)])
            >= rules.preference(a, [(leaves[(*bids[:a], other, *bids[a + 1 :])], 1)])
            for a in agents
            for other in choices[a]
        )
    }


def leaves_of(solution):
    return {Leaf(tuple(o.effort.values()), tuple(o.payments.values())) for o in solution.outcomes}
