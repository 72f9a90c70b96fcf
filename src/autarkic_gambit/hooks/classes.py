"""Plugins whose hooks are the methods of a class.

A class that a module brings is called with no arguments. If two of a module's objects offer one
name, that is an error; a hook of the module itself wins over both.
"""

import inspect
from collections.abc import Collection
from types import FunctionType, ModuleType

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.hooks.specs import PROJECT


def class_of(plugin: object) -> type:
    return plugin if isinstance(plugin, type) else type(plugin)


def has_hooks(plugin: object, hooks: Collection[str]) -> bool:
    """Whether it has a function that is marked as a hook, or anything that is named like one."""
    scopes = [plugin] if isinstance(plugin, ModuleType) else class_of(plugin).__mro__
    return any(
        name in hooks or (isinstance(member, FunctionType) and hasattr(member, f"{PROJECT}_impl"))
        for scope in scopes
        for name, member in vars(scope).items()
    )


def hook_holders(plugin: object, hooks: Collection[str]) -> list[object]:
    """The objects to register. A module brings itself first, and then the instances that it holds,
    and a new instance of each class that has neither one of those nor a subclass there."""
    if not isinstance(plugin, ModuleType):
        return [_instance(plugin) if isinstance(plugin, type) else plugin]
    members = {id(member): member for member in vars(plugin).values()}.values()
    found = [m for m in members if not isinstance(m, ModuleType) and has_hooks(m, hooks)]
    bases = {base for m in found for base in class_of(m).__mro__ if base is not m}
    found = [m for m in found if not (isinstance(m, type) and m in bases)]
    if found and not has_hooks(plugin, hooks):
        return [holder for member in found for holder in hook_holders(member, hooks)]
    # The module's own hooks may be what makes such a class's instances.
    ready = (m for m in found if not isinstance(m, type) or _takes_no_arguments(m))
    return [plugin, *(holder for member in ready for holder in hook_holders(member, hooks))]


def _takes_no_arguments(kind: type) -> bool:
    try:
        inspect.signature(kind).bind()
    except TypeError:
        return False
    return True


def _instance(kind: type) -> object:
    if not _takes_no_arguments(kind):
        raise AutarkicError(
            f"the class {kind.__name__} needs arguments; make an instance beside it, as in "
            f"`plugin = {kind.__name__}(...)`"
        )
    return kind()
