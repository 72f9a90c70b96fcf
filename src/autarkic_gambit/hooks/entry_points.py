"""The entry points of installed plugins, read one package at a time.

`importlib.metadata.entry_points` fails as a whole if any package's record is damaged.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import EntryPoint, distributions

from autarkic_gambit.hooks.specs import PROJECT


def installed_entry_points(warn: Callable[[str], None]) -> list[tuple[EntryPoint, str]]:
    """Each entry point in our group, by name, with its package's name and version."""
    found: dict[str, list[tuple[EntryPoint, str]]] = {}
    for package in distributions():
        source = str(package.locate_file(""))
        try:
            text = package.read_text("entry_points.txt") or ""
        except (OSError, ValueError):
            # Nothing shows that it is a plugin, and other packages' faults are not ours to tell.
            continue
        if f"[{PROJECT}]" not in text:
            continue
        name = text
        with suppress(Exception):
            name, source = package.name.lower(), f"{package.name} {package.version}"
        try:
            points = [(point, source) for point in package.entry_points.select(group=PROJECT)]
        except (TypeError, ValueError):
            warn(f"skipped the installed package {source}, because its entry_points.txt is damaged")
        else:
            # As with imports, the first copy of a package on the path hides the others.
            found.setdefault(re.sub(r"[-_.]+", "-", name), points)
    return sorted((pair for pairs in found.values() for pair in pairs), key=lambda p: p[0].name)
