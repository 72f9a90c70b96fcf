"""Suggested commands, read back by each shell's rules."""

import io
import re
import shlex
import sys
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.support import shell
from autarkic_gambit.support.extras import require_extra
from tests.markets import EXAMPLES

WORDS = st.lists(st.text("ab \\\"'%^&|<$`;,(@#-.:=é’“", max_size=6), min_size=1, max_size=3)


def typed_into(name):
    return mock.patch.object(shell, "user_shell", return_value=name)


def read_by_cmd(line):
    """cmd expands variables and removes carets; then the program's C runtime splits the line."""
    assert not re.search("%[ab]+%", line)
    passed, inside, letters = "", False, iter(line)
    for letter in letters:
        inside ^= letter == '"'
        assert inside or letter not in "&|<>()"
        passed += next(letters) if letter == "^" and not inside else letter
    words, inside = [""], False
    while passed:
        if marks := re.match(r'(\\*)"', passed):
            pairs, odd = divmod(len(marks[1]), 2)
            passed = passed[marks.end() :]
            doubled = not odd and inside and passed.startswith('"')
            words[-1] += "\\" * pairs + '"' * (odd or doubled)
            passed = passed[doubled:]
            inside ^= not (odd or doubled)
            continue
        if passed[0] == " " and not inside:
            words.append("")
        else:
            words[-1] += passed[0]
        passed = passed[1:]
    return words


def read_by_powershell(line):
    """Only the forms in which PowerShell finds nothing to expand are accepted."""
    word = re.compile(r"""(?:'((?:[^'’]|['’]{2})*)'|"([^"“$`]*)"|([^ '’"“$`;,(@#&|<]+))(?: |$)""")
    assert line[0] not in "'\""
    words, line = [], line.removeprefix("& ")
    while line:
        match = word.match(line)
        words.append(re.sub("['’](['’])", r"\1", match[1] or "") or match[2] or match[3] or "")
        line = line[match.end() :]
    return words


@pytest.mark.parametrize(
    ("name", "read"),
    [("posix", shlex.split), ("cmd", read_by_cmd), ("powershell", read_by_powershell)],
)
@settings(max_examples=150)
@given(words=WORDS)
def test_a_shell_reads_back_the_words(name, read, words):
    with typed_into(name):
        assert read(shell.command_line(words)) == words


@pytest.mark.parametrize(
    ("platform", "environment", "name"),
    [
        ("darwin", {"PROMPT": "%n"}, "posix"),
        ("win32", {"PROMPT": "$P$G"}, "cmd"),
        ("win32", {}, "powershell"),
        ("win32", {"MSYSTEM": "MINGW64"}, "posix"),
    ],
)
def test_the_shell_is_told_from_the_environment(platform, environment, name):
    with mock.patch("sys.platform", platform), mock.patch.dict("os.environ", environment, True):
        assert shell.user_shell() == name


@pytest.mark.parametrize(("name", "call"), [("cmd", ""), ("powershell", "& ")])
def test_what_windows_users_are_told_to_type(autarkic, monkeypatch, tmp_path, name, call):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "executable", r"C:\Program Files\Python\python.exe")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    held = ("run", EXAMPLES / "pair.csv", "--target", 1)
    install = f'{call}"{sys.executable}" -m pip install'
    with typed_into(name):
        assert r"--resume logs\a.jsonl" in autarkic(*held, "--log", r"logs\a.jsonl").err
        assert '--resume "my log"' in autarkic(*held, "--log", "my log").err
        assert f"  {install}" in autarkic("plugins", "new", "mine").out
        monkeypatch.setattr("autarkic_gambit.support.extras.has_extra", lambda extra: False)
        with pytest.raises(AutarkicError, match=re.escape(f"with: {install} pandas")):
            require_extra("pandas", "a frame")
