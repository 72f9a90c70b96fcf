"""The answer of a solution, and what became of its guarantee."""

from collections.abc import Iterator
from fractions import Fraction

from autarkic_gambit.model.amounts import (
    exact_money,
    exact_text,
    money,
    rounded_text,
    shown,
)
from autarkic_gambit.reports.blocks import Table
from autarkic_gambit.reports.certainty import Certainty
from autarkic_gambit.reports.money import limits_span, span
from autarkic_gambit.reports.workings import auction_of, solving_of
from autarkic_gambit.solving.equilibria import hints
from autarkic_gambit.solving.equilibria.solution import Guarantee, Solution


def answer(solution: Solution) -> str:
    certainty = Certainty.of(solution)
    return _answer(solution, certainty) + certainty.doubt + _misleading(solution)


def _misleading(solution: Solution) -> str:
    if not (finest := solution.finest):
        return ""
    currency, limits = solution.market.currency, limits_span(finest.least_value, finest.most_value)
    return (
        f" But the default tick of {money(solution.grid.tick, currency)} is misleading: at a tick "
        f"of {exact_money(finest.tick, currency)} it is within "
        f"{Certainty.of(solution).limits}, {limits}."
    )


def _answer(solution: Solution, certainty: Certainty) -> str:
    worst, best, estimate = solution.worst_value, solution.best_value, solution.estimate
    if worst is None or best is None:
        return "This game has no pure equilibrium. Mixed ones are not computed."
    scope, bounded = certainty.in_every, certainty.is_bounded
    against = f"with known costs the most would be {shown(solution.first_best)}, the first-best"
    if solution.settings["require"]:
        against = against.replace("known costs", "known costs and no further predicate")
    if solution.outcomes and not any(outcome.traded for outcome in solution.outcomes):
        return f"{scope} nothing is traded; {against}."
    amount = span([worst, best])
    if bounded and worst != best:
        amount = f"from {limits_span(worst, best)}"
    if estimate:
        low, high = estimate.interval
        figure = (
            f"estimated by {certainty.limits}, {amount}" if bounded else certainty.estimated(amount)
        )
        return (
            f"{scope} the {certainty.value} is {figure} "
            f"(approximate 95% interval {_rough(low)} to {_rough(high)}, from "
            f"{estimate.samples:,} draws with seed {estimate.seed}); {against}."
        )
    limits = f"within {certainty.limits}, " if bounded and worst != best else ""
    return f"{scope} the {certainty.value} is {limits}{amount}; {against}."


def _rough(figure: float) -> str:
    return f"{figure:.4g}" if figure < 9_999 else f"{figure:.0f}"


def value_table(solution: Solution) -> Table:
    certainty = Certainty.of(solution)
    worst, best = certainty.end_labels
    figures = {
        worst: solution.worst_value,
        best: solution.best_value,
        certainty.labelled("guarantee"): solution.guarantee.value if solution.guarantee else None,
    }
    if share := solution.maximin_share:
        proved = share.value == share.upper_bound
        figures["maximin share" if proved else "maximin share (at least)"] = share.value
    figures["first-best"] = solution.first_best
    rows = [
        [label, shown(amount), _percent(amount, solution.first_best)]
        for label, amount in figures.items()
        if amount is not None
    ]
    return Table(["", "value", "of first-best"], rows)


def _percent(part: Fraction, whole: Fraction) -> str:
    return f"{rounded_text(100 * part / whole, 3)}%" if whole else ""


