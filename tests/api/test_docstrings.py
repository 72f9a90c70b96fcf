"""All that the API reference lists is documented in Google style, and its examples run."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import autarkic_gambit

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "api.md"
LISTED = re.findall(r"^::: (\S+)$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
THINGS = {path.removeprefix("autarkic_gambit."): pkgutil.resolve_name(path) for path in LISTED}
CLASSES = {name: thing for name, thing in THINGS.items() if inspect.isclass(thing)}
METHODS = {
    f"{name}.{key}": member
    for name, kind in CLASSES.items()
    # Of the parts of results, only the fields are public.
    if "." not in name or name.startswith("api.")
    for key, member in inspect.getmembers(kind, inspect.isroutine)
    # A cached property counts as a routine, and from Python 3.13 it has our module too.
    if callable(member)
    if not key.startswith("_") and getattr(member, "__module__", "").startswith("autarkic_gambit")
}
FUNCTIONS = {name: thing for name, thing in THINGS.items() if inspect.isfunction(thing)}
NEVER_RAISE = {"show_progress"}


def section(thing, title):
    found = re.search(rf"^{title}:\n((?:(?: {{4}}.*)?\n)+)", f"{inspect.getdoc(thing)}\n", re.M)
    return found[1] if found else ""


def described(thing, title):
    return set(re.findall(r"^ {4}\**(\w+): \S", section(thing, title), re.MULTILINE))


def public(names):
    return {name for name in names if not name.startswith("_")} - {"self"}


def test_the_reference_lists_every_public_name():
    assert {name for name in THINGS if "." not in name} == set(autarkic_gambit.__all__)


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_a_function_documents_its_parameters_result_and_errors(name):
    function = (FUNCTIONS | METHODS)[name]
    signature = inspect.signature(function)
    assert described(function, "Args") == public(signature.parameters)
    if signature.return_annotation not in (None, "None"):
        assert section(function, "(?:Returns|Yields)")
    if name in FUNCTIONS.keys() - NEVER_RAISE:
        assert described(function, "Raises")


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_documents_its_parameters_or_its_fields(name):
    kind = CLASSES[name]
    assert inspect.getdoc(kind)
    if arguments := described(kind, "Args"):
        assert arguments == public(inspect.signature(kind).parameters)
    elif dataclasses.is_dataclass(kind):
        attributes = set().union(*(described(base, "Attributes") for base in kind.__mro__))
        fields = public(field.name for field in dataclasses.fields(kind))
        assert fields <= attributes <= fields | set(dir(kind))


@pytest.mark.parametrize(
    "name", [name for name, thing in (THINGS | METHODS).items() if ">>>" in (thing.__doc__ or "")]
)
def test_an_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {key: getattr(autarkic_gambit, key) for key in autarkic_gambit.__all__}
    text = inspect.getdoc((THINGS | METHODS)[name])
    example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0
