"""The errors and warnings that are meant for users."""

import difflib
import inspect
import re
import shlex
import warnings
from collections.abc import Iterable

# A flag that has a keyword in Python, with its value if one follows. Users' text comes in quotes,
# and is matched first so that it stays as it is.
_FLAG = re.compile(
    r"""(?<!\w)(?:'[^']*'|"[^"]*")|--column (?P<column>(?:'[^']*'|"[^"]*"|[^\s'"])+)"""
    r"|--(?P<flag>tick|cap|decimal|totals|encoding|sheet|engine|samples|seed|risk|cost-error)\b"
    r"(?: (?P<choice>comma|point|skip|keep)\b)?|`autarkic (?P<command>advise)`"
)


class AutarkicError(ValueError):
    """Bad input, a bad setting or a limit. The message names the cause and the way out."""


class LimitError(AutarkicError):
    """The work asked for is past a stated limit."""


class AutarkicWarning(UserWarning):
    """The answer stands, but something about it deserves a look."""

    _with_flags: str


def warn(message: str) -> None:
    """Warn at the caller's own line: the nearest that is outside this package.

    Write the message for the command line. In Python, its flags become keywords.
    """
    warning = AutarkicWarning(_FLAG.sub(_as_keyword, message))
    warning._with_flags = message
    frame, level = inspect.currentframe(), 1
    # A context manager that decorates one of our functions stands between it and its caller.
    ours = f"{__package__}.", "contextlib"
    while frame and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def with_flags(warning: Warning | str) -> str:
    """A warning's text for someone who ran a command."""
    return getattr(warning, "_with_flags", str(warning))


def _as_keyword(found: re.Match[str]) -> str:
    if pair := found["column"]:
        ours, _, heading = (shlex.split(pair)[0] if pair[0] == "'" else pair.strip('"')).partition(
            "="
        )
        return f"columns={ {ours: heading} }"
    if flag := found["flag"]:
        keyword = flag.replace("-", "_")
        return f'{keyword}="{found["choice"]}"' if found["choice"] else f"`{keyword}`"
    return f"`{found['command']}()`" if found["command"] else found[0]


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
