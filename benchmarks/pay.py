"""Who is paid what in large markets, as whole commands with the engine left to `auto`.

`pay.py forecast` measures instead how often the myopic forecast is right, where the truth is known.
"""

import random
import sys
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

from markets import write
from measure import measure, report
from search import INTEGRAL, creators, share_of_first_best


def dollars(folder, size, total_value):
    """Log-normal amounts in dollars and cents, and four categories."""
    dice = random.Random(size)
    costs = [dice.lognormvariate(7, 0.8) for _ in range(size)]
    sizes = [dice.lognormvariate(0, 0.8) for _ in range(size)]
    rows = [
        [
            f"a{n}",
            f"{cost * dice.lognormvariate(-0.45, 0.7):.2f}",
            f"{cost:.2f}",
            max(round(own * total_value / sum(sizes)), 1),
            "abcd"[n % 4],
        ]
        for n, (cost, own) in enumerate(zip(costs, sizes, strict=True))
    ]
    header = ["name", "revenue", "cost", "value", "category"]
    return write(folder / f"dollars-{size}.csv", header, rows)


def solved(job, market, *flags):
    measured = measure("solve", market, *flags, "--json")
    found = measured.json
    least, most = (
        sum(own[end] for own in found["agents"].values())
        for end in ("least_payment", "most_payment")
    )
    return (
        job,
        measured,
        f"{found['engine']}, scope {found['scope']}, proof {found['proof']}, tick "
        f"{found['grid']['tick']}; values {found['best_value'] / found['worst_value'] - 1:.2%} "
        f"and payments {1 - least / most:.1%} apart{'; a forecast' * bool(found['forecast'])}; "
        f"{measured.cpu_seconds:.1f} s of CPU",
    )


def reach(folder):
    quotas = Path(__file__).parents[1] / "plugins/autarkic-quotas/src/autarkic_quotas/__init__.py"
    wishes = ("--plugin", quotas, "--require", "margin:share=0.15", "--require", "quota:least=3")
    for job, market, effort, flags in (
        ("300 agents, integral", dollars(folder, 300, 75_000), INTEGRAL, ()),
        ("2,000 agents, integral", dollars(folder, 2_000, 500_000), INTEGRAL, ()),
        ("60 agents, integral, margin, quotas", dollars(folder, 60, 1_800_000), INTEGRAL, wishes),
        ("3,000 agents, continuous", dollars(folder, 3_000, 750_000), (), ()),
        ("100,000 agents, continuous", creators(folder, 100_000), (), ()),
    ):
        for percent in (50, 80):
            target = share_of_first_best(market, percent, *effort)
            yield solved(f"{job}, {percent}%", market, *effort, *flags, *target)
    market = dollars(folder, 300, 75_000)
    yield solved("guess, 300 agents, integral", market, *INTEGRAL, "--mechanism", "guess")
    yield solved("guess, 300 agents, continuous", market, "--mechanism", "guess")
    split = ("--mechanism", "ladder", "--group", ",".join(f"a{n}" for n in range(50)))
    yield solved("ladder, 100 agents, integral", dollars(folder, 100, 25_000), *INTEGRAL, *split)


def forecast():
    """Of 40 markets of 6 or 7 agents, those in which each forecast payment is within its range."""
    from autarkic_gambit import TargetedBafo, first_best, generate, solve

    warnings.simplefilter("ignore")
    print("| market | target | right | warned | right when not warned |\n" + "| --- " * 5 + "|")
    for family, effort in (
        ("creators", "continuous"),
        ("procurement", "continuous"),
        ("procurement", "integral"),
    ):
        for percent in (60, 80, 90):
            verdicts = []
            for seed in range(40):
                market = generate(family, size=6 + seed % 2, seed=seed)
                auction = TargetedBafo(first_best(market, effort=effort).value * percent / 100)
                options = {"effort": effort, "tick": Fraction(1, 2), "cap": 6}
                true = solve(market, auction, engine="array", **options).agents
                myopic = solve(market, auction, engine="bounds", **options).forecast
                is_right = all(
                    true[name].least_payment <= paid <= true[name].most_payment
                    for name, paid in myopic.payments.items()
                )
                verdicts.append((is_right, myopic.doubtful))
            calm = [is_right for is_right, warned in verdicts if not warned]
            print(
                f"| {family}, {effort} | {percent}% | {sum(right for right, _ in verdicts)} | "
                f"{len(verdicts) - len(calm)} | {sum(calm)} of {len(calm)} |",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:] == ["forecast"]:
        forecast()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            report(reach(Path(scratch)))
