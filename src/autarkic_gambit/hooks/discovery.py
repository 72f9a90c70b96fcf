"""Finding plugins (built in, installed, or given as files), and the names that they offer.

A file runs once in a process, and again if it is edited. A second plugin called `mine` becomes
`mine-2`. The four built-in mechanisms cannot be replaced, because logs name them.
"""

import filecmp
import hashlib
import importlib.metadata
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

import pluggy

from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.hooks import builtin, specs
from autarkic_gambit.hooks.audits.findings import Kind
from autarkic_gambit.hooks.blame import FAILURES, Author, file_of, short_path
from autarkic_gambit.hooks.classes import class_of, has_hooks, hook_holders
from autarkic_gambit.hooks.entry_points import installed_entry_points

# A file, a module, or a class or any other object that has hooks.
PluginLike: TypeAlias = str | os.PathLike[str] | ModuleType | object

BUILTIN = "builtin"
HOOKS: dict[Kind, str] = {
    "predicate": "autarkic_predicates",
    "rule": "autarkic_selection_rules",
    "valuation": "autarkic_valuations",
    "mechanism": "autarkic_mechanisms",
    "learner": "autarkic_learners",
    "bidder": "autarkic_bidders",
}

# A name must survive `PLUGIN/NAME:key=value`.
_NAME = re.compile(r"[^\s/:,=]+")


@dataclass(frozen=True)
class Plugin:
    """`source` tells a reader where it came from. Two with the same `identity` are one plugin."""

    name: str
    source: str
    identity: str | int
    factories: Mapping[Kind, Mapping[str, specs.Factory]]


@dataclass(frozen=True)
class Offer:
    """One thing that one plugin offers."""

    kind: Kind
    name: str
    plugin: Plugin

    @property
    def factory(self) -> specs.Factory:
        return self.plugin.factories[self.kind][self.name]

    @property
    def full_name(self) -> str:
        return f"{self.plugin.name}/{self.name}"

    @property
    def author(self) -> Author:
        whose = "" if self.plugin.name == BUILTIN else f" of plugin {quoted(self.plugin.name)}"
        return Author(f"the {self.kind} {quoted(self.name)}{whose}", file_of(self.factory))


def listed_plugins(given: Iterable[PluginLike] | PluginLike) -> list[PluginLike]:
    """One plugin may be given without a list around it."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def plugin_text(plugin: PluginLike) -> str:
    """A plugin as a result's settings name it."""
    if isinstance(plugin, str | os.PathLike):
        return os.fspath(plugin)
    return (plugin if isinstance(plugin, ModuleType) else class_of(plugin)).__name__


def load_plugins(given: Iterable[PluginLike] | PluginLike = ()) -> list[Plugin]:
    """The built-in plugin, the installed ones and those `given`, each once, under its own name."""
    found = [builtin_plugin(), *_installed(_path_state()), *map(_load, listed_plugins(given))]
    # A file that is also installed is one plugin; the later reading of it is the fresher.
    distinct = {plugin.identity: plugin for plugin in found}
    named: dict[str, Plugin] = {}
    for plugin in distinct.values():
        name, copy = plugin.name, 1
        while name in named:
            copy += 1
            name = f"{plugin.name}-{copy}"
        named[name] = replace(plugin, name=name)
    return list(named.values())


def given_plugins(given: Iterable[PluginLike] | PluginLike) -> list[Plugin]:
    """Only those `given`, under the names that `load_plugins` has for them."""
    identities = {_load(plugin).identity for plugin in listed_plugins(given)}
    return [plugin for plugin in load_plugins(given) if plugin.identity in identities]


def offers(plugins: Iterable[Plugin], kind: Kind) -> list[Offer]:
    return [Offer(kind, name, plugin) for plugin in plugins for name in plugin.factories[kind]]


def find(plugins: list[Plugin], kind: Kind, name: str) -> Offer:
    """What `NAME` or `PLUGIN/NAME` stands for."""
    matches = [offer for offer in offers(plugins, kind) if name in (offer.name, offer.full_name)]
    if not matches:
        raise _not_found(plugins, kind, name)
    from_users = [offer for offer in matches if offer.plugin.name != BUILTIN]
    if not all(_is_installed_copy(other, from_users[-1]) for other in from_users[:-1]):
        choices = " or ".join(quoted(offer.full_name) for offer in from_users)
        raise AutarkicError(f"several plugins have a {kind} {quoted(name)}; write {choices}")
    if from_users and len(matches) > len(from_users):
        _warn_once(
            f"{from_users[0].author.title} ({from_users[0].plugin.source}) takes the place of "
            f"the built-in one, which is still there as {BUILTIN}/{name}"
        )
    return matches[-1]


def _is_installed_copy(offer: Offer, named: Offer) -> bool:
    """Whether the file that a user has named is a module that is also installed, unchanged."""
    files = [file for it in (offer, named) if (file := it.author.file) and Path(file).is_file()]
    is_that_module = getattr(offer.factory, "__module__", None) == named.plugin.name
    return is_that_module and len(files) == 2 and filecmp.cmp(files[0], files[1], shallow=False)


def _not_found(plugins: list[Plugin], kind: Kind, name: str) -> AutarkicError:
    for other in HOOKS:
        if any(name in (offer.name, offer.full_name) for offer in offers(plugins, other)):
            use = {
                "predicate": "--require",
                "rule": "--select",
                "valuation": "a market file",
                "learner": "--learner",
                "bidder": "--bidders",
                "mechanism": "--mechanism",
            }
            return AutarkicError(
                f"{quoted(name)} is a {other}, not a {kind}; give it in {use[other]}"
            )
    known = [offer.full_name if "/" in name else offer.name for offer in offers(plugins, kind)]
    error = unknown(kind, name, dict.fromkeys(known))
    return AutarkicError(f"{error} (see `autarkic plugins list`; --plugin FILE.py adds more)")


