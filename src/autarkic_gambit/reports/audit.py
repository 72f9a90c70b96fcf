"""The report of an audit."""

from collections.abc import Iterator
from dataclasses import fields

from autarkic_gambit.audits.findings import Check, Counterexample
from autarkic_gambit.hooks.audit import Audit
from autarkic_gambit.model.amounts import exact_text
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Table, shortened


def blocks(audit: Audit) -> Iterator[Block]:
    sampled = any(check.method == "samples" for check in audit.checks)
    if failed := [f"the {check.kind} {check.name}" for check in audit.checks if not check.passed]:
        yield f"The audit failed for {listed(failed)}, so the guarantees may not hold."
    elif sampled:
        yield "The audit passed, in part on samples, which can miss a rare fault."
    else:
        yield "The audit passed."
    yield Table(
        ("kind", "name", "result", "how"),
        [(c.kind, c.name, "passed" if c.passed else "FAILED", _how(c)) for c in audit.checks],
        text_columns=4,
    )
    for check in audit.checks:
        if check.counterexample:
            yield from _counterexample(check.counterexample)
    effort = describe_effort(effort_steps(str(audit.settings["effort"])))
    seed = f" Samples are from seed {audit.settings['seed']}." if sampled else ""
    yield f"Cases have {effort}. Bids are {audit.grid}.{seed}"


def _how(check: Check) -> str:
    if check.method == "form":
        return "proved by its linear form"
    if not check.passed:
        return "trying every case" if check.method == "every-case" else "trying samples"
    if check.method == "every-case":
        return f"tried every case ({check.cases:,})"
    return f"tried {counted(check.cases, 'sample')}"


def _counterexample(example: Counterexample) -> Iterator[Block]:
    yield example.text
    if example.effort and example.held_at and example.failed_at:
        columns = (example.effort, example.held_at, example.failed_at)
        names = list(example.effort)
        # In a long table, the agent whose bid moved and the hired must not be cut off.
        if len(names) > 10:
            names.sort(key=lambda name: (columns[1][name] == columns[2][name], -columns[0][name]))
        rows = [(name, *(exact_text(column[name]) for column in columns)) for name in names]
        yield from shortened(Table(("agent", "effort", "held at", "failed at"), rows), "agents", 10)


def document(audit: Audit) -> dict[str, object]:
    checks = [
        {
            **_row(check),
            "counterexample": (example := check.counterexample)
            and {field.name: getattr(example, field.name) for field in fields(example)},
        }
        for check in audit.checks
    ]
    return {"settings": audit.settings, "passed": audit.passed, "checks": checks}


def rows(audit: Audit) -> list[dict[str, object]]:
    return [
        {**_row(check), "counterexample": check.counterexample and check.counterexample.text}
        for check in audit.checks
    ]


def _row(check: Check) -> dict[str, object]:
    return {key: getattr(check, key) for key in ("kind", "name", "passed", "method", "cases")}
