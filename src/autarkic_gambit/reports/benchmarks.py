"""The benchmarks of a market, together or one at a time."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.model.amounts import ZERO, exact_text, money, rounded_text, shown
from autarkic_gambit.model.effort import describe_effort, effort_steps
from autarkic_gambit.model.fixed_budget import hired_sellers
from autarkic_gambit.model.forms import Linear, evaluate
from autarkic_gambit.model.market import Agent, Market, public_side, true_costs
from autarkic_gambit.model.text import counted, listed
from autarkic_gambit.optimise.benchmarks.first_best import FirstBest
from autarkic_gambit.optimise.benchmarks.frugal import Frugal
from autarkic_gambit.optimise.benchmarks.maximin import MaximinShare
from autarkic_gambit.optimise.benchmarks.summary import Benchmarks
from autarkic_gambit.optimise.benchmarks.uniform_price import UniformPrice
from autarkic_gambit.reports.blocks import AgentTable, Block, Heading, Table
from autarkic_gambit.reports.certainty import PROOF_WORDS

AnyBenchmark: TypeAlias = Benchmarks | FirstBest | MaximinShare
Part: TypeAlias = FirstBest | MaximinShare | Frugal | UniformPrice

TITLES = {
    "first_best": "first-best",
    "maximin_share": "maximin share",
    "frugal": "frugal",
    "uniform_price": "uniform price",
}
_OWN_KEYS = {"maximin_share": ("groups", "group_values", "pivotal"), "uniform_price": ("price",)}
# The least share of the first-best that earns each word. Half is all that a linear market can keep.
_THICKNESS = ((Fraction(2, 5), "thick"), (Fraction(1, 5), "fairly thick"), (ZERO, "thin"))


def parts_of(result: AnyBenchmark) -> dict[str, Part]:
    if isinstance(result, Benchmarks):
        return {key: part for key in TITLES if (part := getattr(result, key)) is not None}
    return {"first_best" if isinstance(result, FirstBest) else "maximin_share": result}


def document(result: AnyBenchmark) -> dict[str, object]:
    parts = {
        key: {
            name: getattr(part, name)
            for name in ("value", "upper_bound", "proof", *_OWN_KEYS.get(key, ()), "effort")
        }
        for key, part in parts_of(result).items()
    }
    return {"settings": result.settings, **parts}


def rows(result: AnyBenchmark) -> list[dict[str, object]]:
    if isinstance(result, FirstBest):
        return [{"name": name, "effort": level} for name, level in result.effort.items()]
    if isinstance(result, MaximinShare):
        first = set(result.groups[0])
        return [
            {"name": name, "group": 1 if name in first else 2, "effort": level}
            for name, level in result.effort.items()
        ]
    return [
        {"benchmark": key, "value": it.value, "upper_bound": it.upper_bound, "proof": it.proof}
        for key, it in parts_of(result).items()
    ]


def blocks(result: AnyBenchmark) -> Iterator[Block]:
    parts = parts_of(result)
    yield " ".join(_answer(parts))
    yield Table(
        ("benchmark", "proof", "value", "upper bound"),
        [(TITLES[k], it.proof, shown(it.value), shown(it.upper_bound)) for k, it in parts.items()],
        text_columns=2,
    )
    effort = describe_effort(effort_steps(str(result.settings["effort"])))
    proofs = dict.fromkeys(part.proof for part in parts.values())
    yield " ".join(
        [
            f"At true costs, with {counted(len(result.market.agents), 'agent')}, {effort} and the "
            f"{result.market.valuation.kind} valuation.",
            *(f"Proof '{proof}': {PROOF_WORDS[proof]}." for proof in proofs),
            *(["A longer --time-limit may narrow the gap."] if "none" in proofs else []),
        ]
    )
    for key, part in parts.items():
        yield Heading(TITLES[key].capitalize())
        if isinstance(part, FirstBest):
            yield from _first_best(part)
        elif isinstance(part, MaximinShare):
            yield from _maximin_share(part)
        elif isinstance(part, Frugal):
            yield _frugal(part, result.market)
        else:
            yield _uniform_price(part, result.market)


def _answer(parts: dict[str, Part]) -> Iterator[str]:
    first, maximin = parts.get("first_best"), parts.get("maximin_share")
    if first:
        yield f"The market can fund a value of {_amount(first)} out of its own revenue."
    if isinstance(maximin, MaximinShare):
        yield from _thickness(maximin)
    if not first and not maximin:
        for key, part in parts.items():
            figure = shown(part.value)
            if part.proof == "none":
                figure = f"not settled: the search was cut short at {figure}"
            yield f"The {TITLES[key]} benchmark is {figure}."


def _amount(part: Part) -> str:
    if part.value == part.upper_bound:
        return shown(part.value)
    return f"between {shown(part.value)} and {shown(part.upper_bound)}"


def _thickness(share: MaximinShare) -> Iterator[str]:
    least_best, most_best = share.first_best_range
    if share.pivotal:
        verb, whom = ("is", "that agent") if len(share.pivotal) == 1 else ("are", "any one of them")
        yield f"The market is thin: its maximin share is 0, because {listed(share.pivotal)} {verb}"
        yield f"pivotal. Without {whom}, the others can fund nothing of value."
    elif not share.upper_bound and not most_best:
        yield "No group can fund anything of value, so the maximin share is 0."
    elif not share.upper_bound:
        yield "The market is thin: its maximin share is 0. No single agent is pivotal, but however"
        yield "it is split in two, one group can fund nothing of value."
    elif not share.value:
        yield f"The maximin share is {_amount(share)}: the search found no two groups that both"
        yield "fund something of value."
    else:
        kept, most = share.value / most_best, share.upper_bound / least_best
        low, high = (next(w for least, w in _THICKNESS if x >= least) for x in (kept, most))
        word = low if low == high else f"between {low} and {high}"
        yield f"The market is {word}: it splits into two groups that each fund at least"
        basis = "the first-best" if least_best == most_best else "the first-best's upper bound"
        yield f"{shown(share.value)}, which is {rounded_text(kept * 100, 3)}% of {basis}."


def _gap(part: Part) -> Iterator[str]:
    if part.value < part.upper_bound:
        gap = 100 * (1 - part.value / part.upper_bound)
        rounded_up = Fraction(math.ceil(gap * 10_000), 10_000)
        yield f"The value is within {exact_text(rounded_up)}% of its upper bound."


def _first_best(best: FirstBest) -> Iterator[Block]:
    agents = zip(best.market.agents, true_costs(best.market), best.effort.values(), strict=True)
    hired = [(agent, cost, level) for agent, cost, level in agents if level]
    if not (sellers := _hired(best, best.market)):
        yield " ".join(["Nobody is hired.", *_gap(best)])
        return
    currency = best.market.currency
    levels = [level for _, _, level in hired]
    raised = evaluate(Linear(agent.revenue for agent, _, _ in hired), levels)
    paid = evaluate(Linear(cost for _, cost, _ in hired), levels)
    yield " ".join(
        [
            f"Hiring {counted(len(sellers), 'agent')} at cost{_with_budget(best, sellers)} raises "
            f"{money(raised, currency)} and pays {money(paid, currency)}.",
            *_gap(best),
        ]
    )

    def row(hire: tuple[Agent, Fraction, Fraction]) -> list[str]:
        agent, cost, level = hire
        amounts = (money(rate * level, currency) for rate in (agent.revenue, cost))
        return [agent.name, shown(level), *amounts]

    yield AgentTable(("agent", "effort", "revenue", "cost"), hired, row)


def _maximin_share(share: MaximinShare) -> Iterator[Block]:
    linear = share.market.valuation.linear is not None
    yield " ".join(
        [
            "The most that the weaker of two groups can fund by itself.",
            *(["With a linear valuation it is at most half the first-best."] if linear else []),
            *_gap(share),
        ]
    )
    if share.value:
        groups = zip(share.groups, share.group_values, strict=True)
        yield Table(("group", "funds"), [(listed(names), shown(value)) for names, value in groups])


def _hired(part: Part, market: Market) -> list[str]:
    return hired_sellers(public_side(market, "integral"), true_costs(market), part.effort)


def _with_budget(part: Part, sellers: list[str]) -> str:
    return ", with the fixed budget," * (sum(map(bool, part.effort.values())) > len(sellers))


def _frugal(frugal: Frugal, market: Market) -> str:
    if market.valuation.linear is not None:
        return "The agents that a first-best leaves out fund nothing, as in every linear market."
    hired = listed(_hired(frugal, market))
    funded = f"{shown(frugal.value)}, by hiring {hired}" if frugal.value else "0"
    if frugal.proof == "none":
        return (
            f"The agents left out of the leanest allocation found can fund {funded}. The search "
            "was cut short, so the true benchmark may be higher or lower."
        )
    return f"The agents left out of the first-best that hires fewest can fund {funded}."


def _uniform_price(uniform: UniformPrice, market: Market) -> str:
    if uniform.price is None:
        return "No single price hires two or more agents and is covered by the revenue."
    return (
        f"Paying {money(uniform.price, market.currency)} to everyone who accepts it hires "
        f"{listed(_hired(uniform, market))}, for a value of {shown(uniform.value)}."
    )
