"""Reading real bids: a table with `name` and `bid`, and `round` if they differ by round."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.auctions.bidders import DECLINE, Absence
from autarkic_gambit.errors import warn
from autarkic_gambit.files.sources import Reading, collector_paused
from autarkic_gambit.files.tables.agents import rows_by_agent
from autarkic_gambit.files.tables.header import Wanted
from autarkic_gambit.files.tables.reader import read_table
from autarkic_gambit.model.text import listed
from autarkic_gambit.support import progress

DECLINING = frozenset(("decline", "declined", "declines"))


@collector_paused()
@progress.task("reading the bids")
def read_bids(
    source: Any,
    names: Sequence[str],
    currency: str | None = None,
    *,
    rounds: int | None = None,
    **reading: Any,
) -> Mapping[tuple[str, int | None], Fraction | Absence]:
    """Bids by agent and round, where None is every round.

    `names` and `currency` are the market's, and `rounds` is the most that the auction can have.
    `reading` is as for `read_market`.
    """
    table = read_table(source, Wanted(("name", "bid"), Reading(**reading), ("round",)))
    table.warn_if_misspelt("round")
    written = table.columns["bid"]
    table.columns["bid"] = ["" if cell.lower() in DECLINING else cell for cell in written]
    amounts = table.amounts("bid", "round")
    table.require_currency(currency)
    firsts: dict[tuple[str, int | None], int] = {}
    for position, name in rows_by_agent(table, names, {"bid": amounts["bid"]}):
        number = amounts["round"][position]
        if number is not None and (number < 1 or number.denominator > 1):
            table.fault(position, "round", "rounds are whole numbers from 1")
            continue
        if number and rounds and number > rounds:
            most = "only one round" if rounds == 1 else f"at most {rounds:,} rounds"
            hint = "; if this is the end of a bid such as 1,250, write 1250" * (number >= 100)
            table.fault(position, "round", f"this auction has {most}{hint}")
            continue
        first = firsts.setdefault((name, None if number is None else int(number)), position)
        if first != position:
            table.fault(position, "name", f"row {table.rows[first]} has this bid too; remove one")
    table.raise_faults()
    if empty := {name: None for (name, _), position in firsts.items() if not written[position]}:
        warn(
            f"{table.label}: an empty bid declines, which applies to {listed(list(empty))}; "
            "write decline to say so"
        )
    bids = amounts["bid"]
    return {key: DECLINE if (bid := bids[row]) is None else bid for key, row in firsts.items()}
