"""Seeded markets of every valuation, programs on them, and their optima from the definition."""

import itertools
from fractions import Fraction

from autarkic_gambit.model.effort import allocations
from autarkic_gambit.model.forms import VALUE, Best, Least, Linear
from autarkic_gambit.model.market import Agent, Market, public_side
from autarkic_gambit.model.valuation import Valuation
from autarkic_gambit.optimise.programs.program import Program, linear_programs

KINDS = ("linear", "capped", "coverage", "diminishing", "xos")


def amounts(rng, wide):
    """Small whole numbers tie often. Wide ones span twelve orders of magnitude."""
    if wide:
        return lambda: rng.randint(0, 9) * Fraction(10) ** rng.choice([-6, -6, -3, 0, 3, 6, 6])
    return lambda: Fraction(rng.randint(0, 4))


def random_market(rng, kind, size, wide=False, draw=None):
    draw = draw or amounts(rng, wide)
    agents = [Agent(f"a{i}", draw() * rng.randint(0, 1), draw(), draw()) for i in range(size)]
    values = Linear([agent.value for agent in agents])

    def some():
        return [agent for agent in range(size) if rng.random() < 0.5]

    if kind == "linear":
        return Market(agents)
    if kind == "function":
        cap = draw() + draw()
        return Market(
            agents, lambda x: min(cap, sum(a.value * e for a, e in zip(agents, x, strict=True)))
        )
    if kind == "capped":
        form = Best(Least(values, draw() + draw()))
    elif kind == "coverage":
        weights = [draw() for _ in range(3)]
        form = Best([Least(Linear(dict.fromkeys(some(), w)), w) for w in weights])
    elif kind == "diminishing":
        sums = [Linear({i: agents[i].value for i in range(k, size, 2)}) for k in range(2)]
        form = Best([Least(total, total / 3 + draw(), total / 7 + draw() * 2) for total in sums])
    else:
        form = Best(*(Linear({i: draw() for i in some()}) for _ in range(3)))
    return Market(agents, Valuation(kind, form))


def random_program(rng, kind, size, effort, wide=False, draw=None):
    draw = draw or amounts(rng, wide)
    market = random_market(rng, kind, size, draw=draw)
    surplus = Linear([agent.revenue - agent.cost for agent in market.agents])

    def signed():
        return Linear([draw() * rng.choice([-1, 0, 1]) for _ in range(size)], constant=draw())

    further = [signed() for _ in range(rng.choice([0, 0, 1, 2]))]
    if rng.random() < 0.2:
        further.append(Linear({rng.randrange(size): -3}, constant=rng.randint(0, 3)))
    objectives = rng.choice(
        [
            (Least(VALUE), Least(surplus)),
            (Least(surplus), Least(VALUE)),
            (Least(signed(), signed() + VALUE / 2), Least(VALUE), Least(surplus)),
            (Least(VALUE),),
        ]
    )
    group = tuple(agent for agent in range(size) if rng.random() < 0.9)
    constraints = (surplus, VALUE - draw() * rng.randint(0, 1), *further)
    return Program(public_side(market, effort), group, constraints, objectives)


def by_definition(program):
    market = program.market
    if market.steps:
        efforts = allocations(len(market), program.group, market.steps)
    else:
        efforts = (program.effort_of(x) for lp in linear_programs(program) for x in _corners(lp))
    return max(filter(program.allows, efforts), key=program.rank, default=None)


def _corners(lp):
    """Every point in the box at which enough constraints and bounds meet."""
    size = lp.efforts + len(lp.ceilings)
    planes = [
        [*(row.weights.get(c, 0) for c in range(size)), -row.constant] for row in lp.constraints
    ]
    planes += [[*(c == v for c in range(size)), end] for v in range(lp.efforts) for end in (0, 1)]
    for chosen in itertools.combinations(planes, size):
        point = _meeting_point([list(map(Fraction, plane)) for plane in chosen])
        if point is not None and all(0 <= x <= 1 for x in point[: lp.efforts]):
            yield point


def _meeting_point(rows):
    for c in range(len(rows)):
        pivot = next((r for r in range(c, len(rows)) if rows[r][c]), None)
        if pivot is None:
            return None
        rows[c], rows[pivot] = rows[pivot], rows[c]
        rows[c] = [entry / rows[c][c] for entry in rows[c]]
        for r, row in enumerate(rows):
            if r != c and row[c]:
                rows[r] = [a - row[c] * b for a, b in zip(row, rows[c], strict=True)]
    return tuple(row[-1] for row in rows)