@cache
def _warn_once(message: str) -> None:
    warn(message)


@cache
def builtin_plugin() -> Plugin:
    return _read_hooks(builtin, BUILTIN, "built in")


def _path_state() -> tuple[tuple[str, int], ...]:
    """Changes when a package is installed, so that a running notebook finds it."""
    state = []
    for folder in sys.path:
        with suppress(OSError):
            state.append((folder, Path(folder).stat().st_mtime_ns))
    return tuple(state)


@lru_cache(maxsize=1)
def _installed(_state: object) -> list[Plugin]:
    # One by one, since pluggy's own loader stops at the first plugin that fails.
    plugins = []
    for point, source in installed_entry_points(_warn_once):
        try:
            plugins.append(_read_hooks(_imported(point), point.name, source))
        except AutarkicError as error:
            _warn_once(f"skipped the installed package {source}, because {error}")
    return plugins


def _imported(point: importlib.metadata.EntryPoint) -> object:
    try:
        return point.load()
    except FAILURES as error:
        raise Author(f"plugin {quoted(point.name)}").blamed(error) from error


def _load(plugin: PluginLike) -> Plugin:
    if isinstance(plugin, ModuleType):
        return _read_hooks(plugin, plugin.__name__, f"module {plugin.__name__}")
    if not isinstance(plugin, str | os.PathLike):
        if not has_hooks(plugin, HOOKS.values()):
            raise AutarkicError(
                "a plugin is the path of a .py file, a module, or a class or object with hooks, "
                f"not {quoted(plugin)}"
            )
        return _read_hooks(plugin, plugin_text(plugin), f"class {plugin_text(plugin)}")
    path = Path(plugin)
    if path.suffix != ".py":
        raise AutarkicError(
            f"the plugin {path} is not a .py file; an installed plugin is found without --plugin"
        )
    try:
        code = path.read_bytes()
    except OSError as error:
        raise AutarkicError(f"cannot read the plugin {path}: {error.strerror}") from None
    return _run_file(path.resolve(), code)


@lru_cache(maxsize=64)
def _run_file(path: Path, code: bytes) -> Plugin:
    """Cached by content, so a file runs once, and again only after an edit."""
    name = path.parent.name if path.stem == "__init__" else path.stem
    # Under a name of its own, a plugin called random.py hides nothing.
    module = ModuleType(f"_autarkic_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(code, path, "exec"), vars(module))
    except FAILURES as error:
        raise Author(f"plugin {quoted(name)}", str(path)).blamed(error) from error
    return _read_hooks(module, re.sub(r"[\s:]", "-", name), short_path(str(path)))


def _read_hooks(plugin: object, name: str, source: str) -> Plugin:
    file = getattr(plugin, "__file__", None)
    factories: dict[Kind, dict[str, specs.Factory]] = {kind: {} for kind in HOOKS}
    try:
        holders = hook_holders(plugin, HOOKS.values())
        # A module comes last, so that its own hooks win over those of its classes.
        for holder in reversed(holders):
            manager = pluggy.PluginManager(specs.PROJECT)
            manager.add_hookspecs(specs)
            _register(manager, holder, name)
            for kind, hook in HOOKS.items():
                offered = _factories(getattr(manager.hook, hook))
                if holder is not plugin and (twice := offered.keys() & factories[kind].keys()):
                    raise AutarkicError(f"two of its classes offer the {kind} {quoted(min(twice))}")
                factories[kind] |= offered
    except FAILURES as error:
        raise Author(f"plugin {quoted(name)}", file).blamed(error) from error
    return Plugin(name, source, str(Path(file).resolve()) if file else id(plugin), factories)


def _register(manager: pluggy.PluginManager, module: object, name: str) -> None:
    try:
        manager.register(module, name)
    except pluggy.PluginValidationError as error:
        raise AutarkicError(f"a hook takes no arguments. {' '.join(str(error).split())}") from None
    callers = manager.get_hookcallers(module) or []
    for caller in callers:
        if not caller.has_spec() and not all(impl.optionalhook for impl in caller.get_hookimpls()):
            raise unknown("hook", caller.name, HOOKS.values())
    for hook in HOOKS.values():
        if hasattr(module, hook) and all(caller.name != hook for caller in callers):
            raise AutarkicError(f"write @hookimpl on the line above `def {hook}`")
    if not callers:
        raise AutarkicError(f"it has no hook; mark one of {', '.join(HOOKS.values())} @hookimpl")


def _factories(caller: pluggy.HookCaller) -> dict[str, specs.Factory]:
    hook, factories = caller.name, {}
    # pluggy drops a result of None, which here means a forgotten `return`.
    for result in caller() or [None for _ in caller.get_hookimpls()]:
        if not isinstance(result, Mapping):
            raise AutarkicError(f"{hook} must return a dict from names to factories")
        for name, factory in result.items():
            if not isinstance(name, str) or not _NAME.fullmatch(name):
                raise AutarkicError(
                    f"{hook} offers the name {quoted(name)}; a name is text with no space and "
                    "none of / : , ="
                )
            if not callable(factory):
                raise AutarkicError(
                    f"{hook} must give {quoted(name)} a function that takes the market"
                )
            factories[name] = factory
    return factories
