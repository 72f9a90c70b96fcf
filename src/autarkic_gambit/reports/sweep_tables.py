"""A sweep's means laid out as tables, and saved as LaTeX, Markdown or CSV."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from string import ascii_lowercase

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.atomic import check_writable, write_text
from autarkic_gambit.files.tables.writer import Cell, csv_line
from autarkic_gambit.model.text import printable
from autarkic_gambit.reports.certainty import bears_on
from autarkic_gambit.reports.sweep_means import (
    BENCHMARKS,
    Case,
    Interval,
    Means,
    means_by_case,
    ticks_text,
)
from autarkic_gambit.studies.sweeps.result import Sweep

INTERVALS = (
    "Figures are rounded means over seeds. An interval runs from the least to the most over the "
    "equilibria, or between limits on those."
)
ERRORS = "In parentheses is the standard error over seeds, of the end that has the greater."
SHARES = "A share counts only the rows in which its whole is above 0."
FIRST_TENTH = (
    "The first tenth is the share of all profit that the first tenth of the bidders get, in a "
    "worst equilibrium unless noted."
)
_SHARES = (*BENCHMARKS, "top_profit_share")
_PRINTED = {
    "first_best": "value, % of first-best",
    "profit": "profit",
    "surplus": "surplus",
    "top_profit_share": "first tenth, %",
}
_IN_CSV = {
    "value": "value",
    "first_best": "of_first_best",
    "maximin_share": "of_maximin_share",
    "profit": "profit",
    "surplus": "surplus",
}
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"}
    # After a line's end, these two would be read as its arguments.
    | {"[": "{[}", "*": "{*}", '"': r'\texttt{"}'}
)


class Layout:
    """The means in `sections`, one for each market, with a line for each variant.

    A sweep of one variant has a line for each market instead. A section's heading names its tick,
    unless some section has several and so all `need_ticks` on their lines. It shows those of
    the `figures` that some line has.
    """

    def __init__(self, cases: Mapping[Case, Means], figures: Collection[str]) -> None:
        self._means = list(cases.values())
        self.figures = [key for key in figures if any(it.figures[key] for it in self._means)]
        has_efforts = len({case.effort for case in cases}) > 1
        is_one_variant = len({case.variant for case in cases}) == 1
        self.stub = "market" if is_one_variant else "variant"
        sections: dict[str, dict[str, Means]] = defaultdict(dict)
        for case, means in cases.items():
            names = case.sized_market, case.variant
            heading, name = names[::-1] if is_one_variant else names
            sections[heading + f", {case.effort}" * has_efforts][name] = means
        ticks = {
            heading: {tick for means in lines.values() for tick in means.ticks}
            for heading, lines in sections.items()
        }
        self.need_ticks = any(len(own) > 1 for own in ticks.values())
        self.sections = {
            heading + f", tick {ticks_text(own)}" * (bool(own) and not self.need_ticks): lines
            for (heading, lines), own in zip(sections.items(), ticks.values(), strict=True)
        }
        notes = (note for it in self._means for note in it.notes if bears_on(note, self.figures))
        self._letters = dict(zip(dict.fromkeys(notes), ascii_lowercase, strict=False))

    @property
    def count_header(self) -> list[str]:
        return ["tick"] * self.need_ticks + ["solved"]

    def counts(self, means: Means) -> list[str]:
        solved = f"{means.solved:,}" + f" of {means.jobs:,}" * (means.solved < means.jobs)
        return [ticks_text(means.ticks) or "-"] * self.need_ticks + [solved]

    def letters(self, means: Means) -> str:
        return ",".join(letter for note, letter in self._letters.items() if note in means.notes)

    def marked(self, name: str, means: Means) -> str:
        return f"{name} ({self.letters(means)})" if self.letters(means) else name

    @property
    def explanation(self) -> str:
        keys = self.figures
        has_errors = any(means.figures[key].low.seeds > 1 for means in self._means for key in keys)
        sentences = [INTERVALS, *[ERRORS] * has_errors, SHARES]
        sentences += [FIRST_TENTH] * ("top_profit_share" in keys)
        if self._letters:
            notes = "; ".join(f"({letter}) {note}" for note, letter in self._letters.items())
            sentences.append(f"In some or all of a line's rows: {notes}.")
        return " ".join(sentences)


def amount_text(amount: float) -> str:
    return f"{amount:,.2f}" if abs(amount) >= 1 or not amount else f"{amount:.3g}"


def interval_text(low: str, high: str, form: str = "{} to {}") -> str:
    return low if low == high else form.format(low, high)


def figure_text(means: Means, key: str, form: str = "{} to {}", percent: str = "%") -> str:
    """Such as `23.7% to 54.4% (1.2)`. An amount has three digits at its greater end."""
    if not (figure := means.figures[key]):
        return "-"
    ends = figure.low.mean, figure.high.mean
    if key in _SHARES:
        scale, places, unit = 100, 1, percent
    else:
        largest = max(map(abs, ends))
        scale, places, unit = 1, max(2 - math.floor(math.log10(largest)), 0) if largest else 0, ""
    if figure.low.least == figure.high.greatest == 0:
        return f"0{unit}"
    low, high = (f"{scale * end:z,.{places}f}{unit}" for end in ends)
    error = f" ({scale * figure.standard_error:,.{places}f})" * (figure.low.seeds > 1)
    return interval_text(low, high, form) + error


def check_table_file(path: str | PathLike[str]) -> None:
    if not isinstance(path, str | PathLike):
        raise AutarkicError(f"expected a path for the table, not {quoted(path)}")
    if Path(path).suffix.lower() not in _WRITERS:
        raise AutarkicError(f"cannot write a table to {path}; name a .tex, .md or .csv file")
    check_writable(path)


def write_table(sweep: Sweep, path: str | PathLike[str]) -> None:
    check_table_file(path)
    if Path(path).exists() and Path(path).samefile(sweep.output):
        raise AutarkicError(f"the table would overwrite {path}, which holds the sweep's rows")
    lines = _WRITERS[Path(path).suffix.lower()](means_by_case(sweep.rows()))
    write_text(path, "".join(f"{line}\n" for line in lines))


def _for_print(cases: Mapping[Case, Means]) -> tuple[Layout, dict[str, str]]:
    """With the columns for a paper, which has no room for them all."""
    has_shares = any(means.figures["first_best"] for means in cases.values())
    headers = _PRINTED if has_shares else {"value": "value", **_PRINTED}
    layout = Layout(cases, headers)
    return layout, {key: headers[key] for key in layout.figures}


def _cells(layout: Layout, means: Means, keys: Iterable[str]) -> list[str]:
    return [*layout.counts(means), *(figure_text(means, key, "[{}, {}]", "") for key in keys)]


def _latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_LATEX))


def _latex(cases: Mapping[Case, Means]) -> Iterator[str]:
    layout, columns = _for_print(cases)
    header = [layout.stub, *layout.count_header, *columns.values()]
    yield r"% Needs \usepackage{booktabs}."
    yield r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"
    yield rf"\begin{{tabular}}{{@{{}}l{'r' * (len(header) - 1)}@{{}}}}"
    yield r"\toprule"
    yield " & ".join(map(_latex_text, header)) + r" \\"
    for heading, lines in layout.sections.items():
        yield r"\midrule"
        yield rf"\multicolumn{{{len(header)}}}{{@{{}}l}}{{\emph{{{_latex_text(heading)}}}}} \\"
        for name, means in lines.items():
            marks = rf"\textsuperscript{{{layout.letters(means)}}}" * bool(layout.letters(means))
            cells = (re.sub(r"-(?=\d)", "$-$", cell) for cell in _cells(layout, means, columns))
            yield " & ".join([_latex_text(name) + marks, *cells]) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}\par\smallskip"
    yield rf"\parbox{{\linewidth}}{{{layout.explanation}}}\par"
    yield r"\endgroup"


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", printable(text))


def _markdown(cases: Mapping[Case, Means]) -> Iterator[str]:
    def line(*cells: str) -> str:
        return f"| {' | '.join(cells)} |"

    layout, columns = _for_print(cases)
    header = [*layout.count_header, *columns.values()]
    yield line("variant" if layout.stub == "market" else "market", layout.stub, *header)
    yield line("---", "---", *["---:"] * len(header))
    for heading, lines in layout.sections.items():
        for name, means in lines.items():
            names = map(_markdown_text, (heading, layout.marked(name, means)))
            yield line(*names, *_cells(layout, means, columns))
    yield ""
    yield layout.explanation


def _unrounded(figure: Interval) -> list[Cell]:
    ends = (figure.low, figure.high)
    amounts = (amount for end in ends for amount in (end.mean, end.standard_error))
    return [None if math.isnan(amount) else amount for amount in amounts]


def _csv(cases: Mapping[Case, Means]) -> Iterator[str]:
    ends = [f"{end}_{name}" for name in _IN_CSV.values() for end in ("least", "most")]
    figures = [name + suffix for name in (*ends, "top_profit_share") for suffix in ("", "_se")]
    rows: list[list[Cell]] = [[*Case._fields, "tick", "jobs", "solved", *figures, "notes"]]
    for case, means in cases.items():
        effort = case.effort.removesuffix(" effort").removeprefix("effort in steps of 1/")
        rows.append(
            [
                *(printable(case.market), case.size, effort, printable(case.variant)),
                *(ticks_text(means.ticks), means.jobs, means.solved),
                *(cell for key in _IN_CSV for cell in _unrounded(means.figures[key])),
                *_unrounded(means.figures["top_profit_share"])[:2],
                "; ".join(means.notes),
            ]
        )
    header, *lines = (csv_line(row).removesuffix("\n") for row in rows)
    # Excel takes a file without the mark for a legacy code page.
    yield header if all(map(str.isascii, lines)) else "\ufeff" + header
    yield from lines


_WRITERS: Mapping[str, Callable[[Mapping[Case, Means]], Iterator[str]]] = {
    ".tex": _latex,
    ".md": _markdown,
    ".csv": _csv,
}
