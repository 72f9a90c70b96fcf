"""Every public function, flag and log is held to the one declaration of each option."""

import argparse
import inspect
from dataclasses import fields
from fractions import Fraction
from importlib import import_module

import pytest

import autarkic_gambit as ag
from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.auctions.options import (
    OPTIONS,
    GameOptions,
    LiveOptions,
    SolvingOptions,
    options_of,
)
from autarkic_gambit.auctions.settings import flag
from tests.markets import PAIR

DEFAULTS = vars(GameOptions()) | vars(SolvingOptions()) | vars(LiveOptions())
AUCTION = (PAIR, ag.TargetedBafo(5))
# Each function that takes options, the command that declarations call it, and its other arguments.
TAKERS = {
    "solve": ("solve", AUCTION, {}),
    "explain": ("explain", AUCTION, {"agent": "funder"}),
    "to_gambit": ("export", AUCTION, {}),
    "write_efg": ("export", (*AUCTION, "game.efg"), {}),
    "bayesian": ("bayesian", AUCTION, {"costs": {}}),
    "learn": ("learn", AUCTION, {}),
    "simulate": ("simulate", AUCTION, {}),
    "advise": ("advise", (PAIR,), {"cost_error": 0.1}),
    "audit": ("audit", (PAIR,), {}),
    "run": ("run", (*AUCTION, {}), {}),
    "LiveAuction": ("run", AUCTION, {}),
    "serve": ("run", AUCTION, {"links": "links.csv", "log": "log.jsonl", "port": 0, "linger": 0}),
}
EXAMPLES = {
    Form.TEXT: "text",
    Form.TEXTS: ("text",),
    Form.NAMES: ("creator", "funder"),
    Form.WHOLE: 3,
    Form.NUMBER_OR_TEXT: 3,
    Form.TRUTH: True,
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def call(name, **options):
    _, positional, named = TAKERS[name]
    return getattr(ag, name)(*positional, **named, **options)


def test_no_function_that_takes_a_games_options_is_left_out():
    public = {name: item for name in ag.__all__ if inspect.isfunction(item := getattr(ag, name))}
    takers = {name for name, it in public.items() if "cap" in inspect.signature(it).parameters}
    assert takers == TAKERS.keys() - {"LiveAuction"} | {"assert_price_monotonic"}


def test_the_assertion_for_plugins_has_the_declared_defaults_but_for_effort():
    parameters = inspect.signature(ag.assert_price_monotonic).parameters
    spelled = {key: it.default for key, it in parameters.items() if key in OPTIONS}
    assert spelled.items() <= (DEFAULTS | {"effort": "integral"}).items()


@pytest.mark.parametrize("name", TAKERS)
def test_a_function_spells_out_just_the_options_of_its_command(name):
    command = TAKERS[name][0]
    parameters = inspect.signature(getattr(ag, name)).parameters
    spelled = {key: it.default for key, it in parameters.items() if key in OPTIONS}
    defaults = DEFAULTS | ({"seed": None} if command in ("run", "export") else {})
    assert spelled == {key: defaults[key] for key in options_of(command)}


@pytest.mark.parametrize("name", TAKERS)
def test_each_option_of_a_game_reaches_its_own_field(name, monkeypatch):
    def example(place, declared):
        if declared.form is Form.AMOUNT:
            return Fraction(place, 7)
        return declared.words[-1] if declared.words else EXAMPLES[declared.form]

    taken = [it.name for it in fields(GameOptions) if it.name in options_of(TAKERS[name][0])]
    given = {key: example(place, OPTIONS[key]) for place, key in enumerate(taken)}
    if name == "audit":
        given["require"] = list(given["require"])

    def report(_, **named):
        raise LookupError(named)

    monkeypatch.setattr(GameOptions, "__init__", report)
    with pytest.raises(LookupError) as built:
        call(name, **given)
    assert built.value.args[0] == given


@pytest.mark.parametrize("name", TAKERS)
@pytest.mark.parametrize(
    "wrong", [[1], {1: 2}, object(), b"1", 1j], ids=lambda it: type(it).__name__
)
def test_a_value_of_the_wrong_type_is_refused_in_words(name, wrong):
    for key in options_of(TAKERS[name][0]):
        with pytest.raises(ag.AutarkicError):
            call(name, **{key: wrong})


@pytest.mark.parametrize("command", sorted({it[0] for it in TAKERS.values()} - {"audit"}))
def test_a_command_has_the_flag_of_each_of_its_options(command):
    parser = argparse.ArgumentParser()
    import_module(f"autarkic_gambit.cli.{command}").add_arguments(parser)
    flags = {flag(key) for key in OPTIONS} & parser._option_string_actions.keys()
    assert flags == {flag(key) for key in options_of(command) if key != "plugins"}
