"""Starting a plugin package from the template."""

import json
import os
import re
import shutil
from importlib.resources import files
from pathlib import Path
from string import Template
from urllib.parse import urlsplit
from urllib.request import url2pathname

from autarkic_gambit.errors import AutarkicError, quoted, unknown, warn
from autarkic_gambit.hooks.discovery import BUILTIN
from autarkic_gambit.support import extras

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:[-_][A-Za-z0-9]+)*")
# Each kind of example, with the arguments that use it.
KINDS = {
    "predicate": "market.csv --effort integral --require $name:most=4",
    "rule": "market.csv --select $name:rate=0.5",
    "valuation": "market.toml",
    "mechanism": "market.csv --mechanism $name:fee=2",
}
_VALUATION_NOTE = '\nThe market file names it in a `[valuation]` table, as `kind = "$name"`.\n'
_PLACES = {
    "pyproject.toml.in": "pyproject.toml",
    "tox.ini.in": "tox.ini",
    "README.md.in": "README.md",
    "$kind.py.in": "src/$module/__init__.py",
    "test_$kind.py.in": "tests/test_$module.py",
}


def new_plugin(folder: str | os.PathLike[str], *, kind: str = "predicate") -> tuple[Path, ...]:
    """Write a plugin package, with an example and its tests.

    Args:
        folder: A folder that does not exist yet. Its name becomes the plugin's.
        kind: What the example is: `"predicate"`, `"rule"`, `"valuation"` or `"mechanism"`.

    Returns:
        The files written.

    Raises:
        AutarkicError: The folder exists or cannot be made, its name cannot name a package, or
            this copy of autarkic-gambit has no record of where it came from.
    """
    if kind not in KINDS:
        raise unknown("kind", str(kind), KINDS)
    root = Path(folder)
    own = {"kind": kind, "usage": KINDS[kind], "note": _VALUATION_NOTE * (kind == "valuation")}
    words = _words_for(root.name)
    words |= {key: Template(text).substitute(words) for key, text in own.items()}
    texts = {
        root / Template(place).substitute(words): Template(
            (files(__package__) / "template" / Template(source).substitute(words)).read_text(
                encoding="utf-8"
            )
        ).substitute(words)
        for source, place in _PLACES.items()
    }
    try:
        root.mkdir()
    except FileExistsError:
        raise AutarkicError(f"{root} already exists; choose another name") from None
    except OSError as error:
        raise AutarkicError(f"cannot make the folder {root}: {error.strerror}") from None
    try:
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
    except BaseException:
        shutil.rmtree(root)
        raise
    return tuple(texts)


def _words_for(name: str) -> dict[str, str]:
    if not _NAME.fullmatch(name):
        raise AutarkicError(
            f"{quoted(name)} cannot name a package; start with a letter, and use ASCII letters, "
            "digits and single hyphens, as in my-wish"
        )
    distribution = "autarkic-" + name.lower().replace("_", "-").removeprefix("autarkic-")
    if distribution == extras.DISTRIBUTION or name == BUILTIN:
        raise AutarkicError(f"the name {quoted(name)} is taken by this package; choose another")
    return {
        "name": name,
        "distribution": distribution,
        "module": distribution.replace("-", "_"),
        "requirement": json.dumps(f"{extras.DISTRIBUTION} @ {_origin()}", ensure_ascii=False),
    }


def _origin() -> str:
    # Our bare name would fetch whatever a stranger has put on PyPI under it.
    if (url := extras.origin()) is None:
        raise AutarkicError(
            f"this copy of {extras.DISTRIBUTION} has no record of where it came from, so a plugin "
            "cannot depend on it; install it again with pip from its folder, wheel file or git URL"
        )
    parts = urlsplit(url)
    if parts.scheme == "file" and not Path(url2pathname(parts.path)).exists():
        warn(f"this copy came from {url}, which is gone; correct `dependencies` in pyproject.toml")
    return url
