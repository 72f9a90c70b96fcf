"""What the declaration of an option says, and the check of a value against it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from autarkic_gambit.errors import AutarkicError, quoted, unknown
from autarkic_gambit.model.amounts import exact
from autarkic_gambit.model.arguments import truth_value, whole_number
from autarkic_gambit.model.text import name_list


class Form(Enum):
    """How a value is written after a flag, in a sweep's spec and in a log."""

    TEXT = auto()
    TEXTS = auto()  # Its flag may repeat.
    NAMES = auto()
    WHOLE = auto()
    AMOUNT = auto()
    NUMBER_OR_TEXT = auto()
    TRUTH = auto()

    @property
    def is_list(self) -> bool:
        return self in (Form.TEXTS, Form.NAMES)


@dataclass(frozen=True)
class Declaration:
    """`words` are the choices of a text, or what may stand in place of an amount.

    `check` replaces the form's own, and returns the value to use.
    """

    form: Form
    commands: tuple[str, ...]
    help: str
    metavar: str | None = None
    words: tuple[str, ...] = ()
    check: Callable[[Any], object] | None = None

    def checked(self, name: str, given: Any) -> object:
        if self.check:
            return self.check(given)
        if isinstance(given, str) and given in self.words:
            return given
        match self.form:
            case Form.TEXT if self.words:
                raise unknown(name, str(given), self.words)
            case Form.TEXT if not isinstance(given, str):
                raise AutarkicError(f"{name} must be text, not {quoted(given)}")
            case Form.NAMES if isinstance(given, set | frozenset):
                raise AutarkicError(f"{name} must be a list of names, since a set has no order")
            case Form.NAMES | Form.TEXTS:
                return name_list(given, name)
            case Form.AMOUNT if isinstance(given, bool):
                raise AutarkicError(f"{name} must be an amount, not {given}")
            case Form.AMOUNT:
                return exact(given, name)
            case Form.WHOLE:
                return whole_number(given, name)
            case Form.TRUTH:
                return truth_value(given, name)
        return given
