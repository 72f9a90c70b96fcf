"""Reading possible costs."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from autarkic_gambit.files.markets import read_rows
from autarkic_gambit.model.amounts import non_negative


def read_possible_costs(
    source: Any, names: Sequence[str], **options: Any
) -> Mapping[str, tuple[Fraction, ...]]:
    costs: dict[str, tuple[Fraction, ...]] = {}
    for row in read_rows(source):
        costs[row["name"]] = (*costs.get(row["name"], ()), non_negative(row["cost"], "the cost"))
    return costs
