"""A solution in words, for someone who has not read the paper, and as JSON."""

from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from autarkic_gambit.model.amounts import money, rounded_text, shown
from autarkic_gambit.model.effort import describe_effort
from autarkic_gambit.model.market import true_costs
from autarkic_gambit.model.text import counted
from autarkic_gambit.reports import solve_pay, solve_verdict
from autarkic_gambit.reports.blocks import (
    Block,
    ForExperts,
    Heading,
    Table,
    ends_of,
    shortened,
)
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import (
    AmountsByOutcome,
    agent_table,
    ends,
    outcome_document,
    range_table,
    span,
)
from autarkic_gambit.reports.workings import auction_of, confirmed_leaves, solving_of
from autarkic_gambit.solving.equilibria.cliff import CLIFF_WARNING
from autarkic_gambit.solving.equilibria.pay import LadderLimits
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.solving.games.ranges import AgentRange

_MOST_DRAWS_SHOWN = 16
_PER_UNIT = " Costs and bids are for full effort."


def blocks(solution: Solution) -> list[Block]:
    return [
        f"{solve_verdict.answer(solution)} {_tick(solution)}".strip(),
        *solve_pay.other_equilibria(solution),
        auction_of(solution).mechanism.describe(),
        *solve_pay.coalitions(solution),
        *solve_pay.story(solution),
        *_outcomes(solution),
        *_draws(solution),
        *_climb(solution),
        Heading("Value"),
        *_value(solution),
        *solve_pay.remarks(solution),
        _method(solution),
    ]


def page_blocks(solution: Solution) -> list[Block]:
    """For a manager: what to do, what it brings and the risk come first, and the method last."""
    balance = solve_pay.balance(solution)
    return [
        solve_verdict.answer(solution),
        *solve_pay.other_equilibria(solution),
        auction_of(solution).mechanism.describe(),
        *solve_pay.coalitions(solution),
        *solve_pay.story(solution),
        *([balance] if balance else []),
        _risk(solution),
        *(block for block in _outcomes(solution) if block != balance),
        *solve_pay.remarks(solution),
        *_draws(solution),
        *_climb(solution),
        ForExperts(),
        *_value(solution),
        f"{_tick(solution)} {_method(solution)}".strip(),
    ]


def _risk(solution: Solution) -> str:
    text = "The risk: this forecast takes the costs as exact, and as known to all the agents."
    if solution.scope == "truthful":
        text = "The risk: this forecast takes the costs as exact, and the mechanism as truthful."
    if solution.deficit:
        text += " The payments may pass the revenue."
    if CLIFF_WARNING in solution.warnings:
        text += " If they are 5% higher, nothing is traded."
    if solution.guarantee is None and auction_of(solution).is_one_round:
        text += " With sealed bids, the agents may also fail to reach the target."
    elif solution.guarantee and solution.guarantee.broken:
        text += " The value that is promised was not reached here."
    if set(solution.warnings) - {CLIFF_WARNING}:
        text += " It may also depend on which bids were tried; see the warning at the foot."
    return text


def _tick(solution: Solution) -> str:
    if solution.scope == "truthful":
        return ""
    return f"The tick between bids is {money(solution.grid.tick, solution.market.currency)}."


def _value(solution: Solution) -> list[Block]:
    mechanism = auction_of(solution).mechanism
    return [
        solve_verdict.value_table(solution),
        *solve_verdict.verdicts(solution),
        *solve_verdict.ways_to_exact(solution),
        *(finding.sentence for finding in mechanism.findings(solution.first_best)),
    ]


