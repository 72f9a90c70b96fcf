"""Run the manual's examples, a page at a time, in a scratch folder that holds examples/ and
plugins/.

A `console` block is commands and their output, in which `...` matches any text. A `pycon` block
is a doctest. A block that follows `<!-- file: NAME -->` is saved under that name.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n\n?)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def output_of(command):
    """What a terminal would show, apart from progress."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command,
        shell=True,
        env=os.environ | {"PATH": path, "COLUMNS": "96"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    return re.sub(r"(?m)^autarkic: .*\d:\d\d:\d\d (so far|left)\n", "", done.stdout)


each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_links(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", text))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.slow
@each_page
def test_examples(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "plugins", tmp_path / "plugins")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for file, language, body in BLOCK.findall(text):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "console":
            for command, expected in COMMAND.findall(body):
                shown = output_of(command)
                matches = doctest.OutputChecker().check_output(expected, shown, FLAGS)
                assert matches, f"$ {command}\n{shown}"
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=FLAGS)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs
