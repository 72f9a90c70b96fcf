"""The audit of what the guarantees assume.

Predicates are price monotonic, the valuation is monotone and subadditive, and every function
gives the same answer each time it is asked.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from random import Random

from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.hooks.audits.cases import Case, CaseSpace, affordable
from autarkic_gambit.hooks.audits.findings import Check, CheckMethod, Counterexample, Problem
from autarkic_gambit.hooks.audits.monotonicity import (
    PriceChange,
    holds,
    minimal,
    try_every_case,
    try_samples,
)
from autarkic_gambit.hooks.audits.valuations import check_valuation
from autarkic_gambit.mechanisms.wishes.conditions import Predicate, Rule
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import ZERO, Amounts, exact_text
from autarkic_gambit.model.descriptions import amounts_text, effort_text
from autarkic_gambit.model.forms import Least
from autarkic_gambit.model.frozen import by_name

MOST_CASES = 400_000
SAMPLES = 20_000
REPEATED_CASES = 500
# A quick audit tries this many times fewer.
QUICK_SHARE = 20

Response = bool | Fraction


def checks(terms: Terms, bids: Sequence[Amounts], seed: int = 0) -> Iterator[Check]:
    """Audit each further predicate, the rule and the valuation. Agent i may bid `bids[i]`."""
    space = CaseSpace(terms.market, bids)
    for predicate in terms.required:
        yield check_predicate(predicate, space, Random(seed))
    yield check_rule(terms.rule, space, Random(seed))
    yield check_valuation(terms.market, Random(seed))


def find_fault(terms: Terms, bids: Sequence[Amounts], seed: int = 0) -> str | None:
    """The first counterexample, as a paragraph."""
    rising = [tuple(sorted(set(own))) for own in bids]
    found = (check.counterexample for check in checks(terms, rising, seed))
    try:
        return next((example.text for example in found if example), None)
    except AutarkicError as error:
        return unfinished(error)


def unfinished(error: AutarkicError) -> str:
    """The audit asks about cases that the game never reached, so the game's result still stands."""
    cause = "; ".join(map(str.strip, str(error).splitlines()))
    return f"The audit could not finish, as {cause}."


def quick_checks(terms: Terms, bids: Sequence[Amounts], seed: int) -> list[Check]:
    """A smaller audit, of the predicates whose form does not show them to be price monotonic."""
    space = CaseSpace(terms.market, bids)
    unproved = (predicate for predicate in terms.required if not predicate.is_monotonic_by_form)
    return [check_predicate(predicate, space, Random(seed), quick=True) for predicate in unproved]


def check_predicate(
    predicate: Predicate, space: CaseSpace, random: Random, *, quick: bool = False
) -> Check:
    # Only a fixed form is proof. A claim to ignore bids is among the things to check.
    if isinstance(predicate.form, tuple) and predicate.is_monotonic_by_form:
        return Check("predicate", predicate.name, "form")
    title = f"The predicate {quoted(predicate.name)}"
    ask = partial(holds, predicate, space)
    first = {case: ask(*case) for case in _cases_to_repeat(space, random)}
    if example := _unsteady(title, space, ask, reversed(first.items())):
        return Check("predicate", predicate.name, "samples", len(first), example)

    share = QUICK_SHARE if quick else 1
    every = space.size_within(MOST_CASES // share) is not None
    if every:
        search = try_every_case(predicate, space)
    else:
        search = try_samples(predicate, space, affordable(SAMPLES // share, space.market), random)
    example = _unsteady(title, space, ask, first.items())
    if (move := search.breaking) and not example:
        seen = [((move.effort, move.before), True), ((move.effort, move.after), False)]
        example = _unsteady(title, space, ask, seen * 3) or _broken(
            title, predicate, space, minimal(predicate, space, move)
        )
    if not (search.ever_held or example or quick):
        warn(f"{quoted(predicate.name)} held in no case that the audit tried, so it shows little")
    method: CheckMethod = "every-case" if every else "samples"
    return Check("predicate", predicate.name, method, search.cases, example)


def check_rule(rule: Rule, space: CaseSpace, random: Random) -> Check:
    """Any score will do, so long as it does not change between calls."""
    if isinstance(rule.form, Least):
        return Check("rule", rule.name, "form")

    def ask(effort: Amounts, bids: Amounts) -> Fraction:
        return rule.score(effort, bids, ZERO if rule.is_plain else space.market.valuation(effort))

    first = {case: ask(*case) for case in _cases_to_repeat(space, random)}
    example = _unsteady(f"The rule {quoted(rule.name)}", space, ask, reversed(first.items()))
    method: CheckMethod = "every-case" if space.size_within(REPEATED_CASES) else "samples"
    return Check("rule", rule.name, method, len(first), example)


def _cases_to_repeat(space: CaseSpace, random: Random) -> Iterable[Case]:
    if space.size_within(REPEATED_CASES):
        return itertools.product(space.efforts(), space.profiles())
    count = affordable(REPEATED_CASES, space.market)
    return dict.fromkeys((space.draw_effort(random), space.draw_bids(random)) for _ in range(count))


def _unsteady(
    title: str,
    space: CaseSpace,
    ask: Callable[[Amounts, Amounts], Response],
    answered: Iterable[tuple[Case, Response]],
) -> Counterexample | None:
    for (effort, bids), earlier in answered:
        for later in (ask(effort, bids), ask(effort, bids)):
            if later != earlier:
                said = [a if isinstance(a, bool) else exact_text(a) for a in (earlier, later)]
                return Counterexample(
                    "unsteady",
                    f"{title} changes its answer between calls. For effort "
                    f"{effort_text(space.market, effort)} and bids "
                    f"{amounts_text(space.market, bids)}, it gave {said[0]}, and later {said[1]}.",
                )
    return None


def _broken(
    title: str, predicate: Predicate, space: CaseSpace, move: PriceChange
) -> Counterexample:
    market, (agent,) = space.market, move.movers
    before, after = move.before[agent], move.after[agent]
    claim = predicate.claims_to_ignore_bids
    hiring = f"effort {effort_text(market, move.effort)}" if any(move.effort) else "nobody hired"
    text = (
        f"{title} {'claims to ignore bids, but does not' if claim else 'is not price monotonic'}. "
        f"With {hiring}, it held at bids {amounts_text(market, move.before)}. It did not hold once "
        f"{market.names[agent]}, who is {'hired' if move.effort[agent] else 'not hired'}, "
        f"{'lowered' if after < before else 'raised'} its bid from {exact_text(before)} to "
        f"{exact_text(after)}."
    )
    named = partial(by_name, market.names)
    problem: Problem = "reads-bids" if claim else "not-price-monotonic"
    return Counterexample(problem, text, named(move.effort), named(move.before), named(move.after))