def _outcomes(solution: Solution) -> list[Block]:
    effort, payments = solution.expected_effort, solution.expected_payments
    market, outcomes = solution.market, solution.outcomes
    costs = [dict(zip(market.names, true_costs(market), strict=True))]
    if solution.scope == "bounds":
        return _limits(solution, costs) if solution.best_value else []
    if effort is None or payments is None:
        return []
    limits: dict[str, AmountsByOutcome] = {}
    if solving_of(solution).engine.finds == "one" and solution.agents:
        limits["limits on pay"] = ends(solution.agents, "payment")
    if outcomes is None:
        certainty = Certainty.of(solution)
        return [
            Heading(f"Who is hired,{certainty.on_average} {certainty.in_worst}"),
            *agent_table([effort], {"cost": costs, "paid": [payments], **limits}, market.currency),
            f"{solve_pay.balance(solution) or ''}{_PER_UNIT}".strip(),
        ]
    if not any(outcome.traded for outcome in outcomes):
        return []
    if not solution.outcomes_complete and solving_of(solution).engine.finds == "all":
        return [
            Heading("Who is hired, as ranges over all equilibria"),
            *_range_table(solution, costs),
            *filter(None, [solve_pay.balance(solution)]),
            f"There are more than {counted(len(outcomes), 'outcome')}; --json lists that many.",
        ]
    columns: dict[str, AmountsByOutcome] = {"cost": costs}
    if len(outcomes) == 1 and not limits:
        columns["bid"] = [outcomes[0].bids]
    columns["paid"] = [outcome.payments for outcome in outcomes]
    heading = "Who is hired"
    if not solution.outcomes_complete:
        heading += ", in one equilibrium (the others hire the same, and may pay differently)"
    elif len(outcomes) > 1:
        heading += f", as ranges over {counted(len(outcomes), 'equilibrium outcome')}"
    return [
        Heading(heading),
        *agent_table([outcome.effort for outcome in outcomes], columns | limits, market.currency),
        (solve_pay.balance(solution) or "")
        + _PER_UNIT * any(0 < level < 1 for o in outcomes for level in o.effort.values()),
    ]


def _limits(solution: Solution, costs: AmountsByOutcome) -> list[Block]:
    certainty = Certainty.of(solution)
    beside: dict[str, AmountsByOutcome] = {}
    if solution.round_by_round:
        beside["round by round"] = ends(solution.round_by_round.agents, "payment")
    if solution.forecast:
        beside["forecast"] = [solution.forecast.payments]
    return [
        Heading(f"Limits on who is hired{',' * certainty.expected}{certainty.on_average}"),
        *range_table(solution.agents or {}, {"cost": costs}, solution.market.currency, beside),
        *filter(None, [solve_pay.balance(solution)]),
        f"{certainty.limits_meaning} Costs are for full effort.",
        solve_pay.forecast_remark(solution),
    ]


def _range_table(solution: Solution, costs: AmountsByOutcome) -> list[Block]:
    return range_table(solution.agents or {}, {"cost": costs}, solution.market.currency)


def _draws(solution: Solution) -> list[Block]:
    if not solution.draws:
        return []
    # A stored label keeps a long fraction whole.
    is_guess = solution.settings["mechanism"] == "guess"
    rows = [
        [
            f"target {shown(draw.target)}" if is_guess and draw.target else draw.label,
            shown(draw.probability),
            "no pure equilibrium"
            if draw.worst_value is None or draw.best_value is None
            else span([draw.worst_value, draw.best_value]),
            "none" if draw.guarantee is None else shown(draw.guarantee),
        ]
        for draw in solution.draws
    ]
    sampled = Certainty.of(solution).sampled
    table = Table(["draw", "weight" if sampled else "chance", "value", "guarantee"], rows)
    heading = Heading("The sampled draws" if sampled else "The opening draw")
    return [heading, *shortened(table, "draws", _MOST_DRAWS_SHOWN if solution.climb else 100)]


def _climb(solution: Solution) -> list[Block]:
    if not solution.climb:
        return []
    rows = [
        [
            str(rung.round),
            *map(rounded_text, (rung.target, rung.held, rung.won, rung.paid)),
            "" if rung.value is None else rounded_text(rung.value),
        ]
        for rung in solution.climb
    ]
    table = Table(["round", "target", "held", "won", "paid", "value"], rows, text_columns=0)
    nothing = 1 - sum(rung.paid for rung in solution.climb)
    certainty = Certainty.of(solution)
    what = "The rounds" if auction_of(solution).shape.irregular else "The climb"
    return [
        Heading(f"{what}{certainty.among}, {certainty.in_worst}"),
        ends_of(table, 6, 12),
        "Held, won and paid are chances; the auction ends by paying one round. The chance that "
        f"it pays none is {certainty.estimated(shown(Fraction(nothing)))}. --json has every round.",
    ]


