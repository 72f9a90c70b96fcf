"""Run the worked examples in the docstrings of the numerical code."""

import doctest
import importlib
from pathlib import Path

import pytest

import autarkic_gambit

SOURCE = Path(autarkic_gambit.__file__).parent
MODULES = [
    ".".join(path.relative_to(SOURCE).with_suffix("").parts)
    for package in ("optimise", "solving")
    for path in sorted((SOURCE / package).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_a_worked_example_is_what_the_code_does(name):
    failed, attempted = doctest.testmod(importlib.import_module(f"autarkic_gambit.{name}"))
    assert attempted > failed == 0
