"""Time `autarkic benchmarks` on large seeded markets. Name a part of a job to run only those."""

import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from measure import measure, report


def creators(size, seed=1):
    """Revenue, cost and value in cents, with long tails. Most agents do not pay for themselves."""
    rng = random.Random(seed)
    return [[f"{rng.lognormvariate(mean, 1):.2f}" for mean in (2.0, 2.8, 2.0)] for _ in range(size)]


def knapsack(value_of, top, share, size=10_000, seed=1):
    """Pisinger's families: weights up to `top`, and a budget of `share` of their sum."""
    rng = random.Random(seed)
    weights = [rng.randint(1, top) for _ in range(size)]
    items = [(0, weight, value_of(weight, top, rng)) for weight in weights]
    return [(int(sum(weights) * share), 0, 0), *items]


FAMILIES = {
    "uncorrelated": lambda weight, top, rng: rng.randint(1, top),
    "weakly correlated": lambda weight, top, rng: max(weight + rng.randint(-top, top) // 10, 1),
    "strongly correlated": lambda weight, top, rng: weight + top // 10,
}


def close_values(size, seed=1):
    """Projects that cost up to a billion, each worth its cost and up to 9 more. Half are funded."""
    return knapsack(lambda cost, top, rng: cost + rng.randint(0, 9), 10**9, 0.5, size, seed)


def jobs():
    yield "first-best, continuous, 100,000 agents", creators(100_000), "first-best", "continuous"
    for family, value_of in FAMILIES.items():
        for top, share in ((1_000, 0.01), (1_000, 0.5), (10_000, 0.5)):
            job = f"first-best, 10,000 {family} items up to {top:,}, budget {share:.0%}"
            yield job, knapsack(value_of, top, share), "first-best", "integral"
    yield (
        "first-best, 40 projects worth nearly their costs",
        close_values(40),
        "first-best",
        "integral",
    )
    for size in (20, 1_000):
        for effort in ("continuous", "integral"):
            job = f"maximin share, {effort}, {size:,} agents"
            yield job, creators(size), "maximin-share", effort


def rows(folder, words):
    path = Path(folder, "market.csv")
    for job, agents, benchmark, effort in jobs():
        if not all(word in job for word in words):
            continue
        lines = (f"a{place},{r},{c},{v}\n" for place, (r, c, v) in enumerate(agents))
        path.write_text("name,revenue,cost,value\n" + "".join(lines))
        flags = "--only", benchmark, "--effort", effort, "--json", "--exact"
        measured = measure("benchmarks", path, *flags)
        found = measured.json[benchmark.replace("-", "_")]
        gap = 1 - Fraction(found["value"]) / Fraction(found["upper_bound"])
        yield job, measured, f"proof {found['proof']}, gap {float(gap):.4%}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(rows(scratch, sys.argv[1:]))