def _method(solution: Solution) -> str:
    auction = auction_of(solution)
    terms, decided = auction.terms, Certainty.of(solution).decided
    if solution.scope == "truthful":
        return (
            f"The mechanism is declared truthful, so it was played at true costs, with "
            f"{describe_effort(terms.market.steps)}, and the figures were "
            f"{decided}. That claim is trusted here. `autarkic plugins check` "
            "tests it, and --engine gambit solves the game without it."
        )
    required = "".join(f", requiring {predicate.name}" for predicate in terms.required)
    selection = f"the rule {terms.rule.name}{required}"
    if auction.shape.sets_payments:
        selection = f"the mechanism's own payments, or in a BAFO round {selection}"
    confirmation = ""
    if leaves := confirmed_leaves(solution):
        size = f"{leaves:,} leaves" if leaves > 1 else "one leaf"
        confirmation = (
            f" Gambit confirmed the reduced game, of {size}: it found the same outcomes there. "
            "That checks the solving, and not the cuts that reduced the game."
        )
    return (
        f"This is the finite game with {auction.protocol} bids, "
        f"{describe_effort(terms.market.steps)} and {selection}. Bids "
        f"are {solution.grid}. It was solved by {solving_of(solution).engine.words} "
        f"({solving_of(solution).reason}), and the figures were {decided}." + confirmation
    )


def document(solution: Solution) -> dict[str, object]:
    guarantee, share, outcomes = solution.guarantee, solution.maximin_share, solution.outcomes
    listed = {}
    if outcomes is not None:
        listed = {
            "outcomes": list(map(outcome_document, outcomes)),
            "outcomes_complete": solution.outcomes_complete,
        }
    plain = ("settings", "engine", "scope", "proof", "worst_value", "best_value", "first_best")
    return {
        **{key: getattr(solution, key) for key in plain},
        "grid": vars(solution.grid),
        "guarantee": guarantee
        and {**vars(guarantee), "tail": guarantee.tail and vars(guarantee.tail)},
        "maximin_share": share
        and {"value": share.value, "upper_bound": share.upper_bound, "proof": share.proof},
        "estimate": solution.estimate and vars(solution.estimate),
        "individually_rational": solution.individually_rational,
        "underpaid": solution.underpaid,
        "budget_balanced": solution.budget_balanced,
        "deficit": solution.deficit,
        **listed,
        "agents": _agents(solution.agents),
        "totals": solution.totals and asdict(solution.totals),
        "price_of_value": solution.price_of_value and vars(solution.price_of_value),
        "forecast": solution.forecast and vars(solution.forecast),
        "finest": solution.finest and vars(solution.finest),
        "coalition_profits": {name: vars(own) for name, own in solution.coalition_profits.items()},
        "round_by_round": _ladder_limits(solution.round_by_round),
        "all_equilibria": _ladder_limits(solution.all_equilibria),
        "confirmed": solution.confirmed,
        "draws": [vars(draw) for draw in solution.draws],
        "climb": [vars(rung) for rung in solution.climb],
        "expected_effort": solution.expected_effort,
        "expected_payments": solution.expected_payments,
        "findings": solution.findings,
        "warnings": solution.warnings,
    }


def _agents(ranges: Mapping[str, AgentRange] | None) -> object:
    return ranges and {name: vars(own) for name, own in ranges.items()}


def _ladder_limits(limits: LadderLimits | None) -> object:
    if limits is None:
        return None
    return vars(limits) | {"agents": _agents(limits.agents), "totals": asdict(limits.totals)}


def rows(solution: Solution) -> list[dict[str, Any]]:
    """Each agent in each outcome, or its limits; else each round of the climb, or each draw."""
    if solution.scope == "bounds":
        return [{"name": name, **vars(limits)} for name, limits in (solution.agents or {}).items()]
    if solution.outcomes is None:
        ranges = [{"name": name, **vars(own)} for name, own in (solution.agents or {}).items()]
        return [vars(row) for row in solution.climb or solution.draws] or ranges
    return [
        {
            "outcome": number,
            "name": name,
            "effort": outcome.effort[name],
            "bid": outcome.bids[name],
            "payment": outcome.payments[name],
            "value": outcome.value,
        }
        for number, outcome in enumerate(solution.outcomes, start=1)
        for name in solution.market.names
    ]
