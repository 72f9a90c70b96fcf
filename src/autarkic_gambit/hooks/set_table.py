"""A valuation given as a table with the value of every set of agents."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from autarkic_gambit.errors import AutarkicError, LimitError, unknown
from autarkic_gambit.hooks.audits.valuations import MOST_AGENTS, explained, members, pair_at_fault
from autarkic_gambit.hooks.parameters import converted
from autarkic_gambit.model.amounts import ZERO, non_negative
from autarkic_gambit.model.descriptions import set_text
from autarkic_gambit.model.market import PublicMarket, positions


def table(
    market: PublicMarket,
    sets: list[dict[str, str | list[str]]],
    agents: list[str] | None = None,
) -> Callable[[Sequence[Fraction]], Fraction]:
    """The value of every set of agents, listed one by one."""
    group = positions(market, market.names if agents is None else agents, "'agents'")
    if len(group) > MOST_AGENTS:
        raise LimitError(
            f"a table holds the sets of at most {MOST_AGENTS} agents, not {len(group):,}; list "
            "those that add value in 'agents', or use another valuation"
        )
    listed: dict[int, Fraction] = {}
    for place, entry in enumerate(sets, start=1):
        mask, value = _read_entry(market, group, entry, f"'sets', entry {place}")
        if mask in listed:
            raise AutarkicError(f"{set_text(market, members(group, mask))} is listed twice")
        listed[mask] = value
    listed.setdefault(0, ZERO)
    masks = range(1 << len(group))
    if missing := sorted((mask for mask in masks if mask not in listed), key=int.bit_count):
        first = ", ".join(set_text(market, members(group, mask)) for mask in missing[:5])
        more = f" and {len(missing) - 5:,} more" if len(missing) > 5 else ""
        raise AutarkicError(
            f"it is incomplete: 'sets' lacks {first}{more}. Add them, or list only the agents "
            "that add value in 'agents'"
        )
    values = tuple(listed[mask] for mask in masks)
    if pair := pair_at_fault(group, values):
        worth = {members(group, mask): value for mask, value in listed.items()}
        raise AutarkicError(explained("it", market, worth.__getitem__, pair).text.rstrip("."))
    return partial(_look_up, group, values)


def _read_entry(
    market: PublicMarket, group: Sequence[int], entry: dict[str, str | list[str]], what: str
) -> tuple[int, Fraction]:
    for key in entry:
        if key not in ("agents", "value"):
            raise AutarkicError(f"{what}: {unknown('key', key, ['agents', 'value'])}")
    if len(entry) < 2:
        raise AutarkicError(f"{what} needs both 'agents' and 'value'")
    chosen = positions(market, converted(entry["agents"], list[str], what), what)
    if outside := set(chosen) - set(group):
        raise AutarkicError(f"{what} names {set_text(market, outside)}, not listed in 'agents'")
    value = non_negative(entry["value"], f"the value of {set_text(market, chosen)}")
    return sum(1 << group.index(agent) for agent in chosen), value


def _look_up(
    group: Sequence[int], values: Sequence[Fraction], effort: Sequence[Fraction]
) -> Fraction:
    return values[sum(1 << bit for bit, agent in enumerate(group) if effort[agent])]
