"""A sweep for readers and for programs. The rows themselves stay in the results file."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import MOST_ROWS, Block, Heading, Table
from autarkic_gambit.reports.certainty import Certainty, counted_caveats, row_caveats
from autarkic_gambit.reports.sweep_means import BENCHMARKS, Case, Means, means_by_case
from autarkic_gambit.reports.sweep_tables import Layout, amount_text, figure_text, interval_text
from autarkic_gambit.studies.sweeps.result import Sweep
from autarkic_gambit.studies.sweeps.results_file import ResultRow

MOST_LINES = 60
_MONEY = {"profit": "profit", "surplus": "surplus", "top_profit_share": "first tenth"}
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
        *_means(result),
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


def _means(result: Sweep) -> Iterator[Block]:
    if not result.statuses["ok"]:
        return
    cases = means_by_case(result.rows(), MOST_LINES)
    layout = Layout(cases, [*BENCHMARKS, *_MONEY])
    money = {key: header for key, header in _MONEY.items() if key in layout.figures}
    for heading, lines in layout.sections.items():
        yield Heading(heading)
        marked = [(layout.marked(name, means), means) for name, means in lines.items()]
        yield Table(
            [layout.stub, *layout.count_header, "value", *(f"of {b}" for b in BENCHMARKS.values())],
            [
                [name, *layout.counts(it), _value(it), *(figure_text(it, b) for b in BENCHMARKS)]
                for name, it in marked
            ],
        )
        if money:
            cells = [[name, *(figure_text(it, key) for key in money)] for name, it in marked]
            yield Table([layout.stub, *money.values()], cells)
    yield layout.explanation
    notes = counted_caveats(_caveats(result.rows()))
    if left_out := result.jobs - sum(means.jobs for means in cases.values()):
        notes.append(f"Rows left out of the tables: {left_out:,}; --table saves them all.")
    if notes:
        yield " ".join(notes)


def _caveats(all_rows: Iterable[ResultRow]) -> Counter[str]:
    caveats: Counter[str] = Counter()
    for row in all_rows:
        if row["status"] == "ok":
            caveats.update(words for key, words in _BREACHES.items() if row.get(key) is False)
            caveats.update(row_caveats(row))
    return caveats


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
            f"{variant} ({'; '.join(notes)})"
            if (notes := Certainty.of_row(row).notes)
            else variant,
            _market(row),
            interval_text(f"{share(row):.1%}", f"{row['best_value'] / row['first_best']:.1%}"),
        ]
        for variant, row in islice(worst.items(), MOST_ROWS)
    ]
    header = ["variant", "its worst market", "of first-best"]
    more = [f"Variants left out: {len(worst) - MOST_ROWS:,}."] * (len(worst) > MOST_ROWS)
    return [Table(header, lines, text_columns=2), *more]


def _market(row: ResultRow) -> str:
    return Case.of(row).sized_market + ("" if row["size"] is None else f", seed {row['seed']}")


def _value(means: Means) -> str:
    if not (value := means.figures["value"]):
        return "-"
    return interval_text(amount_text(value.low.mean), amount_text(value.high.mean))


def _first_failures(all_rows: Iterable[ResultRow]) -> list[Block]:
    first: dict[str, Block] = {}
    for row in all_rows:
        if words := _FAILURES.get(row["status"]):
            job = f"job {row['job']} ({row['variant']} on {_market(row)})"
            first.setdefault(words, f"The first that {words} is {job}: {row['message']}")
    return list(first.values())
