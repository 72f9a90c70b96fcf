"""Reading bids."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.files.markets import read_rows
from autarkic_gambit.model.amounts import non_negative


def read_bids(
    source: Any, names: Sequence[str], **options: Any
) -> Mapping[tuple[str, int | None], Fraction]:
    return {
        (row["name"], int(row["round"]) if row.get("round") else None): non_negative(
            row["bid"], "the bid"
        )
        for row in read_rows(source)
    }
