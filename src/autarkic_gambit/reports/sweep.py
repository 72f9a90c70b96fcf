"""A sweep for readers and for programs. The rows themselves stay in the results file."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice

from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import MOST_ROWS, Block, Table
from autarkic_gambit.reports.certainty import counted_caveats, row_caveats
from autarkic_gambit.reports.figures.shares import BENCHMARKS, Tally
from autarkic_gambit.studies.sweeps.result import Sweep
from autarkic_gambit.studies.sweeps.results_file import ResultRow

_FAILURES = {
    "error": "ended in an error",
    "limit": "went past a limit on size or memory",
    "timeout": "ran out of time",
    "crashed": "crashed",
}
_BREACHES = {
    "budget_balanced": "payments that may pass the revenue (see budget_balanced)",
    "individually_rational": "an agent who may be paid under its cost (see individually_rational)",
}


def blocks(result: Sweep) -> list[Block]:
    return [
        _answer(result),
        *_means(result.rows()),
        *_worst_markets(result.rows()),
        *_first_failures(result.rows()),
    ]


def document(result: Sweep) -> dict[str, object]:
    keys = ("settings", "jobs", "resumed", "statuses", "broken")
    return {key: getattr(result, key) for key in keys}


def rows(result: Sweep) -> list[ResultRow]:
    return list(result.rows())


def _answer(result: Sweep) -> str:
    solved = result.statuses["ok"]
    failed = [f"{n:,} {words}" for key, words in _FAILURES.items() if (n := result.statuses[key])]
    text = f"Solved {solved:,} of {counted(result.jobs, 'job')}"
    text += f"; {listed(failed)}." if failed else "."
    if result.broken:
        text += f" The guarantee is broken in {result.broken:,}."
    elif solved:
        text += " No guarantee was found broken."
    text += f" The rows are in {result.settings['output']}"
    return text + (f"; {result.resumed:,} were there already." if result.resumed else ".")


def _means(all_rows: Iterable[ResultRow]) -> list[Block]:
    """The worst value as a share of each benchmark, by market and variant."""
    solved: Counter[tuple[str, str]] = Counter()
    shares: dict[tuple[tuple[str, str], str], Tally] = defaultdict(Tally)
    values: dict[tuple[str, str], Tally] = defaultdict(Tally)
    caveats: Counter[str] = Counter()
    left_out = 0
    for row in all_rows:
        if row["status"] != "ok":
            continue
        caveats.update(words for key, words in _BREACHES.items() if row.get(key) is False)
        caveats.update(row_caveats(row))
        group = (_market(row), row["variant"])
        if group not in solved and len(solved) == MOST_ROWS:
            left_out += 1
            continue
        solved[group] += 1
        if row["worst_value"] is not None:
            values[group].add(row["worst_value"])
        for benchmark in BENCHMARKS:
            if row[benchmark] and row["worst_value"] is not None:
                shares[group, benchmark].add(row["worst_value"] / row[benchmark])
    if not solved:
        return []
    lines = [
        [
            *group,
            f"{count:,}",
            _value(values[group].mean),
            *(_mean(shares[group, key]) for key in BENCHMARKS),
        ]
        for group, count in solved.items()
    ]
    notes = [
        "Values are those of the worst equilibrium, and shares are those values over the "
        "benchmark. Both are rounded means, over the rows that have an equilibrium and, for a "
        "share, a benchmark above 0.",
        *counted_caveats(caveats),
        *([f"Rows left out of the table: {left_out:,}."] if left_out else []),
    ]
    header = ["market", "variant", "solved", "value", "of first-best", "of maximin share"]
    return [Table(header, lines, text_columns=2), " ".join(notes)]


def _worst_markets(all_rows: Iterable[ResultRow]) -> list[Block]:
    """For each variant, the first row with the least share of its first-best."""

    def share(row: ResultRow) -> float:
        return float(row["worst_value"] / row["first_best"])

    worst: dict[str, ResultRow] = {}
    for row in all_rows:
        if row["status"] == "ok" and row["worst_value"] is not None and row["first_best"]:
            worst[row["variant"]] = min(worst.get(row["variant"], row), row, key=share)
    if not worst:
        return []
    lines = [
        [
            variant,
            _market(row) + (f", seed {row['seed']}" if row["size"] is not None else ""),
            _value(row["worst_value"]),
            _value(row["first_best"]),
            f"{share(row):.1%}",
        ]
        for variant, row in islice(worst.items(), MOST_ROWS)
    ]
    header = ["variant", "its worst market", "value", "first-best", "share"]
    more = [f"Variants left out: {len(worst) - MOST_ROWS:,}."] * (len(worst) > MOST_ROWS)
    return [Table(header, lines, text_columns=2), *more]


def _market(row: ResultRow) -> str:
    return f"{row['market']}" + ("" if row["size"] is None else f", size {row['size']}")


def _value(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:,.2f}" if value >= 1 or not value else f"{value:.3g}"


def _mean(shares: Tally) -> str:
    return f"{shares.mean:.1%}" if shares.count else "-"


def _first_failures(all_rows: Iterable[ResultRow]) -> list[Block]:
    first: dict[str, Block] = {}
    for row in all_rows:
        if words := _FAILURES.get(row["status"]):
            first.setdefault(words, f"The first that {words} is job {row['job']}: {row['message']}")
    return list(first.values())
