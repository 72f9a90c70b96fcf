"""The variants of a sweep: each mechanism with each choice of its settings."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from autarkic_gambit.auctions.settings import MECHANISM_SETTINGS, split_settings
from autarkic_gambit.errors import AutarkicError, unknown
from autarkic_gambit.files.documents import checked_table, within
from autarkic_gambit.files.setting_text import setting_text
from autarkic_gambit.mechanisms.targeted import TargetedBafo, is_share
from autarkic_gambit.model.amounts import non_negative, positive
from autarkic_gambit.solving.engines.catalogue import ENGINES
from autarkic_gambit.studies.learning.runs import checked_count
from autarkic_gambit.studies.sweeps.keys import COMMANDS, TAKERS
from autarkic_gambit.studies.sweeps.private import checked_spread
from autarkic_gambit.studies.sweeps.values import MAX_VARIANTS, alternatives, check_count


@dataclass(frozen=True)
class Variant:
    """`label` is the mechanism, and the settings that tell it from its other variants.

    It has no job on a market of more than `max_agents`.
    """

    label: str
    settings: Mapping[str, Any]
    max_agents: int | None = None

    @property
    def command(self) -> str:
        return str(self.settings.get("command", "solve"))

    def runs_on(self, agents: int) -> bool:
        return self.max_agents is None or agents <= self.max_agents


def read_variants(shared: object, tables: Sequence[object]) -> list[Variant]:
    """`shared` is the spec's [settings], and `tables` are its [[mechanisms]]."""
    with within("[settings]"):
        common = _alternatives(shared)
    default = common.pop("mechanism", [TargetedBafo.name])
    default_commands = common.pop("command", [None])
    crossed: list[dict[str, Any]] = []
    limits: list[int | None] = []
    for number, table in enumerate(tables or [{}], start=1):
        with within(f"[[mechanisms]] {number}" if tables else "[settings]"):
            own = _alternatives(table, "max_agents")
            max_agents = _max_agents(own.pop("max_agents", [None]))
            commands = own.pop("command", default_commands)
            _check_commands(commands, own)
            for name, command in itertools.product(own.pop("mechanism", default), commands):
                taken = {
                    k: x for k, x in common.items() if name in MECHANISM_SETTINGS.get(k, [name])
                }
                choices = {k: x for k, x in (taken | own).items() if _takes(command, k)}
                choices |= {"command": [command]} if command else {}
                crossed += _crossed(name, choices, len(crossed))
            limits += [max_agents] * (len(crossed) - len(limits))
    for key in common:
        if not any(key in settings for settings in crossed):
            with within("[settings]"):
                _check_commands([settings.get("command") for settings in crossed], [key])
            raise AutarkicError(
                f"[settings]: {key} applies to none of this sweep's mechanisms; it belongs to "
                f"{' or '.join(MECHANISM_SETTINGS[key])}"
            )
    return list(map(Variant, _labels(crossed), crossed, limits))


def _max_agents(given: Sequence[int | None]) -> int | None:
    most, *others = given
    if others or (most is not None and most < 1):
        raise AutarkicError("max_agents is one whole number, of at least 1")
    return most


def _takes(command: str | None, key: str) -> bool:
    return (command or "solve") in TAKERS[key]


def _check_commands(commands: Sequence[str | None], keys: Iterable[str]) -> None:
    for command in commands:
        if command not in (None, *COMMANDS):
            raise unknown("command", str(command), COMMANDS)
    for key in keys:
        if not any(_takes(command, key) for command in commands):
            takers = " or ".join(f'"{command}"' for command in TAKERS[key])
            raise AutarkicError(f"{key} applies only with command = {takers}")


def _alternatives(table: object, *more: str) -> dict[str, Sequence[Any]]:
    checked = checked_table(table, (*TAKERS, *more))
    return {key: alternatives(key, given) for key, given in checked.items()}


def _crossed(name: str, choices: Mapping[str, Sequence[Any]], so_far: int) -> list[dict[str, Any]]:
    count = so_far + math.prod(map(len, choices.values()))
    check_count(count, "combinations of mechanisms and settings", MAX_VARIANTS)
    # Stored results number their jobs in this order, whatever order the spec writes its keys in.
    keys = sorted(choices)
    crossed = [
        {"mechanism": name, **dict(zip(keys, values, strict=True))}
        for values in itertools.product(*(choices[key] for key in keys))
    ]
    for settings in crossed:
        # A share is checked with each market, which its message can then name.
        split_settings(settings | {"target": 0} if is_share(settings.get("target")) else settings)
        if settings.get("tick") != "finest":
            positive(settings.get("tick", 1), "tick")
        non_negative(settings.get("cap", 0), "cap")
        checked_spread(settings.get("cost_spread", 0))
        checked_count(settings.get("episodes", 1), "episodes")
        if settings.get("engine", "auto") not in ("auto", *ENGINES):
            raise unknown("engine", settings["engine"], ["auto", *ENGINES])
    return crossed


def _labels(crossed: Sequence[Mapping[str, Any]]) -> list[str]:
    seen: defaultdict[tuple[str, str], set[object]] = defaultdict(set)
    for settings, key in itertools.product(crossed, TAKERS):
        seen[settings["mechanism"], key].add(settings.get(key))

    def label(settings: Mapping[str, Any]) -> str:
        name = settings["mechanism"]
        # The column `target` has the amount, so only the label keeps a share.
        varying = [
            key
            for key, item in settings.items()
            if len(seen[name, key]) > 1 or (key == "target" and is_share(item))
        ]
        return " ".join([name, *(f"{key}={setting_text(settings[key])}" for key in varying)])

    return list(map(label, crossed))
