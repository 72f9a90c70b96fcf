"""What a font does to the meaning of a cell: a line through it, or a raised footnote mark."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.files.tables.cells import Unreadable
from autarkic_gambit.files.tables.notation import read_number

# Lowered text counts as raised. None is any font that leaves the meaning alone.
Effect: TypeAlias = Literal["struck", "raised"] | None


def effect_of(*, is_struck: bool, is_raised: bool) -> Effect:
    return "struck" if is_struck else "raised" if is_raised else None


def with_effects(content: str, runs: Sequence[tuple[str, Effect]]) -> str:
    """A cell's `content`, unless the effects on its runs of text make it mean something else."""
    if isinstance(content, Unreadable):
        return content
    if struck := "".join(text for text, effect in runs if effect == "struck").strip():
        return Unreadable(f"{quoted(struck)} is struck through; delete it, or remove the line")
    raised = "".join(text for text, effect in runs if effect == "raised")
    if any(map(str.isdigit, raised)) and _is_number(content):
        return Unreadable(
            f"the raised or lowered {quoted(raised)} would join the number; delete it"
        )
    return content


def _is_number(text: str) -> bool:
    try:
        read_number(text)
    except AutarkicError:
        return False
    return True
