"""The audit of a valuation: 0 without effort, monotone and subadditive.

A monotone valuation is subadditive if it is so on disjoint sets, so no others are tried.
"""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from random import Random
from typing import TypeAlias

from autarkic_gambit.errors import quoted
from autarkic_gambit.hooks.audits.cases import affordable, draw_share, simplified
from autarkic_gambit.hooks.audits.findings import Check, CheckMethod, Counterexample, Problem
from autarkic_gambit.model.amounts import ONE, ZERO, common_denominator, exact_text, scaled
from autarkic_gambit.model.descriptions import set_text
from autarkic_gambit.model.forms import Best
from autarkic_gambit.model.market import PublicMarket
from autarkic_gambit.support import progress

# There are about 3^n / 2 ways to take two disjoint sets.
MOST_AGENTS = 14
SAMPLES = 5_000
_REPEATED_SETS = 200

Agents: TypeAlias = frozenset[int]
Pair: TypeAlias = tuple[Agents, Agents]
Worth: TypeAlias = Callable[[Agents], Fraction]

_NOBODY: Agents = frozenset()


def check_valuation(market: PublicMarket, random: Random) -> Check:
    valuation, size = market.valuation, len(market)
    # A form is the best of concave functions, and was checked for its signs when it was made.
    if isinstance(valuation.form, Best):
        return Check("valuation", valuation.kind, "form")

    def worth(agents: Agents) -> Fraction:
        return valuation(tuple(ONE if agent in agents else ZERO for agent in range(size)))

    title = f"The valuation {quoted(valuation.kind)}"
    first = [(s, worth(s)) for s in (_draw(size, random) for _ in range(_REPEATED_SETS))]
    method: CheckMethod = "every-case" if size <= MOST_AGENTS else "samples"
    if method == "every-case":
        values = [worth(members(range(size), mask)) for mask in range(1 << size)]
        cases, pair = len(values), pair_at_fault(range(size), values)
        first += [(members(range(size), mask), values[mask]) for mask in range(min(cases, 256))]
    else:
        cases, pair = _sampled_pair(market, worth, random)
    for agents, earlier in reversed(first):
        if (later := worth(agents)) != earlier:
            text = (
                f"{title} changes its answer between calls. For {set_text(market, agents)} it "
                f"gave {exact_text(earlier)}, and later {exact_text(later)}."
            )
            return Check(
                "valuation", valuation.kind, method, cases, Counterexample("unsteady", text)
            )
    example = explained(title, market, worth, pair) if pair else None
    return Check("valuation", valuation.kind, method, cases, example)


def members(group: Sequence[int], mask: int) -> Agents:
    return frozenset(agent for bit, agent in enumerate(group) if mask >> bit & 1)


def pair_at_fault(group: Sequence[int], values: Sequence[Fraction]) -> Pair | None:
    """Two sets at fault whose union is smallest. `values` are by mask over `group`."""
    if values[0]:
        return _NOBODY, _NOBODY
    whole = scaled(values, common_denominator(values))
    for mask in sorted(range(1, len(values)), key=int.bit_count):
        for smaller in (mask & ~(1 << bit) for bit in range(len(group))):
            if whole[smaller] > whole[mask]:
                return members(group, smaller), members(group, mask ^ smaller)
        # The lowest member stays out of `part`, so that each split comes once.
        part = rest = mask & (mask - 1)
        while part:
            if whole[part] + whole[mask ^ part] < whole[mask]:
                return members(group, mask ^ part), members(group, part)
            part = (part - 1) & rest
    return None


def _draw(size: int, random: Random) -> Agents:
    share = draw_share(size, random)
    return frozenset(agent for agent in range(size) if random.random() < share)


def _sampled_pair(market: PublicMarket, worth: Worth, random: Random) -> tuple[int, Pair | None]:
    def at_fault(pair: Pair) -> bool:
        return not worth(pair[0]) <= worth(pair[0] | pair[1]) <= worth(pair[0]) + worth(pair[1])

    def without(pair: Pair, agents: Collection[int]) -> Pair:
        return pair[0].difference(agents), pair[1].difference(agents)

    if worth(_NOBODY):
        return 1, (_NOBODY, _NOBODY)
    samples = affordable(SAMPLES, market)
    with progress.task("auditing the valuation", samples) as advance:
        for sample in range(1, samples + 1):
            first = _draw(len(market), random)
            pair, previous = (first, _draw(len(market), random) - first), None
            if at_fault(pair):
                while pair != previous:
                    previous = pair
                    pair = simplified(pair, sorted(pair[0] | pair[1]), without, at_fault)
                return sample, pair
            advance(1)
    return samples, None


def explained(title: str, market: PublicMarket, worth: Worth, pair: Pair) -> Counterexample:
    first, second = pair
    both = first | second

    def told(agents: Agents) -> str:
        return f"{set_text(market, agents)} is worth {exact_text(worth(agents))}"

    problem: Problem
    if not both:
        problem, sets, text = "not-zero", [both], f"is not 0 without effort: {told(both)}"
    elif worth(first) > worth(both):
        problem, sets = "not-monotone", [first, both]
        text = f"is not monotone: {told(first)}, but {told(both)}"
    else:
        problem, sets = "not-subadditive", [first, second, both]
        text = f"is not subadditive: {told(first)} and {told(second)}, but {told(both)}"
    names = tuple(tuple(market.names[agent] for agent in sorted(agents)) for agents in sets)
    return Counterexample(problem, f"{title} {text}.", sets=names)
