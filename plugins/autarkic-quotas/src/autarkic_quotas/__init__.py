"""Diversity quotas by a column of the market.

They are linear in effort and read no bids, so they are price monotonic and suit any effort setting.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

from autarkic_gambit import AutarkicError, Linear, PublicMarket, hookimpl


def quota(
    market: PublicMarket,
    column: str = "category",
    group: list[str] | None = None,
    least: Fraction | None = None,
    most: Fraction | None = None,
) -> list[object]:
    """Hire from each group at `least` and at `most` so much effort."""
    return list(_bounded(_efforts(market, column, group), least, most, Linear(constant=1)))


def quota_share(
    market: PublicMarket,
    column: str = "category",
    group: list[str] | None = None,
    least: Fraction | None = None,
    most: Fraction | None = None,
) -> list[object]:
    """Give each group at `least` and at `most` this share of all groups' effort."""
    if max(least or 0, most or 0) > 1:
        raise AutarkicError("a share is at most 1; write 40% as 0.4")
    everyone = Linear([1 if cell.strip() else 0 for cell in market.column(column)])
    return list(_bounded(_efforts(market, column, group), least, most, everyone))


def _efforts(market: PublicMarket, column: str, groups: list[str] | None) -> list[Linear]:
    """The total effort of each group. An agent whose cell is blank is in none."""
    members: dict[str, dict[int, int]] = {}
    for agent, cell in enumerate(market.column(column)):
        if cell.strip():
            members.setdefault(cell.strip(), {})[agent] = 1
    if not members:
        raise AutarkicError(f"the column {column!r} is blank")
    for group in groups or ():
        if group not in members:
            raise AutarkicError(
                f"no agent has {group!r} in the column {column!r}; choose from {list(members)}"
            )
    return [Linear(members[group]) for group in groups or members]


def _bounded(
    efforts: list[Linear], least: Fraction | None, most: Fraction | None, unit: Linear
) -> Iterator[object]:
    bounds = [bound for bound in (least, most) if bound is not None]
    if not bounds:
        raise AutarkicError("give 'least', 'most' or both")
    if not 0 <= bounds[0] <= bounds[-1]:
        raise AutarkicError("no bound may be negative, and 'least' may not be above 'most'")
    for effort in efforts:
        if least is not None:
            yield effort >= least * unit
        if most is not None:
            yield effort <= most * unit


def _in_words(scale: int, unit: str, whole: str) -> Callable[..., str]:
    def describe(
        market: PublicMarket, column: str, group: list[str] | None, **bounds: Fraction | None
    ) -> str:
        who = f"Each {column} named here ({', '.join(group)})" if group else f"Each {column}"
        limits = (
            f"at {end} {float(bound * scale):g}{unit}"
            for end, bound in bounds.items()
            if bound is not None
        )
        return f"{who} gets {' and '.join(limits)} {whole}."

    return describe


vars(quota)["describe"] = _in_words(1, "", "of the jobs, counting a part of a job as that part")
vars(quota_share)["describe"] = _in_words(100, "%", "of the work")


@hookimpl
def autarkic_predicates() -> dict[str, Callable[..., object]]:
    return {"quota": quota, "quota-share": quota_share}
