"""What every result can do: print itself, and turn into JSON, a frame or a page."""

from os import PathLike
from types import ModuleType
from typing import Any, ClassVar


def _views() -> ModuleType:
    # Reports sit above every result, so this is the one import that points upwards.
    from autarkic_gambit.reports import views

    return views


class Reportable:
    # The module of `reports` that describes this kind of result.
    _report: ClassVar[str]

    def __str__(self) -> str:
        return str(_views().as_text(self))

    def to_json(self, *, exact: bool = False) -> str:
        """The object that `--json` prints. With `exact`, amounts are strings such as "3/4"."""
        return str(_views().as_json(self, exact=exact))

    def to_frame(self) -> Any:
        """The result's main table as a pandas frame, with exact amounts."""
        return _views().as_frame(self)

    def write_html(self, path: str | PathLike[str]) -> None:
        """Write the page that `--html` writes."""
        _views().write_html(self, path)

    def write_figures(self, folder: str | PathLike[str], format: str = "svg") -> None:
        """Write each of the page's figures into `folder`, as `svg` or `pdf`."""
        _views().write_figures(self, folder, format)

    def _repr_html_(self) -> str | None:
        html: str | None = _views().notebook_html(self)
        return html
