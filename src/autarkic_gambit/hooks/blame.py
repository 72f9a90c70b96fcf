"""Turning a failure in a user's code into a message that says whose it is, and where."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from autarkic_gambit.errors import AutarkicError

# A plugin that calls `sys.exit` has failed too; Ctrl-C is not its doing.
FAILURES = (Exception, SystemExit)

_OUR_FOLDER = Path(__file__).parents[1]


@dataclass(frozen=True)
class Author:
    """`title` is such as "the predicate 'cap' of plugin 'mine'"; `file` holds its code."""

    title: str
    file: str | None = None

    def blamed(self, error: BaseException, given: str = "") -> AutarkicError:
        """The error to raise in place of `error`. `given` says what the code was asked."""
        place = self._place(error)
        if isinstance(error, AutarkicError):
            message = f"{self.title}{f' ({place})' if place else ''}: {error}"
        else:
            detail = error.msg if isinstance(error, SyntaxError) else str(error)
            cause = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
            message = f"{self.title} failed{f' at {place}' if place else ''}: {cause}"
        kind = type(error) if isinstance(error, AutarkicError) else AutarkicError
        return kind(f"{message}\n{given}" if given else message)

    def _place(self, error: BaseException) -> str | None:
        """The last line of the author's file that ran, or else the last that is not ours."""
        if (origin := getattr(error, "origin", None)) and not _is_ours(origin[0]):
            return f"{short_path(origin[0])}, line {origin[1]}"
        lines = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError) and error.filename:
            lines.append((error.filename, error.lineno))
        foreign = [line for line in lines if not _is_ours(line[0])]
        if self.file and _is_ours(self.file):
            return None
        own = [line for line in foreign if line[0] == self.file]
        if not (candidates := own or [line for line in foreign if "<frozen " not in line[0]]):
            return None
        file, number = candidates[-1]
        return f"{short_path(file)}, line {number}"


def _is_ours(file: str) -> bool:
    return Path(file).is_relative_to(_OUR_FOLDER)


def short_path(file: str) -> str:
    path = Path(file)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def file_of(function: Callable[..., Any]) -> str | None:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return code.co_filename if code else None


def summary_of(function: object) -> str:
    """The first line of a function's docstring."""
    function = getattr(function, "func", function)  # A partial's own docstring is Python's.
    return (getattr(function, "__doc__", None) or "").strip().partition("\n")[0]
