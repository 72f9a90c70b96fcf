"""`advise` on large markets. With `worth`, what a prior is worth as markets grow."""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from measure import measure, report
from pay import dollars

SIZES, SEEDS = (4, 12, 40, 100, 300, 1_000), range(1, 6)
# Each row of the study: an option, and the errors under which it is scored.
ROWS = [
    ("estimated", "independent"),
    ("safe", "independent"),
    ("independent", "independent"),
    ("guess", "independent"),
    ("ladder", "independent"),
    ("safe", "common"),
    ("common", "common"),
    ("independent", "common"),
]


def jobs(folder):
    quotas = Path(__file__).parents[1] / "plugins/autarkic-quotas/src/autarkic_quotas/__init__.py"
    margin = ("--effort", "integral", "--plugin", quotas, "--require", "margin:share=0.15")
    sixty = dollars(folder, 60, 1_800_000)
    cases = {
        "60 agents, integral, margin, quotas": (sixty, *margin, "--require", "quota:least=3"),
        "60 agents, the same with quotas that bind": (sixty, *margin, "--require", "quota:least=7"),
    }
    creators = folder / "300.csv"
    measure("generate", "creators", "--size", 300, "--seed", 1, "-o", creators)
    for size, market in ((300, creators), (10_000, dollars(folder, 10_000, 2_500_000))):
        for effort in ("continuous", "integral"):
            cases[f"{size:,} agents, {effort}"] = (market, "--effort", effort)
    for job, words in cases.items():
        measured = measure("advise", *words, "--cost-error", "20%", "--json")
        note = (
            f"{measured.json['settings']['samples']} samples; {measured.cpu_seconds:.1f} s of CPU, "
            f"load average {os.getloadavg()[0]:.1f}"
        )
        yield f"`advise`, {job}", measured, note


def worth():
    """Percent of the expected first-best: the mean over the markets, and the least and most."""
    from autarkic_gambit import advise, generate

    shares, widest = {}, 0
    for size in SIZES:
        for seed in SEEDS:
            options = advise(generate("creators", size=size, seed=seed), cost_error="20%").options
            for option, errors in ROWS:
                forecast = getattr(options[option], errors)
                share = 100 * float(forecast.value / forecast.first_best)
                shares.setdefault((option, errors), {}).setdefault(size, []).append(share)
                low, high = forecast.estimate.interval
                widest = max(widest, 100 * (high - low) / 2 / float(forecast.first_best))
    print(f"| option | errors | {' | '.join(map(str, SIZES))} |\n|{' --- |' * (2 + len(SIZES))}")
    for (option, errors), by_size in shares.items():
        cells = (f"{statistics.fmean(s):.0f} ({min(s):.0f}-{max(s):.0f})" for s in by_size.values())
        print(f"| {option} | {errors} | {' | '.join(cells)} |")
    print(f"\nThe widest 95% interval of a value reaches {widest:.1f} points each way.")


if __name__ == "__main__":
    if sys.argv[1:] == ["worth"]:
        worth()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            report(jobs(Path(scratch)))
