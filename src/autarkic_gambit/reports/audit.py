"""The report of an audit."""

from collections.abc import Iterator
from dataclasses import fields

from autarkic_gambit.hooks.audits.findings import Check, Counterexample
from autarkic_gambit.hooks.audits.on_a_market import Audit
from autarkic_gambit.model.amounts import ZERO, exact_text
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.reports.blocks import Block, Heading, Table, shortened
from autarkic_gambit.reports.search import market_rows, span


def blocks(audit: Audit) -> Iterator[Block]:
    sampled = any(check.method == "samples" for check in audit.checks)
    yield _verdict(audit, sampled)
    yield Table(
        ("kind", "name", "result", "how"),
        [(c.kind, _name(c), "passed" if c.passed else "FAILED", _how(c)) for c in audit.checks],
        text_columns=4,
    )
    if audit.market:
        yield "This is the smallest market that the search found for the first fault:"
        yield Table(
            ("agent", "revenue", "cost", "value"),
            [
                (
                    a.name + " (not strategic)" * (not a.strategic),
                    *(exact_text(x or ZERO) for x in (a.revenue, a.cost, a.value)),
                )
                for a in audit.market.agents
            ],
        )
        if path := audit.settings.get("output"):
            grid = f"--tick {exact_text(audit.grid.tick)} --cap {exact_text(audit.grid.cap)}"
            yield f"It is saved as {path}. To see the fault again, use it with {grid}."
    for check in audit.checks:
        if check.counterexample:
            yield from _counterexample(check.counterexample)
    if audit.skipped:
        yield Heading("Not tried")
        yield from (f"{what[0].upper()}{what[1:]}: {why}" for what, why in audit.skipped.items())
    effort = describe_effort(effort_steps(str(audit.settings["effort"])))
    seed = f" Samples are from seed {audit.settings['seed']}." if sampled else ""
    lies = any(check.claim == "truthfulness" for check in audit.checks)
    wider = (
        " For truthfulness, costs and bids go from 0, and an agent makes one bid in all rounds."
    ) * lies
    if not audit.markets_tried and any(check.method == "equilibria" for check in audit.checks):
        wider += " Equilibria are on the grid that `solve` takes with the same flags."
    yield f"Cases have {effort}. Bids are {audit.grid}.{wider}{seed}"


def _verdict(audit: Audit, sampled: bool) -> str:
    failed = dict.fromkeys(f"the {c.kind} {c.name}" for c in audit.checks if not c.passed)
    if failed:
        return f"The audit failed for {listed(list(failed))}, so the guarantees may not hold."
    verdict = "The audit passed."
    if audit.markets_tried:
        verdict = (
            f"The audit passed on {counted(audit.markets_tried, 'small market')}, which can miss a "
            f"fault. They had {span(audit.settings['agents'])} bidders; --agents sets that."
        )
    elif sampled:
        verdict = "The audit passed, in part on samples, which can miss a rare fault."
    return verdict + " Some things could not be tried, and are listed below." * bool(audit.skipped)


def _name(check: Check) -> str:
    return f"{check.name}: {check.claim}" if check.claim else check.name


def _how(check: Check) -> str:
    if check.method in ("equilibria", "true-costs"):
        games = f" on {check.cases:,} markets" * (check.cases > 1)
        return f"solved{games}" if check.method == "equilibria" else f"played at true costs{games}"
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
    market = audit.market and market_rows(audit.market)
    return {
        "settings": audit.settings,
        "passed": audit.passed,
        "checks": checks,
        "skipped": audit.skipped,
        "markets_tried": audit.markets_tried,
        "market": market,
    }


def rows(audit: Audit) -> list[dict[str, object]]:
    return [
        {**_row(check), "counterexample": check.counterexample and check.counterexample.text}
        for check in audit.checks
    ]


def _row(check: Check) -> dict[str, object]:
    return {
        key: getattr(check, key) for key in ("kind", "name", "passed", "method", "cases", "claim")
    }
