"""The errors and warnings that are meant for users."""

import difflib
import inspect
import warnings
from collections.abc import Iterable


class AutarkicError(ValueError):
    """Bad input, a bad setting or a limit. The message names the cause and the way out."""


class LimitError(AutarkicError):
    """The work asked for is past a stated limit."""


class AutarkicWarning(UserWarning):
    """The answer stands, but something about it deserves a look."""


def warn(message: str) -> None:
    """Warn at the caller's own line: the nearest that is outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AutarkicWarning, stacklevel=level)


def quoted(text: object, longest: int = 60) -> str:
    """Users' text for a message: in quotes, shortened, with control characters escaped."""
    whole = str(text)
    return repr(whole if len(whole) <= longest else whole[: longest - 3] + "...")


def unknown(kind: str, name: str, known: Iterable[str]) -> AutarkicError:
    """The error for a name that is not one of `known`, with the nearest one or the choices."""
    choices = list(known)
    if nearest := difflib.get_close_matches(name, choices, n=1):
        hint = f"did you mean {quoted(nearest[0])}?"
    elif choices:
        more = ", ..." if len(choices) > 12 else ""
        hint = f"choose from {', '.join(map(quoted, choices[:12]))}{more}"
    else:
        hint = "there are none to choose from"
    return AutarkicError(f"unknown {kind} {quoted(name)}; {hint}")
