"""Commands that we suggest, quoted for the shell that the user will paste them into."""

import os
import re
import shlex
import sys
from collections.abc import Iterable
from typing import Literal

# What both of Windows' shells pass on as it is. PowerShell would split `-a.b` at the point.
_BARE = re.compile(r"(?!-.*[.:])[\w./\\:=+-]+", re.ASCII)
# PowerShell takes typographic quotation marks for plain ones.
_SINGLE_QUOTES = "['\u2018-\u201b]"
_ACTIVE_IN_DOUBLE_QUOTES = '[$`"\u201c-\u201e]'


def user_shell() -> Literal["posix", "cmd", "powershell"]:
    """On Windows, Git Bash sets MSYSTEM, cmd sets PROMPT, and PowerShell sets neither."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"


def quote(word: str | os.PathLike[str]) -> str:
    """One argument. On Windows it suits both shells where it can, in case we mistake them."""
    text, shell = os.fspath(word), user_shell()
    if shell == "posix":
        return shlex.quote(text)
    if _BARE.fullmatch(text):
        return text
    if shell == "cmd":
        # cmd expands %NAME% even between quotes, so each sign is escaped outside them.
        return "^%".join(part and _quoted_for_cmd(part) for part in text.split("%")) or '""'
    if re.search(_ACTIVE_IN_DOUBLE_QUOTES, text):
        return "'" + re.sub(_SINGLE_QUOTES, r"\g<0>\g<0>", text) + "'"
    return f'"{text}"'


def _quoted_for_cmd(text: str) -> str:
    """A program halves the backslashes before a quotation mark, and reads two marks as one."""
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'


def command_line(words: Iterable[str]) -> str:
    line = " ".join(map(quote, words))
    # PowerShell would only print a quoted program's name.
    return f"& {line}" if user_shell() == "powershell" and line.startswith(("'", '"')) else line
