"""The search on large markets, as whole commands with the engine left to `auto`.

With a file, it measures real budgets instead: `search.py BUDGETS.jsonl [EVERY]` takes every so
many of its lines. Each is a JSON object with a `budget`, and its projects' `costs` and `votes`.
"""

import json
import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from markets import market_with_bids, write
from measure import measure, report

INTEGRAL = ("--effort", "integral")
SEEDS = range(3)


def solved(market, *flags):
    return measure("solve", market, *flags, "--json", "--exact")


def share_of_first_best(market, percent, *effort):
    found = measure("benchmarks", market, "--only", "first-best", *effort, "--json", "--exact")
    return "--target", Fraction(found.json["first_best"]["value"]) * percent / 100


def creators(folder, size, seed=0):
    path = folder / f"creators-{size}-{seed}.csv"
    measure("generate", "creators", "--size", size, "--seed", seed, "-o", path)
    return path


def slowest(job, runs):
    measured = max(runs, key=lambda run: run.seconds)
    kinds = sorted({f"{run.json['engine']}, scope {run.json['scope']}" for run in runs})
    worst, best = (Fraction(measured.json[key]) for key in ("worst_value", "best_value"))
    return job, measured, f"{'; '.join(kinds)}; values {float(best / worst - 1):.4%} apart"


def generated(folder):
    forty = [creators(folder, 40, seed) for seed in SEEDS]
    yield slowest(
        "40 agents, integral, 90% of the first-best",
        [
            solved(m, *INTEGRAL, *share_of_first_best(m, 90, *INTEGRAL), "--tick", 0.1)
            for m in forty
        ],
    )
    margin = ("--require", "margin:share=0.1")
    yield slowest("40 agents, integral, a margin", [solved(m, *INTEGRAL, *margin) for m in forty])
    larger = [creators(folder, 300, seed) for seed in SEEDS]
    for effort in ("continuous", "integral"):
        yield slowest(f"300 agents, {effort}", [solved(m, "--effort", effort) for m in larger])
    market, target, grid = market_with_bids(folder, 8, 20)
    runs = [solved(market, *INTEGRAL, "--target", target, *grid)]
    yield slowest("8 agents with 20 bids each, integral", runs)


def real(folder, budgets):
    from autarkic_gambit import first_best, read_market

    runs = {100: [], 90: [], 70: []}
    for budget in budgets:
        projects = zip(budget["costs"], budget["votes"], strict=True)
        rows = [[f"project{n}", 0, cost, votes, "yes"] for n, (cost, votes) in enumerate(projects)]
        header = ["name", "revenue", "cost", "value", "strategic"]
        market = write(folder / "pb.csv", header, [["budget", budget["budget"], 0, 0, "no"], *rows])
        best = first_best(read_market(market), effort="integral").value
        runs[100].append(solved(market, *INTEGRAL, "--tick", 1))
        for percent in (90, 70):
            flags = ["--target", best * percent / 100, "--tick", Fraction(budget["budget"], 100)]
            runs[percent].append(solved(market, *INTEGRAL, *flags))
    for percent, each in runs.items():
        exact = sum(run.json["scope"] == "all" for run in each)
        median = statistics.median(run.seconds for run in each)
        note = f"the slowest; every SPE for {exact} of {len(each)}; median {median:.1f} s"
        yield f"{percent}% of the first-best", max(each, key=lambda run: run.seconds), note


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:]:
            lines = Path(sys.argv[1]).read_text().splitlines()[:: int([*sys.argv, 1][2])]
            report(real(Path(scratch), map(json.loads, lines)))
        else:
            report(generated(Path(scratch)))
