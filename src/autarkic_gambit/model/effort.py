"""The effort settings. Effort is a multiple of 1/`steps`, or continuous if `steps` is None."""

import itertools
import numbers
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.model.amounts import ZERO, Amounts

EffortSetting: TypeAlias = str | int

MAX_STEPS = 10_000


def effort_steps(setting: EffortSetting) -> int | None:
    """Read `continuous`, `integral` or a whole number."""
    text = str(setting) if isinstance(setting, str | numbers.Integral) else ""
    if text == "continuous":
        return None
    if text == "integral":
        return 1
    if text.isascii() and text.isdigit() and len(text) < 9 and 1 <= int(text) <= MAX_STEPS:
        return int(text)
    raise AutarkicError(
        f"effort must be 'continuous', 'integral' or a whole number of steps from 1 to "
        f"{MAX_STEPS:,}, not {quoted(setting)}"
    )


def effort_setting(steps: int | None) -> EffortSetting:
    """The inverse of `effort_steps`."""
    if steps is None:
        return "continuous"
    return "integral" if steps == 1 else steps


def describe_effort(steps: int | None) -> str:
    setting = effort_setting(steps)
    return f"{setting} effort" if isinstance(setting, str) else f"effort in steps of 1/{steps}"


def allocation_count(group: Sequence[int], steps: int) -> int:
    count: int = (steps + 1) ** len(group)
    return count


def allocations(size: int, group: Sequence[int], steps: int) -> Iterator[Amounts]:
    """Every effort vector in which only `group` works, in rising lexicographic order."""
    levels = [Fraction(step, steps) for step in range(steps + 1)]
    members = set(group)
    return itertools.product(*(levels if agent in members else [ZERO] for agent in range(size)))
