"""A sweep for readers and for programs. The rows themselves stay in the results file."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from autarkic_gambit.files.sweep_results import Row
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import MOST_ROWS, Block, Table
from autarkic_gambit.studies.sweep_result import Sweep

_FAILURES = {
    "error": "ended in an error",
    "limit": "went past a size limit",
    "timeout": "ran out of time",
    "crashed": "crashed",
}
_BENCHMARKS = ("first_best", "maximin_share")
_CAVEATS = {
    "sampled": "figures sampled from the opening draw",
    "partial": "only some of the equilibria (see scope)",
    "unproved": "a figure that is not proved in fractions (see proof and maximin_proof)",
}


def blocks(result: Sweep) -> list[Block]:
    return [_answer(result), *_means(result.rows()), *_first_failures(result.rows())]


def document(result: Sweep) -> dict[str, object]:
    keys = ("settings", "jobs", "resumed", "statuses", "broken")
    return {key: getattr(result, key) for key in keys}


def rows(result: Sweep) -> list[Row]:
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


def _means(all_rows: Iterable[Row]) -> list[Block]:
    """The worst value as a share of each benchmark, by market and variant."""
    sums: dict[tuple[str, str], defaultdict[str, float]] = {}
    caveats: Counter[str] = Counter()
    left_out = 0
    for row in all_rows:
        if row["status"] != "ok":
            continue
        caveats["sampled"] += row["estimate_samples"] is not None
        caveats["partial"] += row["scope"] != "all"
        caveats["unproved"] += not {row["proof"], row["maximin_proof"]} <= {"exact", None}
        size = "" if row["size"] is None else f", size {row['size']}"
        group = (row["market"] + size, row["variant"])
        if group not in sums and len(sums) == MOST_ROWS:
            left_out += 1
            continue
        totals = sums.setdefault(group, defaultdict(float))
        totals["solved"] += 1
        for benchmark in _BENCHMARKS:
            if row[benchmark] and row["worst_value"] is not None:
                totals[benchmark] += row["worst_value"] / row[benchmark]
                totals[f"{benchmark} rows"] += 1
    if not sums:
        return []
    lines = [
        [*group, f"{totals['solved']:,.0f}", *(_mean(totals, key) for key in _BENCHMARKS)]
        for group, totals in sums.items()
    ]
    notes = [
        "Shares are the worst equilibrium's value over the benchmark, as rounded means over the "
        "rows that have an equilibrium and a benchmark above 0.",
        *(
            f"Rows with {words}: {caveats[key]:,}."
            for key, words in _CAVEATS.items()
            if caveats[key]
        ),
        *([f"Rows left out of the table: {left_out:,}."] if left_out else []),
    ]
    header = ["market", "variant", "solved", "of first-best", "of maximin share"]
    return [Table(header, lines, text_columns=2), " ".join(notes)]


def _mean(totals: defaultdict[str, float], benchmark: str) -> str:
    count = totals[f"{benchmark} rows"]
    return f"{totals[benchmark] / count:.1%}" if count else "-"


def _first_failures(all_rows: Iterable[Row]) -> list[Block]:
    first: dict[str, Block] = {}
    for row in all_rows:
        if words := _FAILURES.get(row["status"]):
            first.setdefault(words, f"The first that {words} is job {row['job']}: {row['message']}")
    return list(first.values())