def verdicts(solution: Solution) -> Iterator[str]:
    auction, certainty = auction_of(solution), Certainty.of(solution)
    if solution.guarantee is not None:
        yield from _guarantee(solution, solution.guarantee)
    elif auction.is_one_round:
        yield "Sealed bids guarantee nothing: agents may fail to coordinate on a feasible target."
    else:
        yield "This plan promises no value: the theorem covers only one BAFO round."
    among = certainty.among
    if solution.deficit:
        yield (
            "The budget is NOT balanced: the payments pass the revenue with probability "
            f"{span(solution.deficit)}{among}."
        )
    elif auction.shape.irregular and solution.worst_value is not None:
        rational = "" if solution.underpaid else ", and nobody is paid under its cost"
        yield f"The revenue covers the payments{rational}{among}."
    for name, chances in solution.underpaid.items():
        yield f"{name} is paid under its cost with probability {span(chances)}{among}."
    if certainty.is_partial:
        yield (
            "Later rounds can reward or punish earlier bids, which gives more equilibria than "
            "were computed here. Their values may lie outside these figures."
        )
    if solution.scope == "round-by-round" and not auction.terms.is_monotonic_by_form:
        yield (
            "These are the extremes only if the predicates are price monotonic, which "
            "`autarkic plugins check` tests."
        )


def ways_to_exact(solution: Solution) -> Iterator[str]:
    """After bounds, the settings that would give exact payments."""
    if solution.scope != "bounds" or not solution.best_value:
        return
    ways = list(hints.ways_to_exact(solving_of(solution), str(solution.settings["engine"])))
    yield "These are limits, and not the equilibria themselves." + (
        f" These were checked to give exact answers: {'; or '.join(ways)}." if ways else ""
    )


def _guarantee(solution: Solution, guarantee: Guarantee) -> Iterator[str]:
    value, proves = shown(guarantee.value), solving_of(solution).engine.proves and guarantee.proved
    certainty = Certainty.of(solution)
    if certainty.sampled and proves:
        mean = certainty.estimated(value)
        yield f"The guarantee is proved for each draw, and its mean is {mean}."
    elif proves and not guarantee.broken:
        yield (
            f"The guarantee is proved: no equilibrium gives less than {value}."
            if guarantee.value
            else f"The guarantee is 0: {_why_nothing(solution)}."
        )
    elif guarantee.holds is None and not certainty.sampled:
        yield f"The guarantee is {value}. Limits alone cannot show that it holds."
    elif guarantee.holds is None:
        yield f"The guarantee is {certainty.estimated(value)}. Samples cannot show that it holds."
    elif not guarantee.holds:
        yield f"The guarantee is BROKEN: the worst equilibrium gives less than {value}."
    elif not guarantee.proved:
        yield f"None of these equilibria gives less than the {value} that was promised."
    elif guarantee.value:
        yield f"The guarantee held: none of these equilibria gives less than {value}."
    else:
        yield f"The guarantee held, but it is 0: {_why_nothing(solution)}."
    if (tail := guarantee.tail) and tail.level:
        level = "a level set by its weaker group" if solution.draws else shown(tail.level)
        subject = "the value" if not solution.draws else "each split"
        subject = "each sampled split" if certainty.sampled else subject
        verdict = "is proved" if proves else "held"
        verdict = verdict if tail.least_chance >= tail.chance else "is BROKEN"
        yield (
            f"In the paper's form, {subject} reaches "
            f"{level} with probability at least {shown(tail.chance)}. That {verdict}: the least "
            f"chance found is {shown(tail.least_chance)}."
        )
    if guarantee.basis:
        yield guarantee.basis
    if guarantee.cause:
        found = "the cause" if guarantee.broken else "a counterexample"
        yield from f"The audit found {found}. {guarantee.cause}".splitlines()
    elif guarantee.broken:
        yield "The audit found no fault in the predicates, the rule or the valuation."


def _why_nothing(solution: Solution) -> str:
    if (share := solution.maximin_share) and not share.upper_bound:
        return "however the agents are split, one group can fund nothing, as with a single budget"
    if solution.climb:
        return "it needs upper, and what each group can fund at true costs, to be above start"
    reason = "no target above 0 was set that the wish allows at true costs"
    target, most = solution.settings.get("target"), solution.first_best
    if isinstance(target, Fraction) and most < target < most * Fraction(10_001, 10_000):
        # A rounded figure that is copied from a report may lie just over the cliff.
        reason += f"; the target is just above the first-best, which is exactly {exact_text(most)}"
    return reason
