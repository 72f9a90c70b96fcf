"""The built-in valuations that are forms in the efforts, and so suit every effort setting."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted, unknown
from autarkic_gambit.model.amounts import ONE, ZERO, exact_text, non_negative
from autarkic_gambit.model.forms import Best, Least, Linear
from autarkic_gambit.model.market import PublicMarket

Points: TypeAlias = list[tuple[Fraction, Fraction]]


def linear(market: PublicMarket) -> Linear:
    """The sum of each agent's value times its effort."""
    return Linear(market.values)


def capped(market: PublicMarket, cap: Fraction) -> Least:
    """The linear value, up to `cap`."""
    return Least(Linear(market.values), non_negative(cap, "'cap'"))


def coverage(
    market: PublicMarket,
    column: str | None = None,
    covers: dict[str, list[str]] | None = None,
    weights: dict[str, Fraction] | None = None,
) -> Best:
    """The weight of the topics covered, each counted once."""
    if covers is None:
        cells = market.column(column or "topics")
        # Where semicolons separate, or the weights say so, a comma is part of a topic's name.
        has_commas = any("," in topic for topic in weights or ())
        separator = ";" if has_commas or any(";" in cell for cell in cells) else ","
        covers = {n: cell.split(separator) for n, cell in zip(market.names, cells, strict=True)}
    elif column is not None:
        raise AutarkicError("give the topics in 'column' or in 'covers', not both")
    coverers: dict[str, list[int]] = {}
    for name, topics in covers.items():
        agent = market.index(name)
        for topic in filter(None, map(str.strip, topics)):
            coverers.setdefault(topic, []).append(agent)
    if weights is None:
        weights = dict.fromkeys(coverers, ONE)
    for topic, weight in weights.items():
        non_negative(weight, f"the weight of {quoted(topic)}")
    for topic, agents in coverers.items():
        if topic not in weights:
            raise AutarkicError(
                f"agent {quoted(market.names[agents[0]])} covers a topic that is not in "
                f"'weights': {unknown('topic', topic, weights)}"
            )
    return Best(
        Least(Linear(dict.fromkeys(agents, weights[topic])), weights[topic])
        for topic, agents in coverers.items()
    )


def diminishing(
    market: PublicMarket,
    column: str = "category",
    curve: Points | None = None,
    curves: dict[str, Points] | None = None,
) -> Best:
    """Each category's linear value, passed through a concave curve."""
    if curve is None and curves is None:
        raise AutarkicError("give 'curve' for every category, or 'curves' for each by name")
    members: dict[str, dict[int, Fraction]] = {}
    for agent, cell in enumerate(market.column(column)):
        members.setdefault(cell.strip(), {})[agent] = market.values[agent]
    terms: list[Linear | Least] = [Linear(members.pop(""))] if "" in members else []
    lines = {name: _lines(p, f"the curve of {quoted(name)}") for name, p in (curves or {}).items()}
    usual = None if curve is None else _lines(curve, "'curve'")
    for name in lines:
        # With a fallback, a misspelt category would otherwise pass unseen.
        if usual and name not in members:
            raise AutarkicError(f"'curves': {unknown('category', name, members)}")
    for category, values in members.items():
        if (own := lines.get(category, usual)) is None:
            raise AutarkicError(
                f"the category {quoted(category)} has no curve; add it to 'curves', or give "
                "'curve' for all the others"
            )
        total = Linear(values)
        terms.append(Least(*(total * slope + height for slope, height in own)))
    return Best(terms)


def _lines(points: Points, what: str) -> Points:
    """The slope and the height at 0 of each segment. A concave curve is the least of them."""
    lines: Points = []
    left = low = ZERO
    for right, high in points[1:] if points[:1] == [(ZERO, ZERO)] else points:
        place = f"[{exact_text(right)}, {exact_text(high)}]"
        if right <= left:
            raise AutarkicError(
                f"{what} starts at [0, 0] and must move right, which {place} does not"
            )
        slope = (high - low) / (right - left)
        if slope < 0:
            raise AutarkicError(f"{what} must not fall, but does on the way to {place}")
        if lines and slope > lines[-1][0]:
            raise AutarkicError(f"{what} must be concave, but gets steeper on the way to {place}")
        lines.append((slope, low - slope * left))
        left, low = right, high
    if not lines:
        raise AutarkicError(f"{what} needs a point after [0, 0], as in [[4, 4], [10, 7]]")
    return list(dict.fromkeys([*lines, (ZERO, low)]))


def xos(
    market: PublicMarket,
    columns: list[str] | None = None,
    clauses: list[dict[str, Fraction]] | None = None,
) -> Best:
    """The best of several linear valuations."""
    if bool(columns) == bool(clauses):
        raise AutarkicError("give either 'columns' or 'clauses', with at least one entry")
    named: dict[str, Mapping[str, object]] = {
        f"clause {place}": clause for place, clause in enumerate(clauses or [], start=1)
    }
    for column in columns or []:
        cells = (cell.strip() or 0 for cell in market.column(column))
        named[f"column {quoted(column)}"] = dict(zip(market.names, cells, strict=True))
    return Best(*(_clause(market, weights, what) for what, weights in named.items()))


def _clause(market: PublicMarket, weights: Mapping[str, object], what: str) -> Linear:
    return Linear(
        {
            market.index(name): non_negative(weight, f"the weight of {quoted(name)} in {what}")
            for name, weight in weights.items()
        }
    )
