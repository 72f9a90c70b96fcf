"""The settings that give a result again, in words and as a command."""

from collections.abc import Iterator, Mapping
from typing import Any

from autarkic_gambit.auctions.auction import random_order
from autarkic_gambit.auctions.options import GameOptions
from autarkic_gambit.auctions.result import AuctionResult
from autarkic_gambit.auctions.settings import flag
from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.model.currencies import CURRENCY
from autarkic_gambit.model.market import OWN_COLUMNS
from autarkic_gambit.reports.workings import auction_of
from autarkic_gambit.solving.equilibria.explanation import Explanation
from autarkic_gambit.solving.equilibria.solution import Solution
from autarkic_gambit.studies.advice.result import Advice
from autarkic_gambit.support.shell import command_line

# The reports whose settings are the flags of the command with their name, and its one argument.
_ARGUMENTS = {
    "solve": "market",
    "explain": "market",
    "run": "market",
    "simulate": "market",
    "benchmarks": "market",
    "sweep": "spec",
    "bayesian": "market",
    "learn": "market",
    "advise": "market",
}
# The settings whose flag is given once for each item.
_REPEATED = {"require": "--require", "plugins": "--plugin", "columns": "--column"}
_REPEATED["coalition"] = "--coalition"
_READING = ("budget", "sheet", "encoding", "decimal", "totals")
_USUAL = [
    ("mechanism", "targeted"),
    *((key, getattr(GameOptions, key)) for key in ("effort", "select", "protocol")),
]


def _settings(result: Any) -> dict[str, Any]:
    """Those that are set. An order may be very long, so it goes by a word where one will do."""
    settings: dict[str, Any] = dict(getattr(result, "settings", {}))
    if isinstance(result, Solution | Explanation | AuctionResult):
        order = auction_of(result).order
        if list(order) == sorted(order):
            del settings["order"]
        # A served report has no seed.
        elif "seed" in settings and order == random_order(sorted(order), settings["seed"]):
            settings["order"] = "random"
        elif list(order) == sorted(order, reverse=True):
            settings["order"] = "reversed"
    return {
        key: item
        for key, item in settings.items()
        if item is not None and item is not False and (item != () or key == "group")
    }


def settings_in_words(result: Any) -> dict[str, str]:
    settings = _settings(result)
    return {key: "yes" if item is True else setting_text(item) for key, item in settings.items()}


def command_of(kind: str, result: Any) -> str | None:
    """None for a result made in Python, whose market has no file."""
    settings = _settings(result)
    argument = settings.pop(_ARGUMENTS.get(kind, ""), None)
    if argument is None:
        return None
    # A sweep's digest identifies its spec, and is no flag.
    settings.pop("digest", None)
    return command_line(["autarkic", kind, str(argument), *_flags(settings)])


def advised_command(advice: Advice, option: str | None = None) -> str:
    """The command that holds the recommended auction, or another of the options."""
    chosen = advice.options[option] if option else advice.recommendation
    assert chosen is not None
    given = _settings(advice)
    keys = [*_READING, "plugins", "effort", "select", "require", "protocol", "order"]
    keys += ["tick", "cap"] * (given["protocol"] == "descending")
    settings = {key: given[key] for key in keys if key in given}
    # A live auction reads no private costs, and so may find no sign of the currency in the file.
    if "budget" in settings and not CURRENCY.search(settings["budget"]):
        settings["budget"] = (advice.market.currency or "") + settings["budget"]
    columns = (text for text in given.get("columns", ()) if text.partition("=")[0] in OWN_COLUMNS)
    settings["columns"] = tuple(columns)
    own = {"mechanism": "ladder"} if option == "ladder" else chosen.settings
    flags = {key: item for key, item in {**own, **settings}.items() if (key, item) not in _USUAL}
    market = "MARKET" if given.get("market", "-") == "-" else str(given["market"])
    return command_line(["autarkic", "run", market, *_flags(flags)])


def _flags(settings: Mapping[str, Any]) -> Iterator[str]:
    for key, setting in settings.items():
        name = _REPEATED.get(key) or flag(key)
        if setting is True:
            yield name
            continue
        for text in map(setting_text, setting if key in _REPEATED else [setting]):
            # Apart, a dash would start another flag, and Windows PowerShell drops an empty word.
            yield from [f"{name}={text}"] if text[:1] in ("-", "") else [name, text]
