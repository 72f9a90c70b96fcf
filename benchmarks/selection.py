"""Time `autarkic run` where each seller is worth its cost, so that very many allocations tie.

Name a part of a job to run only those.
"""

import random
import sys
import tempfile
from pathlib import Path

from measure import measure, report

# Each draws a cost in cents.
COSTS = {
    "$100 to $10,000": lambda rng: rng.randint(10**4, 10**6),
    "$1,000 to $100,000": lambda rng: rng.randint(10**5, 10**7),
    "$10,000 to $1,000,000": lambda rng: rng.randint(10**6, 10**8),
    "$9,000 to $11,000": lambda rng: rng.randint(9 * 10**5, 11 * 10**5),
    "a long tail": lambda rng: round(rng.lognormvariate(13, 1.5)) + 1,
    "few with cents": lambda rng: 100 * rng.randint(100, 10**5) + (rng.random() < 0.004) * 37,
    "ending in .99": lambda rng: 100 * rng.randint(100, 10**4) - 1,
}


def dollars(cents):
    return f"{cents // 100}.{cents % 100:02}"


def rows(folder, words):
    market, bids = Path(folder, "market.csv"), Path(folder, "bids.csv")
    for size in (1_000, 10_000):
        for family, draw in COSTS.items():
            job = f"{size:,} sellers, {family}"
            if not all(word in job for word in words):
                continue
            rng = random.Random(1)
            cents = [draw(rng) for _ in range(size)]
            budget, costs = sum(cents) * 2 // 5, list(map(dollars, cents))
            market.write_text(
                f"name,revenue,cost,value,strategic\nbudget,{dollars(budget)},0,0,no\n"
                + "".join(f"s{place},0,{cost},{cost},yes\n" for place, cost in enumerate(costs))
            )
            bids.write_text("name,bid\n" + "".join(f"s{p},{c}\n" for p, c in enumerate(costs)))
            flags = "--bids", bids, "--effort", "integral", "--target", dollars(budget // 2)
            measured = measure("run", market, *flags, "--json")
            note = f"proof {measured.json['proof']}, {measured.cpu_seconds:.1f} s of processor time"
            yield job, measured, note


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(rows(scratch, sys.argv[1:]))
