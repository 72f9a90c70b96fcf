"""Named settings, as flags, logs and sweeps hold them, to and from a mechanism and its auction."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from autarkic_gambit.auctions.auction import Auction
from autarkic_gambit.auctions.declarations import Form
from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.hooks.discovery import PluginLike, plugin_text
from autarkic_gambit.mechanisms.guess import GuessAndBafo
from autarkic_gambit.mechanisms.ladder import BafoLadder
from autarkic_gambit.mechanisms.mechanism import Mechanism
from autarkic_gambit.mechanisms.targeted import PredictedBafo, TargetedBafo
from autarkic_gambit.model.effort import effort_setting
from autarkic_gambit.model.text import listed

MECHANISMS: dict[str, Any] = {
    kind.name: kind for kind in (TargetedBafo, PredictedBafo, GuessAndBafo, BafoLadder)
}
# Each mechanism setting, with the mechanisms that take it.
MECHANISM_SETTINGS = {
    setting: [name for name, kind in MECHANISMS.items() if setting in kind.flags]
    for kind in MECHANISMS.values()
    for setting in kind.flags
}


def _form(annotation: str) -> Form:
    if "Fraction" in annotation:
        return Form.AMOUNT
    return Form.NAMES if "[str" in annotation else Form.NUMBER_OR_TEXT


MECHANISM_FORMS = {
    field.name: _form(str(field.type))
    for kind in MECHANISMS.values()
    for field in fields(kind)
    if field.name in kind.flags
}


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def split_settings(named: Mapping[str, Any]) -> tuple[Mechanism | str, dict[str, Any]]:
    """The mechanism that `named` describes, and the other settings. None means not given.

    A request such as `my-retry:first=10` is left as text, until there are plugins to look it up in.
    """
    given = {key: value for key, value in named.items() if value is not None}
    name = given.pop("mechanism", TargetedBafo.name)
    if not isinstance(name, str):
        raise unknown("mechanism", str(name), MECHANISMS)
    own = {key: given.pop(key) for key in MECHANISM_SETTINGS if key in given}
    for setting in own:
        if name not in MECHANISM_SETTINGS[setting]:
            raise AutarkicError(
                f"{flag(setting)} does not apply to the mechanism {name}; it belongs to "
                f"--mechanism {' or '.join(MECHANISM_SETTINGS[setting])}"
                + ("" if name in MECHANISMS else ". Any other takes NAME:key=value,...")
            )
    if name not in MECHANISMS:
        return name, given
    parameters = inspect.signature(MECHANISMS[name]).parameters.values()
    if missing := [flag(p.name) for p in parameters if p.default is p.empty and p.name not in own]:
        raise AutarkicError(f"the mechanism {name} needs {listed(missing)}")
    return MECHANISMS[name](**own), given


def auction_settings(auction: Auction, plugins: Iterable[PluginLike]) -> dict[str, object]:
    """All that is needed to announce the same auction again, with defaults filled in."""
    mechanism, terms = auction.mechanism, auction.terms
    return {
        "mechanism": mechanism.name,
        **{setting: getattr(mechanism, setting) for setting in mechanism.flags},
        "protocol": auction.protocol,
        "effort": effort_setting(terms.market.steps),
        "select": terms.rule.name,
        "require": tuple(predicate.name for predicate in terms.required),
        "plugins": tuple(map(plugin_text, plugins)),
        "order": tuple(terms.market.names[agent] for agent in auction.order),
    }
