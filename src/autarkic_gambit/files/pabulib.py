"""Pabulib's participatory budgets, as markets with a fixed budget and votes as values.

The format is that of Stolicki, Szufa and Talmon, "Pabulib: A Participatory Budgeting Library".
"""

import re
from collections import Counter
from collections.abc import Sequence

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.files.sources import Reading
from autarkic_gambit.files.tables.cells import Number, Row, cleaned
from autarkic_gambit.files.tables.columns import Columns
from autarkic_gambit.files.tables.delimited import all_rows
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.files.tables.reader import table_of_rows
from autarkic_gambit.model.amounts import ZERO, non_negative
from autarkic_gambit.model.market import OWN_COLUMNS, RESERVED_PREFIX, Agent

BUDGET = "budget"

_SECTION = re.compile(r'^ *"?(META|PROJECTS|VOTES)"?[; \t]*$', re.MULTILINE | re.IGNORECASE)


def is_pabulib(text: str) -> bool:
    return bool(re.match(r'\s*"?META"?[; \t]*\n', text))


def pabulib_agents(label: str, text: str, *, costs: bool) -> list[Agent]:
    """The budget, as an agent that is not strategic, and then the projects."""
    meta = {
        cleaned(cells[0]).lower(): (number, cleaned(cells[1]))
        for number, cells in _section(label, text, "META")
        if len(cells) > 1
    }
    if BUDGET not in meta:
        raise AutarkicError(f"{label}: the section META has no row 'budget'")
    row, amount = meta[BUDGET]
    budget = non_negative(_stored(amount), f"{label}, row {row}: the budget")

    table = _table(label, text, "PROJECTS", ("project_id", "cost"))
    stated = meta.get("num_projects", (0, ""))[1]
    if stated and stated != str(len(table.rows)):
        warn(f"{label} lists {len(table.rows):,} projects, but num_projects is {quoted(stated)}")
    ids = table.texts("project_id")
    table.require("project_id")
    firsts: dict[str, int] = {}
    for position, project in enumerate(ids):
        if (first := firsts.setdefault(project, position)) != position:
            table.fault(position, "project_id", f"row {table.rows[first]} has it too; change one")
    if not all(table.texts("votes")):
        table.add_column("votes", "votes", _counted_votes(label, text, ids))
    read = ("votes", "cost") if costs else ("votes",)
    for key in read:
        table.columns[key] = [Number(_stored(cell)) if cell else "" for cell in table.texts(key)]
        table.require(key)
    amounts = table.amounts(*read)
    table.raise_faults()

    extra = {
        f"project_{key}" if key in OWN_COLUMNS or key.startswith(RESERVED_PREFIX) else key: texts
        for key, texts in table.columns.items()
        if key not in ("name", "cost", "votes")
    }
    projects = (
        Agent(
            name,
            ZERO,
            amounts["cost"][row] if costs else None,
            amounts["votes"][row] or ZERO,
            attributes={key: t[row] for key, t in extra.items() if t[row] not in ("", "None")},
        )
        for row, name in enumerate(_names(table.texts("name"), ids))
    )
    return [Agent(BUDGET, budget, ZERO, strategic=False), *projects]


def _stored(cell: str) -> str:
    # Some files have a decimal comma. None has thousands separators.
    return cell if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) else cell.replace(",", ".")


def _section(label: str, text: str, name: str) -> list[Row]:
    """The rows of one section. The ballots, which are most of a file, are seldom needed."""
    marks = _SECTION.finditer(text)
    start = next((mark.end() for mark in marks if mark[1].upper() == name), None)
    if start is None:
        raise AutarkicError(f"{label} has no section {name}, which a Pabulib file needs")
    end = next((mark.start() for mark in marks), len(text))
    # Empty lines stand for those above, so that rows keep their numbers.
    return all_rows(label, "\n" * text.count("\n", 0, start) + text[start:end], ";")


def _table(label: str, text: str, name: str, required: Sequence[str]) -> Columns:
    return table_of_rows(label, _section(label, text, name), Wanted(required, Reading()), ";")


def _counted_votes(label: str, text: str, ids: Sequence[str]) -> list[str]:
    """How many ballots name each project."""
    ballots = _table(label, text, "VOTES", ("voter_id", "vote"))
    known = set(ids)
    counts: Counter[str] = Counter()
    for position, ballot in enumerate(ballots.texts("vote")):
        chosen = {project.strip() for project in ballot.split(",")} - {"", "None"}
        if strangers := chosen - known:
            ballots.fault(position, "vote", f"PROJECTS does not list {quoted(min(strangers))}")
        counts.update(chosen)
    ballots.raise_faults()
    return [str(counts[project]) for project in ids]


def _names(titles: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Each project's title, with its id if that is needed to tell it apart."""
    wanted = [title.strip() or project for title, project in zip(titles, ids, strict=True)]
    uses = Counter([BUDGET, *wanted])
    return [
        name if uses[name] == 1 else f"{name} ({project})"
        for name, project in zip(wanted, ids, strict=True)
    ]
