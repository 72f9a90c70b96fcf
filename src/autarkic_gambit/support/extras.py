"""Optional dependencies, and how to install them beside the running copy."""

import importlib.metadata
import importlib.util
import json
import sys

from autarkic_gambit.errors import AutarkicError
from autarkic_gambit.support.shell import command_line

DISTRIBUTION = "autarkic-gambit"
_MODULES = {"plot": ("matplotlib", "jinja2"), "pandas": ("pandas",), "dask": ("distributed",)}
_MODULES["web"] = ("starlette", "uvicorn", "jinja2")
_MODULES["hypothesis"] = ("hypothesis",)


def origin() -> str | None:
    """The URL that this copy was installed from, as pip takes it, if the installer kept it."""
    try:
        record = importlib.metadata.distribution(DISTRIBUTION).read_text("direct_url.json")
    except importlib.metadata.PackageNotFoundError:
        return None
    if record is None:
        return None
    source = json.loads(record)
    url: str = source["url"]
    if "vcs_info" in source:
        url = f"{source['vcs_info']['vcs']}+{url}@{source['vcs_info']['commit_id']}"
    if "subdirectory" in source:
        url += f"#subdirectory={source['subdirectory']}"
    return url


def has_extra(extra: str) -> bool:
    return all(importlib.util.find_spec(module) for module in _MODULES[extra])


def require_extra(extra: str, purpose: str) -> None:
    """Raise an error with the install command unless the packages of `extra` are present."""
    if has_extra(extra):
        return
    # The packages are named one by one, because our own name would find nothing on PyPI.
    install = command_line([sys.executable, "-m", "pip", "install", *_MODULES[extra]])
    raise AutarkicError(f"{purpose} needs the '{extra}' extra. Install it with: {install}")
